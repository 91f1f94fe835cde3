"""The prosody-coding paper's baseline: a k-means codebook for each feature, and no knowledge of prosody."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.plan import Plan
from tts_app.numerics.codebook import design, nearest
from tts_app.prosody.values import prosody_of

_PRIOR_COUNT = 30


def features(plan: Plan) -> list[Floats]:
    """Pitch, duration and energy, less the speaker's means; and pauses."""
    prosody = prosody_of(plan)
    centred = [each - each[:, 0].mean() * (np.arange(each.shape[1]) == 0) for each in prosody.syllable_features()]
    return [*centred, prosody.pause[:, None]]


@dataclass(frozen=True)
class Baseline:
    codebooks: list[Floats]
    costs: list[Floats]  # bits, by the pause's codeword before, the feature's own before, and its own: the paper's M1

    def code(self, plan: Plan) -> tuple[float, list[Floats]]:
        """The bits that an ideal entropy coder would take, and each feature's errors."""
        values = features(plan)
        codes = list(map(nearest, values, self.codebooks))
        bits = sum(costs[_contexts(codes, i)].sum() for i, costs in enumerate(self.costs))
        return bits, [book[code] - value for book, code, value in zip(self.codebooks, codes, values, strict=True)]

    @classmethod
    def fit(cls, plans: Sequence[Plan], sizes: Sequence[int]) -> "Baseline":
        values = [np.vstack(each) for each in zip(*map(features, plans), strict=True)]
        codebooks = list(map(design, values, sizes))
        codes, costs = list(map(nearest, values, codebooks)), []
        for i, size in enumerate(sizes):
            counts = np.zeros((sizes[-1], size, size))
            np.add.at(counts, _contexts(codes, i), 1)
            counts += _PRIOR_COUNT * (counts.sum(axis=(0, 1)) + 1) / counts.sum()
            costs.append(-np.log2(counts / counts.sum(axis=2, keepdims=True)))
        return cls(codebooks, costs)


def _contexts(codes: list[Ints], feature: int) -> tuple[Ints, Ints, Ints]:
    return np.roll(codes[-1], 1), np.roll(codes[feature], 1), codes[feature]
