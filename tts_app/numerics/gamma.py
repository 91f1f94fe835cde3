"""The Gamma distribution, by shape and scale, from additive statistics: count, sum, sum of logs."""

import numpy as np
from scipy import special

from tts_app.core.arrays import Floats

_LEAST_SPREAD = 0.01  # holds the shape near 50 or less, when a sample is all one value
_LEAST_TAIL = 1e-300


def statistics(values: Floats) -> Floats:
    return np.column_stack([np.ones(len(values)), values, np.log(values)])


def fit(sums: Floats) -> tuple[Floats, Floats]:
    """Shape and scale, by the closed form that comes within 1.5% of maximum likelihood."""
    mean = sums[..., 1] / sums[..., 0]
    spread = np.maximum(np.log(mean) - sums[..., 2] / sums[..., 0], _LEAST_SPREAD)
    shape = (3 - spread + np.sqrt((spread - 3) ** 2 + 24 * spread)) / (12 * spread)
    return shape, mean / shape


def log_likelihood(sums: Floats, shape: Floats, scale: Floats) -> Floats:
    normaliser = special.gammaln(shape) + shape * np.log(scale)
    return (shape - 1) * sums[..., 2] - sums[..., 1] / scale - sums[..., 0] * normaliser


def transfer(values: Floats, source: tuple[Floats, Floats], target: tuple[Floats, Floats]) -> Floats:
    """Move each value to the same quantile of another Gamma. Each tail is mapped from its own side."""
    below = special.gammainc(source[0], values / source[1])
    above = np.maximum(special.gammaincc(source[0], values / source[1]), _LEAST_TAIL)
    unit = np.where(below < 0.5, special.gammaincinv(target[0], below), special.gammainccinv(target[0], above))
    return unit * target[1]
