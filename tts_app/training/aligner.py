"""Finds where each initial and final lies in a recording, with HMMs that are trained from a flat start.

Each state of a chain is a mixture of Gaussians.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tts_app.analysis.hmm import (
    SILENCE,
    STATE_COUNT,
    STEP,
    SYLLABLE_STATES,
    best_paths,
    state_boundaries,
    state_chain,
    syllable_bounds,
)
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import WARP, Frames
from tts_app.core.npz import stored, unpack
from tts_app.core.resources import resource
from tts_app.core.utterance import Utterance
from tts_app.numerics import gaussian
from tts_app.numerics.cepstrum import mean_power
from tts_app.numerics.markov import batches_by_length
from tts_app.numerics.rows import sum_by

_COEFFICIENTS = 14
_LOUD, _SILENT = -15.0, -38.0  # dB against a recording's vowels
# Of calling a hushed step speech. Without it, the breath before a sentence is learned as its first consonant.
_SILENT_AS_SPEECH_COST = 15.0
_VARIANCE_FLOOR = 0.02
_BATCH = 48

Parallel = Callable[[Callable[..., Floats], Iterable[tuple[object, ...]]], Iterable[Floats]]


@dataclass(frozen=True)
class AlignerInput:
    """A recording and its text, as the aligner sees them."""

    cepstra: Floats  # (steps, coefficients), standardised
    loud: slice  # from the first loud step to the last
    silent: Bools  # the steps before and after those that are all but silent
    chain: Ints  # the states that it passes through
    entry: Floats  # the log score of entering each

    @classmethod
    def of_speaker(cls, recordings: Sequence[tuple[Frames, Utterance]]) -> list["AlignerInput"]:
        """Standardised together, which takes out the speaker's voice and microphone."""
        raw = [cls._of(*recording) for recording in recordings]
        speech = np.concatenate([sample.cepstra[sample.loud] for sample in raw])
        mean, spread = speech.mean(axis=0), speech.std(axis=0) + 1e-6
        return [replace(sample, cepstra=(sample.cepstra - mean) / spread) for sample in raw]

    @classmethod
    def _of(cls, frames: Frames, utterance: Utterance) -> "AlignerInput":
        cepstra = frames.cepstrum[::STEP, :_COEFFICIENTS].copy()
        cepstra[:, 0] -= np.percentile(cepstra[:, 0], 90)
        level = 10 * np.log10(mean_power(cepstra, WARP))
        level -= np.percentile(level, 95)
        first, last = np.flatnonzero(level > _LOUD)[[0, -1]]
        silent = level < _SILENT
        silent[first:last] = False
        return cls(cepstra, slice(first, last + 1), silent, *state_chain(utterance.words))

    def observations(self) -> Floats:
        slope = _delta(self.cepstra)
        return gaussian.statistics(np.hstack([self.cepstra, slope, _delta(slope)]))


@dataclass(frozen=True)
class Alignment:
    bounds: Ints  # (syllables, 3) the frames at which each starts, turns to its final, and ends
    misfit: float  # the log likelihood that a step of speech loses by having to follow this text


