"""Judges whether a recording says its text, and tells where it does not."""

import math
from collections.abc import Sequence

import numpy as np

from tts_app.analysis.chain import CYCLE, STEP
from tts_app.analysis.following import Following
from tts_app.core.arrays import Floats
from tts_app.core.errors import MismatchError
from tts_app.core.frames import FRAME_RATE
from tts_app.core.utterance import Syllable

_USUAL_LOSS = 2.0
_LIMIT, _LIMIT_GROWTH = 60.0, 25.0
_QUOTED = 8  # syllables


def strain(loss: Floats) -> tuple[Floats, Floats]:
    """At each step, the most that any stretch ending there loses beyond the usual; and where that stretch starts."""
    total = np.cumsum(np.append(0, loss - _USUAL_LOSS))
    lowest = np.minimum.accumulate(total)
    return (total - lowest)[1:], np.maximum.accumulate(np.arange(len(total)) * (total == lowest))[1:]


def check_agreement(following: Following, syllables: Sequence[Syllable], name: str) -> None:
    path = following.path
    amount, since = strain(following.loss)
    over = np.flatnonzero(amount > _LIMIT + _LIMIT_GROWTH * math.log(len(syllables)))
    if len(over):
        step = int(since[over[0]])
    elif path[-1] < CYCLE * len(syllables) - 1:
        step = len(path) - 1
    else:
        return
    index, seconds = min(path[step] // CYCLE, len(syllables) - 1), step * STEP / FRAME_RATE
    quoted = syllables[index : index + _QUOTED]
    raise MismatchError(f"{name} does not match", (quoted[0].span[0], quoted[-1].span[1]), seconds)
