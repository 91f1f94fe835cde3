"""Decision trees that are grown by maximum likelihood, for any distribution with additive statistics."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored

# Is this feature one of these values? Features are whole numbers from 0 to 62, so a set is one bit mask.
Question = tuple[int, int]
# The log likelihood of the best fit to statistics (..., size), whose first is the count.
Score = Callable[[Floats], Floats]


def one_of(feature: int, sets: Iterable[Iterable[int]]) -> list[Question]:
    return [(feature, sum(1 << int(value) for value in set(values))) for values in sets]


def equal_to(feature: int, values: int) -> list[Question]:
    return one_of(feature, ([value] for value in range(values)))


def at_most(feature: int, limits: Iterable[int]) -> list[Question]:
    return one_of(feature, (range(limit + 1) for limit in limits))


def sum_by(labels: Ints, values: Floats, size: int) -> Floats:
    """The sum of the rows (n, columns) that have each label: (size, columns)."""
    return np.stack([np.bincount(labels, column, size) for column in values.T], axis=1)


@stored(feature="feature", mask="mask", child="child", leaf="leaf")
@dataclass(frozen=True)
class Forest:
    """Several trees in one table, so that all can be walked at once. Tree i has node i as its root."""

    feature: Ints  # (nodes,)
    mask: Ints  # (nodes,) 0 at a leaf
    child: Ints  # (nodes,) the answer no leads here, and yes to the next node; a leaf leads to itself
    leaf: Ints  # (nodes,) the number of each leaf

    @property
    def leaf_count(self) -> int:
        return int(self.leaf.max()) + 1

    def leaves(self, features: Ints, trees: Ints | int = 0) -> Ints:
        """The leaf that each row of `features` (n, columns) reaches in its tree."""
        values, starts = features.ravel(), np.arange(len(features)) * features.shape[1]
        node = np.zeros_like(starts) + trees
        while np.count_nonzero(mask := self.mask[node]):
            node = self.child[node] + (mask >> values[starts + self.feature[node]] & 1)
        return self.leaf[node]

    @classmethod
    def grow(
        cls,
        features: Ints,
        statistics: Floats,
        questions: Sequence[Question],
        score: Score,
        *,
        penalty: float,
        least_count: float,
        trees: Ints | int = 0,
        tree_count: int = 1,
        weights: Floats | float = 1.0,
    ) -> "Forest":
        """Split while the likelihood gains more than `penalty` times the log of the root's count.

        That is minimum description length when `penalty` is half the number of parameters in a leaf.
        Each question's gain is first multiplied by its entry in `weights`.
        """
        asked, masks = np.array(questions, np.int64).T
        columns = features.T.astype(np.int64)
        answers = np.column_stack([(mask >> columns[feature] & 1) > 0 for feature, mask in questions])
        answers = np.column_stack([answers, np.ones(len(answers), bool)])  # so that the last tally is the total

        def tally(rows: Ints) -> Floats:
            """For each question, the statistics of the rows that answer yes."""
            return answers[rows].T.astype(float) @ statistics[rows]

        table = [(0, 0, node) for node in range(tree_count)]
        for tree in range(tree_count):
            rows = np.flatnonzero(np.broadcast_to(trees, len(features)) == tree)
            least_gain = penalty * np.log(max(statistics[rows, 0].sum(), 2))
            open_nodes = [(tree, rows, tally(rows))]
            while open_nodes:
                node, rows, sums = open_nodes.pop()
                gain = weights * _gains(sums[:-1], sums[-1], score, least_count)
                best = gain.argmax()
                if gain[best] <= least_gain:
                    continue
                no, yes = len(table), len(table) + 1
                table[node] = (asked[best], masks[best], no)
                table += [(0, 0, no), (0, 0, yes)]
                sides = [(no, rows[~answers[rows, best]]), (yes, rows[answers[rows, best]])]
                smaller, larger = sorted(sides, key=lambda side: len(side[1]))
                part = tally(smaller[1])
                open_nodes += [(*larger, sums - part), (*smaller, part)]
        feature, mask, child = np.array(table, np.int64).T
        leaf = np.cumsum(mask == 0) - 1
        return cls(feature.astype(np.int8), mask, child.astype(np.int32), leaf.astype(np.int32))


def _gains(yes: Floats, total: Floats, score: Score, least_count: float) -> Floats:
    """What each question adds to the log likelihood; nothing, if it leaves too few on one side."""
    allowed = (yes[:, 0] >= least_count) & (total[0] - yes[:, 0] >= least_count)
    gain = np.zeros(len(yes))
    if allowed.any():
        gain[allowed] = score(yes[allowed]) + score(total - yes[allowed]) - score(total)
    return gain
