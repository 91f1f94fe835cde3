"""Recognises the syllables of a recording that has no text, by a search through a loop of all their HMMs.

The loop has 2,500 states and a weight for each pair of syllables, which is too many for `numerics.viterbi`. So only
the few syllables that end best at a step may be followed by another.
"""

from collections.abc import Sequence

import numpy as np

from tts_app.analysis.chain import CYCLE, SILENCE, borders_of, states_of
from tts_app.analysis.recogniser import shipped_recogniser
from tts_app.core.arrays import Floats, Ints

_PRIOR_WEIGHT = 0.5
_PAIR_WEIGHT = 4.0
_SYLLABLE_BONUS = 12.0  # or the weight of the pairs would favour few, long syllables
_PAUSE_COST = 6.0
_ENDS_FOLLOWED = 8


def recognise(log_chances: Floats, readings: Sequence[str], pairs: Floats) -> tuple[Ints, Ints]:
    """Which of the `readings` each syllable is, and the borders of its states in steps.

    `pairs[a, b]` is the chance that b follows a. Its last row is for after a silence.
    """
    states, silence = np.array(list(map(states_of, readings))).T, len(readings)
    moves = (_PAIR_WEIGHT * np.log(pairs) + _SYLLABLE_BONUS).astype(np.float32)
    came_from = np.empty((len(log_chances), silence + 1), np.int16)  # into each syllable, and into silence
    moved = np.empty((len(log_chances), silence), np.uint8)  # a bit for each state: whether it was entered just now
    best = np.full((CYCLE, silence), -np.inf, np.float32)  # of entering each syllable, and then of its states
    ends = np.append(best[-1], np.float32(0))
    for step, scores in enumerate(log_chances - _PRIOR_WEIGHT * shipped_recogniser().log_prior):
        followed = np.argpartition(ends, -_ENDS_FOLLOWED)[-_ENDS_FOLLOWED:]
        entering = ends[followed, None] + moves[followed]
        best[0], ends[:-1] = entering.max(axis=0), ends[:-1] - _PAUSE_COST
        came_from[step, :-1], came_from[step, -1] = followed[entering.argmax(axis=0)], ends.argmax()
        moved[step] = np.packbits(best[:-1] > best[1:], axis=0, bitorder="little")
        level = ends.max()  # taken from every score, to keep their precision
        best[1:] = np.maximum(best[:-1], best[1:]) + scores[states] - level
        ends[:-1], ends[-1] = best[-1], scores[SILENCE]
    return _traced(int(ends.argmax()), came_from, moved)


def _traced(unit: int, came_from: Ints, moved: Ints) -> tuple[Ints, Ints]:
    """Back from the syllable, or the silence, that ends best."""
    silence, last = moved.shape[1], CYCLE - 2
    units: list[int] = []
    path, state = np.empty(len(moved), int), last
    for step in reversed(range(len(moved))):
        path[step] = (CYCLE if unit == silence else 1 + state) - CYCLE * len(units)
        if unit == silence:
            unit = came_from[step, silence]
        elif moved[step, unit] >> state & 1:
            units += [] if state else [unit]
            unit, state = (unit, state - 1) if state else (came_from[step, unit], last)
    return np.array(units[::-1], int), borders_of(path + CYCLE * (len(units) - 1))
