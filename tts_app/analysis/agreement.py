"""Judges whether a recording says its text, and tells where it does not."""

import math
from collections.abc import Sequence

import numpy as np

from tts_app.analysis.chain import CYCLE, STEP
from tts_app.analysis.following import Following
from tts_app.core.arrays import Floats, Ints
from tts_app.core.errors import MismatchError, TTSWarning, warn
from tts_app.core.frames import FRAME_RATE
from tts_app.core.utterance import Syllable

_USUAL_LOSS = 1.5
# A syllable counts as if it had at least, and at most, so many steps. One that was never said is crushed into fewer,
# and a slow reader's has more.
_SYLLABLE_STEPS = (12, 35)
# Of the strain. It grows with the log of the number of syllables, since a longer reading has a worse worst slip.
_LIMIT, _LIMIT_GROWTH = 92.0, 21.0
_DOUBT = 100.0
_QUOTED = 8  # syllables
_MOST_DOUBTS_NAMED = 3


def strain(following: Following) -> tuple[Floats, Ints]:
    """At each step, the most that any stretch ending there loses beyond the usual; and where that stretch starts."""
    syllable = following.path // CYCLE
    is_spoken = following.path % CYCLE > 0
    lengths = np.maximum(np.bincount(syllable, is_spoken)[syllable], 1)
    weights = np.where(is_spoken, np.clip(lengths, *_SYLLABLE_STEPS) / lengths, 1)
    total = np.cumsum(np.append(0, weights * (following.loss - _USUAL_LOSS)))
    lowest = np.minimum.accumulate(total)
    return (total - lowest)[1:], np.maximum.accumulate(np.arange(len(total)) * (total == lowest))[1:]


def check_agreement(following: Following, syllables: Sequence[Syllable], name: str) -> None:
    """Raises a MismatchError at the first place where they part ways. Of a slip of a word or so, it only warns."""
    path, (amount, since) = following.path, strain(following)

    def mismatch(step: int, fault: str) -> MismatchError:
        where, span = _place(step, path, syllables)
        return MismatchError(
            f"{name} {fault} {where}: give exactly the words that are spoken", span=span, seconds=_seconds(step)
        )

    if len(over := np.flatnonzero(amount > _LIMIT + _LIMIT_GROWTH * math.log(len(syllables)))):
        raise mismatch(since[over[0]], "does not match the text")
    if path[-1] < CYCLE * len(syllables) - 1:
        raise mismatch(int(np.searchsorted(path, path[-1])), "does not match the text: its speech ends")
    if doubts := [_place(step, path, syllables)[0] for step in np.unique(since[amount > _DOUBT])]:
        more = len(doubts) - _MOST_DOUBTS_NAMED
        named = "; ".join(doubts[:_MOST_DOUBTS_NAMED]) + (f"; and {more} more" if more > 0 else "")
        warn(TTSWarning(f"{name} may not follow the text {named}"))


def _place(step: int, path: Ints, syllables: Sequence[Syllable]) -> tuple[str, tuple[int, int]]:
    """In words, and as a span of the text."""
    ahead = syllables[path[step] // CYCLE :][:_QUOTED]
    quoted = ahead or syllables[-_QUOTED:]
    words, span = "".join(each.text for each in quoted), (quoted[0].span[0], quoted[-1].span[1])
    where = f"where the text has {words!r} (character {span[0] + 1})" if ahead else f"after its last words, {words!r}"
    return f"at {_seconds(step):.1f} s, {where}", span


def _seconds(step: int) -> float:
    return float(step * STEP / FRAME_RATE)
