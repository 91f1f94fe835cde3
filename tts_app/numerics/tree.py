"""Decision trees that are grown by maximum likelihood, for any distribution with additive statistics."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints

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
        rows = np.arange(len(features))
        node = np.broadcast_to(trees, rows.shape)
        while (mask := self.mask[node]).any():
            node = self.child[node] + (mask >> features[rows, self.feature[node]] & 1)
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
    ) -> "Forest":
        """Split while the likelihood gains more than `penalty` times the log of the root's count.

        That is minimum description length when `penalty` is half the number of parameters in a leaf.
        """
        asked, masks = np.array(questions, np.int64).T
        answers = np.stack([(mask >> features[:, f].astype(np.int64) & 1) > 0 for f, mask in questions], 1)
        tree_of = np.broadcast_to(trees, len(features))
        roots = [np.flatnonzero(tree_of == tree) for tree in range(tree_count)]
        nodes = [(rows, penalty * np.log(max(statistics[rows, 0].sum(), 2))) for rows in roots]
        table = []
        for number, (rows, least_gain) in enumerate(nodes):  # grows as it is walked
            best = _best_question(answers[rows], statistics[rows], score, least_gain, least_count)
            if best is None:
                table.append((0, 0, number))
                continue
            table.append((asked[best], masks[best], len(nodes)))
            yes = answers[rows, best]
            nodes += [(rows[~yes], least_gain), (rows[yes], least_gain)]
        feature, mask, child = np.array(table, np.int64).T
        leaf = np.cumsum(mask == 0) - 1
        return cls(feature.astype(np.int8), mask, child.astype(np.int32), leaf.astype(np.int32))


def _best_question(
    answers: Bools, statistics: Floats, score: Score, least_gain: float, least_count: float
) -> int | None:
    total = statistics.sum(axis=0)
    if total[0] < 2 * least_count:
        return None
    yes = answers.T.astype(float) @ statistics
    allowed = np.flatnonzero((yes[:, 0] >= least_count) & (total[0] - yes[:, 0] >= least_count))
    if not len(allowed):
        return None
    gain = score(yes[allowed]) + score(total - yes[allowed]) - score(total)
    return int(allowed[gain.argmax()]) if gain.max() > least_gain else None
