"""Which break follows each syllable, given the text and the pace (Eq 5)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_softmax, softmax, xlogy

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.plan import PAUSING_BREAKS, Break
from tts_app.core.utterance import Punctuation
from tts_app.numerics.tree import Forest
from tts_app.prosody.context import INSIDE_WORD, UNPUNCTUATED, Context, questions
from tts_app.prosody.rate_normalizer import FASTEST_PACE, SLOWEST_PACE

_PAUSING = np.isin(np.arange(len(Break)), PAUSING_BREAKS)
_MIDDLE_PACE = (FASTEST_PACE + SLOWEST_PACE) / 2
_SHORTEST_PHRASE = 3  # syllables between an added pause and any other
_SLOPE_PRIOR = 6.0  # the precision that holds a leaf's slopes near those of the whole tree
_NEWTON_STEPS = 12


def _slowness(pace: Floats | float) -> Floats:
    """-1 at the fastest pace that the model knows, and 1 at the slowest."""
    return np.clip((np.asarray(pace) - _MIDDLE_PACE) / (SLOWEST_PACE - _MIDDLE_PACE), -1, 1)


@dataclass(frozen=True)
class BreakSyntax:
    """A tree whose leaves give softmax(intercept + slope * slowness) over the break types."""

    forest: Forest
    intercept: Floats  # (leaves, breaks)
    slope: Floats

    def log_probability(self, context: Context, pace: Floats | float) -> Floats:
        """(syllables, breaks)."""
        leaf = self.forest.leaves(context.features)
        return log_softmax(self.intercept[leaf] + self.slope[leaf] * _slowness(pace)[..., None], axis=1)

    def predict(self, context: Context, pace: float) -> Ints:
        """The breaks of one sentence: first where it pauses, then the likeliest type of each kind."""
        probability = np.exp(self.log_probability(context, pace))
        pauses = self._pauses(context, probability[:, _PAUSING].sum(axis=1))
        probability[:, Break.B3] += probability[:, Break.B4]  # a breath group ends only with its sentence
        probability[:, Break.B4] = 0
        breaks = np.where(pauses[:, None] == _PAUSING, probability, -1).argmax(axis=1)
        breaks[-1] = Break.B4 if context.juncture[-1] > Punctuation.FULL_STOP else Break.B3
        return breaks

    def _pauses(self, context: Context, chance: Floats) -> Bools:
        """Punctuation, and as many other word boundaries as the model expects to pause at this pace.

        No one such boundary is more likely to pause than not, so taking the likeliest break at each would
        never pause. They are ranked at the slowest pace, so that slowing down adds pauses and moves none.
        """
        pauses = (context.juncture > UNPUNCTUATED) | context.last
        candidates = np.flatnonzero(~pauses & (context.juncture != INSIDE_WORD))
        rank = np.exp(self.log_probability(context, SLOWEST_PACE))[candidates][:, _PAUSING].sum(axis=1)
        for _ in range(round(chance[candidates].sum())):
            taken = np.append(-1, np.flatnonzero(pauses))
            room = np.abs(candidates[:, None] - taken).min(axis=1)
            if room.max() < _SHORTEST_PHRASE:
                break
            best = np.lexsort((room, np.where(room >= _SHORTEST_PHRASE, rank, -1)))[-1]
            pauses[candidates[best]] = True
        return pauses

    @classmethod
    def fit(cls, context: Context, breaks: Ints, pace: Floats) -> "BreakSyntax":
        inner = ~context.last
        features, slowness = context.features[inner], _slowness(pace[inner])
        seen = np.eye(len(Break))[breaks[inner]]

        def score(sums: Floats) -> Floats:
            return xlogy(sums[..., 1:], sums[..., 1:] / sums[..., :1]).sum(axis=-1)

        statistics = np.column_stack([np.ones(len(seen)), seen])
        forest = Forest.grow(features, statistics, questions(), score, penalty=1.5, least_count=60)
        leaf = forest.leaves(features)
        shared = _softmax_regression(seen, slowness, np.zeros(len(Break)))[1]
        fits = [_softmax_regression(seen[leaf == i], slowness[leaf == i], shared) for i in range(forest.leaf_count)]
        return cls(forest, *np.stack(fits, axis=1))


def _softmax_regression(seen: Floats, x: Floats, usual_slope: Floats) -> Floats:
    """Intercepts and slopes (2, classes) by Newton's method, with Gaussian priors on both."""
    classes = seen.shape[1]
    design = np.column_stack([np.ones(len(x)), x])
    prior = np.array([np.log(seen.sum(axis=0) + 0.1), usual_slope])
    precision = np.repeat([0.5, _SLOPE_PRIOR], classes)
    weights = prior.copy()
    for _ in range(_NEWTON_STEPS):
        probability = softmax(design @ weights, axis=1)
        gradient = (design.T @ (seen - probability)).ravel() - precision * (weights - prior).ravel()
        scaled = (design[:, :, None] * probability[:, None, :]).reshape(len(x), -1)
        same_class = (scaled.T @ design).repeat(classes, axis=1) * np.tile(np.eye(classes), (2, 2))
        step = np.linalg.solve(same_class - scaled.T @ scaled + np.diag(precision), gradient)
        weights += step.reshape(weights.shape) / max(1.0, np.abs(step).max())
    return weights
