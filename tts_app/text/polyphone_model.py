"""Ranks a character's readings with a trained log-linear model. `scripts/polyphones/` makes it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Ints
from tts_app.core.npz import unpack
from tts_app.core.resources import resource
from tts_app.text.drafts import Draft
from tts_app.text.polyphone_clues import GAP, NAME_TAGS, Clause, Vote

SHARED = "*"  # in place of a character: the weights of votes, which hold for every character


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
        block = self.lines[self.extents.get(character, slice(0))].tobytes().decode()
        return (line.split("\t") for line in block.splitlines())


class Question(NamedTuple):
    """One character to be read. Its first vote is that of the word lists and rules."""

    character: str
    votes: list[Vote]
    clues: list[str]
    register: str

    def vote_features(self, reading: str) -> list[str]:
        sources = [vote.source for vote in self.votes if vote.reading == reading]
        return sources + [f"{source} {self.register}" for source in sources]

    def own_features(self, reading: str) -> list[str]:
        return self.clues + [f"by {vote.source}" for vote in self.votes if vote.reading == reading]


@dataclass(frozen=True)
class PolyphoneModel:
    dictionary: Table  # rows of a word, with GAP for the character, and the character's readings in it
    weights: Table  # rows of a reading, a feature and a whole number

    @cached_property
    def _entries(self) -> dict[str, dict[str, list[str]]]:
        return {}

    @cached_property
    def _scores(self) -> dict[str, dict[str, dict[str, int]]]:
        return {}

    def _entries_of(self, character: str) -> dict[str, list[str]]:
        if character not in self._entries:
            self._entries[character] = {word: readings for word, *readings in self.dictionary.rows(character)}
        return self._entries[character]

    def _scores_of(self, character: str) -> dict[str, dict[str, int]]:
        if character not in self._scores:
            scores: dict[str, dict[str, int]] = {}
            for reading, feature, weight in self.weights.rows(character):
                scores.setdefault(reading, {})[feature] = int(weight)
            self._scores[character] = scores
        return self._scores[character]

    def confirms(self, word: Draft, offset: int, reading: str) -> bool:
        """Whether the dictionary has this ordinary word, with this reading alone. Nothing is then left to weigh."""
        key = f"{word.text[:offset]}{GAP}{word.text[offset + 1 :]}"
        return self._entries_of(word.text[offset]).get(key) == [reading] and not word.tag.startswith(NAME_TAGS)

    def question(self, clause: Clause, index: int, offset: int, votes: list[Vote]) -> Question | None:
        """None if the first vote stands."""
        word = clause.words[index]
        character = word.text[offset]
        if character not in self.dictionary.extents or (
            len(votes) == 1 and self.confirms(word, offset, votes[0].reading)
        ):
            return None
        votes = [*votes, *clause.free_votes(index), *clause.entries(index, offset, self._entries_of(character))]
        return Question(character, votes, clause.clues(index, offset), clause.register)

    def answer(self, question: Question) -> str:
        own, shared = self._scores_of(question.character), self._scores_of(SHARED).get("", {})

        def score(reading: str) -> int:
            by_votes = sum(filter(None, map(shared.get, question.vote_features(reading))))
            return by_votes + sum(filter(None, map(own.get(reading, {}).get, question.own_features(reading))))

        candidates = dict.fromkeys([*(vote.reading for vote in question.votes), *own])
        return max(candidates, key=score) if len(candidates) > 1 else question.votes[0].reading


@cache
def shipped_model() -> PolyphoneModel:
    return unpack(PolyphoneModel, resource("voices", "shared", "polyphones.npz").read_bytes())
