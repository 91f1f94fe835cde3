"""The Viterbi search and the forward-backward algorithm, over many sequences at once."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from tts_app.core.arrays import Floats, Ints

_BATCH = 256  # sequences
_STEPS_UNSCALED = 4  # so nothing underflows while each step keeps 1e-35 of the probability


def viterbi(
    emissions: Floats, transitions: Callable[[int], Floats], lengths: Ints, predecessors: Ints | None = None
) -> tuple[Ints, Floats]:
    """The best path (steps, batch) through each sequence, and its score (batch,).

    `emissions` (steps, states, batch) are log scores, padded past each sequence's length. To forbid a first
    or last state, give it -inf there. `transitions(t)[k, s, b]` scores reaching state s at step t from state
    `predecessors[k, s]`, which by default is k; its last axis may have length 1.
    """
    steps, states, batch = emissions.shape
    if predecessors is None:
        predecessors = np.repeat(np.arange(states)[:, None], states, axis=1)
    best = emissions.copy()
    for t in range(1, steps):
        best[t] += (best[t - 1][predecessors] + transitions(t)).max(axis=0)

    # Only the chosen state needs its best predecessor, so it is found here rather than stored above.
    columns = np.arange(batch)
    last = best[lengths - 1, :, columns]
    state = last.argmax(axis=1)
    path = np.empty((steps, batch), int)
    for t in range(steps - 1, 0, -1):
        path[t] = state
        moves = transitions(t)
        sources = predecessors[:, state]
        choice = (best[t - 1, sources, columns] + moves[:, state, columns % moves.shape[2]]).argmax(axis=0)
        state = np.where(t < lengths, sources[choice, columns], state)
    path[0] = state
    return path, last.max(axis=1)


def batches_by_length(lengths: Ints, size: int) -> Iterator[Ints]:
    """Groups of sequence numbers, similar in length so that they need little padding."""
    order = np.argsort(lengths, kind="stable")
    return (order[i : i + size] for i in range(0, len(order), size))


def decode_joined(
    emissions: Floats, transitions: Floats, which: Ints, lengths: Ints, predecessors: Ints | None = None
) -> Ints:
    """The Viterbi path through concatenated sequences, as a state for each row.

    `emissions` is (rows, states), and `transitions[which[row], k, s]` scores the move into that row.
    """
    starts = np.cumsum(lengths) - lengths
    result = np.empty(len(emissions), int)
    for batch in batches_by_length(lengths, _BATCH):
        steps = np.arange(lengths[batch].max())[:, None]
        rows = starts[batch] + np.minimum(steps, lengths[batch] - 1)

        def moves(t: int, rows: Ints = rows) -> Floats:
            return transitions[which[rows[t]]].transpose(1, 2, 0)

        path, _ = viterbi(emissions[rows].transpose(0, 2, 1), moves, lengths[batch], predecessors)
        inside = steps < lengths[batch]
        result[rows[inside]] = path[inside]
    return result


def posteriors(likelihoods: Floats, transitions: Floats, which: Ints, lengths: Ints) -> Floats:
    """The state posteriors (rows, states) of concatenated sequences, from `likelihoods` of that shape.

    `transitions[which[row], k, s]` is the probability of moving from k to s at that row. Before a sequence's first row,
    all states are equally likely. Many sequences are stepped at once, and none changes another's result by a bit.
    """
    # The backward pass is a forward pass through the reversed rows, so one loop makes both.
    tables = np.concatenate([transitions, transitions.transpose(0, 2, 1), np.ones_like(transitions[:1])])
    ends, product = np.cumsum(lengths), likelihoods.copy()
    back = np.append(which[1:], 0) + len(transitions)
    back[ends - 1] = len(tables) - 1
    for first in range(0, len(lengths), _BATCH):
        sizes = lengths[first : first + _BATCH]
        rows = np.arange(ends[first] - sizes[0], ends[first + len(sizes) - 1])
        both, moves = np.append(rows, rows[::-1]), np.append(which[rows], back[rows[::-1]])
        reached = _forward(likelihoods[both], tables, moves, np.append(sizes, sizes[::-1]))
        product[rows] *= reached[: len(rows)] * reached[len(rows) :][::-1]
    return _normalized(product)


def _forward(likelihoods: Floats, transitions: Floats, which: Ints, lengths: Ints) -> Floats:
    """In proportion to the probability of each row's state, given the rows before it in its sequence."""
    steps = np.arange(len(which)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    order = np.lexsort((-np.repeat(lengths, lengths), steps))  # by step, and then with the longest sequences first
    emitted, moves = likelihoods[order, None], which[order]
    state, reached = np.ones_like(emitted[: len(lengths)]), np.empty_like(emitted)
    for step, (start, end) in enumerate(pairwise([0, *np.cumsum(np.bincount(steps)).tolist()]), 1):
        moved = np.matmul(state[: end - start], transitions.take(moves[start:end], axis=0), reached[start:end])
        state = moved * emitted[start:end]
        if step % _STEPS_UNSCALED == 0:
            state = _normalized(state)
    return reached[np.argsort(order), 0]


def _normalized(rows: Floats) -> Floats:
    return rows / np.add.reduce(rows, axis=-1, keepdims=True)
