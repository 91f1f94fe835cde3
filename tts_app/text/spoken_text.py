"""A Script's text as it is to be said: markup gone, aliases in place, and the readings that the user gave."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple
from unicodedata import normalize

from tts_app.core.script import Alias, Mark, Markup, Reading, Script, Span
from tts_app.text.erhua import align_readings, is_erhua
from tts_app.text.lexicon import frequency_of
from tts_app.text.normalisation.latex import formulas
from tts_app.text.pinyin import character_table
from tts_app.text.tokens import Given

_LIGATURE = re.compile("[ﬀ-ﬆĲĳ]")  # common in text copied from a PDF
_LONGEST_NAME = 8  # syllables; a longer Reading is a phrase, in which a pause may fall


@dataclass(frozen=True)
class WholeWord(Mark):
    """The Chinese characters of the span are one word."""


@dataclass(frozen=True)
class Unsupported(Mark):
    """The span asks for something that cannot be done. Reading it gives this warning."""

    message: str


class _Change(NamedTuple):
    span: Span
    text: str
    given: tuple[Given, ...] = ()


class SpokenText:
    def __init__(self, script: Script) -> None:
        self.given: dict[int, Given] = {}  # by position in `text`
        self._starts = [0]
        self._changes = [_Change((0, 0), "")]
        parts, done, length = [], 0, 0
        for change in sorted(_changes(script), key=lambda change: (change.span[0], -change.span[1])):
            if change.span[0] >= done:  # or it lies inside another
                length += change.span[0] - done
                parts += [script.text[done : change.span[0]], change.text]
                self._starts.append(length)
                self._changes.append(change)
                self.given.update(enumerate(change.given, length))
                done, length = change.span[1], length + len(change.text)
        self.text = "".join([*parts, script.text[done:]])
        self.word_at = {  # for positions in `text`, where their WholeWord starts in the Script
            place: mark.span[0] for mark in script.marked(WholeWord) for place in range(*map(self.place_of, mark.span))
        }

    def span(self, start: int, end: int) -> Span:
        """Where `text[start:end]` came from in the Script."""
        return self._origin(start)[0], self._origin(end - 1)[1]

    def place_of(self, position: int) -> int:
        """Where in `text` the Script's character at `position` is said."""
        index = bisect_right(self._changes, position, key=lambda change: change.span[0]) - 1
        change = self._changes[index]
        past = position - change.span[1]
        return self._starts[index] + (len(change.text) + past if past >= 0 else 0)

    def _origin(self, position: int) -> Span:
        index = bisect_right(self._starts, position) - 1
        change = self._changes[index]
        past = position - self._starts[index] - len(change.text)
        return change.span if past < 0 else (change.span[1] + past, change.span[1] + past + 1)


def _changes(script: Script) -> Iterator[_Change]:
    for mark in script.marks:
        if isinstance(mark, Reading):
            yield from _read_as(script.text, mark)
    for kind in (Alias, Markup):
        yield from (_Change(mark.span, mark.text) for mark in script.marks if isinstance(mark, kind))
    yield from (_Change(each.span(), normalize("NFKC", each[0])) for each in _LIGATURE.finditer(script.text))
    yield from (_Change(*formula) for formula in formulas(script.text))


def _read_as(text: str, mark: Reading) -> Iterator[_Change]:
    places = [place for place in range(*mark.span) if text[place] in character_table()]
    matched = align_readings("".join(text[place] for place in places), mark.pinyin)
    readings = matched or mark.pinyin
    given = [Given(each, count < len(readings) <= _LONGEST_NAME) for count, each in enumerate(readings, 1)]
    if matched:
        yield from (_Change((at, at + 1), text[at], (each,)) for at, each in zip(places, given, strict=True))
    else:
        yield _Change(mark.span, "".join(map(_homophone, readings)), tuple(given))


@cache
def _homophone(reading: str) -> str:
    """The commonest character that is read so, or else in another tone. It gives the phrasing something to go on."""
    base = reading[: -2 if is_erhua(reading) else -1]
    alike = {each: usual for each, usual in character_table().items() if usual[:-1] == base and each not in "儿兒"}
    exact = [each for each, usual in alike.items() if usual[-1] == reading[-1]]
    return max(exact or alike, key=frequency_of, default="啊")
