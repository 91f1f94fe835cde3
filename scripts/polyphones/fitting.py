"""Fits the log-linear ranker: maximum likelihood over each query's candidates, with a Gaussian prior."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array

from scripts.polyphones.examples import Example
from tts_app.core.arrays import Floats
from tts_app.text.polyphone_model import SHARED, WeightKey, Table, vote_keys

_STEP = 0.02  # of a stored weight
_SMALLEST = 2  # steps; weights below this are dropped
_VARIANCE = 4.0
_NEARBY_SCALE = 0.4  # nearby characters are many, and each says little
_VOTE_SCALE = 3.0  # what all characters share is better known
_ITERATIONS = 150


def _scale(key: WeightKey) -> float:
    return _VOTE_SCALE if key[0] == SHARED else _NEARBY_SCALE if key[2].startswith("~") else 1.0


def fit(examples: Sequence[Example]) -> Table:
    known: dict[str, set[str]] = defaultdict(set)
    for query, reading, _ in examples:
        known[query.character].update([reading, *(vote.reading for vote in query.votes)])

    keys: dict[WeightKey, int] = {}
    columns: list[int] = []
    row_ends, firsts, answers, weights = [0], [], [], []
    for query, answer, weight in examples:
        candidates = sorted(known[query.character])
        if len(candidates) > 1:
            firsts.append(len(row_ends) - 1)
            answers.append(firsts[-1] + candidates.index(answer))
            weights.append(weight)
            for reading in candidates:
                features = [(query.character, reading, feature) for feature in query.features]
                for vote in query.votes:
                    if vote.reading == reading:
                        features += vote_keys(query.character, vote, query.register)
                columns += [keys.setdefault(key, len(keys)) for key in features]
                row_ends.append(len(columns))

    scales = np.array([_scale(key) for key in keys])
    design = csr_array((scales[columns], columns, row_ends))
    solution = _solve(design, firsts, answers, np.array(weights)) * scales

    rows: dict[str, list[tuple[str, str, str]]] = defaultdict(list)
    for (character, reading, feature), steps in zip(keys, np.rint(solution / _STEP).astype(int).tolist(), strict=True):
        if abs(steps) >= _SMALLEST:
            rows[character].append((reading, feature, str(steps)))
    return Table.of(rows)


def _solve(design: csr_array, firsts: list[int], answers: list[int], weights: Floats) -> Floats:
    """`design` has a row for each candidate; a query's rows begin at its entry in `firsts`."""
    starts, right = np.array(firsts), np.array(answers)
    sizes = np.diff(starts, append=design.shape[0])

    def loss(values: Floats) -> tuple[float, Floats]:
        scores = design @ values
        totals = np.logaddexp.reduceat(scores, starts)
        slopes = np.exp(scores - np.repeat(totals, sizes)) * np.repeat(weights, sizes)
        slopes[right] -= weights
        penalty = values @ values / (2 * _VARIANCE)
        return float(weights @ (totals - scores[right]) + penalty), design.T @ slopes + values / _VARIANCE

    options = {"maxiter": _ITERATIONS, "maxcor": 5}
    return minimize(loss, np.zeros(design.shape[1]), jac=True, method="L-BFGS-B", options=options).x
