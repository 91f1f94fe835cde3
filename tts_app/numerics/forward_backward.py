"""The chance of each state of a Markov chain at each step, given the evidence at every step."""

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.numerics.viterbi import batches_by_length

_AT_ONCE = 256  # sequences


def posteriors(likelihoods: Floats, transitions: Floats, which: Ints, lengths: Ints) -> Floats:
    """(rows, states), from `likelihoods` of that shape, for sequences that lie end to end.

    `transitions[which[row], k, s]` is the chance of moving from k to s at that row. Before a sequence's first row,
    all states are equally likely. Many sequences are stepped at once, and none changes another's result by a bit.
    """
    ends, both = np.cumsum(lengths), np.empty(likelihoods.shape)
    for batch in batches_by_length(lengths, _AT_ONCE):
        sizes = lengths[batch]
        steps = np.arange(sizes.max())[:, None]
        inside, taken = steps < sizes, np.minimum(steps, sizes - 1)  # a shorter sequence repeats its last step
        onward, back = ends[batch] - sizes + taken, ends[batch] - 1 - taken  # (steps, sequences)
        forward, backward = np.ones((2, len(steps) + 1, len(batch), likelihoods.shape[1]))
        for t, (moves, seen) in enumerate(zip(which[onward], likelihoods[onward], strict=True)):
            forward[t + 1] = _shares((forward[t, :, None] @ transitions[moves])[:, 0] * seen)
        for t, (moves, seen) in enumerate(zip(which[back], likelihoods[back], strict=True)):
            backward[t + 1] = _shares((transitions[moves] @ (backward[t] * seen)[:, :, None])[:, :, 0])
        both[onward[inside]] = forward[1:][inside]
        both[back[inside]] *= backward[:-1][inside]
    return _shares(both)


def _shares(rows: Floats) -> Floats:
    return rows / rows.sum(axis=1, keepdims=True)
