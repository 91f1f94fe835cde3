"""Text as a terminal, a player or Praat will show it."""

import re
import unicodedata

_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_UNPRINTABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u200b\ud800-\udfff\ufeff\ufffe\uffff]")


def printable(text: str) -> str:
    """On one line."""
    return " ".join(_UNPRINTABLE.sub("", text).split())


def display_width(text: str) -> int:
    """A Chinese character takes two."""
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in text)


def visible(text: str) -> str:
    """Without zero-width spaces, soft hyphens and marks of direction, and with plain spaces for no-break ones."""
    return _INVISIBLE.sub("", text).replace("\xa0", " ")


def clock_time(milliseconds: int, point: str) -> str:
    seconds, fraction = divmod(milliseconds, 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{point}{fraction:03}"
