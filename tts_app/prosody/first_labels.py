"""The rule that gives PLM its first break labels. Every threshold comes from the data."""

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.plan import Break
from tts_app.numerics.gaussian import crossing
from tts_app.prosody.context import INSIDE_WORD, Context
from tts_app.prosody.junctures import DIP, LONGER_THAN_LAST, LONGER_THAN_NEXT, NO_PAUSE, PAUSE, PITCH_JUMP

_FEWEST = 10  # examples to fit a distribution to
_USUAL_PAUSE_LIMITS = (0.17, 0.4)  # seconds, for a corpus with too few pauses to tell


def first_breaks(context: Context, cues: Floats, voiced_through: Bools) -> Ints:
    inner = ~context.last
    inside = inner & (context.juncture == INSIDE_WORD)
    between = inner & ~inside
    ends_word = between & (context.strength[:, 0] >= 0)  # a prosodic word, as far as the text tells
    paused = inner & (cues[:, PAUSE] > NO_PAUSE)

    def high(cue: int, without: Bools = inside & ~paused, with_it: Bools = between & paused) -> Bools:
        """Whether a cue is more like that of junctures known to have it than of those known not to."""
        values = cues[:, cue]
        if min(without.sum(), with_it.sum()) < _FEWEST:
            return values > np.quantile(values, 0.8)
        return values > crossing(values[without], values[with_it])

    phrase, breath = _pause_limits(cues[paused, PAUSE])
    rules = {
        Break.B4: context.last | (cues[:, PAUSE] >= breath),
        Break.B3: cues[:, PAUSE] >= phrase,
        Break.B2_2: paused,
        Break.B2_1: ends_word & high(PITCH_JUMP),
        Break.B2_3: ends_word & high(LONGER_THAN_LAST) & high(LONGER_THAN_NEXT),
        Break.B0: voiced_through & high(DIP, inside & ~voiced_through, inside & voiced_through),
    }
    return np.select(list(rules.values()), list(rules), Break.B1)


def _pause_limits(pauses: Floats) -> Floats:
    """The borders between three clusters of log pause length."""
    if len(pauses) < 3 * _FEWEST:
        return np.array(_USUAL_PAUSE_LIMITS)
    logs = np.log(pauses)
    limits = np.quantile(logs, [1 / 3, 2 / 3])
    for _ in range(20):
        clusters = [logs[np.searchsorted(limits, logs) == i] for i in range(3)]
        if min(map(len, clusters)) < 2:
            break
        limits = np.array([crossing(*clusters[:2]), crossing(*clusters[1:])])
    return np.exp(limits)
