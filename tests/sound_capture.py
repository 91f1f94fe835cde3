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
from types import SimpleNamespace

import numpy as np
import pytest

from tts_app.audio import devices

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


def environment_hearing(file, folder):
    """Its microphone reads raw float32 samples from `file`, faster than real time."""
    device = f'type file; slave.pcm {{ type null }}; file "/dev/null"; infile "{file}"; format raw'
    return environment_with(f"pcm.!default {{ type asym; capture.pcm {{ {device} }} }}", folder)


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
    """Takes the place of the sounddevice module in this process, for faults that ALSA cannot stage.

    With `hold_at` set, each stream stands still once that many of its samples have been heard.
    The microphone hears `room` and then silence, or with `stalls` set, nothing more.
    """

    class PortAudioError(Exception):
        pass

    default = SimpleNamespace(hostapi=0)

    def __init__(self, monkeypatch):
        self.rates = (24000, 48000)  # that it accepts
        self.channels = (1, 2)
        self.names = ["Speakers", "Headphones"]  # the first is the default
        self.plugged_in = True
        self.listed = True  # as PortAudio last saw it
        self.real_time = False
        self.hold_at = None
        self.has_microphone = True
        self.room = np.zeros(0)  # (samples,) or (samples, channels)
        self.stalls = False
        self.streams = []
        self.most_open_at_once = 0
        self._listed_names = list(self.names)
        self.scans = 0
        monkeypatch.setitem(sys.modules, "sounddevice", self)
        monkeypatch.setattr(devices, "STALL_TIMEOUT", 600)  # a stream may be held for as long as a test needs
        monkeypatch.setattr(devices, "sys", SimpleNamespace(platform="linux", modules=sys.modules))

    def used_streams(self):
        return [stream for stream in self.streams if stream.written]

    def is_held(self):
        """Whether a stream is open, and has got as far as `hold_at`."""
        return self.hold_at is not None and any(s.held_at == self.hold_at and not s.closed for s in self.streams)

    def query_devices(self, device=None, kind=None):
        common = {"hostapi": 0, "max_output_channels": max(self.channels), "default_samplerate": float(self.rates[-1])}
        common["max_input_channels"] = max(self.channels)
        found = [common | {"name": name, "index": index} for index, name in enumerate(self._listed_names)]
        if kind is None:
            return found if self.listed else []
        self.require(self.plugged_in and self.listed and (kind == "output" or self.has_microphone))
        return found[device or 0]

    def check_output_settings(self, samplerate, channels, device=None, **_):
        self.require(samplerate in self.rates and channels in self.channels)
        self.require(self._listed_names[device or 0] in self.names)

    def OutputStream(self, samplerate, latency, channels, blocksize, device=None, callback=None, **_):
        self.check_output_settings(samplerate, channels, device)
        name = self._listed_names[device or 0]
        self.streams.append(_FakeStream(self, name, samplerate, latency, channels, blocksize, callback))
        self.most_open_at_once = max(self.most_open_at_once, sum(not s.closed for s in self.streams))
        return self.streams[-1]

    check_input_settings, InputStream = check_output_settings, OutputStream

    def _terminate(self):
        self.listed = False
        for stream in self.streams:
            stream.closed = True

    def _initialize(self):
        self.scans += 1
        self.listed = self.plugged_in
        self._listed_names = list(self.names)

    def require(self, condition):
        if not condition:
            raise self.PortAudioError


class _FakeStream:
    def __init__(self, device, name, samplerate, latency, channels, blocksize, callback):
        self.callback = callback  # a test calls it
        self.has_started = False
        self._device = device
        self._blocksize = blocksize
        self._count = 0
        self.name = name
        self.samplerate = float(samplerate)
        self.latency = latency
        self.channels = channels
        self.written = []
        self.held_at = None
        self.closed = False

    def start(self):
        self.has_started = True

    @property
    def write_available(self):
        self._require_working()
        hold_at = self._device.hold_at
        if hold_at is None or self._count < hold_at + self.latency * self.samplerate:
            return 2 * self._blocksize
        self.held_at = hold_at
        return 0

    def write(self, samples):
        self._require_working()
        assert samples.size == len(samples) * self.channels
        self.written.append(samples)
        self._count += len(samples)
        if self._device.real_time:
            time.sleep(len(samples) / self.samplerate)

    @property
    def read_available(self):
        self._require_working()
        self._device.require(self._device.has_microphone)
        return 0 if self._device.stalls and self._count >= len(self._device.room) else self._blocksize

    def read(self, size):
        frames, heard = np.zeros((size, self.channels), np.float32), self._device.room[self._count :][:size]
        frames[: len(heard)] = heard if heard.ndim > 1 else heard[:, None]
        self._count += size
        return frames, False

    def close(self):
        self.closed = True

    def heard(self):
        """All that was written, less what a real device would still hold when it is closed."""
        return np.concatenate(self.written)[: -round(self.latency * self.samplerate)]

    def _require_working(self):
        self._device.require(self._device.plugged_in and self.name in self._device.names and not self.closed)
