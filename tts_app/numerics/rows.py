"""Operations on the rows of a matrix: multiply, interpolate, stack, and sum by label."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Floats, Ints

_ROWS_AT_ONCE = 8

T = TypeVar("T", bound=np.generic)


def product(rows: Floats, matrix: Floats) -> Floats:
    """rows @ matrix, in the matrix's precision. It works a few rows at a time, so that it stays on one core.

    BLAS shares a larger product among threads, which on a busy machine makes speaking five times slower.
    """
    count, size = rows.shape
    padded = np.zeros((count + -count % _ROWS_AT_ONCE, size), matrix.dtype)
    padded[:count] = rows
    return (padded.reshape(-1, _ROWS_AT_ONCE, size) @ matrix).reshape(-1, matrix.shape[1])[:count]


def interpolate(track: Floats, positions: Floats) -> Floats:
    """Rows of `track` at fractional positions, linearly and in its own precision. The last row is held."""
    before = positions.astype(int)
    found, change = track.take(before, axis=0), track.take(before + 1, axis=0, mode="clip")
    change -= found
    change *= (positions - before).astype(track.dtype).reshape(-1, *[1] * (track.ndim - 1))
    return found + change


def stack_frames(track: NDArray[T], size: int) -> NDArray[T]:
    """Joins every `size` rows into one: (rows, columns) to (groups, size * columns). The last row pads the end."""
    return np.concatenate([track, *[track[-1:]] * (-len(track) % size)]).reshape(-1, size * track.shape[1])


def sum_by(labels: Ints, values: Floats, size: int) -> Floats:
    """The sum of the rows (n, columns) that have each label: (size, columns)."""
    return np.stack([np.bincount(labels, column, size) for column in values.T], axis=1)
