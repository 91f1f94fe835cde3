import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QGuiApplication, QTextCursor

from tests.gui.driving import SENTENCE, click, play_through, press, told, wait_until
from tests.sound_capture import assert_heard
from tests.support import PARAGRAPH
from tts_app.gui.rate_slider import RATES, position_of
from tts_app.gui.settings.settings import Settings
from tts_app.gui.window import Window
from tts_app.session.events import State
from tts_app.synthesizer import Synthesizer

pytestmark = pytest.mark.filterwarnings("ignore::tts_app.core.errors.UnreadableTextWarning")

THREE = "😀𠮷第一句话。第二句更长一些。最后一句。"


@pytest.fixture
def speaking(open_window, device):
    """A window in the middle of a long text."""
    device.hold_at = 36000
    window = open_window(SENTENCE * 200)
    click(window.transport.play_button)
    wait_until(lambda: device.is_held() and window.player.place and window.player.place.word[0])
    return window


def finish(window, device):
    """Returns what the last stream played."""
    device.hold_at = None
    wait_until(lambda: not window.player.busy)
    return device.used_streams()[-1].heard()


def test_play_speaks_the_text_at_the_voices_own_rate(open_window, device, synthesizer):
    window = open_window(SENTENCE)
    assert not window.transport.stop_button.isEnabled()
    play_through(window)
    assert_heard(device.used_streams()[0].heard(), synthesizer.say(SENTENCE).samples)
    assert not window.transport.stop_button.isEnabled()


def test_play_works_before_the_voice_has_loaded(qtbot, device, synthesizer):
    window = Window(Settings())
    qtbot.addWidget(window)
    window.files.show_text(SENTENCE)
    window.show()
    play_through(window)
    assert_heard(device.used_streams()[0].heard(), synthesizer.say(SENTENCE).samples)


def test_what_was_just_typed_is_played_from_the_top(open_window, device, synthesizer):
    window = open_window("")
    window.text_box.insertPlainText(SENTENCE)
    play_through(window)
    assert_heard(device.used_streams()[0].heard(), synthesizer.say(SENTENCE).samples)


def test_it_plays_from_the_cursor_or_only_the_selection(open_window, device, synthesizer):
    window = open_window(THREE)
    window.text_box.move_to(7)
    play_through(window)
    assert_heard(finish(window, device), synthesizer.say(THREE, span=(7, len(THREE))).samples)
    for _ in range(3):
        window.text_box.moveCursor(QTextCursor.MoveOperation.Right, QTextCursor.MoveMode.KeepAnchor)
    press(window, "F6")
    assert_heard(finish(window, device), synthesizer.say(THREE, span=(7, 10)).samples)


@pytest.mark.parametrize(("keys", "span"), [("F7", (0, 20)), ("F8", (15, 20)), ("Ctrl+R", (7, 15))])
def test_previous_next_and_repeat_go_by_sentence(open_window, device, synthesizer, keys, span):
    window = open_window(THREE)
    window.text_box.move_to(9)
    press(window, keys)
    assert_heard(finish(window, device), synthesizer.say(THREE, span=span).samples)


def test_the_clipboard_is_spoken_and_the_text_left_alone(open_window, device, synthesizer):
    window = open_window(THREE)
    QGuiApplication.clipboard().setText(SENTENCE)
    press(window, "F9")
    assert_heard(finish(window, device), synthesizer.say(SENTENCE).samples)
    assert window.model.document.text == THREE


def test_the_word_that_is_heard_is_tinted_even_after_emoji(open_window, device, synthesizer):
    window = open_window(THREE)
    box, syllable = window.text_box, next(s for s in synthesizer.plan(THREE).syllables if s.text == "最")
    wait_until(box.pause_places)
    box.clearFocus()
    plain = box.viewport().grab().toImage()
    device.hold_at = round((syllable.start + syllable.duration / 2) * synthesizer.sample_rate)
    window.commands.play.trigger()
    wait_until(lambda: device.is_held() and window.player.place and window.player.place.span == syllable.span)
    lit, y = box.viewport().grab().toImage(), box.cursorRect().center().y()
    changed = [x for x in range(lit.width()) if lit.pixel(x, y) != plain.pixel(x, y)][4:-4]
    assert {THREE[box.position_at(QPoint(x, y))] for x in changed} == set("最后")


