"""One stream of the HMMs: a Gaussian for each state in each context, tied by a tree for each state."""

from dataclasses import dataclass

import numpy as np

from tts_app.acoustic.features import SYLLABLE_STATES, Feature, questions
from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import rounded, stored
from tts_app.numerics import gaussian, mlpg
from tts_app.numerics.rows import sum_by
from tts_app.numerics.tree import Forest
from tts_app.training.clustering import gaussian_score, grow_forest

_VARIANCE_FLOOR = 0.01  # of the variance over all states
_VARIANCE_BITS = 4
_FEWEST_EXAMPLES = 8
# Likelihood alone would rather split by context, and leaves "pa" and "ta" alike at the start of a phrase.
_OWN_PHONE_WEIGHT = 2.5


def _state_numbers(features: Ints) -> Ints:
    return np.arange(len(features)) % SYLLABLE_STATES


@stored(forest="forest", mean="mean", variance="variance")
@dataclass(frozen=True)
class Stream:
    forest: Forest
    mean: Floats  # (leaves, size)
    variance: Floats

    def leaves(self, features: Ints) -> Ints:
        return self.forest.leaves(features, _state_numbers(features))

    def generate(self, features: Ints, durations: Ints) -> Floats:
        """The likeliest track of a stream with deltas, with each state held for so many frames."""
        leaves = self.leaves(features)
        states = (self.mean[leaves], 1 / self.variance[leaves])
        return mlpg.generate(*(np.repeat(each.T, durations, axis=1).T for each in states))  # in the order that it reads

    @classmethod
    def fit(cls, features: Ints, sums: Floats, caution: float) -> "Stream":
        """`sums` are the Gaussian statistics of each state as it was spoken. A `caution` of 1 stops the
        trees by minimum description length, and more stops them sooner."""
        floor = _VARIANCE_FLOOR * gaussian.moments(sums.sum(axis=0), 1e-6)[1]
        states = _state_numbers(features)
        asked = questions()
        forest = grow_forest(
            features,
            sums,
            asked,
            gaussian_score(floor),
            penalty=caution * len(floor),
            min_count=_FEWEST_EXAMPLES * sums[:, 0].mean(),
            trees=states,
            tree_count=SYLLABLE_STATES,
            weights=np.where(np.isin(np.array(asked)[:, 0], [Feature.INITIAL, Feature.FINAL]), _OWN_PHONE_WEIGHT, 1),
        )
        mean, variance = gaussian.moments(sum_by(forest.leaves(features, states), sums, forest.leaf_count), floor)
        return cls(forest, rounded(mean), rounded(variance, _VARIANCE_BITS))
