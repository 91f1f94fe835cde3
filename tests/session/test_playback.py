import itertools
import signal
import subprocess
import sys
import threading
from contextlib import closing

import numpy as np
import pytest

from tests.sound_capture import (
    FakeSoundDevice,
    SoundCapture,
    assert_heard,
    environment_playing_into,
    environment_without_device,
    needs_portaudio,
)
from tts_app.audio import devices
from tts_app.audio.devices import Output, why_no_sound
from tts_app.core.errors import TTSError
from tts_app.session.playback import play

RATE = 24000
PATIENCE = 60  # seconds; only a broken test waits this long

PLAY_FILE = """
import sys
import numpy as np
from tts_app.session.playback import play
from tts_app.core.errors import TTSError
try:
    play(np.array_split(np.load(sys.argv[1]), 3), 24000)
except TTSError as error:
    sys.exit(str(error))
"""

PLAY_FOR_EVER = """
import itertools, signal, sys
import numpy as np
from tts_app.session.playback import play
signal.signal(signal.SIGINT, signal.default_int_handler)
def blocks():
    for count in itertools.count():
        if count == 3:
            print("playing", flush=True)
        yield np.zeros(24000)
try:
    play(blocks(), 24000)
except KeyboardInterrupt:
    sys.exit(130)
"""


def tone(seconds, hertz=440, rate=RATE):
    return 0.5 * np.cos(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)


@pytest.fixture(autouse=True)
def device(monkeypatch):
    return FakeSoundDevice(monkeypatch)


@pytest.fixture
def play_tone(tmp_path):
    """A command that plays 2.01 seconds of tone through the real PortAudio."""
    np.save(tmp_path / "tone.npy", tone(2.01))
    return [sys.executable, "-c", PLAY_FILE, tmp_path / "tone.npy"]


def run(command, environment):
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=PATIENCE)


def wait_for_read_ahead():
    for thread in threading.enumerate():
        if thread.name == "read-ahead":
            thread.join(PATIENCE)
            assert not thread.is_alive()


def test_every_sample_sounds_before_the_device_closes(device):
    sound = tone(1.234)
    play([sound[:7], sound[:0], sound[7:20000], sound[20000:]], RATE)
    (stream,) = device.streams
    assert_heard(stream.heard(), sound)
    assert stream.closed


def test_nothing_to_play_leaves_the_device_alone(device):
    play([], RATE)
    assert not device.streams


def test_sound_starts_before_the_second_block_exists(device):
    def blocks():
        yield tone(0.5)
        for _ in range(PATIENCE * 100):
            if device.used_streams():
                return
            threading.Event().wait(0.01)
        raise AssertionError("the first block was held back")

    play(blocks(), RATE)


def test_the_next_block_is_made_while_this_one_plays_and_no_sooner(device):
    device.real_time = True
    stop = threading.Event()
    unplayed = []

    def blocks():
        yield tone(1.5)
        unplayed.append(1.5 - sum(map(len, device.streams[0].written)) / RATE)
        stop.set()

    play(blocks(), RATE, stop)
    assert 0 < unplayed[0] < 1


def test_stop_ends_an_endless_sound_and_its_making(device):
    stop = threading.Event()

    def blocks():
        for count in itertools.count():
            if count == 3:
                stop.set()
            yield tone(1)

    play(blocks(), RATE, stop)
    wait_for_read_ahead()
    assert len(device.streams[0].heard()) < 3 * RATE
    assert device.streams[0].closed


def test_stop_does_not_wait_for_a_slow_block():
    stop, returned = threading.Event(), threading.Event()
    outlived_play = []

    def blocks():
        yield tone(0.1)
        stop.set()
        outlived_play.append(returned.wait(PATIENCE))

    play(blocks(), RATE, stop)
    returned.set()
    wait_for_read_ahead()
    assert outlived_play == [True]


def test_an_error_in_making_the_sound_reaches_the_caller(device):
    def blocks():
        yield tone(0.1)
        raise TTSError("the voice is damaged")

    with pytest.raises(TTSError, match="damaged"):
        play(blocks(), RATE)
    assert device.streams[0].closed


@pytest.mark.parametrize("device_rate", [48000, 44100, 16000])
@pytest.mark.parametrize("hertz", [220, 6000])
def test_a_device_with_one_rate_plays_at_the_right_pitch_without_clicks(device, device_rate, hertz):
    device.rates = (device_rate,)
    play(np.split(tone(1, hertz), [5, 1000, 13001]), RATE)
    heard = device.streams[0].heard()
    inside = slice(100, device_rate - 100)
    np.testing.assert_allclose(heard[inside], tone(1, hertz, device_rate)[inside], atol=1e-3)
    assert len(np.trim_zeros(heard)) == device_rate


