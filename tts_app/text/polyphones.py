"""Proposes a reading by a character's neighbours, where no word list does."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from tts_app.text.drafts import Draft
from tts_app.text.tables import rows

_WORDS_OF_CONTEXT = 4


class _Rule(NamedTuple):
    reading: str
    before: re.Pattern[str]
    after: re.Pattern[str]


@cache
def _rule_rows() -> dict[str, list[list[str]]]:
    table: dict[str, list[list[str]]] = {}
    for character, *row in rows("polyphones.txt"):
        table.setdefault(character, []).append(row)
    return table


@cache
def _rules(character: str) -> list[_Rule]:
    return [
        _Rule(reading, re.compile(f"(?:{_pattern(before)})$"), re.compile(_pattern(after)))
        for reading, before, after in _rule_rows()[character]
    ]


def _pattern(field: str) -> str:
    return "" if field == "-" else field


def reading_in_context(clause: Sequence[Draft], index: int, offset: int) -> str | None:
    """The reading of one character of `clause[index]` by the first rule that fits, if any does."""
    word = clause[index]
    if word.text[offset] not in _rule_rows():
        return None
    before, tag_before = _before(clause, index, offset)
    after, tag_after = _after(clause, index, offset)
    for rule in _rules(word.text[offset]):
        fits_before = rule.before.search(before) or (tag_before and rule.before.fullmatch(tag_before))
        if fits_before and (rule.after.match(after) or (tag_after and rule.after.fullmatch(tag_after))):
            return rule.reading
    return None


def _before(clause: Sequence[Draft], index: int, offset: int) -> tuple[str, str]:
    """The text before a character, and the tag of the word that it ends with."""
    word, others = clause[index], clause[max(0, index - _WORDS_OF_CONTEXT) : index]
    text = "".join(other.text for other in others) + word.text[:offset]
    if offset:
        return text, f"={word.tag}"
    return text, f"@{others[-1].tag}" if others else ""


def _after(clause: Sequence[Draft], index: int, offset: int) -> tuple[str, str]:
    """The text after a character, and the tag of the word that it starts with."""
    word, others = clause[index], clause[index + 1 : index + 1 + _WORDS_OF_CONTEXT]
    text = word.text[offset + 1 :] + "".join(other.text for other in others)
    if offset + 1 < len(word.text):
        return text, f"={word.tag}"
    return text, f"@{others[0].tag}" if others else ""
