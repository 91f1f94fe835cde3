"""What an editor shows of a text: its readings, its pauses at any rate, and the other readings of a character.

The window imports this as it starts, so it must not import numpy.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple, Protocol

from tts_app.core.rate import Rate
from tts_app.core.script import Reading, Span, overlap
from tts_app.core.utterance import Punctuation, Syllable, Utterance
from tts_app.markup.document import Document, script_of

if TYPE_CHECKING:
    from tts_app.markup.dictionary import Dictionary

_RUNS = re.compile("[A-Za-zＡ-Ｚａ-ｚ]+|[0-9０-９]+")
_MAX_RUN = 50  # characters of a Latin word or a number, to either side of a position
_NO_SANDHI_WHEN_GIVEN = ("一", "不")  # a chosen reading of these gets no sandhi, so offer the spoken tone

_Token = tuple[Span, str]  # a character, a number or a Latin word, and its pinyin


class ReadSyllable(NamedTuple):
    text: str
    span: Span
    lexical: str
    pinyin: str
    word: Span
    punctuated: bool  # a punctuation mark follows it


class Phrasing:
    """The readings of some whole sentences, and their pauses at any rate, far more quickly than by planning them."""

    def __init__(self, utterances: Iterable[Utterance], pauses: Callable[[Rate], list[float]]) -> None:
        self.syllables = tuple(syllable for utterance in utterances for syllable in _syllables(utterance))
        self._pauses = pauses

    def pauses(self, rate: Rate = None) -> list[float]:
        """The seconds of silence after each syllable."""
        return self._pauses(rate)


class Reader(Protocol):
    """What this module needs of a Synthesizer, which is in a layer above it."""

    dictionary: "Dictionary"

    def phrasing(self, text: Document, span: Span) -> Phrasing: ...


@dataclass(frozen=True)
class Choices:
    """How a character is read, how else it could be, and the word that it is in."""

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


def choices_at(reader: Reader, document: Document, position: int) -> Choices | None:
    """None if the position is inside markup, such as a tag."""
    text, script, here = document.text, script_of(document), (position, position + 1)
    syllables = reader.phrasing(document, here).syllables
    tokens = list(_tokens(text, syllables))
    span = _covering([_run_at(text, position), *(place for place, _ in tokens if overlap(place, here))])
    if not script.shown(*here).strip():
        return None
    written = script.shown(*span).strip()
    known = reader.dictionary.readings(written) if len(written) == 1 else []
    word_span = _covering([span, *(each.word for each in syllables if known and overlap(each.span, span))])
    current = _pinyin_in(tokens, span)
    return Choices(
        text,
        span,
        written,
        current,
        readings=tuple(dict.fromkeys([*known, *filter(None, [current])])),
        is_chosen=any(isinstance(mark, Reading) and overlap(mark.span, span) for mark in document.marks),
        word_span=word_span,
        word="".join(script.shown(*word_span).strip().splitlines()),
        around=(_pinyin_in(tokens, (word_span[0], span[0])), _pinyin_in(tokens, (span[1], word_span[1]))),
    )


def follows_dictionary(reader: Reader, document: Document, span: Span, pinyin: str) -> bool:
    """Whether the span is read as `pinyin` with no Reading mark. Braces or a longer word may overrule an entry."""
    marked, unmarked = (reader.phrasing(document.with_reading(span, each), span) for each in (pinyin, None))
    return _lexical_in(marked.syllables, span) == _lexical_in(unmarked.syllables, span)


def entry_pinyin(syllable: Syllable | ReadSyllable) -> str:
    """The pinyin that a user would give, to have the syllable said as it is now."""
    return syllable.pinyin if syllable.text in _NO_SANDHI_WHEN_GIVEN else syllable.lexical


def _syllables(utterance: Utterance) -> Iterator[ReadSyllable]:
    for word in utterance.words:
        for each in word.syllables:
            punctuated = each is word.syllables[-1] and word.punctuation > Punctuation.QUOTE
            yield ReadSyllable(each.text, each.span, each.lexical, each.pinyin, word.span, punctuated)


def _tokens(text: str, syllables: Sequence[ReadSyllable]) -> Iterator[_Token]:
    """A syllable with erhua gives two tokens, so that each of its characters has a reading."""
    from tts_app.text.erhua import ERHUA_SUFFIX, is_erhua

    for (start, end), group in groupby(syllables, lambda syllable: syllable.span):
        first, *others = map(entry_pinyin, group)
        if not others and end - start > 1 and text[end - 1] in "儿兒" and is_erhua(first):
            yield from (((start, start + 1), first[:-2] + first[-1]), ((end - 1, end), ERHUA_SUFFIX))
        else:
            yield (start, end), " ".join([first, *others])


def _run_at(text: str, position: int) -> Span:
    runs = (match.span() for match in _RUNS.finditer(text, max(position - _MAX_RUN, 0), position + _MAX_RUN))
    return next((run for run in runs if run[0] <= position < run[1]), (position, position + 1))


def _pinyin_in(tokens: Sequence[_Token], span: Span) -> str:
    return " ".join(pinyin for place, pinyin in tokens if overlap(place, span))


def _lexical_in(syllables: Sequence[ReadSyllable], span: Span) -> list[str]:
    return [syllable.lexical for syllable in syllables if overlap(syllable.span, span)]


def _covering(spans: Sequence[Span]) -> Span:
    return min(start for start, _ in spans), max(end for _, end in spans)