def test_a_device_that_takes_only_stereo_gets_the_sound_on_both_sides(device):
    device.channels = (2,)
    play([tone(0.5)], RATE)
    for side in device.streams[0].heard().T:
        assert_heard(side, tone(0.5))


def test_stop_does_not_wait_for_a_stalled_device(device):
    device.hold_at = RATE // 2
    stop = threading.Event()
    playing = threading.Thread(target=play, args=([tone(2)], RATE, stop))
    playing.start()
    while playing.is_alive() and not device.is_held():
        playing.join(0.01)
    stop.set()
    playing.join(PATIENCE)
    assert device.streams[0].closed
    assert_heard(device.streams[0].heard(), tone(0.5))


def test_a_device_lost_midway_is_explained(device):
    def blocks():
        yield tone(2)
        device.plugged_in = False
        yield tone(2)

    with pytest.raises(TTSError, match=r"stopped working.*reconnect"):
        play(blocks(), RATE)
    assert device.streams[0].closed


@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_b37_a_stalled_device_is_explained(device, monkeypatch, platform):
    monkeypatch.setattr(devices, "_LONGEST_STALL", 0.05)
    devices.sys.platform, device.hold_at = platform, RATE // 2
    with pytest.raises(TTSError, match=r"stopped working.*reconnect"):
        play([tone(2)], RATE)
    assert device.streams[0].closed


def test_b37_the_message_does_not_wait_for_a_device_that_cannot_be_closed(device, monkeypatch):
    monkeypatch.setattr(devices, "_LONGEST_STALL", 0.05)
    device.hold_at, revived, closers = 0, threading.Event(), []

    def close(stream):
        closers.append(threading.current_thread())
        revived.wait(PATIENCE)

    monkeypatch.setattr("tests.sound_capture._FakeStream.close", close)
    with pytest.raises(TTSError, match="stopped working"):
        play([tone(2)], RATE)
    scans = device.scans
    devices.device_names(rescan=True)
    assert closers[0].is_alive() and device.scans == scans
    revived.set()
    closers[0].join()


def test_b37_a_new_default_device_is_used_next(device):
    play([tone(0.1)], RATE)
    device.names.reverse()
    play([tone(0.1)], RATE)
    assert [stream.name for stream in device.streams] == ["Speakers", "Headphones"]


def test_alsas_default_device_needs_no_scan(device):
    device.names = ["default"]
    play([tone(0.1)], RATE)
    scans = device.scans
    play([tone(0.1)], RATE)
    assert device.scans == scans


@pytest.mark.parametrize("channels", [1, 2])
def test_b57_on_macos_a_callback_gets_every_sample_with_no_silence_first(device, channels):
    devices.sys.platform, device.channels = "darwin", (channels,)
    sound, heard, stop = tone(0.51), [], threading.Event()
    with closing(Output(RATE)) as output:
        writing = threading.Thread(target=lambda: [output.write(part, stop) for part in np.array_split(sound, 30)])
        writing.start()
        (stream,) = device.streams
        while writing.is_alive() or output._queue:
            if stream.has_started and (len(output._queue) >= 4 * 480 * channels or not writing.is_alive()):
                stream.callback(out := np.full((480, channels), np.nan, np.float32), 480, None, None)
                heard.append(out)
            writing.join(0.001)
    assert not stream.written
    for side in np.concatenate(heard).T:
        np.testing.assert_allclose(side, np.pad(sound, (0, 240)), atol=1e-6)


def test_a_device_plugged_in_later_is_found(device):
    device.plugged_in = False
    assert "no sound device" in why_no_sound()
    device.plugged_in = True
    assert why_no_sound() is None


def test_missing_portaudio_is_explained(monkeypatch, tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice")
    assert "libportaudio2" in why_no_sound()
    with pytest.raises(TTSError, match="PortAudio is missing"):
        play([tone(0.1)], RATE)


@needs_portaudio
def test_a_real_device_gets_exactly_the_samples(play_tone, tmp_path):
    capture = SoundCapture(tmp_path)
    result = capture.run(*play_tone)
    assert (result.returncode, result.stderr) == (0, "")
    assert_heard(capture.samples(), tone(2.01))


@needs_portaudio
def test_no_real_device_is_one_line(play_tone, tmp_path):
    (line,) = run(play_tone, environment_without_device(tmp_path)).stderr.splitlines()
    assert line.startswith("no sound device")


@needs_portaudio
def test_a_real_device_that_fails_is_explained(play_tone, tmp_path):
    complaints = run(play_tone, environment_playing_into("/dev/full", tmp_path)).stderr
    assert complaints.splitlines()[-1].startswith("the sound device stopped working")


@needs_portaudio
def test_ctrl_c_ends_real_playback(tmp_path):
    environment = environment_playing_into("/dev/null", tmp_path)
    command = [sys.executable, "-c", PLAY_FOR_EVER]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == 130
        finally:
            process.kill()
