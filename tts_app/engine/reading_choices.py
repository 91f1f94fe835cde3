"""What a character is read as, what it could be read as, and the word that it stands in."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

from tts_app.core.script import Reading, Span, overlap
from tts_app.markup.document import Document

if TYPE_CHECKING:
    from tts_app.engine.phrasing import ReadSyllable
    from tts_app.synthesizer import Synthesizer

_RUNS = re.compile("[A-Za-zＡ-Ｚａ-ｚ]+|[0-9０-９]+")
_REACH = 50  # characters of a Latin word or a number, to either side
_KEEP_THEIR_TONE = ("一", "不")  # once it is given, so it must be given as it is spoken

_Part = tuple[Span, str]  # a character, or what is read as one thing, and its pinyin


@dataclass(frozen=True)
class Choices:
    text: str  # of the whole Document
    span: Span  # of the character, or of the number or Latin word that it is in
    written: str
    current: str  # empty if it has no reading
    readings: tuple[str, ...]
    is_chosen: bool  # the Document has a reading of its own here
    word_span: Span
    word: str
    around: tuple[str, str] = ("", "")  # the pinyin of the word's other characters

    def in_word(self, reading: str) -> str:
        return f"{self.around[0]} {reading} {self.around[1]}".strip()


def choices_at(synthesizer: "Synthesizer", document: Document, position: int) -> Choices | None:
    """None inside notation, such as a tag."""
    from tts_app.markup.document import script_of

    text, script, here = document.text, script_of(document), (position, position + 1)
    syllables = synthesizer.phrasing(document, here).syllables
    parts = list(_parts(text, syllables))
    span = _covering([_run_at(text, position), *(place for place, _ in parts if overlap(place, here))])
    if not script.shown(*here).strip():
        return None
    written = script.shown(*span).strip()
    known = synthesizer.dictionary.readings(written) if len(written) == 1 else []
    word_span = _covering([span, *(each.word for each in syllables if known and overlap(each.span, span))])
    current = _pinyin_in(parts, span)
    return Choices(
        text, span, written, current, tuple(dict.fromkeys([*known, *filter(None, [current])])),
        any(isinstance(mark, Reading) and overlap(mark.span, span) for mark in document.marks),
        word_span, "".join(script.shown(*word_span).strip().splitlines()),
        (_pinyin_in(parts, (word_span[0], span[0])), _pinyin_in(parts, (span[1], word_span[1]))),
    )  # fmt: skip


def follows_dictionary(synthesizer: "Synthesizer", document: Document, span: Span, pinyin: str) -> bool:
    """Whether the span is read as `pinyin` without being told to. Braces or a longer entry may overrule an entry."""
    told, untold = (synthesizer.phrasing(document.with_reading(span, each), span) for each in (pinyin, None))
    return _lexical_in(told.syllables, span) == _lexical_in(untold.syllables, span)


def _parts(text: str, syllables: Sequence["ReadSyllable"]) -> Iterator[_Part]:
    """A syllable with erhua is two, so that each of its characters has a reading."""
    from tts_app.text.erhua import ERHUA_SUFFIX, is_erhua

    for (start, end), group in groupby(syllables, lambda syllable: syllable.span):
        first, *others = (each.pinyin if each.text in _KEEP_THEIR_TONE else each.lexical for each in group)
        if not others and end - start > 1 and text[end - 1] in "儿兒" and is_erhua(first):
            yield from (((start, start + 1), first[:-2] + first[-1]), ((end - 1, end), ERHUA_SUFFIX))
        else:
            yield (start, end), " ".join([first, *others])


def _run_at(text: str, position: int) -> Span:
    runs = (match.span() for match in _RUNS.finditer(text, max(position - _REACH, 0), position + _REACH))
    return next((run for run in runs if run[0] <= position < run[1]), (position, position + 1))


def _pinyin_in(parts: Sequence[_Part], span: Span) -> str:
    return " ".join(pinyin for place, pinyin in parts if overlap(place, span))


def _lexical_in(syllables: Sequence["ReadSyllable"], span: Span) -> list[str]:
    return [syllable.lexical for syllable in syllables if overlap(syllable.span, span)]


def _covering(spans: Sequence[Span]) -> Span:
    return min(start for start, _ in spans), max(end for _, end in spans)
