"""Reads a track between its frames."""

from tts_app.core.arrays import Floats


def interpolate(track: Floats, positions: Floats) -> Floats:
    """Rows of `track` at fractional positions, linearly and in its own precision. The last row is held."""
    before = positions.astype(int)
    found, change = track.take(before, axis=0), track.take(before + 1, axis=0, mode="clip")
    change -= found
    change *= (positions - before).astype(track.dtype).reshape(-1, *[1] * (track.ndim - 1))
    return found + change
