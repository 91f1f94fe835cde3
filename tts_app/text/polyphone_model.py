"""Ranks a character's readings with a trained log-linear model. `scripts/polyphones/` makes it."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Ints
from tts_app.core.npz import stored, unpack
from tts_app.core.resources import resource
from tts_app.text.drafts import Draft
from tts_app.text.polyphone_clues import GAP, NAME_TAGS, Clause, Vote

_KEPT = 256  # characters whose rows stay parsed; a few pages use as many, so memory is level after them
SHARED = "*"  # in place of a character: the weights of votes, which hold for every character

Feature = tuple[str, str, str]  # a character, a reading and a name


@stored(lines="lines", characters="characters", ends="ends")
@dataclass(frozen=True)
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

    def rows(self, character: str) -> Iterator[list[str]]:
        return (line.split("\t") for line in self._lines(character))

    def finder(self, character: str) -> Callable[[str], list[str]]:
        """Gives the other fields of the row with a first field, if there is one. A search is quicker than parsing."""
        lines = self._lines(character)

        def find(key: str) -> list[str]:
            at = bisect_left(lines, start := f"{key}\t")
            return lines[at].split("\t")[1:] if at < len(lines) and lines[at].startswith(start) else []

        return find

    def _lines(self, character: str) -> list[str]:
        return self.lines[self.extents.get(character, slice(0))].tobytes().decode().splitlines()


class Question(NamedTuple):
    """One character to be read. Its first vote is that of the word lists and rules."""

    character: str
    votes: list[Vote]
    clues: list[str]
    register: str


def features_of(character: str, vote: Vote, register: str) -> list[Feature]:
    """How far a source is trusted: at all, in this register, and for this reading of this character."""
    reading, source = vote
    return [(SHARED, "", source), (SHARED, "", f"{source} {register}"), (character, reading, f"by {source}")]


@stored(dictionary="dictionary", weights="weights")
@dataclass(frozen=True)
class PolyphoneModel:
    dictionary: Table  # rows of a word, with GAP for the character, and the character's readings in it
    weights: Table  # rows of a reading, a feature and a whole number

    @cached_property
    def _entries_of(self) -> Callable[[str], Callable[[str], list[str]]]:
        return lru_cache(maxsize=_KEPT)(self.dictionary.finder)

    @cached_property
    def _scores_of(self) -> Callable[[str], dict[str, dict[str, int]]]:
        @lru_cache(maxsize=_KEPT)
        def scores_of(character: str) -> dict[str, dict[str, int]]:
            scores: dict[str, dict[str, int]] = {}
            for reading, feature, weight in self.weights.rows(character):
                scores.setdefault(reading, {})[feature] = int(weight)
            return scores

        return scores_of

    @cached_property
    def _trust(self) -> Callable[[str, Vote, str], int]:
        @lru_cache(maxsize=8 * _KEPT)
        def trust(character: str, vote: Vote, register: str) -> int:
            features = features_of(character, vote, register)
            return sum(self._scores_of(owner).get(reading, {}).get(name, 0) for owner, reading, name in features)

        return trust

    def confirms(self, word: Draft, offset: int, reading: str) -> bool:
        """Whether the dictionary has this ordinary word, with this reading alone. Nothing is then left to weigh."""
        key = f"{word.text[:offset]}{GAP}{word.text[offset + 1 :]}"
        return self._entries_of(word.text[offset])(key) == [reading] and not word.tag.startswith(NAME_TAGS)

    def question(self, clause: Clause, index: int, offset: int, votes: list[Vote]) -> Question | None:
        """For a character of `dictionary`. None if the first vote stands."""
        word = clause.words[index]
        character = word.text[offset]
        if len(votes) == 1 and self.confirms(word, offset, votes[0].reading):
            return None
        votes = [*votes, *clause.free_votes(index), *clause.entries(index, offset, self._entries_of(character))]
        return Question(character, votes, clause.clues(index, offset), clause.register)

    def answer(self, question: Question) -> str:
        character, votes, clues, register = question
        totals = dict.fromkeys([vote.reading for vote in votes], 0)
        for reading, weights in self._scores_of(character).items():
            totals[reading] = sum(filter(None, map(weights.get, clues)))
        for vote in votes:
            totals[vote.reading] += self._trust(character, vote, register)
        return max(totals, key=totals.__getitem__)


@cache
def shipped_model() -> PolyphoneModel:
    return unpack(PolyphoneModel, resource("voices", "shared", "polyphones.npz").read_bytes())
