"""The order in which junctures begin to pause as speech slows. It is the same at every rate."""

from bisect import bisect_left

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.utterance import Punctuation
from tts_app.prosody.context import Context

SHORTEST_PHRASE = 3  # syllables between an added pause and any other
LONGEST_BREATH = 20  # syllables; a longer run is parted at any rate
_COMFORT = 0.15  # the weight of the log of the lengths on both sides, against the log odds of a pause
_EASY_RUN, _STRAIN = 12, 0.035  # each syllable past so many adds this much to the urge to part a run
# A word boundary that is weaker than this may be the dictionary's mistake, and loses urge at this rate.
_SURE_WORD_END, _DOUBT = 5.0, 0.12


def log_room(before: Ints, after: Ints) -> Floats:
    """Of a juncture with so many syllables on its two sides. It is 0 in the middle of twelve."""
    return np.log(before * after / (before + after) / 3)


def pause_urges(context: Context, log_odds: Floats) -> Floats:
    """A juncture pauses when its urge passes the rate's threshold. It is inf or -inf where the rate has no say.

    `log_odds` is the break-syntax model's, for a pause. Each run between marks is parted at its best juncture,
    and its two parts likewise. No juncture gets more urge than the one that made its part, so pauses stay
    apart and slowing down moves none.
    """
    marked = context.marked
    urges = np.where(marked, log_odds, -np.inf)
    urges[(context.juncture > 1 + Punctuation.COMMA) | context.last] = np.inf
    log_odds = log_odds - _DOUBT * np.maximum(_SURE_WORD_END - context.strength[:, 0], 0)
    candidates = np.flatnonzero(context.free)
    listed, ends = candidates.tolist(), np.flatnonzero(marked).tolist()
    runs = [(before, end, np.inf) for before, end in zip([-1, *ends], ends, strict=False)]
    while runs:
        before, end, most = runs.pop()
        low, high = bisect_left(listed, before + SHORTEST_PHRASE), bisect_left(listed, end - SHORTEST_PHRASE + 1)
        if low < high:
            places = candidates[low:high]
            merit = np.add(log_odds[places], _COMFORT * log_room(places - before, end - places))
            best = listed[low + merit.argmax()]
            strain = _STRAIN * max(end - before - _EASY_RUN, 0)
            urges[best] = np.inf if end - before > LONGEST_BREATH else min(merit.max() + strain, most)
            runs += [(before, best, urges[best]), (best, end, urges[best])]
    return urges
