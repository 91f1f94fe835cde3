import subprocess
import sys
import threading

import numpy as np
import pytest

from tests.sound_capture import FakeSoundDevice, environment_hearing, environment_without_device, needs_portaudio
from tests.support import CORPORA, needs_corpora
from tts_app.audio import devices
from tts_app.audio.microphone import record, why_no_microphone
from tts_app.audio.reading import read_sound
from tts_app.core.errors import TTSError

RATE = 24000

RECORD = """
import sys
import numpy as np
from tts_app.audio.microphone import record, why_no_microphone
if problem := why_no_microphone():
    sys.exit(str(problem))
np.save(sys.argv[1], record(24000))
"""


@pytest.fixture(autouse=True)
def device(monkeypatch):
    return FakeSoundDevice(monkeypatch)


@pytest.fixture(scope="module")
def words(synthesizer):
    return np.trim_zeros(synthesizer.say("你好，我想喝一杯茶").samples)


def tone(seconds, rate=RATE):
    return 0.5 * np.sin(2 * np.pi * 200 * np.arange(round(seconds * rate)) / rate)


def room(sound=(), start=0.0, noise=0.002, seconds=12):
    samples = np.random.default_rng(0).normal(0, noise, seconds * RATE)
    samples[round(start * RATE) :][: len(sound)] += sound
    return samples.astype(np.float32)


def run(environment, out):
    return subprocess.run([sys.executable, "-c", RECORD, out], env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("start", "gain", "noise"), [(0, 1, 0.002), (1.5, 1, 0.01), (5.5, 1, 0.002), (1, 0.05, 0.0002), (1, 1, 0)]
)
def test_recording_keeps_all_the_speech_and_ends_soon_after(device, words, start, gain, noise):
    device.room = room(words * gain, start, noise)
    samples = record(RATE)
    assert samples.dtype == np.float32
    np.testing.assert_array_equal(samples, device.room[: len(samples)])
    assert 2 < (len(samples) - len(words)) / RATE - start < 2.6
    assert device.streams[0].closed


@pytest.mark.parametrize(
    "heard",
    [room(noise=1e-5), room(noise=0.05), room() + 0.3, room(tone(0.05), 0.6), np.append(np.zeros(RATE // 3), room())],
    ids=["silence", "a fan", "an offset", "a click", "a slow start"],
)
def test_without_speech_recording_ends_after_six_seconds(device, heard):
    device.room = heard
    assert len(record(RATE)) == 6 * RATE


@pytest.mark.parametrize("hesitation", [1.2, 2.2])
def test_a_hesitation_does_not_end_the_recording(device, words, hesitation):
    said = np.concatenate([words, np.zeros(round(hesitation * RATE)), words])
    device.room = room(said, 0.5)
    assert len(record(RATE)) > len(said) + RATE


@needs_corpora
def test_a_real_learner_who_hesitates_is_heard_to_the_end(device):
    device.room = read_sound(CORPORA / "learners" / "audio" / "00200205.wav", RATE).astype(np.float32)
    np.testing.assert_array_equal(record(RATE)[: len(device.room)], device.room)


def test_exact_zeros_name_the_privacy_setting(device):
    with pytest.raises(TTSError, match=r"no signal.*Privacy & Security > Microphone"):
        record(RATE)
    assert device.streams[0].closed


def test_a_new_default_microphone_is_used_next(device):
    device.room = room()
    assert why_no_microphone() is None
    device.names.reverse()
    record(RATE)
    assert [stream.name for stream in device.streams] == ["Speakers", "Headphones"]


def test_endless_speech_is_cut_at_thirty_seconds(device, words):
    device.room = np.resize(words, 40 * RATE)
    assert len(record(RATE)) == 30 * RATE


def test_stop_ends_the_recording_and_the_level_follows_the_sound(device):
    device.room, stop, peaks = room(tone(5), 0.1, noise=0), threading.Event(), []

    def level(peak):
        peaks.append(peak)
        if len(peaks) == 10:
            stop.set()

    assert len(record(RATE, stop, level)) == RATE // 5
    assert peaks == pytest.approx([0] * 5 + [0.5] * 5)
    assert not len(record(RATE, stop))


@pytest.mark.parametrize("rate", [44100, 48000])
def test_a_stereo_device_at_another_rate_gives_its_live_channel(device, rate):
    device.rates, device.channels = (rate,), (2,)
    device.room = np.column_stack([np.zeros(rate), tone(1, rate)])
    samples = record(RATE)
    assert len(samples) == 3.5 * RATE
    np.testing.assert_allclose(samples[100 : RATE - 100], tone(1)[100:-100], atol=1e-3)


def test_clipping_stays_visible(device):
    device.rates, device.room = (48000,), np.clip(4 * tone(1, 48000), -1, 1)
    assert np.mean(np.abs(record(RATE)[:RATE]) > 0.99) > 0.6


def test_no_microphone_is_a_one_line_error_until_one_is_plugged_in(device):
    device.plugged_in = False
    with pytest.raises(TTSError, match=r"no microphone.*give a recording") as caught:
        record(RATE)
    assert why_no_microphone().code == caught.value.code
    device.plugged_in = True
    assert why_no_microphone() is None
    assert device.streams[0].closed


def test_a_missing_portaudio_is_named(monkeypatch):
    class Missing:
        def find_spec(self, name, *_):
            raise OSError("PortAudio library not found")

    monkeypatch.delitem(sys.modules, "sounddevice")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "meta_path", [Missing()])
        problem = str(why_no_microphone())
    assert "libportaudio2" in problem and "give a recording" in problem


@pytest.mark.parametrize(("fault", "value"), [("plugged_in", False), ("stalls", True)])
def test_a_microphone_that_is_lost_is_a_one_line_error(device, monkeypatch, fault, value):
    monkeypatch.setattr(devices, "STALL_TIMEOUT", 0.05)
    with pytest.raises(TTSError, match="the microphone stopped working"):
        record(RATE, level=lambda _: setattr(device, fault, value))
    assert device.streams[0].closed


@needs_portaudio
def test_portaudio_gives_every_sample(tmp_path, words):
    heard = room(words, 0.5)
    heard.tofile(tmp_path / "room.raw")
    result = run(environment_hearing(tmp_path / "room.raw", tmp_path), tmp_path / "heard.npy")
    assert (result.returncode, result.stderr) == (0, "")
    samples = np.load(tmp_path / "heard.npy")
    np.testing.assert_array_equal(samples, heard[: len(samples)])
    assert 2.5 < (len(samples) - len(words)) / RATE < 3.1


@needs_portaudio
def test_portaudio_with_no_microphone_is_a_one_line_error(tmp_path):
    result = run(environment_without_device(tmp_path), tmp_path / "heard.npy")
    assert result.stderr == "no microphone is available: connect one, or give a recording instead (--recording AUDIO)\n"
