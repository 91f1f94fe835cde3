"""Lays a phrase's HMM states out in time: their durations, and the pitch and energy over them.

Equation numbers are those of the prosody-coding paper, which `acoustic/__init__.py` cites.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.acoustic.features import PHONE_STATES, SYLLABLE_STATES
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import WARP
from tts_app.core.inventory import pitch_onsets
from tts_app.numerics import legendre
from tts_app.numerics.cepstrum import mean_power
from tts_app.numerics.rows import running_total, undo_cumsum

_NEPERS_PER_DB = np.log(10) / 20
_PITCH_SMOOTHING = np.hanning(11) / np.hanning(11).sum()  # joins one syllable's contour to the next
# The shortest that a syllable is generated, relative to the sum of its states' means. Any shorter, and the states
# end before the track reaches their targets, so speech slurs.
_MIN_GENERATED_LENGTH = 0.85
_INITIAL_EXPONENT = 0.8  # when a syllable is resampled shorter, its initial shrinks by only this power of the ratio
# Each state's weight in its phone, at three times the speed. Most phonetic cues lie around the consonant's release.
_FAST_STATE_WEIGHTS = np.array([0.7, 0.8, 1.0, 1.3, 1.4, 1.4, 1.2, 1.0, 0.8, 0.7])
# A very slow phrase has more frames than so many a syllable, and so many for its end. None at 2 syllables a second has.
_VERY_SLOW_FRAMES, _PHRASE_END_FRAMES = 110, 70
_CAREFUL_FRAMES = 90  # in a very slow phrase, a syllable's consonant and fade are as long as in one of this length
_HELD_STATES = slice(PHONE_STATES, SYLLABLE_STATES - 1)  # the final's, but for the last, in which the voice may stop


@dataclass(frozen=True)
class Layout:
    """A phrase's state sequence, with its timing and its pitch."""

    features: Ints  # (syllables * states, Feature)
    durations: Ints  # (syllables, states) in frames
    bounds: Ints  # (syllables, 3) the frames at which each syllable starts, its final starts, and it ends
    log_f0: Floats  # (frames,) interpolated across the voiceless consonants

    @classmethod
    def of(cls, readings: Sequence[str], features: Ints, durations: Ints, pitch: Floats) -> "Layout":
        """`pitch` has each syllable's Legendre coefficients."""
        bounds = state_borders(durations)[:, ::PHONE_STATES]
        log_f0 = pitch_track(pitch, pitch_onsets(readings, bounds), bounds[:, 2], bounds[-1, 2])
        return cls(features, durations, bounds, log_f0)

    @classmethod
    def with_pitch(cls, features: Ints, durations: Ints, log_f0: Floats) -> "Layout":
        """`log_f0` has the pitch of each frame."""
        bounds = state_borders(durations)[:, ::PHONE_STATES]
        return cls(features, durations, bounds, _smoothed(np.arange(len(log_f0)), log_f0, len(log_f0)))


def state_borders(durations: Ints) -> Ints:
    """(syllables, SYLLABLE_STATES + 1): the frame at which each state starts, and at which the syllable ends."""
    ends = durations.cumsum(dtype=int).reshape(durations.shape)
    return np.concatenate([ends[:, :1] - durations[:, :1], ends], axis=1)


def frames_to_generate(mean: Floats, frames: Ints) -> Ints:
    """A syllable much shorter than its states' mean durations is generated longer, and then resampled to `frames`."""
    shortest = np.maximum(np.rint(_MIN_GENERATED_LENGTH * mean.sum(axis=1)).astype(int), SYLLABLE_STATES)
    return np.maximum(frames, shortest)


