"""Contours as a few Legendre coefficients, scaled so that each is the root mean square of its part."""

from functools import cache

import numpy as np
from numpy.polynomial.legendre import legvander

from tts_app.core.arrays import Floats, Ints


def basis(position: Floats, size: int) -> Floats:
    """The orthonormal polynomials at positions (n,) from 0 to 1: (n, size)."""
    return legvander(2 * position - 1, size - 1) * np.sqrt(2 * np.arange(size) + 1)


def evaluate(contours: Floats, which: Ints, position: Floats) -> Floats:
    """The value of contour `which` (n,) at each position (n,), by Horner's rule."""
    found, *lower = (_to_powers(contours.shape[1]) @ contours.T).take(which, axis=1)
    for coefficient in lower:
        found = found * position + coefficient
    return found


@cache
def _to_powers(size: int) -> Floats:
    """The matrix from a contour's coefficients to those of the powers of the position, highest first."""
    position = np.linspace(0, 1, size)
    return np.linalg.solve(np.vander(position), basis(position, size))


def fit(contour: Floats, size: int) -> Floats:
    """The coefficients of evenly spaced points, each standing at the middle of its share of the span."""
    position = (np.arange(len(contour)) + 0.5) / len(contour)
    return np.linalg.lstsq(basis(position, size), contour)[0]


def rescale(contours: Floats, centre: float, gain: float, new_centre: float) -> Floats:
    """Contours (n, size) whose every point is `gain` times as far from `new_centre` as it was from `centre`."""
    moved = gain * contours
    moved[:, 0] = gain * (contours[:, 0] - centre) + new_centre
    return moved
