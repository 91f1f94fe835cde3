"""Labelled recordings, and where the HMMs' states lie in them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.acoustic.context import PHONE_STATES, SYLLABLE_STATES, state_features
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import Frames
from tts_app.numerics import gaussian
from tts_app.numerics.mlpg import with_deltas
from tts_app.numerics.viterbi import decode_joined

CUTTING_COEFFICIENTS = 20  # the rest are fine detail, which says little about where a state ends
_PHONE_SLACK = 4  # frames by which a state may cross the aligner's border between initial and final


@dataclass(frozen=True)
class Example:
    """A recording with its labels."""

    frames: Frames
    readings: Sequence[str]
    breaks: Ints
    bounds: Ints  # (syllables, 3) the frames at which each starts, turns to its final, and ends
    pitch: Floats  # (syllables, 4) Legendre coefficients, NaN where none could be tracked

    def features(self) -> Ints:
        return state_features(self.readings, self.breaks, self.paused())

    def paused(self) -> Bools:
        return np.append(self.bounds[1:, 0] > self.bounds[:-1, 2], True)

    def spoken(self) -> Ints:
        """The frames that lie in syllables."""
        return np.concatenate([np.arange(start, end) for start, _, end in self.bounds])


def labels_of(examples: Sequence[Example]) -> tuple[Ints, Ints]:
    """The features of all their states, and the bounds of all their syllables."""
    return np.vstack([each.features() for each in examples]), np.vstack([each.bounds for each in examples])


def gather(examples: Sequence[Example], track: Callable[[Frames], Floats]) -> Floats:
    """A track's rows that lie in syllables."""
    return np.vstack([track(each.frames)[each.spoken()] for each in examples])


def cepstral_track(frames: Frames) -> Floats:
    return with_deltas(frames.cepstrum)


def even_cuts(bounds: Ints) -> Ints:
    """Durations that share each phone evenly among its states."""
    return np.diff(np.diff(bounds).reshape(-1, 1) * np.arange(PHONE_STATES + 1) // PHONE_STATES).ravel()


def state_sums(track: Floats, durations: Ints) -> Floats:
    """The Gaussian statistics of each state's frames."""
    starts = np.cumsum(durations) - durations
    return np.column_stack([durations, np.add.reduceat(track, starts), np.add.reduceat(track**2, starts)])


def aperiodicity_track(frames: Frames) -> Floats:
    """Bridged across unvoiced frames, whose pure noise would otherwise be smoothed into the vowels."""
    voiced = np.flatnonzero(frames.f0 > 0)
    bands = [np.interp(np.arange(len(frames)), voiced, band[voiced]) for band in frames.aperiodicity.T]
    return with_deltas(np.column_stack(bands).astype(np.float32))


def cut_states(stream: Stream, features: Ints, track: Floats, bounds: Ints) -> Ints:
    """The likeliest duration of each state, inside its syllable's bounds."""
    start, turn, end = bounds.T
    lengths = end - start
    leaves = stream.leaves(features).reshape(-1, SYLLABLE_STATES)
    weights = gaussian.density_weights(stream.mean, stream.variance)
    scores = []
    for frames, states, border in zip(np.split(track, np.cumsum(lengths)[:-1]), leaves, turn - start, strict=True):
        score = gaussian.statistics(frames) @ weights[states].T
        score[0, 1:] = score[-1, :-1] = -np.inf
        score[border + _PHONE_SLACK :, :PHONE_STATES] = -np.inf
        score[: max(border - _PHONE_SLACK, 0), PHONE_STATES:] = -np.inf
        scores.append(score)
    stay_or_advance = np.maximum(np.arange(SYLLABLE_STATES) - np.arange(2)[:, None], 0)
    free = np.zeros((1, *stay_or_advance.shape), np.float32)
    path = decode_joined(np.vstack(scores), free, np.zeros(len(track), int), lengths, stay_or_advance)
    return np.bincount(np.repeat(np.arange(len(lengths)), lengths) * SYLLABLE_STATES + path)
