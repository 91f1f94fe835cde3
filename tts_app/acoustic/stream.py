"""One stream of the HMMs: Gaussians tied by a decision tree for each state, and parameter generation from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tts_app.acoustic.features import DISTINCT_STATES, ENDING_STATES, FEATURE_VALUES, SYLLABLE_STATES
from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored
from tts_app.numerics.leaf_table import LeafTable
from tts_app.numerics.tree import Forest

_MAX_TABLE_ROWS = 1000  # for more, walking the trees is as quick, and takes far less memory


@stored(forest="forest", mean="mean", variance="variance")
@dataclass(frozen=True)
class Stream:
    forest: Forest
    mean: Floats  # (leaves, size)
    variance: Floats

    def leaves(self, features: Ints) -> Ints:
        """The tied state for each row of `state_features`."""
        if len(features) > _MAX_TABLE_ROWS:
            return self.forest.leaves(features, np.arange(len(features)) % SYLLABLE_STATES)
        found = self._table.leaves(features[DISTINCT_STATES])
        found[::2, -ENDING_STATES:] = found[1::2, -ENDING_STATES:]
        return found[::2].ravel()

    @cached_property
    def _table(self) -> LeafTable:
        return LeafTable(self.forest, SYLLABLE_STATES, FEATURE_VALUES.tolist())

    def generate(self, features: Ints, durations: Ints) -> Floats:
        """The likeliest track of a stream with deltas, given each state's duration in frames."""
        leaves = self.leaves(features)
        states = (self.mean[leaves], 1 / self.variance[leaves])
        return mlpg(*(np.repeat(each.T, durations, axis=1).T for each in states))  # column-major, as `mlpg` reads it


def mlpg(mean: Floats, precision: Floats) -> Floats:
    """Maximum-likelihood parameter generation: solves  W' P W c = W' P mean  for the track c (frames, size).

    Both arguments are (frames, 3 size), for the windows W: [1], [-0.5, 0, 0.5] and [1, -2, 1]. The deltas of the first
    and last frames are ignored. That also uncouples the dimensions when concatenated, so one banded solve does all.
    """
    from scipy.linalg import solveh_banded  # slow to import, and a voice with a network does not need it

    frames = len(mean)
    weights = np.ascontiguousarray(precision.T, float).reshape(3, -1, frames)
    weights[1:, :, [0, -1]] = 0
    static, delta, accel = weights.reshape(3, -1)
    static_rhs, delta_rhs, accel_rhs = (weights * mean.T.reshape(weights.shape)).reshape(3, -1)

    bands = np.zeros((3, len(static)), order="F")
    neighbour = delta / 4 + accel
    bands[0] = static + 4 * accel
    bands[0, :-1] += neighbour[1:]
    bands[0, 1:] += neighbour[:-1]
    bands[1, :-1] = -2 * (accel[:-1] + accel[1:])
    bands[2, :-1] = (accel - delta / 4)[1:]
    rhs = static_rhs - 2 * accel_rhs
    rhs[:-1] += (accel_rhs - delta_rhs / 2)[1:]
    rhs[1:] += (accel_rhs + delta_rhs / 2)[:-1]
    track = solveh_banded(bands, rhs, overwrite_ab=True, overwrite_b=True, lower=True, check_finite=False)
    return track.reshape(-1, frames).T
