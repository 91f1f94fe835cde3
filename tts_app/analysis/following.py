"""Follows a text through a recording of any length, and finds where the two part ways."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tts_app.analysis.chain import CYCLE, SILENCE, best_paths
from tts_app.analysis.recogniser import shipped_recogniser
from tts_app.core.arrays import Floats, Ints

_WINDOW, _KEPT = 1600, 1200  # steps that are searched at once, and how many of them are settled by that
_PRIOR_WEIGHT = 0.3
# What a step can lose at most, against its likeliest state. With such a limit, one slip does not drag its neighbours
# out of place. Silence loses less, so that words which are not in the text fall into it.
_MOST_LOSS, _MOST_SILENT_LOSS = 7.0, 4.5
_OPEN_END = 2  # syllables; if no more than these are left over, they may just be faint


@dataclass(frozen=True)
class Following:
    path: Ints  # each step's place in the chain; it stops short if the text goes on after the recording
    loss: Floats  # what each step loses by being there


def follow(log_chances: Floats, chain: Ints, entry: Floats, progress: Callable[[float], None]) -> Following:
    """A window at a time, so that time grows in proportion to length and memory hardly at all."""
    path, loss = np.empty(len(log_chances), int), np.empty(len(log_chances))
    start = place = 0
    while True:
        scores = bounded(state_scores(log_chances[start : start + _WINDOW]))
        offset, is_last = place - place % CYCLE, start + _WINDOW >= len(log_chances)
        ahead = slice(offset, offset + CYCLE * (2 + len(scores) // (CYCLE - 1)) + 1)
        problem = [scores[:, chain[ahead]]], [entry[ahead]], slice(place - offset, place - offset + 1 + (start == 0))
        (found,) = best_paths(*problem, to_the_end=False)
        left_over = len(chain) - 2 - offset - found[-1]
        if is_last and 0 < left_over <= _OPEN_END * CYCLE and len(scores) + place > len(chain):
            (found,) = best_paths(*problem)
        done = slice(start, start + len(found))
        path[done], loss[done] = offset + found, -scores[np.arange(len(found)), chain[offset + found]]
        progress(done.stop / len(path))
        if is_last:
            return Following(path, loss)
        start += _KEPT
        place = path[start]


def state_scores(log_chances: Floats) -> Floats:
    """Against each step's likeliest state."""
    scores = log_chances - _PRIOR_WEIGHT * shipped_recogniser().log_prior
    return scores - scores.max(axis=1, keepdims=True)


def bounded(scores: Floats) -> Floats:
    most = np.where(np.arange(scores.shape[1]) == SILENCE, _MOST_SILENT_LOSS, _MOST_LOSS)
    return np.maximum(scores, -most, dtype=scores.dtype)
