import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt

from tests.gui.driving import SENTENCE, click, play_through, told, wait_until
from tests.sound_capture import assert_heard
from tts_app.engine.synthesizer import Synthesizer
from tts_app.gui.rate_slider import position_of
from tts_app.gui.window import Window

pytestmark = pytest.mark.filterwarnings("ignore::tts_app.core.errors.UnreadableTextWarning")


@pytest.fixture
def speaking(open_window, device):
    """A window in the middle of a long text."""
    device.real_time = True
    window = open_window(SENTENCE * 200)
    click(window.play_button)
    wait_until(device.used_streams)
    return window


def test_play_speaks_the_text_at_the_voices_own_rate(open_window, device, synthesizer):
    window = open_window(SENTENCE)
    assert not window.stop_button.isEnabled()
    play_through(window)
    assert_heard(device.used_streams()[0].heard(), synthesizer.say(SENTENCE).samples)
    assert not window.stop_button.isEnabled()


def test_play_works_before_the_voice_has_loaded(qtbot, device, synthesizer):
    window = Window(SENTENCE)
    qtbot.addWidget(window)
    window.show()
    play_through(window)
    assert_heard(device.used_streams()[0].heard(), synthesizer.say(SENTENCE).samples)


def test_play_obeys_the_slider(open_window, device, synthesizer):
    window = open_window(SENTENCE)
    window.rate_slider.slider.setValue(position_of(8))
    play_through(window)
    assert_heard(device.used_streams()[0].heard(), synthesizer.say(SENTENCE, rate=8).samples)


def test_the_slider_acts_during_playback_without_a_restart(open_window, device, synthesizer):
    text = SENTENCE * 5
    device.real_time = True
    window = open_window(text)
    window.rate_slider.slider.setValue(position_of(2))
    click(window.play_button)
    wait_until(device.used_streams)
    window.rate_slider.slider.setValue(position_of(10))
    device.real_time = False
    wait_until(lambda: not window.player.busy)
    (stream,) = device.used_streams()
    slow, fast = (synthesizer.say(text, rate=rate).samples for rate in (2, 10))
    np.testing.assert_allclose(stream.heard()[:5000], slow[:5000], atol=1e-6)
    assert len(fast) < len(stream.heard()) < 0.8 * len(slow)


def test_stop_ends_the_sound(speaking, device):
    click(speaking.stop_button)
    wait_until(lambda: not speaking.player.busy)
    assert device.used_streams()[0].closed
    assert not speaking.stop_button.isEnabled()
    assert not told(speaking.notices.error)


def test_play_again_restarts_and_never_gives_two_voices(speaking, device):
    for _ in range(3):
        click(speaking.play_button)
    wait_until(lambda: len(device.used_streams()) > 1 and not device.used_streams()[-1].closed)
    assert device.most_open_at_once == 1
    assert speaking.stop_button.isEnabled()


def test_closing_the_window_ends_the_sound(speaking, device):
    speaking.close()
    assert all(stream.closed for stream in device.streams)


def test_the_keyboard_plays_and_stops_from_the_text_box(open_window, device, qtbot):
    device.real_time = True
    window = open_window(SENTENCE * 200)
    qtbot.keyClick(window.text_box, Qt.Key.Key_Return, Qt.KeyboardModifier.ControlModifier)
    wait_until(device.used_streams)
    qtbot.keyClick(window.text_box, Qt.Key.Key_Escape)
    wait_until(lambda: not window.player.busy)
    assert window.text_box.toPlainText() == SENTENCE * 200


def test_nothing_is_synthesized_on_the_ui_thread(open_window, monkeypatch):
    threads = set()
    stream = Synthesizer.stream

    def watched(*arguments, **options):
        for piece in stream(*arguments, **options):
            threads.add(threading.current_thread())
            yield piece

    monkeypatch.setattr(Synthesizer, "stream", watched)
    play_through(open_window(SENTENCE))
    assert threads and threading.main_thread() not in threads


@pytest.mark.parametrize("text", ["", " \n ", "……！？——"])
def test_nothing_to_read_is_explained_until_the_next_try(open_window, device, text):
    window = open_window(text)
    play_through(window)
    assert "nothing to read" in told(window.notices.error).lower()
    assert window.text_box.toPlainText() == text
    assert not device.used_streams()
    window.text_box.setPlainText("你好")
    play_through(window)
    assert not told(window.notices.error)


def test_skipped_characters_are_listed_once_each(open_window, device):
    window = open_window("我の书，他の笔。한国很远。")
    play_through(window)
    listed = told(window.notices.skipped)
    assert listed.count("の") + listed.count("U+306E") == 1
    assert "한" in listed or "U+D55C" in listed
    assert device.used_streams()


def test_with_no_device_the_window_says_so_and_plays_once_there_is_one(open_window, device):
    device.plugged_in = False
    window = open_window("你好")
    assert "No sound device" in told(window.notices.no_sound)
    play_through(window)
    assert "No sound device" in told(window.notices.error)
    device.plugged_in = True
    play_through(window)
    assert device.used_streams()
    assert not told(window.notices.no_sound) and not told(window.notices.error)


def test_headphones_pulled_out_leave_the_window_usable(speaking, device):
    device.plugged_in = False
    wait_until(lambda: not speaking.player.busy)
    assert "stopped working" in told(speaking.notices.error)
    assert speaking.play_button.isEnabled() and speaking.export_button.isEnabled()
    assert not speaking.stop_button.isEnabled()


def test_an_unexpected_error_is_shown_and_survived(open_window, monkeypatch):
    window = open_window("你好")
    monkeypatch.setattr(Synthesizer, "stream", lambda *_, **__: 1 / 0)
    play_through(window)
    assert "division by zero" in told(window.notices.error)
    assert not window.stop_button.isEnabled()
