"""The Gamma distribution, by shape and scale. Its sufficient statistics are the count, sum and sum of logs."""

import numpy as np

from tts_app.core.arrays import Floats


def statistics(values: Floats) -> Floats:
    return np.column_stack([np.ones(len(values)), values, np.log(values)])


def log_likelihood(sums: Floats, shape: Floats, scale: Floats) -> Floats:
    from scipy import special  # slow to import, and speaking does not need it

    normaliser = special.gammaln(shape) + shape * np.log(scale)
    return (shape - 1) * sums[..., 2] - sums[..., 1] / scale - sums[..., 0] * normaliser
