"""Pinyin as readers know it, with tone marks in place of digits."""

import re
import unicodedata
from functools import cache

_MARKS = {"1": "\u0304", "2": "\u0301", "3": "\u030c", "4": "\u0300"}
_UP_TO_MARK = re.compile(".*?(?:[aeo]|[iuü](?![aeiou]))|h?[mn]")


@cache
def marked(reading: str) -> str:
    """Turn "lv4" into "lǜ", and "nar3" into "nǎr". The neutral tone has no mark."""
    letters = reading.rstrip("012345").replace("v", "ü")
    place = match.end() if (match := _UP_TO_MARK.match(letters)) else len(letters)
    return unicodedata.normalize("NFC", letters[:place] + _MARKS.get(reading[-1:], "") + letters[place:])
