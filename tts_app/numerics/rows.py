"""Matrix products that stay on one core."""

import numpy as np

from tts_app.core.arrays import Floats

_ROWS_AT_ONCE = 8


def product(rows: Floats, matrix: Floats) -> Floats:
    """rows @ matrix, in the matrix's precision and a few rows at a time.

    BLAS shares a larger product among threads, which on a busy machine makes speaking five times slower.
    """
    count, size = rows.shape
    padded = np.zeros((count + -count % _ROWS_AT_ONCE, size), matrix.dtype)
    padded[:count] = rows
    return (padded.reshape(-1, _ROWS_AT_ONCE, size) @ matrix).reshape(-1, matrix.shape[1])[:count]


# MERGED: Reads a track between its frames.
def interpolate(track: Floats, positions: Floats) -> Floats:
    """Rows of `track` at fractional positions, linearly and in its own precision. The last row is held."""
    before = positions.astype(int)
    found, change = track.take(before, axis=0), track.take(before + 1, axis=0, mode="clip")
    change -= found
    change *= (positions - before).astype(track.dtype).reshape(-1, *[1] * (track.ndim - 1))
    return found + change
