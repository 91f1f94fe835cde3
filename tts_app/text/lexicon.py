"""Reads the word lists: our tables in `lexicon/`, and jieba's dictionary of word frequencies and parts of speech.

jieba's file is searched in place, because parsing all of it takes seconds.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from sys import intern

from tts_app.core.errors import TTSError
from tts_app.core.resources import resource
from tts_app.core.utterance import Word

TOTAL_COUNT = 60_101_967  # the sum of the frequencies in jieba's dictionary

_KEY_BYTES = 6  # a line's key is its first two characters, as one number

_Entry = tuple[int, str]  # a frequency and a tag. The garbage collector ignores plain tuples of these

_PLACE = (100, "ns")  # the entry for a word of places.txt, unless jieba gives it a higher frequency
_UNLISTED = (0, "x")


@cache
def rows(name: str) -> list[list[str]]:
    """The lines of a lexicon file as fields, without comments and blank lines."""
    lines = resource("lexicon", name).read_text(encoding="utf-8").splitlines()
    return [line.split() for line in lines if line.strip() and not line.startswith("#")]


@cache
def word_list(name: str) -> frozenset[str]:
    """Every field of a lexicon file."""
    return frozenset(word for row in rows(name) for word in row)


@cache
def reading_table(*names: str) -> dict[str, list[str]]:
    """The entries of lexicon files in the form word=reading,reading."""
    entries = (entry.split("=") for name in names for row in rows(name) for entry in row)
    return {word: readings.split(",") for word, readings in entries}


def name_table(name: str) -> dict[str, str]:
    """The spoken name of each symbol, from a lexicon file whose lines are a name and then its symbols."""
    return {symbol: spoken for spoken, *symbols in rows(name) for symbol in symbols}


def package_file(package: str, name: str) -> bytes:
    """A data file of an installed package, read without importing the package.

    Importing jieba and pypinyin is slow, holds tables that we do not need, and prints warnings.
    """
    spec = find_spec(package)
    path = Path(spec.origin).with_name(name) if spec and spec.origin else None
    if path is None or not path.is_file():
        raise TTSError("package-file-missing", name=name, package=package)
    return path.read_bytes()


@lru_cache(maxsize=256)
def words_starting_with(first: str) -> dict[str, _Entry]:
    """The dictionary's words that start with one character."""
    return _search(first)


@lru_cache(maxsize=8192)  # a few pages fill the cache, so memory stops growing after them
def words_with_prefix(pair: str) -> dict[str, _Entry]:
    """The dictionary's words that start with two characters. Given one character, only that word itself."""
    return _search(pair, whole=len(pair) == 1)


@lru_cache(maxsize=8192)
def second_characters(first: str) -> str:
    """Every character that follows this one at the start of a word, and perhaps others. It saves most searches."""
    keys, found = _index()[1], _places(first)
    listed = b"".join([key.to_bytes(_KEY_BYTES) for key in keys[found.start : found.stop]]).decode(errors="ignore")
    return "".join(dict.fromkeys([*listed, *(word[1:2] for word, _ in _own_entries().get((first, False), ()))]))


@lru_cache(maxsize=8192)
def words_by_length(pair: str) -> tuple[dict[str, _Entry], list[int]]:
    """The words that start with two characters, and the lengths that they have."""
    words = words_with_prefix(pair)
    return words, sorted(set(map(len, words)))


@lru_cache(maxsize=8192)
def frequency_of(word: str) -> int:
    return words_with_prefix(word[:2]).get(word, _UNLISTED)[0]


def familiarity(words: Sequence[Word]) -> float:
    """The mean over the syllables of log10 of their word's frequency: about 4 in everyday talk, and 0 if unlisted."""
    total = sum([len(word.syllables) * math.log10(frequency_of(word.text) + 1) for word in words])
    return total / max(sum([len(word.syllables) for word in words]), 1)


@lru_cache(maxsize=8192)
def tag_of(word: str) -> str:
    """The word's part of speech, or "x" if the dictionary lacks it."""
    return words_with_prefix(word[:2]).get(word, _UNLISTED)[1]


def _search(start: str, *, whole: bool = False) -> dict[str, _Entry]:
    """The words that begin with `start`, or with `whole` that equal it, after our corrections."""
    (lines, _, starts, ends), entries = _index(), {}
    for at in _places(f"{start}{' ' * whole}"):
        fields = iter(lines[starts[at] : ends[at]].decode().split())
        for word in fields:
            entries[word] = int(next(fields)), intern(next(fields))
    for word, entry in _own_entries().get((start, whole), ()):
        if not entry[0]:
            entries.pop(word, None)
        elif entry is not _PLACE or entries.get(word, _PLACE)[0] <= _PLACE[0]:
            entries[word] = entry
    return entries


def _places(start: str) -> range:
    """The runs of lines that begin with this text."""
    keys, needle = _index()[1], start.encode(errors="replace")[:_KEY_BYTES]
    least = int.from_bytes(needle.ljust(_KEY_BYTES, b"\0"))
    return range(first := bisect_left(keys, least), bisect_left(keys, least + 256 ** (_KEY_BYTES - len(needle)), first))


@cache
def _index() -> tuple[bytes, Sequence[int], Sequence[int], Sequence[int]]:
    """jieba's lines, and the key, start and end of each run of lines that have one key, in order of key."""
    import numpy as np  # the window imports this module, and appears before numpy is loaded

    lines = package_file("jieba", "dict.txt")
    starts = np.append(0, np.flatnonzero(np.frombuffer(lines, np.uint8)[:-8] == ord("\n")) + 1)
    eight_bytes = np.ndarray(len(lines) - 7, ">u8", lines, strides=1)  # from each position on, as one number
    keys = eight_bytes[starts] >> 8 * (8 - _KEY_BYTES)
    is_new = np.append(True, keys[1:] != keys[:-1])
    keys, edges = keys[is_new], np.append(starts[is_new], len(lines)).astype(np.int32)
    order = np.argsort(keys, kind="stable")
    return lines, keys[order].data, edges[order].data, edges[order + 1].data


@cache
def _own_entries() -> dict[tuple[str, bool], list[tuple[str, _Entry]]]:
    """The words of places.txt and then those of words.txt, under the arguments of each search that finds them."""
    listed = [(place, _PLACE) for place in reading_table("places.txt")]
    listed += [(word, (int(frequency), tag)) for frequency, tag, *words in rows("words.txt") for word in words]
    grouped: dict[tuple[str, bool], list[tuple[str, _Entry]]] = {}
    for word, entry in listed:
        for search in (word[0], False), (word[:2], len(word) == 1):
            grouped.setdefault(search, []).append((word, entry))
    return grouped
