"""Polyphone disambiguation with a log-linear model, which `training/recipes/polyphones.py` trains.

It covers about 1,500 characters. A reading's score is the sum of the weights of the context features (neighbours, their
tags and the register), and of the votes that dictionaries and rules give it. The names of features and of vote sources
are keys in the stored model, so changing one needs retraining.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import accumulate, repeat
from sys import intern
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Ints
from tts_app.core.npz import stored, unpack
from tts_app.core.resources import resource
from tts_app.core.utterance import Punctuation
from tts_app.text.lexicon import reading_table, word_list
from tts_app.text.tokens import WordToken

LONGEST_ENTRY = 4  # characters in a word of the model's dictionary
GAP = "_"  # stands for the polyphone itself in such a word
# The dictionary's keys for the character's commonest reading in ordinary words, and in names.
IN_WORDS, IN_NAMES = "words", "names"
SHARED = "*"  # takes the place of a character in the key of a weight that all characters share

_NAME_TAGS = ("nr", "ns", "nz", "nt", "x")
_NEARBY = 5  # characters on each side
_SHORT_SENTENCE = 16
_CONVERSATIONAL = frozenset("我你您咱吗吧呢啊呀啦嘛哪怎")
_BEFORE_VERB = frozenset("在要想会能去来别先再就没不帮请快被地正刚又才得我你他她们意始续经法")
_AFTER_VERB = frozenset("了着过得不完好起出上下到成给开进掉住走满点个一两几")
_WINDOWS = [(left, size - 1 - left) for size in range(LONGEST_ENTRY, 1, -1) for left in range(size)]

_CACHED_CHARACTERS = 256  # a few pages fill the caches, so memory stops growing after them

WeightKey = tuple[str, str, str]  # a character, a reading and a feature


class Vote(NamedTuple):
    """A reading, and the dictionary or rule that proposes it."""

    reading: str
    source: str


class Query(NamedTuple):
    """One occurrence of a polyphone, as the model sees it. The first vote is that of the word lists and rules."""

    character: str
    votes: list[Vote]
    features: list[str]
    register: str


@stored(lines="lines", characters="characters", ends="ends")
@dataclass(frozen=True, eq=False)  # hashed by identity, as a key of the caches below
class Table:
    """Rows sorted by character, so that only the characters that a text uses are unpacked."""

    lines: Ints  # the UTF-8 of every row; a row's fields are separated by tabs
    characters: NDArray[np.str_]
    ends: Ints  # of each character's rows, in `lines`

    @classmethod
    def of(cls, rows: Mapping[str, Sequence[Sequence[str]]]) -> "Table":
        blocks = ["".join("\t".join(row) + "\n" for row in sorted(map(tuple, rows[key]))).encode() for key in rows]
        ends = np.cumsum([len(block) for block in blocks])
        return cls(np.frombuffer(b"".join(blocks), np.uint8), np.array(list(rows)), ends)

    @cached_property
    def extents(self) -> dict[str, slice]:
        ends = self.ends.tolist()
        return dict(zip(self.characters.tolist(), map(slice, [0, *ends], ends), strict=False))

    def rows(self, character: str, splits: int = -1) -> Iterator[list[str]]:
        """The fields of each row. After `splits` fields, the rest stay joined."""
        lines = self.lines[self.extents.get(character, slice(0))].tobytes().decode().splitlines()
        return map(str.split, lines, repeat("\t"), repeat(splits))


@stored(dictionary="dictionary", weights="weights")
@dataclass(frozen=True)
class PolyphoneModel:
    dictionary: Table  # rows of a word, with GAP for the character, and the character's readings in it
    weights: Table  # rows of a reading, a feature and a whole number

    def confirms(self, word: WordToken, offset: int, reading: str) -> bool:
        """Whether the dictionary lists this word with only this reading, which settles it unless it is a name."""
        key = f"{word.text[:offset]}{GAP}{word.text[offset + 1 :]}"
        readings = _entries_of(self.dictionary, word.text[offset]).get(key)
        return readings == reading and not word.tag.startswith(_NAME_TAGS)

    def query(self, clause: "Clause", index: int, offset: int, votes: list[Vote]) -> Query | None:
        """The Query for a character that is in `dictionary`, or None if the first vote needs no checking."""
        word = clause.words[index]
        character = word.text[offset]
        if len(votes) == 1 and self.confirms(word, offset, votes[0].reading):
            return None
        votes = [*votes, *clause.free_votes(index), *clause.dictionary_votes(index, offset, self.dictionary)]
        return Query(character, votes, clause.features(index, offset), clause.register)

    def predict(self, query: Query) -> str:
        character, votes, features, register = query
        totals = dict.fromkeys([vote.reading for vote in votes], 0)
        for reading, weights in _weights_of(self.weights, character).items():
            totals[reading] = sum(filter(None, map(weights.get, features)))
        for vote in votes:
            totals[vote.reading] += _vote_score(self.weights, character, vote, register)
        return max(totals, key=totals.__getitem__)


@lru_cache(maxsize=_CACHED_CHARACTERS)
def _entries_of(dictionary: Table, character: str) -> dict[str, str]:
    """A character's readings in each of its words, separated by tabs."""
    return {word: intern(readings) for word, readings in dictionary.rows(character, 1)}


@lru_cache(maxsize=_CACHED_CHARACTERS)
def _weights_of(table: Table, character: str) -> dict[str, dict[str, int]]:
    """A character's weights, by reading and then by feature."""
    weights: dict[str, dict[str, int]] = {}
    for reading, feature, weight in table.rows(character):
        weights.setdefault(reading, {})[feature] = int(weight)
    return weights


