"""jieba's dictionary of words, with their counts and tags, parsed a first character at a time."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from tts_app.text.tables import package_file, rows, word_list

TOTAL_COUNT = 60_101_967  # the sum of the dictionary's counts

# Neighbouring lines that start with the same three-byte character.
_BLOCK = re.compile(rb"^([\xe0-\xef]..).*\n?(?:\1.*\n?)*+", re.MULTILINE)


class Entry(NamedTuple):
    frequency: int
    tag: str


_PLACE = Entry(100, "ns")  # the least that a place with a listed reading counts


class Family(NamedTuple):
    """The words that start with one character."""

    entries: dict[str, Entry]
    longest: int


@cache
def _blocks() -> dict[str, bytes]:
    blocks: dict[str, bytes] = {}
    for match in _BLOCK.finditer(package_file("jieba", "dict.txt")):
        first = match[1].decode()
        blocks[first] = blocks.get(first, b"") + match[0]
    return blocks


@cache
def _corrections() -> dict[str, dict[str, Entry]]:
    corrections: dict[str, dict[str, Entry]] = {}
    for frequency, tag, *words in rows("words.txt"):
        for word in words:
            corrections.setdefault(word[0], {})[word] = Entry(int(frequency), tag)
    return corrections


@cache
def _places() -> dict[str, list[str]]:
    places: dict[str, list[str]] = {}
    for entry in word_list("places.txt"):
        places.setdefault(entry[0], []).append(entry.partition("=")[0])
    return places


# Most entries share their count and tag with thousands of others.
@cache
def _shared_entry(frequency: str, tag: str) -> Entry:
    return Entry(int(frequency), tag)


@lru_cache(maxsize=512)  # a few pages fill it, so memory is level after them
def family(first: str) -> Family:
    lines = map(str.split, _blocks().get(first, b"").decode().splitlines())
    entries = {word: _shared_entry(frequency, tag) for word, frequency, tag in lines}
    for place in _places().get(first, ()):
        if entries.get(place, _PLACE).frequency <= _PLACE.frequency:
            entries[place] = _PLACE
    for word, entry in _corrections().get(first, {}).items():
        if entry.frequency:
            entries[word] = entry
        else:
            entries.pop(word, None)
    return Family(entries, max(map(len, entries), default=1))


def frequency_of(word: str) -> int:
    entry = family(word[0]).entries.get(word)
    return entry.frequency if entry else 0


def tag_of(word: str) -> str:
    """The word's part of speech, or "x" if the dictionary lacks it."""
    entry = family(word[0]).entries.get(word)
    return entry.tag if entry else "x"
