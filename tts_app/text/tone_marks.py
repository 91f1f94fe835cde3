"""Pinyin as readers know it, with tone marks in place of digits."""

import re
import unicodedata
from functools import cache

TONE_OF_MARK = {"\u0304": "1", "\u0301": "2", "\u030c": "3", "\u0300": "4"}

_MARKS = {tone: mark for mark, tone in TONE_OF_MARK.items()}
_UP_TO_MARK = re.compile(".*?(?:[aeo]|[iuü](?![aeiou]))|h?[mn]")


@cache
def marked(reading: str) -> str:
    """Turn "lv4" into "lǜ", and "nar3" into "nǎr". The neutral tone has no mark."""
    letters = reading.rstrip("012345").replace("v", "ü")
    place = match.end() if (match := _UP_TO_MARK.match(letters)) else len(letters)
    return unicodedata.normalize("NFC", letters[:place] + _MARKS.get(reading[-1:], "") + letters[place:])
