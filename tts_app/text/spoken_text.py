"""Applies a Script's marks to its text: removes markup, substitutes aliases and records the user's readings."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple
from unicodedata import normalize

from tts_app.core.script import Alias, Markup, Reading, Script, Span, WholeWord
from tts_app.text.erhua import align_readings, is_erhua
from tts_app.text.lexicon import frequency_of
from tts_app.text.normalisation.latex import formulas
from tts_app.text.pinyin import character_table
from tts_app.text.tokens import Override
from tts_app.text.typed_pinyin import glosses

_LIGATURE = re.compile("[ﬀ-ﬆĲĳ]")  # common in text copied from a PDF
_LONGEST_NAME = 8  # syllables; a longer Reading is a phrase, in which a pause may fall


class _Replacement(NamedTuple):
    span: Span
    text: str
    overrides: tuple[Override, ...] = ()


class SpokenText:
    """The text to be spoken, with a mapping between its positions and those of the Script."""

    def __init__(self, script: Script) -> None:
        self.overrides: dict[int, Override] = {}  # by position in `text`
        self._starts = [0]
        self._replacements = [_Replacement((0, 0), "")]
        parts, done, length = [], 0, 0
        for replacement in sorted(_replacements(script), key=lambda each: (each.span[0], -each.span[1])):
            if replacement.span[0] >= done:  # otherwise it lies inside another
                length += replacement.span[0] - done
                parts += [script.text[done : replacement.span[0]], replacement.text]
                self._starts.append(length)
                self._replacements.append(replacement)
                self.overrides.update(enumerate(replacement.overrides, length))
                done, length = replacement.span[1], length + len(replacement.text)
        self.text = "".join([*parts, script.text[done:]])
        self.is_unchanged = len(self._starts) == 1
        self.word_at = {  # for each position in `text` inside a WholeWord, where that starts in the Script
            place: mark.span[0]
            for mark in script.marked(WholeWord)
            for place in range(*map(self.position_of, mark.span))
        }

    def span(self, start: int, end: int) -> Span:
        """Where `text[start:end]` came from in the Script."""
        if self.is_unchanged:
            return start, end
        return self._origin(start)[0], self._origin(end - 1)[1]

    def position_of(self, position: int) -> int:
        """The position in `text` of the Script's character at `position`."""
        index = bisect_right(self._replacements, position, key=lambda each: each.span[0]) - 1
        replacement = self._replacements[index]
        past = position - replacement.span[1]
        return self._starts[index] + (len(replacement.text) + past if past >= 0 else 0)

    def _origin(self, position: int) -> Span:
        index = bisect_right(self._starts, position) - 1
        replacement = self._replacements[index]
        past = position - self._starts[index] - len(replacement.text)
        return replacement.span if past < 0 else (replacement.span[1] + past, replacement.span[1] + past + 1)


def _replacements(script: Script) -> Iterator[_Replacement]:
    yield from (each for mark in script.marks if isinstance(mark, Reading) for each in _read_as(script.text, mark))
    for kind in (Alias, Markup):
        yield from (_Replacement(mark.span, mark.text) for mark in script.marks if isinstance(mark, kind))
    for span, reading in glosses(script.text):
        yield from (_Replacement(span, ""), *_read_as(script.text, reading))
    yield from (_Replacement(each.span(), normalize("NFKC", each[0])) for each in _LIGATURE.finditer(script.text))
    yield from (_Replacement(*formula) for formula in formulas(script.text))


def _read_as(text: str, mark: Reading) -> Iterator[_Replacement]:
    """Keep the characters if the syllables align with them. Otherwise substitute a homophone for each syllable."""
    places = [place for place in range(*mark.span) if text[place] in character_table()]
    matched = align_readings("".join(text[place] for place in places), mark.pinyin)
    readings = matched or mark.pinyin
    overrides = [Override(each, count < len(readings) <= _LONGEST_NAME) for count, each in enumerate(readings, 1)]
    if matched:
        yield from (_Replacement((at, at + 1), text[at], (each,)) for at, each in zip(places, overrides, strict=True))
    else:
        yield _Replacement(mark.span, "".join(map(_homophone, readings)), tuple(overrides))


@cache
def _homophone(reading: str) -> str:
    """The commonest character with this reading, or else with another tone. Phrasing needs real characters."""
    base = reading[: -2 if is_erhua(reading) else -1]
    alike = {each: usual for each, usual in character_table().items() if usual[:-1] == base and each not in "儿兒"}
    exact = [each for each, usual in alike.items() if usual[-1] == reading[-1]]
    return max(exact or alike, key=frequency_of, default="啊")
