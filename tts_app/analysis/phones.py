"""Recognises the phones of a recording that has no text: a Viterbi search through a loop of all the HMMs."""

import numpy as np

from tts_app.analysis.chain import CYCLE, PHONE_STATES, SILENCE, STATE_COUNT, borders_of
from tts_app.analysis.recogniser import shipped_recogniser
from tts_app.core.arrays import Floats, Ints
from tts_app.core.inventory import FINALS, INITIALS
from tts_app.numerics.viterbi import viterbi

PHONES = len(INITIALS) + len(FINALS)  # the initials, then the finals. The next number is silence
_PRIOR_WEIGHT = 0.5
_PAIR_WEIGHT = 2.0
_PAUSE_COST = 4.0


def recognise(log_chances: Floats, pairs: Ints) -> tuple[Ints, Ints]:
    """The two phones of each syllable, and the borders of its states in steps.

    `pairs[a, b]` counts how often phone b follows a, and is 0 where it cannot.
    """
    states = np.arange(STATE_COUNT)
    place = np.where(states == SILENCE, CYCLE, 1 + states % PHONE_STATES + PHONE_STATES * _is_final(states))
    moves = _moves(pairs)
    predecessors = np.argsort(-moves, axis=0, kind="stable")[: np.isfinite(moves).sum(axis=0).max()]
    moves = np.take_along_axis(moves, predecessors, axis=0)[..., None]
    scores = log_chances - _PRIOR_WEIGHT * shipped_recogniser().log_prior
    scores[0, ~np.isin(place, [1, CYCLE])] = scores[-1, place < CYCLE - 1] = -np.inf
    path = viterbi(scores[..., None], lambda _: moves, np.array([len(scores)]), predecessors)[0][:, 0]
    begun = np.cumsum((place[path] == 1) & (np.diff(path, prepend=-1) != 0))
    borders = borders_of(CYCLE * (begun - 1) + place[path])
    return path[borders[:, [PHONE_STATES - 1, PHONE_STATES]]] // PHONE_STATES, borders


def _is_final(states: Ints) -> Ints:
    return (states >= PHONE_STATES * len(INITIALS)).astype(int)


def _moves(pairs: Ints) -> Floats:
    """(from, to): a state stays or goes on to the next, and a phone's last goes to another's first."""
    moves = np.where(np.eye(STATE_COUNT) + np.eye(STATE_COUNT, k=1), 0, -np.inf).astype(np.float32)
    firsts = PHONE_STATES * np.arange(PHONES + 1)
    lasts = np.minimum(firsts + PHONE_STATES - 1, SILENCE)
    with np.errstate(divide="ignore"):
        moves[np.ix_(lasts, firsts[:-1])] = _PAIR_WEIGHT * np.log(pairs / pairs.sum(axis=1, keepdims=True))
    moves[lasts[len(INITIALS) : PHONES], SILENCE] = -_PAUSE_COST
    return moves
