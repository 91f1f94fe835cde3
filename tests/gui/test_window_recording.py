import threading

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from tests.gui.driving import SENTENCE, click, play_through, press, settle, told, wait_until
from tests.gui.files_window import name_file
from tests.gui.test_files import drop
from tests.gui.test_window_export import export, outcome
from tests.sound_capture import assert_heard
from tests.support import needs_studio
from tts_app import read_document
from tts_app.analysis.recording import analyse_recording
from tts_app.audio.writing import write_sound
from tts_app.gui.background import LONG_TASKS
from tts_app.gui.rate_slider import RATES, position_of
from tts_app.retiming.recording import Recording
from tts_app.retiming.retimer import Retimer
from tts_app.session.events import State

pytestmark = needs_studio

FIRST, SECOND = "你听说了吗？", "新修的公路下个月就要通车了。"
TEXT = FIRST + SECOND
RATE, LEAD = 5.5, 0.6


@pytest.fixture(scope="module")
def clip(synthesizer, tmp_path_factory):
    plan, path = synthesizer.plan(TEXT, RATE), tmp_path_factory.mktemp("recordings") / "新闻 &amp; {0}.wav"
    plan.lead = LEAD
    synthesizer.render(plan).save(path)
    return path


@pytest.fixture(scope="module")
def analysis(clip):
    return analyse_recording(clip, TEXT, lambda share: None)


@pytest.fixture(scope="module")
def retimer(analysis):
    return Retimer(analysis)


@pytest.fixture
def window(open_window, clip, retimer):
    """With the recording open, and a document that has a rate of its own."""
    window = open_window(TEXT)
    window.model.set_delivery(rate=3.0)
    window.model.set_recording(Recording(clip, window.model.document, retimer))
    return window


@pytest.fixture
def analysing(open_window, clip, monkeypatch):
    """A window whose analysis waits until the event is set."""
    window, reached, go_on = open_window(TEXT), threading.Event(), threading.Event()
    call = LONG_TASKS.call

    def held(function):
        reached.set()
        go_on.wait()
        return call(function)

    monkeypatch.setattr(LONG_TASKS, "call", held)
    window.files.open(clip)
    wait_until(reached.is_set)
    yield window, go_on
    go_on.set()


def drawn(window):
    wait_until(lambda: window.panel.follower.is_settled)
    return [column.syllable for column in window.panel.editor.columns]


def sound_of(pieces):
    return np.concatenate([piece.samples for piece in pieces])


def slide(window, rate):
    window.rate_slider.slider.setValue(position_of(rate))


def test_the_menu_opens_a_recording_and_shows_what_was_heard(open_window, clip, analysis):
    window = open_window(TEXT)
    document = window.model.document
    press(window, "Ctrl+Shift+O")
    name_file(window, clip)
    wait_until(lambda: window.model.recording)
    bar = window.recording_bar
    assert bar.isVisible() and clip.name in bar.name.words and bar.name.textFormat() == Qt.TextFormat.PlainText
    assert f"{analysis.rate:.1f} syllables a second" in bar.accessibleName()
    assert RATES[window.rate_slider.slider.value()] == pytest.approx(RATE, abs=0.5)
    assert window.panel.isVisible() and drawn(window) == list(analysis.plan.syllables[:5])
    assert window.model.document is document and not window.model.is_modified


def test_a_sound_file_at_launch_takes_the_text_that_was_left(open_window, clip):
    window = open_window(clip)
    assert "needs its words" in told(window.notices.error) and not window.model.document.text
    window.text_box.insertPlainText(TEXT)
    window.close()
    window = open_window(clip)
    assert window.model.recording.path == clip and window.model.document.text == TEXT and window.model.is_modified