@lru_cache(maxsize=8 * _CACHED_CHARACTERS)
def _vote_score(table: Table, character: str, vote: Vote, register: str) -> int:
    keys = vote_keys(character, vote, register)
    return sum(_weights_of(table, owner).get(reading, {}).get(name, 0) for owner, reading, name in keys)


def vote_keys(character: str, vote: Vote, register: str) -> list[WeightKey]:
    """The keys of a vote's three weights: for its source, its source in this register, and this very reading."""
    reading, source = vote
    return [(SHARED, "", source), (SHARED, "", f"{source} {register}"), (character, reading, f"by {source}")]


@cache
def shipped_model() -> PolyphoneModel:
    return unpack(PolyphoneModel, resource("voices", "shared", "polyphones.npz").read_bytes())


class Clause:
    """The words between two punctuation marks. It extracts the features and votes for each of their polyphones."""

    def __init__(self, words: Sequence[WordToken]) -> None:
        self.words = words
        self.text = "".join([word.text for word in words])
        self.starts = [0, *accumulate([len(word.text) for word in words])]

    @cached_property
    def register(self) -> str:
        """The style, "talk" or "prose". They favour different readings: 差 is mostly chà in talk, chā in prose."""
        last = self.words[-1]
        if not _CONVERSATIONAL.isdisjoint(self.text):
            return "talk"
        is_short = last.punctuation >= Punctuation.FULL_STOP and last.spans[-1][1] <= _SHORT_SENTENCE
        return "talk" if is_short else "prose"

    def free_votes(self, index: int) -> Iterator[Vote]:
        """Votes for a one-character word: its listed readings as a verb, and as anything else."""
        readings = reading_table("free-readings.txt").get(self.words[index].text, ())
        for reading, use in zip(readings, ("verb", "other"), strict=False):
            yield Vote(reading, f"free {use} of {len(readings)}")
            yield Vote(reading, f"free {use} of {len(readings)}, {self._verb_frame(index)}")

    def _verb_frame(self, index: int) -> str:
        """A feature that counts how many neighbours of a one-character word are typical of a verb."""
        at = self.starts[index]
        before, after = self.text[max(0, at - 1) : at], self.text[at + 1 : at + 2]
        has_object = bool(after) and self.words[index + 1].tag[0] in "nr"
        return f"frame {(before in _BEFORE_VERB) + (after in _AFTER_VERB or has_object)}"

    def dictionary_votes(self, index: int, offset: int, dictionary: Table) -> Iterator[Vote]:
        """A vote from each dictionary word that matches here. Its source says how it fits the segmentation."""
        text, first, last = self.text, self.starts[index], self.starts[index + 1]
        at, rank = first + offset, "longest"
        kind = "name" if self.words[index].tag.startswith(_NAME_TAGS) else "alone" if last - first == 1 else "word"
        entries, gapped = _entries_of(dictionary, text[at]), f"{text[:at]}{GAP}{text[at + 1 :]}"
        for key in (IN_WORDS, IN_NAMES):
            for reading in entries.get(key, "").split():
                yield Vote(reading, f"in {key} {kind}")
        for left, right in _WINDOWS:
            start, end = at - left, at + right + 1
            if start >= 0 and end <= len(text) and gapped[start:end] in entries:
                readings = entries[gapped[start:end]].split()
                if first <= start and end <= last:
                    fit = "word" if end - start == last - first else "part"
                else:
                    fit = "words" if start in self.starts and end in self.starts else "astride"
                source = f"{fit} {min(end - start, 3)} {rank}" if len(readings) == 1 else f"{fit} either"
                yield from (Vote(reading, source) for reading in readings)
                rank = "shorter"

    def features(self, index: int, offset: int) -> list[str]:
        """The context features. < and > mark the adjacent characters, ~ nearby ones, [ and ] adjacent words."""
        words, word, at = self.words, self.words[index], self.starts[index] + offset
        before, after = self.text[max(0, at - _NEARBY) : at], self.text[at + 1 : at + 1 + _NEARBY]
        place = _place_in(word.text, offset)
        features = [self.register, f"<{before[-1:]}", f">{after[:1]}"]
        if place != "alone" or self.register != "talk":  # for a lone character in talk, the priors of prose mislead
            features += ["", place, f"{place} {word.tag}"]
        features += [f"~{character}" for character in dict.fromkeys(before + after)]
        if len(word.text) > 1:
            features.append(f"={word.text[:LONGEST_ENTRY]}")
        else:
            features += [f"alone {self.register}", self._verb_frame(index)]
        if not offset:
            text, tag = (words[index - 1].text, words[index - 1].tag) if index else ("", "")
            features += [f"[{text[-3:]}", f"[@{tag}", f"[{place[0]}@{tag[:1]}"]
        if offset + 1 == len(word.text):
            text, tag = (words[index + 1].text, words[index + 1].tag) if index + 1 < len(words) else ("", "")
            features += [f"]{text[:3]}", f"]@{tag}", f"]{place[0]}@{tag[:1]}"]
        transliterating = word_list("transliteration.txt")
        if before[-1:] in transliterating or after[:1] in transliterating:
            features.append("foreign")
        return features


def _place_in(word: str, offset: int) -> str:
    if len(word) == 1:
        return "alone"
    return "first" if not offset else "last" if offset + 1 == len(word) else "middle"
