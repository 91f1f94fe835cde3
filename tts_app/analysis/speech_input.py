"""Opens a recording, makes sure that it holds speech, and finds its frames."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tts_app.analysis.hmm import SILENCE, STEP
from tts_app.analysis.pitch import track_pitch
from tts_app.analysis.recogniser import band_power, shipped_recogniser
from tts_app.audio.reading import read_sound
from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError, quoted
from tts_app.core.files import PathLike
from tts_app.core.frames import FRAME_RATE, HOP, SAMPLE_RATE, Frames

LONGEST_RECORDING = 7200.0  # seconds
_PART = 5 * FRAME_RATE
_MARGIN = 40  # frames on each side of a part, so that its ends are analysed as in the whole
_TAPER = np.hanning(4 * HOP)
_LEAST_POWER = 1e-12


@dataclass(frozen=True)
class SpeechInput:
    name: str  # of the file, quoted for messages
    samples: Floats  # mono float32 at SAMPLE_RATE
    log_posteriors: Floats  # (steps, states)

    def frames(self, progress: Callable[[float], None] = lambda done: None) -> Frames:
        """Each frame's pitch and level, with a flat spectrum. That is all that prosody needs, and is quick."""
        count, parts = len(self.samples) // HOP + 1, []
        for first in range(0, count, _PART):
            sound, kept = with_margins(self.samples, slice(first, first + _PART))
            windows = sliding_window_view(np.pad(sound**2, len(_TAPER) // 2), len(_TAPER))[::HOP]
            level = np.log(np.einsum("fs,s->f", windows, _TAPER) / _TAPER.sum() + _LEAST_POWER) / 2
            parts.append(Frames(track_pitch(sound), level[:, None], np.zeros((len(level), 0)))[kept])
            progress(min((first + _PART) / count, 1))
        return Frames.join(parts)

    def refusal(self, fault: str) -> TTSError:
        return _refusal(self.name, fault)


def load_speech(path: PathLike, longest: float = LONGEST_RECORDING) -> SpeechInput:
    if not isinstance(path, str | os.PathLike):
        raise TTSError(f"cannot listen to a {type(path).__name__}: give the path of a sound file")
    return screen_speech(read_sound(path, SAMPLE_RATE, longest), quoted(Path(path).name))


def screen_speech(samples: Floats, name: str) -> SpeechInput:
    """Mono samples at SAMPLE_RATE."""
    samples = samples.astype(np.float32)
    if fault := level_fault(samples):
        raise _refusal(name, fault)
    log_posteriors = shipped_recogniser().log_posteriors(band_power(samples))
    if fault := _voice_activity_fault(samples, log_posteriors):
        raise _refusal(name, fault)
    return SpeechInput(name, samples, log_posteriors)


def with_margins(samples: Floats, frames: slice) -> tuple[Floats, slice]:
    """The sound of some frames and of a few more on each side, and where those frames lie in it."""
    first = max(frames.start - _MARGIN, 0)
    sound = samples[first * HOP : (frames.stop + _MARGIN) * HOP].astype(np.float64)
    return sound, slice(frames.start - first, frames.stop - first)


def _refusal(name: str, fault: str) -> TTSError:
    return TTSError(f"{name} is {fault}: give a recording of someone speaking Mandarin")


# MERGED: Tells sound that is not speech, and says what it is instead.
NO_SPEECH, NO_PITCH = "noise, with no speech", "noise or whispering, with no speech that has a pitch"
_QUIETEST_PEAK = 1e-3
_LEVEL_WINDOW = 8 * HOP
_LEAST_CONTRAST = 1.5  # between the amplitudes of the loudest window and the quietest; hiss and hum have less
_FEWEST_SPOKEN_STEPS = 8
_PLACES_TRIED = 4
_NOTE_FRAMES, _NOTE_DRIFT = 8, 0.002  # over so many frames, a note drifts less than this in log F0


def level_fault(samples: Floats) -> str | None:
    if max(samples.max(initial=0), -samples.min(initial=0)) < _QUIETEST_PEAK:
        return "silent"
    if len(samples) < 2 * _LEVEL_WINDOW:
        return "too short to hold a syllable"
    levels = samples[: len(samples) - len(samples) % _LEVEL_WINDOW].reshape(-1, _LEVEL_WINDOW).std(axis=1)
    return "a steady noise, with no speech" if levels.max() < _LEAST_CONTRAST * levels.min() else None


def _voice_activity_fault(samples: Floats, log_posteriors: Floats) -> str | None:
    """From the recogniser's scores. It can take a note for a vowel, but only a lone first tone is as still as one."""
    spoken = STEP * HOP * np.flatnonzero(log_posteriors[:, SILENCE] < np.log(0.1))
    if len(spoken) < _FEWEST_SPOKEN_STEPS:
        return NO_SPEECH
    places = spoken[:: len(spoken) // _PLACES_TRIED + 1]
    tracks = [track_pitch(samples[max(at - SAMPLE_RATE // 2, 0) :][:SAMPLE_RATE].astype(float)) for at in places]
    if max(map(np.count_nonzero, tracks)) < _NOTE_FRAMES:
        return NO_PITCH
    return "tones or music, with no speech" if len(samples) > SAMPLE_RATE and all(map(_holds_notes, tracks)) else None


def _holds_notes(f0: Floats) -> bool:
    before, after = f0[:-_NOTE_FRAMES], f0[_NOTE_FRAMES:]
    both = (before > 0) & (after > 0)
    return bool(both.any() and np.median(np.abs(np.log(after[both] / before[both]))) < _NOTE_DRIFT)


# MERGED: Tells a recording that was too loud for its microphone, even if it has been made quieter since.
_BINS = 16
_LOUD = 0.1  # of the peak; quieter samples may be silence, of which there can be any amount
_MOST_CLIPPED = 0.025  # of the loud samples
_PILED = 2.5  # in speech, samples grow rarer towards the peak; here they are so many times commoner than further down


def is_clipped(samples: Floats) -> bool:
    """Resampling and lossy coding ripple a flat top, so this looks for a pile of samples near the peak."""
    sizes = np.abs(samples)
    loud = sizes[sizes > _LOUD * sizes.max()]
    counts, _ = np.histogram(loud, _BINS, (loud.min(), np.percentile(loud, 99.5)))
    is_pile = (counts > _PILED * np.minimum.accumulate(counts)) & (counts > _MOST_CLIPPED * len(loud))
    return bool(is_pile[_BINS // 2 :].any())