def test_an_empty_box_asks_for_the_words_before_any_file(open_window):
    window = open_window(" \n")
    press(window, "Ctrl+Shift+O")
    assert "type or open them first" in told(window.notices.error) and not window.findChildren(QFileDialog)


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")
def test_a_dropped_file_that_is_not_sound_is_refused_and_the_open_recording_stays(window, clip, tmp_path):
    (tmp_path / "notes.MP3").write_text(TEXT * 50, encoding="utf-8")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(tmp_path / "notes.MP3"))])
    drop(window.text_box.viewport(), data)
    wait_until(lambda: told(window.notices.error) and not window.opener.tasks.busy)
    assert "'notes.MP3' is not a sound file that can be read: give a recording" in told(window.notices.error)
    assert clip.name in window.recording_bar.name.words
    assert window.model.recording.path == clip and window.model.document.text == TEXT


def test_a_text_that_does_not_match_is_selected_where_it_goes_wrong(open_window, clip):
    window = open_window(FIRST + SENTENCE)
    window.files.open(clip)
    settle(window)
    assert "where the text is selected" in told(window.notices.error) and window.text_box.selection()[1] > len(FIRST)
    assert not window.recording_bar.isVisible() and window.model.document.text == FIRST + SENTENCE


def test_an_analysis_can_be_cancelled(analysing):
    window, go_on = analysing
    assert window.recording_bar.progress.isVisible() and not window.export_button.isEnabled()
    click(window.recording_bar.button)
    assert not window.recording_bar.isVisible() and window.export_button.isEnabled()
    go_on.set()
    settle(window)
    assert not window.model.recording and not told(window.notices.error)


def test_typing_during_an_analysis_stops_it(analysing):
    window, go_on = analysing
    window.text_box.insertPlainText("喂")
    go_on.set()
    settle(window)
    assert not window.model.recording and "was not opened" in told(window.notices.recording)


def test_the_slider_replans_the_panel_the_marks_and_the_time(window, retimer):
    window.text_box.move_to(len(FIRST))
    for rate in (2.0, 9.0):
        slide(window, rate)
        plan = retimer.plan(rate)
        assert drawn(window) == list(plan.syllables[5:])
        window.text_box.viewport().repaint()
        wait_until(lambda: window.text_box.phrasing.is_settled)
        notes = window.text_box.phrasing.annotations(0, len(TEXT))
        assert [note.pause for note in notes] == [each.pause for each in plan.syllables]
        assert [note.end for note in notes if note.punctuated] == [len(FIRST) - 1, len(TEXT) - 1]
        wait_until(lambda plan=plan: window.rate_slider.readout.text().endswith(f" {plan.duration:.1f} s"))


def test_play_speaks_the_recording_at_the_sliders_rate(window, device, retimer):
    slide(window, 4.0)
    play_through(window)
    assert_heard(device.used_streams()[0].heard(), sound_of(retimer.stream(4.0)))


@pytest.mark.parametrize("span", [(0, 3), (7, 11)])
def test_a_selection_is_played_alone(window, device, analysis, span):
    window.text_box.select(span)
    play_through(window)
    chosen = [each for each in analysis.plan.syllables if span[0] <= each.span[0] < span[1]]
    seconds = chosen[-1].start + chosen[-1].duration - chosen[0].start
    heard = np.trim_zeros(device.used_streams()[0].heard())
    assert len(heard) / 24000 == pytest.approx(seconds, abs=0.07) and abs(heard[-1]) < 0.01


def test_the_playhead_the_steps_and_the_slider_work_while_it_plays(window, device, retimer):
    slide(window, 2.0)
    device.hold_at = 6000
    press(window, "F8")
    wait_until(lambda: device.is_held() and window.panel.editor.playhead is not None)
    assert window.player.place.word[0] == len(FIRST) and drawn(window)[0].text == SECOND[0]
    slide(window, 10.0)
    device.hold_at = None
    wait_until(lambda: not window.player.busy)
    slow, fast = (sum(each.duration for each in retimer.plan(rate).syllables[5:]) for rate in (2.0, 10.0))
    assert fast < len(device.used_streams()[0].heard()) / 24000 < 0.7 * slow


