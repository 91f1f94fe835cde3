"""Finds the rate at which sentences fill a given time."""

import math
from collections.abc import Callable, Iterator, Sequence

from tts_app.core.errors import TTSError
from tts_app.core.plan import Plan
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.engine.plan_check import within
from tts_app.engine.planner import Planner
from tts_app.engine.sentences import Sentence

_HALVINGS = 20


def fitted(planner: Planner, sentences: Sequence[Sentence], seconds: float) -> Iterator[Plan]:
    """Length jumps where a pause comes or goes, so no rate may fit exactly. A stretch takes up what remains."""
    length = planner.length_by_rate(sentences)
    shortest, longest = length(FASTEST), length(SLOWEST)
    if not within(seconds, shortest * (1 - 1e-9), longest * (1 + 1e-9)):
        # Rounded inward, so that both lengths that are named can be fitted.
        least, most = math.ceil(100 * shortest - 1e-8) / 100, math.floor(100 * longest + 1e-8) / 100
        raise TTSError(f"this text cannot be fitted to {seconds!r} s: give {least:.2f} to {most:.2f} s")
    rate, set_time = slowest_rate_within(length, seconds, SLOWEST, FASTEST), planner.set_time(sentences)
    planned = sum(planner.plan(sentence, rate).duration for sentence in sentences)
    stretch = (float(seconds) - set_time) / (planned - set_time)
    return (planner.plan(sentence, rate, stretch) for sentence in sentences)


def slowest_rate_within(length: Callable[[float], float], seconds: float, slow: float, fast: float) -> float:
    """The slowest rate from `slow` to `fast` that takes no more than `seconds`; `fast` if none does."""
    if length(slow) <= seconds:
        return slow
    for _ in range(_HALVINGS):
        middle = math.sqrt(slow * fast)
        slow, fast = (middle, fast) if length(middle) > seconds else (slow, middle)
    return fast
