"""Finds where each initial and final lies in a recording, with HMMs that are trained from a flat start.

A phone has three states, each a mixture of Gaussians over 10 ms steps. Silence has one, and may come
before the first syllable and after any.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import WARP, Frames
from tts_app.core.inventory import FINALS, INITIALS, sound_of
from tts_app.core.npz import unpack
from tts_app.core.resources import resource
from tts_app.core.utterance import Punctuation, Utterance
from tts_app.numerics import gaussian
from tts_app.numerics.cepstrum import mean_power
from tts_app.numerics.tree import sum_by
from tts_app.numerics.viterbi import batches_by_length, viterbi

_STEP = 2  # frames
_COEFFICIENTS = 14
_PHONE_STATES = 3
_SILENCE = _PHONE_STATES * (len(INITIALS) + len(FINALS))
_STATE_COUNT = _SILENCE + 1
_CYCLE = 2 * _PHONE_STATES + 1  # a chain is silence, then each syllable's states with a silence after them
_PAUSE_COST = 12.0  # of a silence where there is no punctuation
_LOUD, _HUSHED = -15.0, -38.0  # dB against a recording's vowels
# Of calling a hushed step speech. Without it, the breath before a sentence is learned as its first consonant.
_HUSH_COST = 15.0
_VARIANCE_FLOOR = 0.02
_BATCH = 48
# A shorter gap is a stop's closure, or a catch in the voice, and belongs to the next initial.
SHORTEST_PAUSE = 12  # frames
FEWEST_FRAMES_A_SYLLABLE = _STEP * 2 * _PHONE_STATES

Parallel = Callable[[Callable[..., Floats], Iterable[tuple[object, ...]]], Iterable[Floats]]


@dataclass(frozen=True)
class Sample:
    """A recording and its text, as the aligner sees them."""

    cepstra: Floats  # (steps, coefficients), standardised
    loud: slice  # from the first loud step to the last
    hushed: Bools  # the steps before and after those that are all but silent
    chain: Ints  # the states that it passes through
    entry: Floats  # the log score of entering each

    @classmethod
    def of_speaker(cls, recordings: Sequence[tuple[Frames, Utterance]]) -> list["Sample"]:
        """Standardised together, which takes out the speaker's voice and microphone."""
        raw = [cls._of(*recording) for recording in recordings]
        speech = np.concatenate([sample.cepstra[sample.loud] for sample in raw])
        mean, spread = speech.mean(axis=0), speech.std(axis=0) + 1e-6
        return [replace(sample, cepstra=(sample.cepstra - mean) / spread) for sample in raw]

    @classmethod
    def _of(cls, frames: Frames, utterance: Utterance) -> "Sample":
        cepstra = frames.cepstrum[::_STEP, :_COEFFICIENTS].copy()
        cepstra[:, 0] -= np.percentile(cepstra[:, 0], 90)
        level = 10 * np.log10(mean_power(cepstra, WARP))
        level -= np.percentile(level, 95)
        first, last = np.flatnonzero(level > _LOUD)[[0, -1]]
        hushed = level < _HUSHED
        hushed[first:last] = False
        return cls(cepstra, slice(first, last + 1), hushed, *_chain(utterance))

    def observations(self) -> Floats:
        slope = _slope(self.cepstra)
        return gaussian.statistics(np.hstack([self.cepstra, slope, _slope(slope)]))


@dataclass(frozen=True)
class Alignment:
    bounds: Ints  # (syllables, 3) the frames at which each starts, turns to its final, and ends
    misfit: float  # the log likelihood that a step of speech loses by having to follow this text


