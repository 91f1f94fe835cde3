"""Which break follows each syllable, given the text and the pace (Eq 5).

A break has a level: inside a prosodic word, at its end, or a pause. The level comes from a regression on the
boundary's strength, and the type within it from a tree. A tree for both learns the volunteers' hesitations.
"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax, xlogy

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import PAUSING_BREAKS, Break
from tts_app.core.utterance import Punctuation
from tts_app.numerics.tree import Forest
from tts_app.prosody.features import MARK_DISTANCES, UNPUNCTUATED, Context, questions
from tts_app.prosody.speaking_rate import FASTEST_SR, SLOWEST_SR
from tts_app.training.clustering import grow_forest

_LEVELS = _INSIDE, _WORD_END, _PAUSE = range(3)
_LEVEL_OF = np.array([_PAUSE if kind in PAUSING_BREAKS else kind > Break.B1 for kind in Break], int)
_SAME_LEVEL = (_LEVEL_OF[:, None] == _LEVEL_OF).astype(float)
_KINDS = 1 + Punctuation.COLON + 1  # of juncture. Stronger marks count as a colon
_MIDDLE_PACE = (FASTEST_SR + SLOWEST_SR) / 2
# What a corpus with few breaks is taken to show: each strength means what it says, and nothing else matters.
_USUAL_LEVEL_SLOPES = np.array([[0, 0, 0], [0, 0, 0], [0, 0.2, 0.2], [0, 0, 0.3]])
# The precisions that hold each regressor's weights near the usual ones.
_PRECISIONS = (0.5, 6.0, 6.0, 100.0, 100.0)
_WORD_END_CHANCE = 0.33  # enough to end a prosodic word; only about half of the true ends can be heard
_NEWTON_STEPS = 12


def _regressors(context: Context, pace: Floats | float) -> Floats:
    """(syllables, 5): one, slowness from -1 to 1, the room round a mark, and the two strengths."""
    slowness = np.clip((pace - _MIDDLE_PACE) / (SLOWEST_SR - _MIDDLE_PACE), -1, 1)
    since, until = context.features[:, MARK_DISTANCES].T.astype(int) + 1
    room = log_room(since, until[context.following]) * (context.juncture > UNPUNCTUATED)
    return np.column_stack([np.ones(len(room)), np.full(len(room), slowness), room, context.strength])


def _kinds(context: Context) -> Ints:
    """A quotation mark counts as none, and its number is used for a word boundary that may not pause."""
    between = (context.juncture > 0) & (context.juncture <= UNPUNCTUATED)
    return np.where(between, UNPUNCTUATED - context.free, np.minimum(context.juncture, _KINDS - 1))


@stored(level_weights="level_weights", forest="forest", type_weights="type_weights")
@dataclass(frozen=True)
class BreakSyntax:
    level_weights: Floats  # (kinds of juncture, regressors, levels)
    forest: Forest
    type_weights: Floats  # (leaves, the first two regressors, breaks)

    def log_probability(self, context: Context, pace: Floats | float) -> Floats:
        """(syllables, breaks)."""
        types = self._types(context, pace)
        return self._log_levels(context, pace)[:, _LEVEL_OF] + np.log(types / (types @ _SAME_LEVEL))

    def pause_chance(self, context: Context, pace: float) -> Floats:
        return np.exp(self._log_levels(context, pace)[:, _PAUSE])

    def urges(self, context: Context) -> Floats:
        """Few unpunctuated junctures are more likely to pause than not, so they are ranked, at one pace."""
        levels = self._log_levels(context, _MIDDLE_PACE)
        return pause_urges(context, levels[:, _PAUSE] - np.logaddexp(levels[:, _INSIDE], levels[:, _WORD_END]))

    def complete(self, context: Context, pausing: Ints, pace: Floats | float) -> Ints:
        """Where `pausing` has no pause: whether a prosodic word ends, and then the likeliest type of that level."""
        level = np.where(self._log_levels(context, pace)[:, _INSIDE] > np.log(1 - _WORD_END_CHANCE), _INSIDE, _WORD_END)
        quiet = np.where(level[:, None] == _LEVEL_OF, self._types(context, pace), -1).argmax(axis=1)
        return np.where(_LEVEL_OF[pausing] == _PAUSE, pausing, quiet)

    def _log_levels(self, context: Context, pace: Floats | float) -> Floats:
        weights = self.level_weights[_kinds(context)]
        scores = np.einsum("nr,nrl->nl", _regressors(context, pace), weights)
        return scores - np.logaddexp.reduce(scores, axis=1, keepdims=True)

    def _types(self, context: Context, pace: Floats | float) -> Floats:
        weights = self.type_weights[self.forest.leaves(context.features)]
        return softmax(np.einsum("nr,nrb->nb", _regressors(context, pace)[:, :2], weights), axis=1)

    @classmethod
    def fit(cls, context: Context, breaks: Ints, pace: Floats) -> "BreakSyntax":
        inner = ~context.last
        features, design, kinds = context.features[inner], _regressors(context, pace)[inner], _kinds(context)[inner]
        types, levels = np.eye(len(Break))[breaks[inner]], np.eye(len(_LEVELS))[_LEVEL_OF[breaks[inner]]]
        by_kind = [
            _softmax_regression(levels[kinds == i], design[kinds == i], _USUAL_LEVEL_SLOPES) for i in range(_KINDS)
        ]

        def score(sums: Floats) -> Floats:
            counts = sums[..., 1:]
            return xlogy(counts, counts / np.maximum(counts @ _SAME_LEVEL, 1)).sum(axis=-1)

        statistics = np.column_stack([np.ones(len(types)), types])
        forest = grow_forest(features, statistics, questions(), score, penalty=1.5, min_count=60)
        leaf, design = forest.leaves(features), design[:, :2]
        shared = _softmax_regression(types, design, np.zeros((1, len(Break))))[1:]
        by_leaf = [_softmax_regression(types[leaf == i], design[leaf == i], shared) for i in range(forest.leaf_count)]
        return cls(np.stack(by_kind), forest, np.stack(by_leaf))


def _softmax_regression(seen: Floats, design: Floats, usual_slopes: Floats) -> Floats:
    """Weights (regressors, classes) by Newton's method, with Gaussian priors. The first regressor is one."""
    regressors, classes = design.shape[1], seen.shape[1]
    centre = design[:, 1:].sum(axis=0) / max(len(design), 1)
    prior = np.vstack([np.log(seen.sum(axis=0) + 0.1) - centre @ usual_slopes, usual_slopes])
    precision = np.repeat(_PRECISIONS[:regressors], classes)
    is_same_class = np.tile(np.eye(classes), (regressors, regressors))
    weights = prior.copy()
    for _ in range(_NEWTON_STEPS):
        probability = softmax(design @ weights, axis=1)
        gradient = (design.T @ (seen - probability)).ravel() - precision * (weights - prior).ravel()
        scaled = (design[:, :, None] * probability[:, None, :]).reshape(len(design), weights.size)
        same_class = (scaled.T @ design).repeat(classes, axis=1) * is_same_class
        step = np.linalg.solve(same_class - scaled.T @ scaled + np.diag(precision), gradient)
        weights += step.reshape(weights.shape) / max(1.0, np.abs(step).max())
    return weights


