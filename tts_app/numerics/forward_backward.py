"""The chance of each state of a Markov chain at each step, given the evidence at every step."""

import numpy as np

from tts_app.core.arrays import Floats, Ints


def posteriors(likelihoods: Floats, transitions: Floats, which: Ints) -> Floats:
    """(steps, states), from `likelihoods` of that shape. `transitions[which[t], k, s]` is the chance of moving
    from k to s at step t. Before the first step, all states are equally likely."""
    forward, belief = np.empty(likelihoods.shape), np.ones(likelihoods.shape[1])
    for t, table in enumerate(which.tolist()):
        belief = belief @ transitions[table] * likelihoods[t]
        forward[t] = belief = belief / belief.sum()
    backward = np.ones(likelihoods.shape)
    for t in range(len(likelihoods) - 1, 0, -1):
        belief = transitions[which[t]] @ (backward[t] * likelihoods[t])
        backward[t - 1] = belief / belief.sum()
    both = forward * backward
    return both / both.sum(axis=1, keepdims=True)