def test_nothing_edits_a_recording(window):
    document, editor, commands = window.model.document, window.panel.editor, window.commands
    drawn(window)
    editor.setFocus()
    for keys in ("Right", "Up", "P", "Shift+Del"):
        press(window, keys)
    axes, column = editor.axes(), editor.columns[1]
    point = QPoint(round(axes.x((column.start + column.end) / 2)), round(axes.pitch.bottom - 5))
    QTest.mousePress(editor.viewport(), Qt.MouseButton.LeftButton, pos=point)
    QTest.mouseMove(editor.viewport(), point - QPoint(0, 30))
    QTest.mouseRelease(editor.viewport(), Qt.MouseButton.LeftButton, pos=point - QPoint(0, 30))
    assert window.model.document is document and editor.chosen == 1 and window.panel.hear_button.isEnabled()
    voice_only = (commands.choose_reading, commands.speak_clipboard, window.dialogs.preferences.pitch)
    voice_only += (window.panel.commands.higher,)
    assert not any(each.isEnabled() for each in voice_only)
    press(window, "Ctrl+W")
    drawn(window)
    assert all(each.isEnabled() for each in voice_only)


def test_the_documents_edits_are_not_drawn_on_a_recording(open_window, clip, retimer):
    window = open_window(TEXT)
    window.model.apply(window.model.document.edited((0, 1), pitch=3), 0)
    window.model.set_recording(Recording(clip, window.model.document, retimer))
    assert drawn(window) == list(retimer.analysis.plan.syllables[:5]) and not window.panel.editor.columns[0].is_edited


def test_the_document_keeps_its_own_rate(window, device, synthesizer, tmp_path):
    slide(window, 8.0)
    press(window, "Ctrl+S")
    name_file(window, tmp_path / "words.tts")
    wait_until((tmp_path / "words.tts").exists)
    assert read_document(tmp_path / "words.tts").rate == window.settings.rate == 3.0 and window.model.recording
    click(window.recording_bar.button)
    assert RATES[window.rate_slider.slider.value()] == 3.0
    assert not window.recording_bar.isVisible() and not told(window.notices.recording)
    play_through(window)
    assert_heard(device.used_streams()[0].heard(), synthesizer.say(TEXT, 3.0).samples)


@pytest.mark.parametrize("is_typed", [True, False])
def test_another_text_closes_the_recording_and_says_so(window, device, synthesizer, clip, is_typed):
    device.hold_at = 24000
    click(window.transport.play_button)
    wait_until(device.is_held)
    (window.text_box.insertPlainText if is_typed else window.files.show_text)("喂")
    assert clip.name in told(window.notices.recording) and not window.model.recording
    assert window.player.state == State.STOPPED and window.model.document.text == ("喂" + TEXT if is_typed else "喂")
    assert drawn(window)[0] == synthesizer.plan(window.model.document).syllables[0]


def test_export_writes_the_retimed_recording_and_never_over_it(window, clip, retimer, tmp_path):
    dialog, original = window.dialogs.export, clip.read_bytes()
    slide(window, 4.0)
    (tmp_path / "link.wav").hardlink_to(clip)
    export(window, tmp_path / "link.wav")
    assert "the recording itself" in told(dialog.error) and not dialog.timing.mode.isEnabled()
    dialog.reject()
    dialog.destination.subtitles.setCurrentText("SRT")
    export(window, tmp_path / "slow.wav")
    assert "slow.wav" in outcome(window)
    write_sound(tmp_path / "expected.wav", [sound_of(retimer.stream(4.0))], 24000)
    assert (tmp_path / "slow.wav").read_bytes() == (tmp_path / "expected.wav").read_bytes()
    assert FIRST in (tmp_path / "slow.srt").read_text(encoding="utf-8") and clip.read_bytes() == original
