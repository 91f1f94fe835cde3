"""Gaussians with diagonal covariance, from sufficient statistics: the count, the sums, the sums of squares."""

import numpy as np

from tts_app.core.arrays import Floats


def statistics(values: Floats) -> Floats:
    """(n, size) to (n, 1 + 2 size)."""
    return np.column_stack([np.ones(len(values), values.dtype), values, values**2])


def moments(sums: Floats, floor: Floats | float) -> tuple[Floats, Floats]:
    """The mean and the variance, which is no less than `floor`."""
    first, second = np.split(sums[..., 1:] / np.maximum(sums[..., :1], 1e-9), 2, axis=-1)
    return first, np.maximum(second - first**2, floor)


def log_density(values: Floats, mean: Floats | float, variance: Floats) -> Floats:
    """The last axis holds the dimensions of one vector."""
    return -0.5 * ((values - mean) ** 2 / variance + np.log(2 * np.pi * variance)).sum(axis=-1)


def density_weights(mean: Floats, variance: Floats) -> Floats:
    """The log density is linear in a value's `statistics`, with these weights."""
    constant = log_density(mean, 0.0, variance)[..., None]
    return np.concatenate([constant, mean / variance, -0.5 / variance], axis=-1)


def crossing(low: Floats, high: Floats) -> float:
    """The value, between the means of two samples, at which Gaussians fitted to them are equally dense."""
    between = np.linspace(low.mean(), high.mean(), 201)[:, None]
    first, second = (log_density(between, x.mean(), np.array([x.var() + 1e-12])) for x in (low, high))
    return float(between[np.abs(first - second).argmin(), 0])
