"""The Utterance: one sentence as the front end reads it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import Final, NamedTuple


class Punctuation(IntEnum):
    """What follows a word, weakest first. Voices store these numbers."""

    NONE = 0
    QUOTE = 1  # a quotation mark or a bracket, at which a reader need not pause
    ENUMERATION = 2  # 、
    COMMA = 3  # also a dash, or a space between Chinese words
    COLON = 4  # also a semicolon
    FULL_STOP = 5  # also an ellipsis, and the end of a line or of the text
    EXCLAMATION = 6
    QUESTION = 7


# Syllable and Word are Final and not frozen, which would make each four times slower to create.
@dataclass(slots=True, unsafe_hash=True)
class Syllable:
    text: Final[str]  # the spoken characters, Simplified: "哪儿"
    span: Final[tuple[int, int]]  # where it came from in the input
    lexical: Final[str]  # the dictionary reading: "ni3", "lv4", "de5", "nar3"
    pinyin: Final[str]  # the reading after sandhi
    alternative: Final[str] = field(default="", compare=False)  # in a close call, the next likeliest lexical reading


class Strength(NamedTuple):
    """The strength of the boundary after a word: the log odds that a prosodic word, and a phrase, ends there."""

    word: float = 0.0
    phrase: float = 0.0


@dataclass(slots=True, unsafe_hash=True)
class Word:
    syllables: Final[tuple[Syllable, ...]]
    tag: Final[str]  # the part of speech, as jieba names it
    punctuation: Final[Punctuation] = Punctuation.NONE
    strength: Final[Strength] = Strength()  # noqa: RUF009 (it is immutable)
    joined: Final[bool] = False  # the next word is part of the same name or number, or is a clitic of this one

    @property
    def text(self) -> str:
        return "".join([syllable.text for syllable in self.syllables])

    @property
    def span(self) -> tuple[int, int]:
        start, end = self.syllables[0].span
        for syllable in self.syllables:
            first, last = syllable.span
            start, end = first if first < start else start, last if last > end else end
        return start, end


@dataclass(frozen=True)
class Skipped:
    """A stretch of the input that has no reading."""

    text: str
    span: tuple[int, int]


@dataclass(frozen=True)
class Utterance:
    """A sentence, or a piece of a very long one. It has no words when nothing in it could be read."""

    words: tuple[Word, ...]
    ends_paragraph: bool = False
    skipped: tuple[Skipped, ...] = ()
    familiarity: float = math.inf  # the mean over its syllables of log10 of their word's count in the dictionary
    # These two come from the user's marks.
    ends_scene: bool = False
    emphasis: tuple[float, ...] = ()  # each syllable's level; empty if all are plain

    @cached_property
    def syllables(self) -> tuple[Syllable, ...]:
        return tuple([syllable for word in self.words for syllable in word.syllables])

    @property
    def readings(self) -> list[str]:
        return [syllable.pinyin for syllable in self.syllables]

    def cut_words(self, pauses: Iterable[bool]) -> Iterator[tuple[Word, bool]]:
        """Each word, or each piece of one that a pause cuts, and whether a pause follows. `pauses` is by syllable."""
        pause_follows = iter(pauses)
        for word in self.words:
            start = 0
            for end in range(1, len(word.syllables)):
                if next(pause_follows):
                    yield replace(word, syllables=word.syllables[start:end], punctuation=Punctuation.NONE), True
                    start = end
            yield replace(word, syllables=word.syllables[start:]) if start else word, next(pause_follows)

    @cached_property
    def parts(self) -> tuple[int, ...]:
        """For each syllable, how many before it have the same span."""
        counts: dict[tuple[int, int], int] = {}
        parts = []
        for syllable in self.syllables:
            counts[syllable.span] = part = counts.get(syllable.span, -1) + 1
            parts.append(part)
        return tuple(parts)
