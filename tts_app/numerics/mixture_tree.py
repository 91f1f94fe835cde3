"""A decision tree with a mixture of diagonal Gaussians in each leaf."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored
from tts_app.numerics import gaussian
from tts_app.numerics.tree import Forest, Question, sum_by

_VARIANCE_FLOOR = 0.02  # of the variance over all rows
_FEWEST_ROWS = 40  # for each Gaussian
_PRIOR_ROWS = 4.0  # each Gaussian has also seen so many rows that are like all of its leaf's
_ROUNDS = 12


@stored(forest="forest", log_weight="log_weight", mean="mean", variance="variance")
@dataclass(frozen=True)
class MixtureTree:
    forest: Forest
    log_weight: Floats  # (leaves, Gaussians)
    mean: Floats  # (leaves, Gaussians, size)
    variance: Floats

    def log_density(self, leaves: Ints, values: Floats) -> Floats:
        """Of values (..., size), each in its leaf."""
        return np.logaddexp.reduce(self._joint(leaves, values), axis=-1)

    def _joint(self, leaves: Ints, values: Floats) -> Floats:
        densities = gaussian.log_density(values[..., None, :], self.mean[leaves], self.variance[leaves])
        return self.log_weight[leaves] + densities

    @classmethod
    def fit(cls, features: Ints, values: Floats, questions: Sequence[Question], gaussians: int) -> "MixtureTree":
        """The tree is grown for single Gaussians, by minimum description length. EM then fits all the leaves."""
        statistics = gaussian.statistics(values.astype(float))
        floor = _VARIANCE_FLOOR * gaussian.moments(statistics.sum(axis=0), 1e-6)[1]
        forest = Forest.grow(
            features,
            statistics,
            questions,
            lambda sums: gaussian.score(sums, floor),
            penalty=len(floor),
            least_count=_FEWEST_ROWS * gaussians,
        )
        leaves = forest.leaves(features)
        totals = sum_by(leaves, statistics, forest.leaf_count)
        prior = _PRIOR_ROWS * totals / totals[:, :1]
        shares = np.eye(gaussians)[_bands(values, leaves, *gaussian.moments(totals, floor), gaussians)]
        for _ in range(_ROUNDS):
            sums = np.stack([prior + sum_by(leaves, statistics * own[:, None], len(prior)) for own in shares.T], axis=1)
            weight = sums[..., 0] / sums[..., 0].sum(axis=1, keepdims=True)
            tree = cls(forest, np.log(weight), *gaussian.moments(sums, floor))
            joint = tree._joint(leaves, values)
            shares = np.exp(joint - np.logaddexp.reduce(joint, axis=1, keepdims=True))
        return tree


def _bands(values: Floats, leaves: Ints, mean: Floats, variance: Floats, count: int) -> Ints:
    """Where EM starts: equal shares of the rows, from those furthest below their leaf's mean to those above it."""
    deviation = ((values - mean[leaves]) ** 3 / variance[leaves] ** 1.5).sum(axis=1)
    return deviation.argsort().argsort() * count // len(values)
