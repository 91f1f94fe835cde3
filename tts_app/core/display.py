"""Prepares text and times for display in a terminal, a subtitle player or Praat."""

import re
import unicodedata

_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_UNPRINTABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u200b\ud800-\udfff\ufeff\ufffe\uffff]")


def visible(text: str) -> str:
    """Drops zero-width spaces, soft hyphens and direction marks, and makes no-break spaces plain."""
    return _INVISIBLE.sub("", text).replace("\xa0", " ")


def printable(text: str) -> str:
    """The text on one line, without control characters."""
    return " ".join(_UNPRINTABLE.sub("", text).split())


def display_width(text: str) -> int:
    """The columns that the text takes in a terminal. A Chinese character takes two."""
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in text)


def clock_time(milliseconds: int, point: str) -> str:
    """A time such as 01:02:03,450, with `point` before the milliseconds."""
    seconds, fraction = divmod(milliseconds, 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{point}{fraction:03}"