@dataclass(frozen=True)
class Aligner:
    sums: Floats  # (components, states, statistics) of each Gaussian

    def align(self, samples: Sequence[Sample]) -> list[Alignment]:
        result = []
        for sample, path in zip(samples, self._paths(samples, free_pauses=True), strict=True):
            scores = _state_scores(sample.observations(), self._weights)
            loss = scores.max(axis=1) - scores[np.arange(len(path)), sample.chain[path]]
            result.append(Alignment(_bounds(path), float(loss.sum() / np.count_nonzero(path % _CYCLE))))
        return result

    @classmethod
    def flat_start(cls, samples: Sequence[Sample]) -> "Aligner":
        """One Gaussian a state, from spreading each text evenly over the loud part of its recording."""
        sums = []
        for sample in samples:
            phones = sample.chain[sample.chain != _SILENCE]
            states = np.full(len(sample.cepstra), _SILENCE)
            length = len(states[sample.loud])
            states[sample.loud] = phones[np.arange(length) * len(phones) // length]
            sums.append(sum_by(states, sample.observations(), _STATE_COUNT))
        return cls(np.sum(sums, axis=0)[None])

    def refit(self, samples: Sequence[Sample], parallel: Parallel, *, free_pauses: bool) -> "Aligner":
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

    def _paths(self, samples: Sequence[Sample], free_pauses: bool) -> list[Ints]:
        """The place in its chain of each step of each sample."""
        lengths = np.array([len(sample.cepstra) for sample in samples])
        places = np.arange(max(len(sample.chain) for sample in samples))
        emissions = np.full((len(samples), lengths.max(), len(places)), -np.inf, np.float32)
        moves = np.zeros((3, len(places), len(samples)), np.float32)  # stay, go on, skip a silence
        for i, sample in enumerate(samples):
            size = len(sample.chain)
            used, where = np.unique(sample.chain, return_inverse=True)
            scores = _state_scores(sample.observations(), self._weights[:, used])
            scores[sample.hushed] -= _HUSH_COST * (used != _SILENCE)
            emissions[i, : lengths[i], :size] = scores[:, where]
            emissions[i, lengths[i] - 1, : size - 2] = -np.inf
            moves[1, :size, i] = sample.entry if free_pauses else np.where(sample.entry < 0, -np.inf, 0)
        emissions[:, 0, 2:] = -np.inf
        moves[2, places % _CYCLE != 1] = -np.inf
        predecessors = np.maximum(places - np.arange(3)[:, None], 0)
        path, _ = viterbi(emissions.transpose(1, 2, 0), lambda _: moves, lengths, predecessors)
        return [path[:length, i] for i, length in enumerate(lengths)]

    def _accumulate(self, samples: Sequence[Sample], free_pauses: bool) -> Floats:
        paths = self._paths(samples, free_pauses)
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


def batches(samples: Sequence[Sample]) -> list[Ints]:
    """Groups of samples that are best aligned together."""
    return list(batches_by_length(np.array([len(sample.cepstra) for sample in samples]), _BATCH))


def _state_scores(observations: Floats, weights: Floats) -> Floats:
    """(steps, states), taking each state's best Gaussian."""
    scores = weights.reshape(-1, weights.shape[2]) @ observations.T
    return scores.reshape(*weights.shape[:2], -1).max(axis=0).T


def _slope(track: Floats) -> Floats:
    padded = np.concatenate([track[:1], track[:1], track, track[-1:], track[-1:]])
    return (padded[3:-1] - padded[1:-3] + 2 * (padded[4:] - padded[:-4])) / 4


def _chain(utterance: Utterance) -> tuple[Ints, Floats]:
    chain, entry = [_SILENCE], [0.0]
    for word in utterance.words:
        for syllable in word.syllables:
            sound = sound_of(syllable.pinyin)
            finals = [len(INITIALS) + final for final in (sound.final, sound.final, sound.ending)]
            phones = [sound.initial] * _PHONE_STATES + finals
            chain += [_PHONE_STATES * phone + i % _PHONE_STATES for i, phone in enumerate(phones)] + [_SILENCE]
            entry += [0.0] * len(phones) + [-_PAUSE_COST]
        if word.punctuation != Punctuation.NONE:
            entry[-1] = 0.0
    entry[-1] = 0.0
    return np.array(chain), np.array(entry)


def _bounds(path: Ints) -> Ints:
    syllables = (path[-1] + 1) // _CYCLE
    places = _CYCLE * np.arange(syllables)[:, None] + [1, 1 + _PHONE_STATES, _CYCLE]
    bounds = np.searchsorted(path, places) * _STEP
    closure = np.flatnonzero(bounds[1:, 0] - bounds[:-1, 2] < SHORTEST_PAUSE)
    bounds[closure + 1, 0] = bounds[closure, 2]
    return np.maximum(bounds - 1, 0)  # a step stands for the frames on both sides of it
