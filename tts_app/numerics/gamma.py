"""The Gamma distribution, by shape and scale. Its sufficient statistics are the count, sum and sum of logs."""

import numpy as np
from scipy import special

from tts_app.core.arrays import Floats

_MIN_TAIL = 1e-300


def statistics(values: Floats) -> Floats:
    return np.column_stack([np.ones(len(values)), values, np.log(values)])


def log_likelihood(sums: Floats, shape: Floats, scale: Floats) -> Floats:
    normaliser = special.gammaln(shape) + shape * np.log(scale)
    return (shape - 1) * sums[..., 2] - sums[..., 1] / scale - sums[..., 0] * normaliser


def transfer(values: Floats, source: tuple[Floats, Floats], target: tuple[Floats, Floats]) -> Floats:
    """Moves each value to the same quantile of another Gamma. The upper half goes by 1 - cdf, to keep precision."""
    below = special.gammainc(source[0], values / source[1])
    above = np.maximum(special.gammaincc(source[0], values / source[1]), _MIN_TAIL)
    unit = np.where(below < 0.5, special.gammaincinv(target[0], below), special.gammainccinv(target[0], above))
    return unit * target[1]
