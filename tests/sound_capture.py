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