def state_durations(mean: Floats, variance: Floats, frames: Ints) -> Ints:
    """Durations (syllables, states) of at least one frame, which add up to each syllable's `frames`.

    They are mean + rho * variance (Eqs 28 and 29). A state that this would take below one frame is held at one,
    and rho is found again for the others.
    """
    for _ in range(SYLLABLE_STATES):
        rho = (frames - mean.sum(axis=1)) / np.maximum(variance.sum(axis=1), 1e-9)
        exact = mean + rho[:, None] * variance
        if not np.count_nonzero(held := exact < 1):
            break
        mean, variance = np.where(held, 1, mean), np.where(held, 0, variance)
    return undo_cumsum(np.rint((exact - 1).cumsum(axis=1)).astype(int)) + 1


def careful_lengths(frames: Ints) -> Ints:
    """The frames of each syllable that all its states share. In a very slow phrase, `hold_finals` adds the others."""
    is_very_slow = frames.sum() > _VERY_SLOW_FRAMES * len(frames) + _PHRASE_END_FRAMES
    return np.minimum(frames, _CAREFUL_FRAMES) if is_very_slow else frames


def hold_finals(durations: Ints, extra: Ints) -> Ints:
    """Adds `extra` frames to each syllable's final, as a teacher holds a vowel to show its tone.

    Shared among all states, they would give half a second of aspiration, and whisper the end of the tone.
    """
    if not np.count_nonzero(extra):
        return durations
    held, shares = durations.copy(), np.cumsum(durations[:, _HELD_STATES], axis=1)
    held[:, _HELD_STATES] += undo_cumsum(shares * extra[:, None] // shares[:, -1:])
    return held


def resampling_positions(durations: Ints, frames: Ints) -> Floats:
    """Where each output frame lies among the generated ones, so that each syllable lasts its `frames`."""
    initial, whole = durations[:, :PHONE_STATES].sum(axis=1), durations.sum(axis=1)
    ratio = frames / whole
    kept = np.minimum(initial * ratio**_INITIAL_EXPONENT, np.maximum(initial / whole, 0.6) * frames)
    compression = np.minimum(1.5 * (1 - ratio), 1)
    shares = (durations * _FAST_STATE_WEIGHTS ** compression[:, None]).reshape(-1, PHONE_STATES)
    shares *= np.array([kept, frames - kept]).T.reshape(-1, 1) / shares.sum(axis=1, keepdims=True)
    return warping_positions(shares, durations, frames.sum())


def warping_positions(wanted: Floats | Ints, durations: Ints, count: int) -> Floats:
    """Where each of `count` frames lies in a track whose states have these `durations`, to give them the `wanted`."""
    output, source = running_total(wanted), running_total(durations)
    return np.minimum(np.maximum(np.interp(np.arange(0.5, count), output, source) - 0.5, 0), source[-1] - 1)


def pitch_track(pitch: Floats, onset: Ints, end: Ints, count: int) -> Floats:
    """Log F0 for `count` frames: each syllable's contour from its `onset` to its `end` (Eq 30), joined to the next."""
    syllable = np.arange(len(end)).repeat(undo_cumsum(end))
    (frames,) = (np.arange(end[-1]) >= onset[syllable]).nonzero()
    syllable = syllable[frames]
    position = (frames - (onset - 0.5)[syllable]) / (end - onset)[syllable]
    return _smoothed(frames, legendre.evaluate(pitch, syllable, position), count)


def _smoothed(frames: Ints, log_f0: Floats, count: int) -> Floats:
    margin = len(_PITCH_SMOOTHING) // 2
    return np.convolve(np.interp(np.arange(-margin, count + margin), frames, log_f0), _PITCH_SMOOTHING, "valid")


def energy_gain(cepstrum: Floats, bounds: Ints, energy: Floats | float) -> Floats:
    """What to add to each frame's log amplitude so that each final has its energy. It is interpolated over initials."""
    total, start, end = running_total(mean_power(cepstrum, WARP)), bounds[:, 1], bounds[:, 2]
    gain = energy * _NEPERS_PER_DB - np.log((total[end] - total[start]) / (end - start)) / 2
    return np.interp(np.arange(len(cepstrum)), (bounds[:, 1:] - (0, 1)).ravel(), gain.repeat(2))