def test_the_view_follows_the_voice_and_stop_leaves_the_cursor_there(open_window, device):
    window = open_window("你好。" + "\n" * 60 + SENTENCE * 9)
    device.hold_at = 60000
    press(window, "F5")
    wait_until(lambda: device.is_held() and window.player.place and window.player.place.word[0] > 63)
    assert window.text_box.verticalScrollBar().value() > 40
    word = window.player.place.word
    press(window, "Esc")
    assert window.text_box.position() == word[0]


def test_the_same_button_pauses_and_goes_on(speaking, device):
    button = speaking.transport.play_button
    assert button.text() == button.accessibleName() == "Pause"
    click(button)
    wait_until(lambda: device.used_streams()[0].closed)
    assert (speaking.player.state, button.text()) == (State.PAUSED, "Play")
    word = speaking.player.place.word
    device.hold_at = 2400
    click(button)
    wait_until(lambda: device.is_held() and speaking.player.place)
    assert 0 < speaking.player.place.word[0] <= word[1] + 1


def test_moving_the_cursor_in_a_pause_chooses_where_to_go_on(speaking, device):
    press(speaking, "F5")
    speaking.text_box.move_to(len(SENTENCE) * 5)
    device.hold_at = 2400
    press(speaking, "F5")
    wait_until(lambda: device.is_held() and speaking.player.place)
    assert speaking.player.place.word[0] == len(SENTENCE) * 5


def test_each_step_of_the_slider_is_shorter_at_the_same_pitch(open_window, synthesizer):
    window = open_window(PARAGRAPH)
    window.rate_slider.slider.setFocus()
    press(window, "Home")
    plans = [synthesizer.plan(window.model.document)]
    for _ in RATES[1:]:
        press(window, "Right")
        plans.append(synthesizer.plan(window.model.document))
    assert np.all(np.diff([plan.duration for plan in plans]) < 0)
    assert len({"".join(s.text for s in plan.syllables) for plan in plans}) == 1
    assert np.ptp([np.mean([s.pitch[0] for s in plan.syllables]) for plan in plans]) * 12 / np.log(2) < 1


def test_double_speed_halves_the_syllables_in_playback(open_window, device, synthesizer):
    window, sounding = open_window(SENTENCE), []
    for rate in (4, 8):
        window.rate_slider.slider.setValue(position_of(rate))
        play_through(window)
        speech = synthesizer.say(SENTENCE, rate=rate)
        assert_heard(device.used_streams()[-1].heard(), speech.samples)
        sounding.append(sum(s.duration for s in speech.plan.syllables))
    assert sounding[0] == pytest.approx(2 * sounding[1])


def test_the_slider_acts_by_the_next_phrase_and_is_kept(open_window, device, synthesizer):
    text = SENTENCE * 2
    window = open_window(text)
    window.rate_slider.slider.setValue(position_of(5))
    device.hold_at = 2400
    click(window.transport.play_button)
    wait_until(device.is_held)
    window.rate_slider.slider.setValue(position_of(10))
    rates = iter([5])
    pieces = synthesizer.stream(text, lambda: next(rates, 10))
    assert_heard(finish(window, device), np.concatenate([piece.samples for piece in pieces]))
    assert len(device.used_streams()) == 1
    window.close()
    assert RATES[open_window().rate_slider.slider.value()] == 10


def test_with_no_device_the_window_says_so_and_plays_once_there_is_one(open_window, device):
    device.plugged_in = False
    window = open_window("你好")
    wait_until(lambda: "No sound device" in told(window.notices.no_sound))
    play_through(window)
    assert "No sound device" in told(window.notices.error)
    device.plugged_in = True
    play_through(window)
    assert device.used_streams()
    assert not told(window.notices.no_sound) and not told(window.notices.error)


