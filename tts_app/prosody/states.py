"""How one feature's prosodic states follow each other and the text (Eq 6)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import Break
from tts_app.core.utterance import Punctuation
from tts_app.numerics import gaussian
from tts_app.numerics.markov import decode_joined, posteriors
from tts_app.numerics.rows import sum_by
from tts_app.numerics.tree import Forest
from tts_app.prosody.features import DISTANCE_LIMITS, MARK_DISTANCES, Context, Feature, distances, questions
from tts_app.prosody.values import PAUSES, STATES
from tts_app.training.clustering import at_most, equal_to, gaussian_score, grow_forest

_START = len(Break)  # stands for the break before an utterance's first syllable
_PRIOR_COUNT = 10.0
_TRANSITION_WEIGHT = 0.5  # when planning; the text has already told much of what the state before would
# The trees are not shown marks inside a sentence, so what they learn of a comma's pause holds for an added one.
_MARKS = np.array([Feature.JUNCTURE, Feature.JUNCTURE_BEFORE, Feature.JUNCTURE_NEXT])
_NEARNESS = np.exp(-0.5 * np.subtract.outer(np.arange(STATES), np.arange(STATES)) ** 2)
_BLUR = _NEARNESS / _NEARNESS.sum(axis=1, keepdims=True)  # states are ordered, so neighbours share counts


def _distribution(counts: Floats, prior: Floats) -> Floats:
    counts = counts + _PRIOR_COUNT * prior
    return counts / counts.sum(axis=-1, keepdims=True)


def _break_before(context: Context, breaks: Ints) -> Ints:
    return np.where(context.first, _START, breaks[context.previous])


@stored(pace_edges="pace_edges", log_probability="log_probability", log_prior="log_prior")
@dataclass(frozen=True)
class Transitions:
    """P(state | the state before, the break between, a bin of pace)."""

    pace_edges: Floats  # (bins - 1,)
    log_probability: Floats  # (bins, breaks + 1, state before, state)
    log_prior: Floats  # (STATES,) whatever came before

    def log_likelihood(self, context: Context, breaks: Ints, states: Ints, pace: Floats) -> Floats:
        bins = np.searchsorted(self.pace_edges, pace)
        return self.log_probability[bins, _break_before(context, breaks), np.roll(states, 1), states]

    def decode(self, context: Context, breaks: Ints, pace: Floats | float, scores: Floats) -> Ints:
        """The best states, given other evidence for each of them: `scores` (syllables, STATES)."""
        which = self._which(context, breaks, pace)
        tables = self.log_probability.reshape(-1, STATES, STATES)
        opening = np.where(context.first[:, None], tables[which, 0], 0)
        return decode_joined(scores + opening, tables, which, context.lengths)

    @cached_property
    def _weights(self) -> Floats:
        """(bins and breaks, STATES, STATES): how planning weighs each move."""
        return np.exp(_TRANSITION_WEIGHT * (self.log_probability.reshape(-1, STATES, STATES) - self.log_prior))

    def _which(self, context: Context, breaks: Ints, pace: Floats | float) -> Ints:
        return np.searchsorted(self.pace_edges, pace) * (_START + 1) + _break_before(context, breaks)

    @classmethod
    def fit(cls, context: Context, breaks: Ints, states: Ints, pace: Floats, bins: int) -> "Transitions":
        edges = np.quantile(pace, np.arange(1, bins) / bins)
        counts = np.zeros((bins, _START + 1, STATES, STATES))
        np.add.at(counts, (np.searchsorted(edges, pace), _break_before(context, breaks), np.roll(states, 1), states), 1)
        counts[:, _START] = counts[:, _START].sum(axis=1, keepdims=True)  # nothing came before
        blurred = _BLUR.T @ counts.sum(axis=0) @ _BLUR
        blurred[_START] = blurred[_START].mean(axis=0)
        any_pace = _distribution(blurred, np.full(STATES, 0.1 / STATES))
        prior = _distribution(np.bincount(states, minlength=STATES) @ _BLUR, np.full(STATES, 0.1 / STATES))
        return cls(edges, np.log(_distribution(counts, 5 * any_pace)), np.log(prior))


def _features(context: Context, breaks: Ints, own_voice: Bools | bool) -> Ints:
    phrase = distances(PAUSES[breaks] | context.last)
    own = np.full(len(breaks), own_voice)
    text = context.features.copy()
    marks = text[:, _MARKS]
    text[:, _MARKS] = np.where(marks > Punctuation.FULL_STOP, marks, marks > 0)
    text[:, MARK_DISTANCES] = 0
    return np.column_stack([text, breaks, _break_before(context, breaks), *phrase, own])


@stored(forest="forest", log_probability="log_probability")
@dataclass(frozen=True)
class StateSyntax:
    """P(state | text). Its tree may also ask about the breaks, so that an added pause shapes the phrase
    that it ends, and about whose speech it is, so that other speakers teach only what they share."""

    forest: Forest
    log_probability: Floats  # (leaves, STATES)

    @classmethod
    def fit(cls, context: Context, breaks: Ints, states: Ints, own_voice: Bools) -> "StateSyntax":
        features = _features(context, breaks, own_voice)
        after, before, since, until, own = range(len(Feature), features.shape[1])
        asked = questions() + equal_to(own, 1)
        for feature in (after, before):
            asked += equal_to(feature, _START + 1) + at_most(feature, range(_START))
        asked += at_most(since, DISTANCE_LIMITS) + at_most(until, DISTANCE_LIMITS)
        statistics = gaussian.statistics(states[:, None].astype(float))
        forest = grow_forest(features, statistics, asked, gaussian_score(0.5), penalty=1.0, min_count=40)
        counts = sum_by(forest.leaves(features), np.eye(STATES)[states], forest.leaf_count)
        return cls(forest, np.log(_distribution(counts @ _BLUR, np.full(STATES, 0.1 / STATES))))


def state_chances(
    syntax: Sequence[StateSyntax], transitions: Sequence[Transitions], context: Context, breaks: Ints, pace: float
) -> Floats:
    """(features, syllables, STATES), from each feature's two sub-models. All go through one forward-backward."""
    features = _features(context, breaks, own_voice=True)
    from_text = np.concatenate([each.log_probability[each.forest.leaves(features)] for each in syntax])
    firsts = np.cumsum([0, *(len(each._weights) for each in transitions[:-1])])
    which = [first + each._which(context, breaks, pace) for first, each in zip(firsts, transitions, strict=True)]
    weights = np.concatenate([each._weights for each in transitions])
    chances = posteriors(np.exp(from_text), weights, np.concatenate(which), np.tile(context.lengths, len(syntax)))
    return chances.reshape(len(syntax), -1, STATES)
