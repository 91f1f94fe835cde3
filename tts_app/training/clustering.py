"""Decision-tree clustering by maximum likelihood, for any distribution with additive statistics; and k-means."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from scipy.cluster.vq import kmeans2

from tts_app.core.arrays import Floats, Ints
from tts_app.numerics import gaussian
from tts_app.numerics.tree import Forest

# A feature's column, and the values that answer yes. Features are integers from 0 to 62, so the set is one bit mask.
Question = tuple[int, int]
# The log likelihood of the best fit to sufficient statistics (..., size). The first statistic is the count.
Score = Callable[[Floats], Floats]

_KMEANS_ITERATIONS = 25


def grow_forest(
    features: Ints,
    statistics: Floats,
    questions: Sequence[Question],
    score: Score,
    *,
    penalty: float,
    min_count: float,
    trees: Ints | int = 0,
    tree_count: int = 1,
    weights: Floats | float = 1.0,
) -> Forest:
    """Splits a node while the log likelihood gains more than `penalty` times the log of the root's count.

    That is the minimum description length (MDL) criterion when `penalty` is half the number of parameters in a leaf.
    `trees` says which tree each row belongs to. Each question's gain is first multiplied by its entry in `weights`.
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
        min_gain = penalty * np.log(max(statistics[rows, 0].sum(), 2))
        open_nodes = [(tree, rows, tally(rows))]
        while open_nodes:
            node, rows, sums = open_nodes.pop()
            gain = weights * _gains(sums[:-1], sums[-1], score, min_count)
            best = gain.argmax()
            if gain[best] <= min_gain:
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
    return Forest(feature.astype(np.int8), mask, child.astype(np.int32), leaf.astype(np.int32))


def _gains(yes: Floats, total: Floats, score: Score, min_count: float) -> Floats:
    """What each question adds to the log likelihood. It is 0 if either side would have less than `min_count`."""
    allowed = (yes[:, 0] >= min_count) & (total[0] - yes[:, 0] >= min_count)
    gain = np.zeros(len(yes))
    if allowed.any():
        gain[allowed] = score(yes[allowed]) + score(total - yes[allowed]) - score(total)
    return gain


def gaussian_score(variance_floor: Floats | float) -> Score:
    """The Score of a diagonal Gaussian, without the term that depends only on the count."""
    return lambda sums: -0.5 * sums[..., 0] * np.log(gaussian.moments(sums, variance_floor)[1]).sum(axis=-1)


def one_of(feature: int, sets: Iterable[Iterable[int]]) -> list[Question]:
    return [(feature, sum(1 << int(value) for value in set(values))) for values in sets]


def equal_to(feature: int, value_count: int) -> list[Question]:
    return one_of(feature, ([value] for value in range(value_count)))


def at_most(feature: int, limits: Iterable[int]) -> list[Question]:
    return one_of(feature, (range(limit + 1) for limit in limits))


def kmeans(vectors: Floats, size: int) -> Floats:
    """A codebook (size, dimensions). The same vectors always give the same codebook."""
    return kmeans2(vectors, size, _KMEANS_ITERATIONS, minit="++", seed=0)[0]
