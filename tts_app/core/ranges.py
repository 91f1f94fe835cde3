"""Checks that the numbers a caller gives are numbers, and in range."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import cast

from tts_app.core.errors import TTSError
from tts_app.core.script import Span


def within(value: object, least: float, most: float) -> bool:
    is_number = type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))  # the first is quick
    return is_number and least <= cast(float, value) <= most


def clamp(value: float, least: float, most: float) -> float:
    return value if least <= value <= most else min(max(value, least), most)  # the test is the quicker


def check_span(span: object, text: str) -> Span:
    is_pair = isinstance(span, Sequence) and len(span) == 2 and all(isinstance(edge, Integral) for edge in span)
    start, end = cast(Span, span) if is_pair else (-1, -1)
    if not (within(start, 0, end) and within(end, start, len(text))):
        raise TTSError("span-out-of-range", span=repr(span)[:40], length=len(text))
    return int(start), int(end)
