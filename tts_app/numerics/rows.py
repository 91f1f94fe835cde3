"""Operations on the rows of a matrix: interpolate, total, stack, and sum by label."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Floats, Ints

T = TypeVar("T", bound=np.generic)


def interpolate(track: Floats, positions: Floats) -> Floats:
    """Rows of `track` at fractional positions, linearly and in its own precision. The last row is held."""
    return interpolate_each([track], positions)[0]


def interpolate_each(tracks: Sequence[Floats], positions: Floats) -> list[Floats]:
    """`interpolate` for several tracks."""
    before, found = positions.astype(int), []
    after, fraction = before + 1, positions - before
    for track in tracks:
        rows, change = track.take(before, axis=0), track.take(after, axis=0, mode="clip")
        change -= rows
        np.multiply(change.T, fraction.astype(track.dtype, copy=False), out=change.T)
        rows += change
        found.append(rows)
    return found


def running_total(values: NDArray[Any]) -> NDArray[Any]:
    """0, and then the sum up to each value in 64 bits: the borders of spans that have these lengths."""
    total = np.zeros(values.size + 1, float if values.dtype.kind == "f" else int)
    np.add.accumulate(values.ravel(), dtype=total.dtype, out=total[1:])
    return total


def undo_cumsum(totals: Ints) -> Ints:
    """`np.diff` of each row after a 0, which is several times slower on a small array."""
    found = totals.copy()
    found[..., 1:] -= totals[..., :-1]
    return found


def stack_frames(track: NDArray[T], size: int) -> NDArray[T]:
    """Joins every `size` rows into one: (rows, columns) to (groups, size * columns). The last row pads the end."""
    return np.concatenate([track, *[track[-1:]] * (-len(track) % size)]).reshape(-1, size * track.shape[1])


def sum_by(labels: Ints, values: Floats, size: int) -> Floats:
    """The sum of the rows (n, columns) that have each label: (size, columns)."""
    return np.stack([np.bincount(labels, column, size) for column in values.T], axis=1)
