"""Reads a track between its frames."""

import numpy as np

from tts_app.core.arrays import Floats


def interpolate(track: Floats, positions: Floats) -> Floats:
    """Rows of `track` at fractional positions, linearly and in its own precision. The last row is held."""
    before = positions.astype(int)
    after = np.minimum(before + 1, len(track) - 1)
    weight = (positions - before).astype(track.dtype)
    return track[before] + ((track[after] - track[before]).T * weight).T
