"""Shares each syllable's frames among its states."""

import numpy as np

from tts_app.acoustic.context import PHONE_STATES, SYLLABLE_STATES
from tts_app.core.arrays import Floats, Ints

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
