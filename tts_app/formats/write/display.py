"""Text as a terminal, a player or Praat will show it."""

import re
import unicodedata

_UNPRINTABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u200b\ud800-\udfff\ufeff\ufffe\uffff]")


def printable(text: str) -> str:
    """On one line."""
    return " ".join(_UNPRINTABLE.sub("", text).split())


def columns(text: str) -> int:
    """A Chinese character takes two."""
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in text)
