import itertools
import signal
import subprocess
import sys
import threading
from contextlib import closing

import numpy as np
import pytest

from tests.gui.driving import wait_until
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
from tts_app.audio.speech import Speech
from tts_app.core.errors import TTSError, TTSWarning, warn, warnings_to
from tts_app.core.plan import Plan
from tts_app.session.playback import Playback, play
from tts_app.session.session import Session

RATE = 24000
PATIENCE = 60  # seconds; only a broken test waits this long

PLAY_FILE = """
import sys
import numpy as np
from tts_app.audio.speech import Speech
from tts_app.core.plan import Plan
from tts_app.session.playback import play
from tts_app.core.errors import TTSError
try:
    play(Speech(part, 24000, Plan()) for part in np.array_split(np.load(sys.argv[1]), 3))
except TTSError as error:
    sys.exit(str(error))
"""

PLAY_FOR_EVER = """
import itertools, signal, sys
import numpy as np
from tts_app.audio.speech import Speech
from tts_app.core.plan import Plan
from tts_app.session.playback import play
signal.signal(signal.SIGINT, signal.default_int_handler)
def blocks():
    for count in itertools.count():
        if count == 3:
            print("playing", flush=True)
        yield Speech(np.zeros(24000), 24000, Plan())
try:
    play(blocks())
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


def pieces(blocks):
    return (Speech(block, RATE, Plan()) for block in blocks)


@pytest.fixture
def session():
    with closing(Playback()) as playback, closing(Session(playback, lambda event: None)) as session:
        yield session


def test_every_sample_sounds_before_the_device_closes(device):
    sound = tone(1.234)
    play(pieces([sound[:7], sound[:0], sound[7:20000], sound[20000:]]))
    (stream,) = device.streams
    assert_heard(stream.heard(), sound)
    assert stream.closed


def test_nothing_to_play_leaves_the_device_alone(device):
    play(pieces([]))
    assert not device.streams


def test_sound_starts_before_the_second_block_exists(device):
    def blocks():
        yield tone(0.5)
        for _ in range(PATIENCE * 100):
            if device.used_streams():
                return
            threading.Event().wait(0.01)
        raise AssertionError("the first block was held back")

    play(pieces(blocks()))


def test_the_next_block_is_made_while_this_one_plays_and_at_most_five_seconds_ahead(device, session):
    device.real_time = True
    unplayed = []

    def blocks():
        yield tone(5.7)
        unplayed.append(5.7 - sum(map(len, device.streams[0].written)) / RATE)

    session.enqueue(pieces(blocks()))
    wait_until(lambda: unplayed)
    assert 0 < unplayed[0] < 5.2


def test_cancel_ends_an_endless_sound_and_its_synthesis(device, session):
    asked = []

    def blocks():
        for count in itertools.count():
            asked.append(count)
            if count == 3:
                session.cancel()
            yield tone(1)

    session.enqueue(pieces(blocks()))
    wait_until(lambda: device.streams and device.streams[0].closed)
    session.close()
    assert len(device.streams[0].heard()) < 3 * RATE
    assert asked == [0, 1, 2, 3]


def test_cancel_does_not_wait_for_a_slow_block(device, session):
    outlived_device = []

    def blocks():
        yield tone(0.1)
        wait_until(lambda: device.streams)
        session.cancel()
        wait_until(lambda: device.streams[0].closed)
        outlived_device.append(True)

    session.enqueue(pieces(blocks()))
    wait_until(lambda: outlived_device)


def test_a_warning_reaches_the_calling_thread():
    def blocks():
        yield tone(0.1)
        warn(TTSWarning("late"))

    heard = []
    with warnings_to(heard.append):
        play(pieces(blocks()))
    assert [warning.code for warning in heard] == ["late"]


def test_an_error_in_making_the_sound_reaches_the_caller(device):
    def blocks():
        yield tone(0.1)
        raise TTSError("the voice is damaged")

    with pytest.raises(TTSError, match="damaged"):
        play(pieces(blocks()))
    assert device.streams[0].closed


@pytest.mark.parametrize("device_rate", [48000, 44100, 16000])
@pytest.mark.parametrize("hertz", [220, 6000])
def test_a_device_with_one_rate_plays_at_the_right_pitch_without_clicks(device, device_rate, hertz):
    device.rates = (device_rate,)
    play(pieces(np.split(tone(1, hertz), [5, 1000, 13001])))
    heard = device.streams[0].heard()
    inside = slice(100, device_rate - 100)
    np.testing.assert_allclose(heard[inside], tone(1, hertz, device_rate)[inside], atol=1e-3)
    assert len(np.trim_zeros(heard)) == device_rate


def test_a_device_that_takes_only_stereo_gets_the_sound_on_both_sides(device):
    device.channels = (2,)
    play(pieces([tone(0.5)]))
    for side in device.streams[0].heard().T:
        assert_heard(side, tone(0.5))


def test_cancel_does_not_wait_for_a_stalled_device(device, session):
    device.hold_at = RATE // 2
    session.enqueue(pieces([tone(2)]))
    wait_until(device.is_held)
    session.cancel()
    wait_until(lambda: device.streams[0].closed)
    assert_heard(device.streams[0].heard(), tone(0.5))


def test_a_device_lost_midway_is_explained(device):
    def blocks():
        yield tone(2)
        device.plugged_in = False
        yield tone(2)

    with pytest.raises(TTSError, match=r"stopped working.*reconnect"):
        play(pieces(blocks()))
    assert device.streams[0].closed


@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_a_stalled_device_is_explained(device, monkeypatch, platform):
    monkeypatch.setattr(devices, "STALL_TIMEOUT", 0.05)
    devices.sys.platform, device.hold_at = platform, RATE // 2
    with pytest.raises(TTSError, match=r"stopped working.*reconnect"):
        play(pieces([tone(2)]))
    assert device.streams[0].closed


def test_the_message_does_not_wait_for_a_device_that_cannot_be_closed(device, monkeypatch):
    monkeypatch.setattr(devices, "STALL_TIMEOUT", 0.05)
    device.hold_at, revived, closers = 0, threading.Event(), []

    def close(stream):
        closers.append(threading.current_thread())
        revived.wait(PATIENCE)

    monkeypatch.setattr("tests.sound_capture._FakeStream.close", close)
    with pytest.raises(TTSError, match="stopped working"):
        play(pieces([tone(2)]))
    scans = device.scans
    devices.device_names(rescan=True)
    assert closers[0].is_alive() and device.scans == scans
    revived.set()
    closers[0].join()


def test_a_new_default_device_is_used_next(device):
    play(pieces([tone(0.1)]))
    device.names.reverse()
    play(pieces([tone(0.1)]))
    assert [stream.name for stream in device.streams] == ["Speakers", "Headphones"]


def test_alsas_default_device_needs_no_scan(device):
    device.names = ["default"]
    play(pieces([tone(0.1)]))
    scans = device.scans
    play(pieces([tone(0.1)]))
    assert device.scans == scans


@pytest.mark.parametrize("channels", [1, 2])
def test_on_macos_a_callback_gets_every_sample_with_no_silence_first(device, channels):
    devices.sys.platform, device.channels = "darwin", (channels,)
    sound, heard, stop = tone(0.51), [], threading.Event()
    with closing(Output(RATE)) as output:
        (stream,) = device.streams
        written = 0

        def call_back():
            stream.callback(out := np.full((480, channels), np.nan, np.float32), 480, None, None)
            heard.append(out)

        for part in np.array_split(sound, 30):
            output.write(part, stop)
            written += len(part)
            while written - 480 * len(heard) > 2000:
                call_back()
        while 480 * len(heard) < written:
            call_back()
    assert not stream.written
    for side in np.concatenate(heard).T:
        np.testing.assert_allclose(side, np.pad(sound, (0, 240)), atol=1e-6)


def test_a_device_plugged_in_later_is_found(device):
    device.plugged_in = False
    assert why_no_sound().code == "no-sound-device"
    device.plugged_in = True
    assert why_no_sound() is None


def test_missing_portaudio_is_explained(monkeypatch, tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice")
    assert "libportaudio2" in str(why_no_sound())
    with pytest.raises(TTSError, match="PortAudio is missing"):
        play(pieces([tone(0.1)]))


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
