"""Chooses among a character's readings by its neighbours, where no word list decides."""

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
    earlier = clause[max(0, index - _WORDS_OF_CONTEXT) : index]
    later = clause[index + 1 : index + 1 + _WORDS_OF_CONTEXT]
    before = "".join(other.text for other in earlier) + word.text[:offset]
    after = word.text[offset + 1 :] + "".join(other.text for other in later)
    tag_before = _tag(word, "=") if offset else _tag(earlier[-1], "@") if earlier else ""
    tag_after = _tag(word, "=") if offset + 1 < len(word.text) else _tag(later[0], "@") if later else ""
    for rule in _rules(word.text[offset]):
        fits_before = rule.before.search(before) or (tag_before and rule.before.fullmatch(tag_before))
        if fits_before and (rule.after.match(after) or (tag_after and rule.after.fullmatch(tag_after))):
            return rule.reading
    return None


def _tag(word: Draft, sign: str) -> str:
    return sign + word.tag
