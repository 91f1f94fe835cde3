"""The GMM-HMM forced aligner that training uses to find each initial and final in a corpus.

It works on mel-cepstra normalised by speaker, and has the topology of analysis/hmm.py.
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
_LOUD, _SILENT = -15.0, -38.0  # dB relative to a recording's vowels
# Without this cost, the breath before a sentence is learned as its first consonant.
_SILENT_AS_SPEECH_COST = 15.0
_VARIANCE_FLOOR = 0.02
_BATCH = 48

Parallel = Callable[[Callable[..., Floats], Iterable[tuple[object, ...]]], Iterable[Floats]]  # `Runner.parallel`


@dataclass(frozen=True)
class AlignerInput:
    """A recording's features, and its text's chain of states."""

    cepstra: Floats  # (steps, coefficients), standardised
    loud: slice  # from the first loud step to the last
    silent: Bools  # the nearly silent steps outside `loud`
    chain: Ints  # from `state_chain`
    entry: Floats  # the log score of entering each position

    @classmethod
    def of_speaker(cls, recordings: Sequence[tuple[Frames, Utterance]]) -> list["AlignerInput"]:
        """Applies cepstral mean and variance normalisation over all of one speaker's recordings."""
        raw = [cls._of(*recording) for recording in recordings]
        speech = np.concatenate([each.cepstra[each.loud] for each in raw])
        mean, deviation = speech.mean(axis=0), speech.std(axis=0) + 1e-6
        return [replace(each, cepstra=(each.cepstra - mean) / deviation) for each in raw]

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
        """Each step's sufficient statistics, with deltas and delta-deltas."""
        delta = _delta(self.cepstra)
        return gaussian.statistics(np.hstack([self.cepstra, delta, _delta(delta)]))


@dataclass(frozen=True)
class Alignment:
    bounds: Ints  # (syllables, 3) from `syllable_bounds`
    misfit: float  # per step of speech, how far the aligned state's log likelihood lies below the best state's


@stored(sums="sums")
@dataclass(frozen=True)
class Aligner:
    sums: Floats  # (components, states, statistics): each Gaussian's sufficient statistics

    def align(self, inputs: Sequence[AlignerInput]) -> list[Alignment]:
        result = []
        for each, path in zip(inputs, self.paths(inputs), strict=True):
            scores = _state_scores(each.observations(), self._weights)
            loss = scores.max(axis=1) - scores[np.arange(len(path)), each.chain[path]]
            misfit = float(loss.sum() / np.count_nonzero(path % SYLLABLE_STATES))
            result.append(Alignment(syllable_bounds(state_boundaries(path)), misfit))
        return result

    @classmethod
    def flat_start(cls, inputs: Sequence[AlignerInput]) -> "Aligner":
        """One Gaussian a state, from spreading each text evenly over the loud part of its recording."""
        sums = []
        for each in inputs:
            phones = each.chain[each.chain != SILENCE]
            states = np.full(len(each.cepstra), SILENCE)
            length = len(states[each.loud])
            states[each.loud] = phones[np.arange(length) * len(phones) // length]
            sums.append(sum_by(states, each.observations(), STATE_COUNT))
        return cls(np.sum(sums, axis=0)[None])

    def refit(self, inputs: Sequence[AlignerInput], parallel: Parallel, *, free_pauses: bool) -> "Aligner":
        """One round of Viterbi training. Without `free_pauses`, silence is allowed only at punctuation, so that
        the stops' models learn their closures."""
        calls = (([inputs[i] for i in batch], free_pauses) for batch in batches(inputs))
        return Aligner(np.sum(list(parallel(self._accumulate, calls)), axis=0))

    def split(self) -> "Aligner":
        """Mixture splitting: each Gaussian becomes two, with perturbed means."""
        mean, variance = gaussian.moments(self.sums, _VARIANCE_FLOOR)
        count = self.sums[..., :1] / 2
        means = (mean + side * np.sqrt(variance) for side in (-0.2, 0.2))
        return Aligner(np.vstack([np.dstack([count, count * m, count * (variance + m**2)]) for m in means]))

    @cached_property
    def _weights(self) -> Floats:
        """(components, states, statistics): a Gaussian's log density is linear in a step's statistics."""
        everything = self.sums.sum(axis=(0, 1))
        state = self.sums.sum(axis=0) + everything / everything[0]
        sums = self.sums + 3 * state / state[:, :1]  # a Gaussian with little data is smoothed towards its state
        weights = gaussian.density_weights(*gaussian.moments(sums, _VARIANCE_FLOOR))
        weights[..., 0] += np.log(sums[..., 0] / sums[..., 0].sum(axis=0))
        return weights.astype(np.float32)

    def paths(self, inputs: Sequence[AlignerInput], free_pauses: bool = True) -> list[Ints]:
        """Each input's Viterbi path through its chain."""
        emissions, entries = [], []
        for each in inputs:
            used, where = np.unique(each.chain, return_inverse=True)
            scores = _state_scores(each.observations(), self._weights[:, used])
            scores[each.silent] -= _SILENT_AS_SPEECH_COST * (used != SILENCE)
            emissions.append(scores[:, where])
            entries.append(each.entry if free_pauses else np.where(each.entry < 0, -np.inf, 0))
        return best_paths(emissions, entries)

    def _accumulate(self, inputs: Sequence[AlignerInput], free_pauses: bool) -> Floats:
        paths = self.paths(inputs, free_pauses)
        states = np.concatenate([each.chain[path] for each, path in zip(inputs, paths, strict=True)])
        observations = np.concatenate([each.observations() for each in inputs])
        sums = np.zeros(self.sums.shape)
        for state in np.unique(states):
            own = observations[states == state]
            scores = self._weights[:, state] @ own.T
            weight = np.exp(np.maximum(scores - scores.max(axis=0), -30))
            sums[:, state] = weight / weight.sum(axis=0) @ own
        return sums


def shipped_aligner() -> Aligner:
    """The speaker-independent aligner. Built by recipes/aligner.py."""
    return unpack(Aligner, resource("voices", "shared", "aligner.npz").read_bytes())


def batches(inputs: Sequence[AlignerInput]) -> list[Ints]:
    """The inputs' indices, in batches of similar length."""
    return list(batches_by_length(np.array([len(each.cepstra) for each in inputs]), _BATCH))


def _state_scores(observations: Floats, weights: Floats) -> Floats:
    """(steps, states), taking each state's best Gaussian."""
    scores = weights.reshape(-1, weights.shape[2]) @ observations.T
    return scores.reshape(*weights.shape[:2], -1).max(axis=0).T


def _delta(track: Floats) -> Floats:
    padded = np.concatenate([track[:1], track[:1], track, track[-1:], track[-1:]])
    return (padded[3:-1] - padded[1:-3] + 2 * (padded[4:] - padded[:-4])) / 4
