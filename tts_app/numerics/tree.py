"""Binary decision trees over small integer features. `training/clustering.py` grows them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tts_app.core.arrays import Ints
from tts_app.core.npz import stored


@stored(feature="feature", mask="mask", child="child", leaf="leaf")
@dataclass(frozen=True)
class Forest:
    """Several trees in one table, so that all can be walked at once. Tree i has node i as its root."""

    feature: Ints  # (nodes,) the column that the node asks about
    mask: Ints  # (nodes,) a bit for each value that answers yes; 0 at a leaf
    child: Ints  # (nodes,) where the answer no leads; yes leads to the node after that. A leaf leads to itself
    leaf: Ints  # (nodes,) the number of each leaf

    @property
    def leaf_count(self) -> int:
        return int(self.leaf.max()) + 1

    def leaves_of(self, tree: int) -> list[int]:
        """Every leaf of one tree."""
        if not self.mask[tree]:
            return [int(self.leaf[tree])]
        return self.leaves_of(self.child[tree]) + self.leaves_of(self.child[tree] + 1)

    def leaves(self, features: Ints, trees: Ints | int = 0) -> Ints:
        """The leaf that each row of `features` (n, columns) reaches in its tree."""
        bits, starts = 1 << features.astype(np.int64).ravel(), np.arange(len(features)) * features.shape[1]
        node, (feature, child) = np.zeros(len(features), np.intp) + trees, self._as_indices
        while np.count_nonzero(mask := self.mask[node]):
            node = child[node] + np.sign(mask & bits[starts + feature[node]])
        return self.leaf[node]

    @cached_property
    def _as_indices(self) -> tuple[Ints, Ints]:
        """Smaller integers, as stored, would be converted at every level of the walk."""
        return self.feature.astype(np.intp), self.child.astype(np.intp)
