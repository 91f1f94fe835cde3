"""Fits a value as a sum of effects, one from each of several categorical factors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored
from tts_app.numerics.tree import sum_by


@stored(mean="mean", effects="effects", offsets="offsets")
@dataclass(frozen=True)
class Additive:
    """prediction = mean + the sum over factors f of effects[offsets[f] + level of f]."""

    mean: Floats  # (size,)
    effects: Floats  # (all levels, size)
    offsets: Ints  # (factors,)

    def predict(self, levels: Ints) -> Floats:
        """(n, factors) to (n, size)."""
        return self.mean + self.effects[levels + self.offsets].sum(axis=1)

    def effect(self, factor: int) -> Floats:
        """The effect of each level of one factor: (levels, size)."""
        return np.split(self.effects, self.offsets[1:])[factor]

    @classmethod
    def fit(cls, levels: Ints, counts: Sequence[int], values: Floats, ridge: Sequence[float]) -> "Additive":
        """Ridge regression. Each factor has its `counts` of levels, and shrinks as if each level had been
        seen `ridge` more times with no effect, so that a level never seen has none."""
        offsets = np.cumsum([0, *counts[:-1]])
        total = sum(counts)
        columns = levels + offsets
        pairs = columns[:, :, None] * total + columns[:, None, :]
        gram = np.bincount(pairs.ravel(), minlength=total**2).reshape(total, total)
        mean = values.mean(axis=0)
        sums = sum_by(columns.ravel(), np.repeat(values - mean, len(counts), axis=0), total)
        return cls(mean, np.linalg.solve(gram + np.diag(np.repeat(ridge, counts)), sums), offsets)
