import sys

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QMimeData, QUrl
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from tests.gui.driving import SENTENCE, click, press, told, wait_until
from tests.gui.files_window import answer, name_file
from tests.gui.test_files import drop
from tests.sound_capture import assert_heard
from tests.support import needs_studio
from tts_app.core.frames import SAMPLE_RATE
from tts_app.gui.background import TaskRunner
from tts_app.gui.plan.drawing import PlanStyle
from tts_app.gui.player import SessionPlayer
from tts_app.markup.dictionary import Dictionary
from tts_app.session.events import State
from tts_app.tutor.exercise import MAX_SYLLABLES, Exercise

WORD, MISPRONOUNCED = "老师", "老师{shi4}"


@pytest.fixture(scope="module")
def mispronounced(synthesizer):
    """WORD with its second tone wrong, in a quiet room."""
    samples = np.pad(Exercise(synthesizer, MISPRONOUNCED).say().samples, (SAMPLE_RATE // 2, 3 * SAMPLE_RATE))
    return (samples + np.random.default_rng(0).normal(0, 0.0005, len(samples))).astype(np.float32)


@pytest.fixture
def sound_file(mispronounced, tmp_path):
    soundfile.write(tmp_path / "take.wav", mispronounced, SAMPLE_RATE)
    return tmp_path / "take.wav"


@pytest.fixture
def window(open_window, device, mispronounced):
    device.room = mispronounced
    window = open_window(SENTENCE)
    window.settings.practice_text = WORD
    return window


@pytest.fixture
def tab(window):
    use(window, "Ctrl+T")
    return window.tabs.practice


def use(window, keys):
    press(window, keys)
    settle_tab(window)


def settle_tab(window):
    """Wait for the delay after typing, the background tasks, and any sound."""
    parts = [window.tabs.practice.exercise, *window.findChildren(TaskRunner), *window.findChildren(SessionPlayer)]
    wait_until(lambda: not any(part.busy for part in parts))


def verdicts(tab):
    listed = tab.results.verdicts
    return [listed.item(row).text() for row in range(listed.count())] if listed.isVisible() else []


def heard(device):
    return device.used_streams()[-1].heard()


def dropped(widget, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    drop(widget, data)


def test_listen_record_and_hear_yourself_by_keyboard(window, tab, device, synthesizer, mispronounced):
    assert window.focusWidget() is tab.text and not verdicts(tab)
    assert [pair.target.text for pair in tab.results.comparison.pairs] == list(WORD)
    use(window, "Return")
    assert_heard(heard(device), Exercise(synthesizer, WORD).say().samples)
    use(window, "F6")
    wrong, right = verdicts(tab)
    assert wrong.startswith("师 shī, tone 1: wrong; sounded like tone 4; ") and right == "老 lǎo, tone 3: right"
    assert tab.status.text() == "1 right · 1 wrong" and wrong in tab.status.accessibleDescription()
    use(window, "F7")
    assert_heard(heard(device), tab.exercise.samples)
    assert len(tab.exercise.samples) < len(mispronounced) and device.most_open_at_once == 1

    view = tab.results.comparison
    view.setFocus()
    assert view.accessibleDescription().startswith(wrong)
    press(window, "Left")
    assert view.accessibleDescription().startswith(right) and "you: " in tab.results.readout.text()
    assert tab.results.verdicts.currentItem().text() == right


def test_the_picture_has_the_learners_pitch_until_the_text_changes(window, tab):
    def learners_pixels():
        view = tab.results.comparison
        image, pitch = view.viewport().grab().toImage(), view.axes().pitch
        rows = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1)
        return np.sum(
            rows[round(pitch.top) : round(pitch.bottom)] == PlanStyle(view.palette(), view.font(), 1.0).edited
        )

    use(window, "F6")
    assert learners_pixels() > 50
    tab.text.insert("好")
    assert not verdicts(tab) and not tab.status.text() and not tab.play_button.isEnabled()
    settle_tab(window)
    assert len(tab.results.comparison.pairs) == 3 and not learners_pixels()


def test_slow_and_vary_change_the_target_and_keep_the_recording(window, tab, device):
    def listen():
        use(window, "F5")
        return heard(device)

    usual = listen()
    use(window, "F6")
    tab.slow.click()
    slow = listen()
    assert len(slow) > len(usual) and np.array_equal(slow, listen())
    tab.vary.click()
    assert not np.array_equal(listen(), listen())
    assert len(verdicts(tab)) == 2


@needs_studio
def test_nothing_is_written_until_it_is_saved(window, tab, device, tmp_path):
    folder = tmp_path / "saved"
    folder.mkdir()
    use(window, "F6")
    use(window, "F8")
    corrected = tab.exercise.attempt.corrected().samples
    assert_heard(heard(device), corrected)
    assert {path.suffix for path in window.settings.path.parent.rglob("*.*")} <= {".json"}
    use(window, "Ctrl+S")
    name_file(window, folder / "mine")
    wait_until(lambda: tab.status.text() == "Saved as mine.wav")
    np.testing.assert_allclose(soundfile.read(folder / "mine.wav")[0], tab.exercise.samples, atol=1e-4)
    window.activateWindow()
    tab.commands.save_corrected.trigger()
    name_file(window, folder / "mine.wav")
    answer(window, "Replace")
    wait_until(lambda: len(soundfile.read(folder / "mine.wav")[0]) == len(corrected))


@pytest.mark.parametrize("fault", ["silence", "clipping", "other words"])
def test_a_bad_recording_gets_a_message_and_clears_the_verdicts(window, tab, device, synthesizer, mispronounced, fault):
    use(window, "F6")
    device.room = {
        "silence": np.full(10, 1e-5),
        "clipping": np.clip(40 * mispronounced, -1, 1),
        "other words": synthesizer.say(SENTENCE).samples,
    }[fault]
    use(window, "F6")
    assert told(tab.notices.error) and not verdicts(tab) and not tab.status.text()
    assert tab.play_button.isEnabled() and not tab.corrected_button.isEnabled()
    device.room = mispronounced
    use(window, "F6")
    assert verdicts(tab) and not told(tab.notices.error)


def test_a_denied_microphone_names_the_privacy_setting(window, tab, device):
    device.room = np.zeros(0)
    use(window, "F6")
    assert "Privacy & Security" in told(tab.notices.error) and tab.record_button.isEnabled()


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")
def test_a_text_that_cannot_be_practised_says_why(window, tab, sound_file):
    tab.text.setText("好" * (MAX_SYLLABLES + 1))
    settle_tab(window)
    assert told(tab.notices.error) and not tab.listen_button.isEnabled() and not tab.record_button.isEnabled()
    tab.text.clear()
    settle_tab(window)
    assert not told(tab.notices.error) and not tab.results.comparison.columns
    dropped(tab.text, sound_file)
    wait_until(lambda: told(tab.notices.error))
    assert "needs its words" in told(tab.notices.error)


def test_with_no_microphone_it_says_so_and_opens_files(window, device, sound_file):
    device.has_microphone = False
    use(window, "Ctrl+T")
    tab = window.tabs.practice
    assert "no microphone" in told(tab.no_microphone) and not tab.record_button.isEnabled()
    press(window, "Ctrl+O")
    name_file(window, sound_file)
    wait_until(lambda: verdicts(tab))
    device.has_microphone = True
    click(tab.find_button)
    settle_tab(window)
    assert tab.record_button.isEnabled() and not told(tab.no_microphone)


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")
def test_a_file_dropped_anywhere_goes_to_the_tab_in_sight(window, tab, sound_file, tmp_path):
    (book := tmp_path / "book.txt").write_text("你好", encoding="utf-8")
    dropped(tab.text, sound_file)
    wait_until(lambda: verdicts(tab))
    dropped(window, book)
    wait_until(lambda: "not a sound file" in told(tab.notices.error))
    assert (tab.text.text(), window.model.document.text, verdicts(tab)) == (WORD, SENTENCE, [])
    use(window, "Ctrl+T")
    dropped(window, book)
    wait_until(lambda: window.model.document.text == "你好")


@pytest.mark.parametrize(("keys", "is_kept"), [("F6", True), ("Esc", False), ("Ctrl+T", False)])
def test_a_recording_can_be_ended_early_or_thrown_away(window, tab, device, mispronounced, keys, is_kept):
    device.room, device.stalls = mispronounced[: -SAMPLE_RATE * 27 // 10], True
    press(window, "F6")
    wait_until(lambda: tab.meter.value() > 0 and not device.streams[-1].read_available)
    assert tab.record_button.text() == "Done" and not tab.listen_button.isEnabled()
    use(window, keys)
    assert (tab.exercise.attempt is not None) == is_kept
    assert tab.record_button.text() == "Record" and device.streams[-1].closed


def test_a_microphone_that_is_pulled_out_is_explained(window, tab, device):
    device.room, device.stalls = device.room[:4800], True
    press(window, "F6")
    wait_until(lambda: tab.meter.value() > 0)
    device.has_microphone = False
    settle_tab(window)
    assert "stopped working" in told(tab.notices.error) and told(tab.no_microphone)
    assert not tab.record_button.isEnabled() and not tab.meter.isVisible()


def test_one_sound_ends_before_another_or_a_recording_begins(window, device):
    device.hold_at = SAMPLE_RATE // 4
    press(window, "F5")
    wait_until(device.is_held)
    use(window, "Ctrl+T")
    tab = window.tabs.practice
    assert window.player.state == State.PAUSED
    press(window, "F5")
    wait_until(lambda: device.is_held() and tab.results.comparison.playhead is not None)
    use(window, "F6")
    assert verdicts(tab) and tab.results.comparison.playhead is None
    press(window, "F7")
    wait_until(device.is_held)
    device.hold_at, playing = device.hold_at * 1000, device.streams[-1]
    window.player.speak("好")
    settle_tab(window)
    assert playing.closed and device.most_open_at_once == 1


def test_no_key_or_menu_reaches_the_hidden_reader(window, tab):
    shared = {window.commands.quit, window.commands.dictionary, window.commands.preferences, window.commands.switch_tab}
    own = tab.commands.findChildren(QAction)
    keys = [key.toString() for command in (*own, *shared) for key in command.shortcuts()]
    assert len(keys) == len(set(keys))
    reached = []
    for command in set(window.commands.findChildren(QAction)) - shared:
        command.triggered.connect(lambda: reached.append(True))
        for key in {key.toString() for key in command.shortcuts()} - set(keys):
            press(window, key)
    assert not reached
    menus = [QMenu.menuInAction(each) for each in window.menuBar().actions()]
    offered = {command for menu in menus for command in menu.actions() if not command.isSeparator()}
    assert offered == {*own, *shared, window.commands.about}
    use(window, "Meta+Tab" if sys.platform == "darwin" else "Ctrl+Tab")
    assert window.focusWidget() is window.text_box and window.view_menu.isVisible()
    use(window, "Ctrl+1")
    assert reached


def test_tab_goes_through_named_controls_in_order(window, tab):
    use(window, "F6")
    for control in (
        tab.slow, tab.vary, tab.listen_button, tab.results.comparison, tab.results.verdicts, tab.record_button,
        tab.play_button, tab.corrected_button, tab.open_button, tab.save_button, window.tabs.tabBar(), tab.text,
    ):  # fmt: skip
        press(window, "Tab")
        assert window.focusWidget() is control
        assert control.accessibleName() or control.text()


def test_it_follows_the_dictionary_and_is_as_it_was_left(window, tab, open_window):
    tab.text.setText("单")
    tab.slow.click()
    Dictionary().add("单", "shan4")
    window.dialogs.dictionary_changed.emit()
    settle_tab(window)
    assert tab.results.readout.text().startswith("单 shàn")
    window.close()
    tab = open_window().tabs.practice
    assert tab.text.text() == "单" and tab.slow.isChecked()
