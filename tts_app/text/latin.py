"""Reads a word in Latin letters."""

import re
from collections.abc import Iterator

from tts_app.text.drafts import Draft
from tts_app.text.letters import LETTERS, spell

LATIN = re.compile("[A-Za-z]+(?:['’][A-Za-z]+)*")


def read_latin(match: re.Match[str]) -> Iterator[Draft]:
    """The words of a match of LATIN."""
    for letters in LETTERS.finditer(match.string, *match.span()):
        yield from spell(letters)