# MERGED: The order in which junctures begin to pause as speech slows. It is the same at every rate.
SHORTEST_PHRASE = 3  # syllables between an added pause and any other
LONGEST_PHRASE = 20  # syllables; a longer run is parted at any rate
_COMFORT = 0.15  # the weight of the log of the lengths on both sides, against the log odds of a pause
_EASY_RUN, _STRAIN = 12, 0.035  # each syllable past so many adds this much to the urge to part a run
# A word boundary that is weaker than this may be the dictionary's mistake, and loses urge at this rate.
_SURE_WORD_END, _DOUBT = 5.0, 0.12


def log_room(before: Ints, after: Ints) -> Floats:
    """Of a juncture with so many syllables on its two sides. It is 0 in the middle of twelve."""
    return np.log(before * after / (before + after) / 3)


def pause_urges(context: Context, log_odds: Floats) -> Floats:
    """A juncture pauses when its urge passes the rate's threshold. It is inf or -inf where the rate has no say.

    `log_odds` is the break-syntax model's, for a pause. Each run between marks is parted at its best juncture,
    and its two parts likewise. No juncture gets more urge than the one that made its part, so pauses stay
    apart and slowing down moves none.
    """
    marked = context.marked
    urges = np.where(marked, log_odds, -np.inf)
    urges[(context.juncture > 1 + Punctuation.COMMA) | context.last] = np.inf
    log_odds = log_odds - _DOUBT * np.maximum(_SURE_WORD_END - context.strength[:, 0], 0)
    candidates = np.flatnonzero(context.free)
    listed, ends = candidates.tolist(), np.flatnonzero(marked).tolist()
    runs = [(before, end, np.inf) for before, end in zip([-1, *ends], ends, strict=False)]
    while runs:
        before, end, most = runs.pop()
        low, high = bisect_left(listed, before + SHORTEST_PHRASE), bisect_left(listed, end - SHORTEST_PHRASE + 1)
        if low < high:
            places = candidates[low:high]
            merit = np.add(log_odds[places], _COMFORT * log_room(places - before, end - places))
            best = listed[low + merit.argmax()]
            strain = _STRAIN * max(end - before - _EASY_RUN, 0)
            urges[best] = np.inf if end - before > LONGEST_PHRASE else min(merit.max() + strain, most)
            runs += [(before, best, urges[best]), (best, end, urges[best])]
    return urges
