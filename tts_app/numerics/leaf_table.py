"""Finds a few rows' leaves in deep trees without walking them, since numpy pays for every level of a walk.

Each value of each feature has a bit for every leaf that it allows. A row's values all allow one leaf in each tree.
"""

from collections.abc import Sequence

import numpy as np

from tts_app.core.arrays import Ints
from tts_app.numerics.tree import Forest


class LeafTable:
    def __init__(self, forest: Forest, trees: int, values: Sequence[int]) -> None:
        """`values` says how many each feature has."""
        self._leaves, allowed = _leaves_and_their_values(forest, trees, len(values))
        rows = (masks & 1 << np.arange(count)[:, None] != 0 for masks, count in zip(allowed.T, values, strict=True))
        self._bits = np.vstack([np.packbits(each, axis=1) for each in rows])
        self._first_rows, self._trees = (np.cumsum(values) - values)[:, None], trees

    def leaves(self, features: Ints) -> Ints:
        """(rows, trees): the leaf that each row of `features` reaches in each tree."""
        passed = np.bitwise_and.reduce(self._bits.take(features.T + self._first_rows, axis=0))
        (places,) = np.unpackbits(passed).view(bool).nonzero()
        return self._leaves[places % (8 * passed.shape[1])].reshape(-1, self._trees)


def _leaves_and_their_values(forest: Forest, trees: int, features: int) -> tuple[Ints, Ints]:
    """The leaves, tree by tree, and (leaves, features) a bit for each value that can reach one."""
    allowed, tree = np.full((len(forest.mask), features), -1, np.int64), np.arange(len(forest.mask))
    nodes = np.arange(trees)
    while len(nodes := nodes[forest.mask[nodes] != 0]):
        no, feature, mask = forest.child[nodes], forest.feature[nodes], forest.mask[nodes]
        for child, answers in ((no, ~mask), (no + 1, mask)):
            allowed[child], tree[child] = allowed[nodes], tree[nodes]
            allowed[child, feature] &= answers
        nodes = np.append(no, no + 1)
    leaves = np.flatnonzero((forest.mask == 0) & (tree < trees))
    leaves = leaves[tree[leaves].argsort()]
    return forest.leaf[leaves], np.asfortranarray(allowed[leaves])
