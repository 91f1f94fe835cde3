"""How one feature's prosodic states follow each other and the text (Eq 6)."""

from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.plan import PAUSING_BREAKS, Break
from tts_app.core.utterance import Punctuation
from tts_app.numerics import gaussian
from tts_app.numerics.forward_backward import posteriors
from tts_app.numerics.tree import Forest, at_most, equal_to, sum_by
from tts_app.numerics.viterbi import decode_joined
from tts_app.prosody.context import DISTANCE_LIMITS, Context, Feature, distances, questions
from tts_app.prosody.values import STATES

_START = len(Break)  # stands for the break before an utterance's first syllable
_PRIOR_COUNT = 10.0
_TRANSITION_WEIGHT = 0.5  # when planning; the text has already told much of what the state before would
# The trees are not shown marks inside a sentence, so what they learn of a comma's pause holds for an added one.
_MARKS = [Feature.JUNCTURE, Feature.JUNCTURE_BEFORE, Feature.JUNCTURE_NEXT]
_MARK_DISTANCES = [Feature.SINCE_PUNCTUATION, Feature.UNTIL_PUNCTUATION]
_NEARNESS = np.exp(-0.5 * np.subtract.outer(np.arange(STATES), np.arange(STATES)) ** 2)
_BLUR = _NEARNESS / _NEARNESS.sum(axis=1, keepdims=True)  # states are ordered, so neighbours share counts


def _distribution(counts: Floats, prior: Floats) -> Floats:
    counts = counts + _PRIOR_COUNT * prior
    return counts / counts.sum(axis=-1, keepdims=True)


def _break_before(context: Context, breaks: Ints) -> Ints:
    return np.where(context.first, _START, np.roll(breaks, 1))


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

    def chances(self, context: Context, breaks: Ints, pace: float, from_text: Floats) -> Floats:
        """Each state's chance (syllables, STATES), given the log chance that the text alone gives it."""
        used, which = np.unique(self._which(context, breaks, pace), return_inverse=True)
        tables = self.log_probability.reshape(-1, STATES, STATES)[used] - self.log_prior
        return posteriors(np.exp(from_text), np.exp(_TRANSITION_WEIGHT * tables), which)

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
    phrase = distances(np.isin(breaks, PAUSING_BREAKS) | context.last)
    own = np.broadcast_to(own_voice, len(breaks))
    text = context.features.copy()
    text[:, _MARKS] = np.where(text[:, _MARKS] > Punctuation.FULL_STOP, text[:, _MARKS], text[:, _MARKS] > 0)
    text[:, _MARK_DISTANCES] = 0
    return np.column_stack([text, breaks, _break_before(context, breaks), *phrase, own])


@dataclass(frozen=True)
class StateSyntax:
    """P(state | text). Its tree may also ask about the breaks, so that an added pause shapes the phrase
    that it ends, and about whose speech it is, so that other speakers teach only what they share."""

    forest: Forest
    log_probability: Floats  # (leaves, STATES)

    def scores(self, context: Context, breaks: Ints) -> Floats:
        return self.log_probability[self.forest.leaves(_features(context, breaks, own_voice=True))]

    @classmethod
    def fit(cls, context: Context, breaks: Ints, states: Ints, own_voice: Bools) -> "StateSyntax":
        features = _features(context, breaks, own_voice)
        after, before, since, until, own = range(len(Feature), features.shape[1])
        asked = questions() + equal_to(own, 1)
        for feature in (after, before):
            asked += equal_to(feature, _START + 1) + at_most(feature, range(_START))
        asked += at_most(since, DISTANCE_LIMITS) + at_most(until, DISTANCE_LIMITS)
        statistics = gaussian.statistics(states[:, None].astype(float))
        forest = Forest.grow(
            features, statistics, asked, lambda sums: gaussian.score(sums, 0.5), penalty=1.0, least_count=40
        )
        counts = sum_by(forest.leaves(features), np.eye(STATES)[states], forest.leaf_count)
        return cls(forest, np.log(_distribution(counts @ _BLUR, np.full(STATES, 0.1 / STATES))))
