"""Spells Latin letters with the nearest Mandarin syllables."""

import re
from collections.abc import Iterator
from functools import cache

from tts_app.text.lexicon import rows
from tts_app.text.tokens import Draft

LETTERS = re.compile("[A-Za-z]+")

_LETTERS_IN_A_WORD = 3


@cache
def _names() -> dict[str, tuple[str, list[str]]]:
    return {letter: (text, readings) for letter, text, *readings in rows("letters.txt")}


def spell(match: re.Match[str]) -> Iterator[Draft]:
    """The words of a match of LETTERS, a few letters each."""
    for start in range(match.start(), match.end(), _LETTERS_IN_A_WORD):
        end = min(start + _LETTERS_IN_A_WORD, match.end())
        word = Draft("", [], "eng", joined=end < match.end())
        for position in range(start, end):
            text, readings = _names()[match.string[position].upper()]
            word.text += text
            word.readings += readings
            word.spans += [(position, position + 1)] * len(text)
        yield word
