"""Trains the HMMs by Viterbi: cluster the states, cut each syllable into states again, and repeat."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.acoustic.context import PHONE_STATES, SYLLABLE_STATES, state_features
from tts_app.acoustic.model import AcousticModel
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import Frames
from tts_app.numerics import gaussian
from tts_app.numerics.mlpg import with_deltas
from tts_app.numerics.viterbi import decode_joined

ROUNDS = 4
_CUTTING_COEFFICIENTS = 20  # the rest are fine detail, which says little about where a state ends
_PHONE_SLACK = 4  # frames by which a state may cross the aligner's border between initial and final
_VARIANCE_EXAMPLES = 400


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


def fit_acoustic_model(examples: Sequence[Example], progress: Callable[[range], Iterable[int]] = iter) -> AcousticModel:
    features = np.vstack([example.features() for example in examples])
    bounds = np.vstack([example.bounds for example in examples])
    spoken = [example.spoken() for example in examples]

    def gather(track: Callable[[Frames], Floats]) -> Floats:
        return np.vstack([track(example.frames)[rows] for example, rows in zip(examples, spoken, strict=True)])

    phones = np.diff(bounds).reshape(-1, 1)
    durations = np.diff(phones * np.arange(PHONE_STATES + 1) // PHONE_STATES).ravel()
    outline = gather(lambda frames: with_deltas(frames.cepstrum[:, :_CUTTING_COEFFICIENTS]))
    for _ in progress(range(ROUNDS)):
        durations = cut_states(
            Stream.fit(features, state_sums(outline, durations), caution=2.0), features, outline, bounds
        )
    del outline

    cepstra = gather(lambda frames: with_deltas(frames.cepstrum))
    spectrum = Stream.fit(features, state_sums(cepstra, durations), caution=0.7)
    voiced = state_sums(gather(lambda frames: (frames.f0 > 0)[:, None].astype(np.float32)), durations)
    return AcousticModel(
        spectrum,
        Stream.fit(features, state_sums(gather(aperiodicity_track), durations), caution=3.0),
        Stream.fit(features, voiced / voiced[:, :1], caution=4.0),
        Stream.fit(features, gaussian.statistics(durations[:, None].astype(float)), caution=2.0),
        *lost_variance(spectrum, examples, durations),
    )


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


def lost_variance(spectrum: Stream, examples: Sequence[Example], durations: Ints) -> tuple[Floats, Floats]:
    """The mean of each coefficient, and how much more it varies in a recording than when generated."""
    states = np.cumsum([len(example.readings) * SYLLABLE_STATES for example in examples])
    pairs = list(zip(examples, np.split(durations, states[:-1]), strict=True))
    pairs = pairs[:: max(len(pairs) // _VARIANCE_EXAMPLES, 1)]
    natural = [example.frames.cepstrum[example.spoken()] for example, _ in pairs]
    generated = [spectrum.generate(example.features(), held) for example, held in pairs]
    wanted, found = (np.mean([track.var(axis=0) for track in tracks], axis=0) for tracks in (natural, generated))
    contrast = np.clip(np.sqrt(wanted / (found + 1e-9)), 1, 2)
    contrast[0] = 1  # loudness is the Plan's
    return np.vstack(natural).mean(axis=0), contrast
