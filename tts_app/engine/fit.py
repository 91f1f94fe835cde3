"""Finds the rate at which a text fills a given time."""

import math
from collections.abc import Sequence

from tts_app.core.errors import TTSError
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.core.utterance import Utterance
from tts_app.engine.delivery import LAST_PAUSE
from tts_app.engine.plan_check import within
from tts_app.prosody.model import ProsodyModel

_HALVINGS = 20


def fit_rate(
    model: ProsodyModel, utterances: Sequence[Utterance], pauses: float, seconds: float
) -> tuple[float, float]:
    """The rate, and the stretch that takes up what remains. Length jumps where a pause comes or goes, so there
    may be no rate that fits exactly."""
    pauses_at = model.pauses_by_rate(utterances)

    def length(rate: float) -> float:
        planned = pauses_at(rate)
        return len(planned) / rate + pauses * float(planned[:-1].sum()) + LAST_PAUSE

    shortest, longest = length(FASTEST), length(SLOWEST)
    if not within(seconds, shortest * (1 - 1e-9), longest * (1 + 1e-9)):
        # Rounded inward, so that both lengths that are named can be fitted.
        least, most = math.ceil(100 * shortest - 1e-8) / 100, math.floor(100 * longest + 1e-8) / 100
        raise TTSError(f"this text cannot be fitted to {seconds!r} s: give {least:.2f} to {most:.2f} s")
    slow, fast = SLOWEST, FASTEST
    for _ in range(_HALVINGS):
        middle = math.sqrt(slow * fast)
        slow, fast = (middle, fast) if length(middle) > seconds else (slow, middle)
    return fast, (float(seconds) - LAST_PAUSE) / (length(fast) - LAST_PAUSE)
