"""Opens a recording, makes sure that it holds speech, and finds its frames."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tts_app.analysis.chain import SILENCE
from tts_app.analysis.recogniser import band_power, shipped_recogniser
from tts_app.audio.sound_files import read_sound
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError, needing
from tts_app.core.files import PathLike
from tts_app.core.frames import FRAME_RATE, HOP, SAMPLE_RATE, Frames

LONGEST_RECORDING = 7200.0  # seconds
NO_SPEECH, NO_PITCH = "noise, with no speech", "whispered, or too noisy to find a pitch in"
_QUIETEST_PEAK = 1e-3
_LEVEL_WINDOW = 8 * HOP
_LEAST_CONTRAST = 1.5  # between the amplitudes of the loudest window and the quietest; hiss and hum have less
_FEWEST_SPOKEN_STEPS = 8
_PART = 3 * FRAME_RATE


@dataclass(frozen=True)
class Heard:
    name: str  # of the file, quoted for messages
    samples: Floats  # mono float32 at SAMPLE_RATE
    log_chances: Floats  # (steps, states)

    def frames(self, progress: Callable[[float], None] = lambda done: None) -> Frames:
        """Without aperiodicity."""
        from tts_app.analysis.world import analyse_part

        count, parts = len(self.samples) // HOP + 1, []
        for first in range(0, count, _PART):
            parts.append(analyse_part(self.samples, slice(first, first + _PART), with_aperiodicity=False))
            progress(min((first + _PART) / count, 1))
        return Frames.join(parts)

    def refusal(self, fault: str) -> TTSError:
        return _refusal(self.name, fault)


def hear(path: PathLike) -> Heard:
    with needing("studio", "listening to a recording"):
        import tts_app.analysis.studio  # noqa: F401 (so that its absence is told before any wait)
    samples = read_sound(path, SAMPLE_RATE, LONGEST_RECORDING).astype(np.float32)
    name = repr(Path(path).name)
    if fault := why_not_speech(samples):
        raise _refusal(name, fault)
    log_chances = shipped_recogniser().log_chances(band_power(samples))
    if np.count_nonzero(log_chances[:, SILENCE] < np.log(0.1)) < _FEWEST_SPOKEN_STEPS:
        raise _refusal(name, NO_SPEECH)
    return Heard(name, samples, log_chances)


def why_not_speech(samples: Floats) -> str | None:
    """What the sound is instead, where its level alone can tell."""
    if max(samples.max(), -samples.min()) < _QUIETEST_PEAK:
        return "silent"
    if len(samples) < 2 * _LEVEL_WINDOW:
        return "too short to hold a syllable"
    levels = samples[: len(samples) - len(samples) % _LEVEL_WINDOW].reshape(-1, _LEVEL_WINDOW).std(axis=1)
    return "a steady noise, with no speech" if levels.max() < _LEAST_CONTRAST * levels.min() else None


def _refusal(name: str, fault: str) -> TTSError:
    return TTSError(f"{name} is {fault}: give a recording of someone speaking Mandarin")
