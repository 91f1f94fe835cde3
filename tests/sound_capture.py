"""Captures what a program really sends to the sound device, and keeps it off the speakers.

@needs_portaudio
def test_it_sounds(tmp_path):
    capture = SoundCapture(tmp_path)
    capture.run(sys.executable, "-m", "tts_app", "say", "你好")
    assert_heard(capture.samples(), Synthesizer().say("你好").samples)
"""

import ctypes.util
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

# An ALSA configuration hides every sound card, but not those that PortAudio reaches through OSS.
can_redirect_sound = pytest.mark.skipif(
    sys.platform != "linux" or Path("/dev/dsp").exists(),
    reason="sound can be kept off the speakers only through ALSA",
)


def needs_portaudio(test):
    missing = ctypes.util.find_library("portaudio") is None
    return pytest.mark.skipif(missing, reason="PortAudio is not installed")(can_redirect_sound(test))


def environment_with(alsa_config, folder):
    """The environment of a subprocess whose only sound devices are those of `alsa_config`."""
    path = folder / "alsa.conf"
    path.write_text(alsa_config, encoding="utf-8")
    nowhere = folder / "no-sound-server"
    return os.environ | {
        "ALSA_CONFIG_PATH": str(path),
        "PULSE_SERVER": f"unix:{nowhere}",
        "PIPEWIRE_REMOTE": str(nowhere),
        "JACK_DEFAULT_SERVER": nowhere.name,
        "JACK_NO_START_SERVER": "1",
    }


def environment_without_device(folder):
    # PortAudio aborts on a configuration that names no device, so this names one that cannot be opened.
    return environment_with("pcm.!default { type asym }", folder)


def environment_playing_into(file, folder):
    """Its device writes raw float32 samples to `file`, faster than real time."""
    device = f'type file; slave.pcm {{ type null }}; file "{file}"; format raw'
    return environment_with(f"pcm.!default {{ type asym; playback.pcm {{ {device} }} }}", folder)


class SoundCapture:
    """A sound device that is a file in `folder`. It holds the last thing played."""

    def __init__(self, folder):
        self._file = folder / "played.raw"
        self.environment = environment_playing_into(self._file, folder)

    def run(self, *command, **options):
        """Run a program on this device, and return its CompletedProcess."""
        return subprocess.run(
            command, env=self.environment, capture_output=True, encoding="utf-8", timeout=300, **options
        )

    def samples(self):
        return np.fromfile(self._file, np.float32) if self._file.exists() else np.zeros(0, np.float32)


def assert_heard(heard, expected):
    """`heard` is all of `expected`, once, with nothing but silence around it."""
    np.testing.assert_allclose(np.trim_zeros(heard), np.trim_zeros(np.clip(expected, -1, 1)), atol=1e-6)


class FakeSoundDevice:
    """Takes the place of the sounddevice module in this process, for faults that ALSA cannot stage."""

    class PortAudioError(Exception):
        pass

    def __init__(self, monkeypatch):
        self.rates = (24000, 48000)  # that it accepts
        self.plugged_in = True
        self.listed = True  # as PortAudio last saw it
        self.real_time = False
        self.streams = []
        self.most_open_at_once = 0
        monkeypatch.setitem(sys.modules, "sounddevice", self)

    def used_streams(self):
        return [stream for stream in self.streams if stream.written]

    def query_devices(self, kind):
        self.require(self.plugged_in and self.listed)
        return {"default_samplerate": float(self.rates[-1])}

    def check_output_settings(self, samplerate, **_):
        self.require(samplerate in self.rates)

    def OutputStream(self, samplerate, latency, **_):
        self.require(samplerate in self.rates)
        self.streams.append(_FakeStream(self, samplerate, latency))
        self.most_open_at_once = max(self.most_open_at_once, sum(not s.closed for s in self.streams))
        return self.streams[-1]

    def _terminate(self):
        self.listed = False

    def _initialize(self):
        self.listed = self.plugged_in

    def require(self, condition):
        if not condition:
            raise self.PortAudioError


class _FakeStream:
    def __init__(self, device, samplerate, latency):
        self._device = device
        self.samplerate = float(samplerate)
        self.latency = latency
        self.written = []
        self.closed = False

    def start(self):
        pass

    def write(self, samples):
        self._device.require(self._device.plugged_in)
        self.written.append(samples)
        if self._device.real_time:
            time.sleep(len(samples) / self.samplerate)

    def close(self, ignore_errors):
        self.closed = True

    def heard(self):
        """All that was written, less what a real device would still hold when it is closed."""
        return np.concatenate(self.written)[: -round(self.latency * self.samplerate)]
