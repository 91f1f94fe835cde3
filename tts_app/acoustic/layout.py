"""A phrase's HMM states laid out in time, and the pitch and loudness that go over them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.acoustic.context import PHONE_STATES
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import WARP
from tts_app.core.inventory import pitch_onsets
from tts_app.core.plan import PITCH_COEFFICIENTS
from tts_app.numerics import legendre
from tts_app.numerics.cepstrum import mean_power

_PITCH_SMOOTHING = np.hanning(11) / np.hanning(11).sum()  # joins one syllable's contour to the next


@dataclass(frozen=True)
class Layout:
    features: Ints  # (syllables * states, Feature)
    durations: Ints  # (syllables, states) in frames
    bounds: Ints  # (syllables, 3) the frames at which each starts, turns to its final, and ends
    log_f0: Floats  # (frames,) joined across the consonants

    @classmethod
    def of(cls, readings: Sequence[str], features: Ints, durations: Ints, pitch: Floats) -> "Layout":
        """`pitch` has each syllable's Legendre coefficients."""
        bounds = _bounds(durations)
        log_f0 = pitch_track(pitch, pitch_onsets(readings, bounds), bounds[:, 2], bounds[-1, 2])
        return cls(features, durations, bounds, log_f0)

    @classmethod
    def with_pitch(cls, features: Ints, durations: Ints, log_f0: Floats) -> "Layout":
        """From the pitch of each frame."""
        return cls(features, durations, _bounds(durations), _smoothed(np.arange(len(log_f0)), log_f0, len(log_f0)))


def gain_for(cepstrum: Floats, bounds: Ints, energy: Floats | float) -> Floats:
    """What to add to each frame's log amplitude so that each final has its energy. It glides across initials."""
    total = np.append(0, np.cumsum(mean_power(cepstrum, WARP), dtype=float))
    _, turn, end = bounds.T
    gain = (energy * np.log(10) / 10 - np.log((total[end] - total[turn]) / (end - turn))) / 2
    return np.interp(np.arange(len(cepstrum)), np.column_stack([turn, end - 1]).ravel(), np.repeat(gain, 2))


def _bounds(durations: Ints) -> Ints:
    ends = np.cumsum(durations.sum(axis=1))
    return np.column_stack([ends - durations.sum(axis=1), ends - durations[:, PHONE_STATES:].sum(axis=1), ends])


def pitch_track(pitch: Floats, onset: Ints, end: Ints, count: int) -> Floats:
    """Log F0 for so many frames: each syllable's contour (Eq 30 of the prosody-coding paper), joined to the next."""
    frame = np.arange(end[-1])
    syllable = np.repeat(np.arange(len(end)), np.diff(end, prepend=0))
    position = (frame + 0.5 - onset[syllable]) / (end - onset)[syllable]
    inside = position > 0
    contour = (legendre.basis(position[inside], PITCH_COEFFICIENTS) * pitch[syllable[inside]]).sum(axis=1)
    return _smoothed(frame[inside], contour, count)


def _smoothed(frames: Ints, log_f0: Floats, count: int) -> Floats:
    margin = len(_PITCH_SMOOTHING) // 2
    return np.convolve(np.interp(np.arange(-margin, count + margin), frames, log_f0), _PITCH_SMOOTHING, "valid")