def test_headphones_pulled_out_leave_the_window_usable_and_its_place_kept(speaking, device):
    device.plugged_in = False
    wait_until(lambda: not speaking.player.busy)
    assert "stopped working" in told(speaking.notices.error)
    assert speaking.transport.play_button.text() == "Play" and speaking.export_button.isEnabled()
    assert speaking.player.state == State.PAUSED


def test_a_device_that_takes_only_48_khz_plays_at_the_right_pitch(open_window, device, synthesizer):
    device.rates = (48000,)
    window = open_window(SENTENCE)
    play_through(window)
    expected = synthesizer.say(SENTENCE).samples
    assert np.corrcoef(device.used_streams()[0].heard()[::2][: len(expected)], expected)[0, 1] > 0.99


def test_play_pressed_again_and_again_never_gives_two_voices(speaking, device):
    for keys in ("F5", "F5", "F6", "F6", "F5", "F5"):
        press(speaking, keys)
    wait_until(lambda: len(device.used_streams()) > 1 and device.is_held())
    assert device.most_open_at_once == 1


def test_closing_the_window_ends_the_sound(speaking, device):
    speaking.close()
    assert all(stream.closed for stream in device.streams)


def test_stop_ends_the_sound(speaking, device):
    click(speaking.transport.stop_button)
    wait_until(lambda: not speaking.player.busy)
    assert device.used_streams()[0].closed
    assert not speaking.transport.stop_button.isEnabled()
    assert not told(speaking.notices.error)


def test_the_keyboard_plays_and_stops_from_the_text_box(open_window, device):
    device.hold_at = 2400
    window = open_window(SENTENCE * 200)
    press(window, "Ctrl+Return")
    wait_until(device.used_streams)
    press(window, "Esc")
    wait_until(lambda: not window.player.busy)
    assert window.text_box.toPlainText() == SENTENCE * 200


def test_pitch_volume_and_device_reach_the_sound(open_window, device, synthesizer):
    window = open_window(SENTENCE)
    window.model.set_delivery(pitch=3.0)
    window.settings.volume, window.settings.device = 0.5, "Headphones"
    play_through(window)
    (stream,), expected = device.used_streams(), synthesizer.say(SENTENCE, pitch=3).samples
    heard = stream.heard()[: len(expected)]
    assert stream.name == "Headphones" and np.corrcoef(heard, expected)[0, 1] > 0.999
    assert heard.std() < 0.6 * expected.std()


def test_no_text_is_read_on_the_ui_thread(open_window, monkeypatch):
    threads = set()

    def watched(method):
        def call(*arguments, **options):
            threads.add(threading.current_thread())
            return method(*arguments, **options)

        return call

    for name in ("plan", "stream", "phrasing", "sentence_at", "length_by_rate"):
        monkeypatch.setattr(Synthesizer, name, watched(getattr(Synthesizer, name)))
    window = open_window(SENTENCE)
    for keys in ("Ctrl+1", "Ctrl+3", "Ctrl+["):
        press(window, keys)
    play_through(window)
    assert threads and threading.main_thread() not in threads


@pytest.mark.parametrize("text", ["", " \n ", "……！？——"])
def test_nothing_to_read_is_explained_until_the_next_try(open_window, device, text):
    window = open_window(text)
    play_through(window)
    assert "nothing to read" in told(window.notices.error)
    assert window.text_box.toPlainText() == text
    assert not device.used_streams()
    window.text_box.insertPlainText("你好")
    play_through(window)
    assert not told(window.notices.error)


def test_skipped_characters_are_listed_once_each(open_window, device):
    window = open_window("我の书，他の笔。한国很远。")
    play_through(window)
    listed = told(window.notices.skipped)
    assert listed.count("の") + listed.count("U+306E") == 1
    assert "한" in listed or "U+D55C" in listed
    assert device.used_streams()


def test_an_unexpected_error_is_shown_and_survived(open_window, monkeypatch):
    window = open_window("你好")
    monkeypatch.setattr(Synthesizer, "stream", lambda *_, **__: 1 / 0)
    play_through(window)
    assert "division by zero" in told(window.notices.error)
    assert not window.transport.stop_button.isEnabled()
