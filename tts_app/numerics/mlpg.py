"""Maximum-likelihood parameter generation: the smooth track that best fits statics and their deltas."""

import numpy as np
from scipy.linalg import solveh_banded

from tts_app.core.arrays import Floats


def with_deltas(track: Floats) -> Floats:
    """(frames, size) to (frames, 3 size), by the windows [1], [-0.5, 0, 0.5] and [1, -2, 1]."""
    padded = np.concatenate([track[:1], track, track[-1:]])
    before, after = padded[:-2], padded[2:]
    return np.hstack([track, (after - before) / 2, after - 2 * track + before])


def generate(mean: Floats, precision: Floats) -> Floats:
    """Solve  W' P W c = W' P mean  for the track c (frames, size), where W is `with_deltas`.

    Both arguments are (frames, 3 size). The deltas of the first and last frames are left free. That also
    uncouples the dimensions when they are laid end to end, so one banded solve does them all.
    """
    frames = len(mean)
    weights = np.ascontiguousarray(precision.T, float).reshape(3, -1, frames)
    weights[1:, :, [0, -1]] = 0
    static, slope, curve = weights.reshape(3, -1)
    static_pull, slope_pull, curve_pull = (weights * mean.T.reshape(weights.shape)).reshape(3, -1)

    bands = np.zeros((3, len(static)), order="F")
    neighbour = slope / 4 + curve
    bands[0] = static + 4 * curve
    bands[0, :-1] += neighbour[1:]
    bands[0, 1:] += neighbour[:-1]
    bands[1, :-1] = -2 * (curve[:-1] + curve[1:])
    bands[2, :-1] = (curve - slope / 4)[1:]
    pull = static_pull - 2 * curve_pull
    pull[:-1] += (curve_pull - slope_pull / 2)[1:]
    pull[1:] += (curve_pull + slope_pull / 2)[:-1]
    track = solveh_banded(bands, pull, overwrite_ab=True, overwrite_b=True, lower=True, check_finite=False)
    return track.reshape(-1, frames).T