@stored(sums="sums")
@dataclass(frozen=True)
class Aligner:
    sums: Floats  # (components, states, statistics) of each Gaussian

    def align(self, samples: Sequence[AlignerInput]) -> list[Alignment]:
        result = []
        for sample, path in zip(samples, self.paths(samples), strict=True):
            scores = _state_scores(sample.observations(), self._weights)
            loss = scores.max(axis=1) - scores[np.arange(len(path)), sample.chain[path]]
            result.append(
                Alignment(
                    syllable_bounds(state_boundaries(path)),
                    float(loss.sum() / np.count_nonzero(path % SYLLABLE_STATES)),
                )
            )
        return result

    @classmethod
    def flat_start(cls, samples: Sequence[AlignerInput]) -> "Aligner":
        """One Gaussian a state, from spreading each text evenly over the loud part of its recording."""
        sums = []
        for sample in samples:
            phones = sample.chain[sample.chain != SILENCE]
            states = np.full(len(sample.cepstra), SILENCE)
            length = len(states[sample.loud])
            states[sample.loud] = phones[np.arange(length) * len(phones) // length]
            sums.append(sum_by(states, sample.observations(), STATE_COUNT))
        return cls(np.sum(sums, axis=0)[None])

    def refit(self, samples: Sequence[AlignerInput], parallel: Parallel, *, free_pauses: bool) -> "Aligner":
        """One round of Viterbi training. Until `free_pauses`, silence comes only at punctuation, so that
        stops learn their own closures."""
        calls = (([samples[i] for i in batch], free_pauses) for batch in batches(samples))
        return Aligner(np.sum(list(parallel(self._accumulate, calls)), axis=0))

    def split(self) -> "Aligner":
        """Twice the Gaussians: each becomes two, a little apart."""
        mean, variance = gaussian.moments(self.sums, _VARIANCE_FLOOR)
        count = self.sums[..., :1] / 2
        means = (mean + side * np.sqrt(variance) for side in (-0.2, 0.2))
        return Aligner(np.vstack([np.dstack([count, count * m, count * (variance + m**2)]) for m in means]))

    @cached_property
    def _weights(self) -> Floats:
        """(components, states, statistics): a Gaussian's log density is linear in a step's statistics."""
        everything = self.sums.sum(axis=(0, 1))
        state = self.sums.sum(axis=0) + everything / everything[0]
        sums = self.sums + 3 * state / state[:, :1]  # a starved Gaussian falls back on its state
        weights = gaussian.density_weights(*gaussian.moments(sums, _VARIANCE_FLOOR))
        weights[..., 0] += np.log(sums[..., 0] / sums[..., 0].sum(axis=0))
        return weights.astype(np.float32)

    def paths(self, samples: Sequence[AlignerInput], free_pauses: bool = True) -> list[Ints]:
        """The place in its chain of each step of each sample."""
        emissions, entries = [], []
        for sample in samples:
            used, where = np.unique(sample.chain, return_inverse=True)
            scores = _state_scores(sample.observations(), self._weights[:, used])
            scores[sample.silent] -= _SILENT_AS_SPEECH_COST * (used != SILENCE)
            emissions.append(scores[:, where])
            entries.append(sample.entry if free_pauses else np.where(sample.entry < 0, -np.inf, 0))
        return best_paths(emissions, entries)

    def _accumulate(self, samples: Sequence[AlignerInput], free_pauses: bool) -> Floats:
        paths = self.paths(samples, free_pauses)
        states = np.concatenate([sample.chain[path] for sample, path in zip(samples, paths, strict=True)])
        observations = np.concatenate([sample.observations() for sample in samples])
        sums = np.zeros(self.sums.shape)
        for state in np.unique(states):
            own = observations[states == state]
            scores = self._weights[:, state] @ own.T
            share = np.exp(np.maximum(scores - scores.max(axis=0), -30))
            sums[:, state] = share / share.sum(axis=0) @ own
        return sums


def shipped_aligner() -> Aligner:
    """One for any speaker. `scripts/train_aligner.py` makes it."""
    return unpack(Aligner, resource("voices", "shared", "aligner.npz").read_bytes())


def batches(samples: Sequence[AlignerInput]) -> list[Ints]:
    """Groups of samples that are best aligned together."""
    return list(batches_by_length(np.array([len(sample.cepstra) for sample in samples]), _BATCH))


def _state_scores(observations: Floats, weights: Floats) -> Floats:
    """(steps, states), taking each state's best Gaussian."""
    scores = weights.reshape(-1, weights.shape[2]) @ observations.T
    return scores.reshape(*weights.shape[:2], -1).max(axis=0).T


def _delta(track: Floats) -> Floats:
    padded = np.concatenate([track[:1], track[:1], track, track[-1:], track[-1:]])
    return (padded[3:-1] - padded[1:-3] + 2 * (padded[4:] - padded[:-4])) / 4
