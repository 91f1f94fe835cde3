"""Contours as a few Legendre coefficients, scaled so that each is the root mean square of its part."""

import numpy as np
from numpy.polynomial.legendre import legvander

from tts_app.core.arrays import Floats


def basis(position: Floats, size: int) -> Floats:
    """The orthonormal polynomials at positions (n,) from 0 to 1: (n, size)."""
    return legvander(2 * position - 1, size - 1) * np.sqrt(2 * np.arange(size) + 1)


def fit(contour: Floats, size: int) -> Floats:
    """The coefficients of evenly spaced points, each standing at the middle of its share of the span."""
    position = (np.arange(len(contour)) + 0.5) / len(contour)
    return np.linalg.lstsq(basis(position, size), contour)[0]


def rescale(contours: Floats, centre: float, gain: float, new_centre: float) -> Floats:
    """Contours (n, size) whose every point is `gain` times as far from `new_centre` as it was from `centre`."""
    moved = gain * contours
    moved[:, 0] = gain * (contours[:, 0] - centre) + new_centre
    return moved
