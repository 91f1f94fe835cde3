"""Labelled recordings, and where the HMMs' states lie in them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from tts_app.acoustic.features import PHONE_STATES, SYLLABLE_STATES, state_features
from tts_app.acoustic.layout import Layout
from tts_app.acoustic.model import AcousticModel
from tts_app.acoustic.postfilter import FITTED_ON, VarianceScaling
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import Frames
from tts_app.numerics import gaussian
from tts_app.numerics.markov import decode_joined
from tts_app.numerics.mlpg import with_deltas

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


# MERGED: Trains the HMMs by Viterbi: cluster the states, cut each syllable into states again, and repeat.
_ROUNDS = 4


def fit_acoustic_model(examples: Sequence[Example], progress: Callable[[range], Iterable[int]] = iter) -> AcousticModel:
    features, bounds = labels_of(examples)
    durations = even_cuts(bounds)
    outline = gather(examples, lambda frames: with_deltas(frames.cepstrum[:, :CUTTING_COEFFICIENTS]))
    for _ in progress(range(_ROUNDS)):
        coarse = Stream.fit(features, state_sums(outline, durations), caution=2.0)
        durations = cut_states(coarse, features, outline, bounds)
    del outline

    spectrum = Stream.fit(features, state_sums(gather(examples, cepstral_track), durations), caution=0.7)
    voiced = state_sums(gather(examples, lambda frames: (frames.f0 > 0)[:, None].astype(np.float32)), durations)
    return AcousticModel(
        spectrum,
        Stream.fit(features, state_sums(gather(examples, aperiodicity_track), durations), caution=3.0),
        Stream.fit(features, voiced / voiced[:, :1], caution=4.0),
        Stream.fit(features, gaussian.statistics(durations[:, None].astype(float)), caution=2.0),
        fit_contrast(spectrum, examples, durations),
    )


def fit_contrast(spectrum: Stream, examples: Sequence[Example], durations: Ints) -> VarianceScaling:
    states = np.cumsum([len(example.readings) * SYLLABLE_STATES for example in examples])
    pairs = list(zip(examples, np.split(durations, states[:-1]), strict=True))
    pairs = pairs[:: max(len(pairs) // FITTED_ON, 1)]
    return VarianceScaling.fit(
        [example.frames.cepstrum[example.spoken()] for example, _ in pairs],
        [spectrum.generate(example.features(), held) for example, held in pairs],
    )


# MERGED: Finds the states of trained HMMs in recordings, a phrase at a time.
_EXAMPLES_AT_ONCE = 200


def recorded_phrases(spectrum: Stream, examples: Sequence[Example]) -> Iterator[tuple[Layout, Frames]]:
    """The speech between pauses. Its aperiodicity is bridged across unvoiced frames."""
    for example, durations in zip(examples, recorded_durations(spectrum, examples), strict=True):
        yield from _phrases(example, durations)


def recorded_durations(spectrum: Stream, examples: Sequence[Example]) -> Iterator[Ints]:
    """(syllables, states) for each."""
    for first in range(0, len(examples), _EXAMPLES_AT_ONCE):
        some = examples[first : first + _EXAMPLES_AT_ONCE]
        features, bounds = labels_of(some)
        durations = cut_states(spectrum, features, gather(some, cepstral_track), bounds).reshape(-1, SYLLABLE_STATES)
        yield from np.split(durations, np.cumsum([len(each.bounds) for each in some])[:-1])


def _phrases(example: Example, durations: Ints) -> Iterator[tuple[Layout, Frames]]:
    features = example.features()
    pitch = np.where(np.isnan(example.pitch), np.nanmean(example.pitch, axis=0), example.pitch)
    bands = example.frames.aperiodicity.shape[1]
    frames = replace(example.frames, aperiodicity=aperiodicity_track(example.frames)[:, :bands])
    for a, b in pairwise([0, *np.flatnonzero(example.paused()) + 1]):
        states = features[a * SYLLABLE_STATES : b * SYLLABLE_STATES]
        layout = Layout.of(example.readings[a:b], states, durations[a:b], pitch[a:b])
        yield layout, frames[example.bounds[a, 0] : example.bounds[b - 1, 2]]
