"""Gives each word its dictionary reading."""

from collections.abc import Sequence
from functools import cache

from tts_app.text.drafts import Draft
from tts_app.text.neutral import ends_neutral, weaken_repeated_verb
from tts_app.text.pinyin import character_table, phrase_readings, with_tone
from tts_app.text.polyphones import reading_in_context
from tts_app.text.segmentation import main_division
from tts_app.text.tables import rows


@cache
def _own_readings() -> dict[str, list[str]]:
    entries = (entry.split("=") for row in rows("readings.txt") for entry in row)
    return {word: readings.split(",") for word, readings in entries}


def _usual_reading(character: str) -> str:
    own = _own_readings().get(character)
    return own[0] if own else character_table()[character]


def add_readings(clause: Sequence[Draft]) -> None:
    """Read the words between two marks. Words that come with readings are left as they are."""
    for index, word in enumerate(clause):
        if not word.readings:
            word.readings = [
                listed or reading_in_context(clause, index, offset) or _usual_reading(word.text[offset])
                for offset, listed in enumerate(_listed_readings(word.text))
            ]
            weaken_repeated_verb(clause, index)


def _listed_readings(word: str) -> list[str | None]:
    """What the word lists say of a word or of its parts; None for a character that they leave open."""
    if len(word) == 1:
        return [None]
    readings: list[str | None] = list(_own_readings().get(word) or phrase_readings(word) or ())
    if not readings:
        cut = main_division(word)
        readings = _listed_readings(word[:cut]) + _listed_readings(word[cut:])
    if ends_neutral(word):
        readings[-1] = with_tone(readings[-1] or _usual_reading(word[-1]), 5)
    return readings
