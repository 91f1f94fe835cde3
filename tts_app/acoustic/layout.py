"""A phrase's HMM states laid out in time, and the pitch and loudness that go over them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.acoustic.features import PHONE_STATES, SYLLABLE_STATES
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


def energy_gain(cepstrum: Floats, bounds: Ints, energy: Floats | float) -> Floats:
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


# MERGED: Shares each syllable's frames among its states.
# Squeezed further than this, states are too short for the deltas to reach their targets, and speech slurs.
_TIGHTEST_FIT = 0.85
_CONSONANT_SQUEEZE = 0.8  # when a syllable is played faster, its initial shrinks by this power of the rest
# Each state's weight in its phone at three times the speed. Most cues lie where the consonant is released.
_HURRIED_WEIGHTS = np.array([0.7, 0.8, 1.0, 1.3, 1.4, 1.4, 1.2, 1.0, 0.8, 0.7])


def fit_states(mean: Floats, variance: Floats, frames: Ints) -> Ints:
    """Durations (syllables, states) of at least one frame, which add up to `frames`.

    They are mean + rho * variance (Eqs 28 and 29 of the prosody-coding paper). States which that would
    take below one frame are held there, and the rest is shared out again.
    """
    free = np.ones(mean.shape, bool)
    for _ in range(SYLLABLE_STATES):
        spare = frames - np.where(free, mean, 1).sum(axis=1)
        rho = spare / np.maximum((variance * free).sum(axis=1), 1e-9)
        exact = np.where(free, mean + rho[:, None] * variance, 1)
        if (exact >= 1).all():
            break
        free &= exact >= 1
    return np.diff(np.rint(np.cumsum(exact - 1, axis=1)).astype(int), prepend=0) + 1


def frames_to_generate(mean: Floats, frames: Ints) -> Ints:
    """A syllable that is much shorter than its states would like is generated longer, and played faster."""
    return np.maximum(frames, np.maximum(np.rint(_TIGHTEST_FIT * mean.sum(axis=1)).astype(int), SYLLABLE_STATES))


def playback_positions(durations: Ints, frames: Ints) -> Floats:
    """Where each frame of the output lies among the generated ones."""
    initial, whole = durations[:, :PHONE_STATES].sum(axis=1), durations.sum(axis=1)
    kept = initial * (frames / whole) ** _CONSONANT_SQUEEZE
    kept = np.minimum(kept, np.maximum(initial / whole, 0.6) * frames)
    hurry = np.minimum(1.5 * (1 - frames / whole), 1)
    shares = (durations * _HURRIED_WEIGHTS ** hurry[:, None]).reshape(-1, PHONE_STATES)
    shares *= np.column_stack([kept, frames - kept]).reshape(-1, 1) / shares.sum(axis=1, keepdims=True)
    played, generated = np.append(0, np.cumsum(shares)), np.append(0, np.cumsum(durations))
    return np.clip(np.interp(np.arange(frames.sum()) + 0.5, played, generated) - 0.5, 0, generated[-1] - 1)
