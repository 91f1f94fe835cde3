"""Operations on the rows of a matrix: interpolate, stack, and sum by label."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Floats, Ints

T = TypeVar("T", bound=np.generic)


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
