"""The front end's entry: a Script in, Utterances out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple
from weakref import WeakValueDictionary

from tts_app.core.errors import TTSWarning, warn
from tts_app.core.script import Script, Span
from tts_app.core.utterance import Skipped, Syllable, Utterance, Word
from tts_app.text.folding import Line, lines, lines_backward
from tts_app.text.g2p import pronounce
from tts_app.text.personal_words import PersonalWords
from tts_app.text.pinyin import character_table
from tts_app.text.prosodic_boundaries import are_joined, pieces, shipped_model
from tts_app.text.punctuation import sentence_spans
from tts_app.text.spoken_text import SpokenText, Unsupported
from tts_app.text.tokeniser import scan
from tts_app.text.tokens import Given
from tts_app.text.traditional import given_by_form, simplify

_LONGEST_REMEMBERED = 120  # characters; a longer sentence is read lazily, a piece at a time
_BETWEEN_SENTENCES = re.compile(r"[。！？…“”「」\s]+(?=[\u4e00-\u9fff])")
_warned: WeakValueDictionary[int, Script] = WeakValueDictionary()  # by identity: one request may read its Script often


def read(script: Script | str, personal: PersonalWords | None = None, position: int = 0) -> Iterator[Utterance]:
    """Read lazily: one Utterance for each sentence, or for each piece of a long one. A string has no marks.

    Sentences that end before `position` are passed over unread.
    """
    script = Script(script) if isinstance(script, str) else script
    for mark in script.marked(Unsupported) if id(script) not in _warned else ():
        _warned[id(script)] = script
        warn(TTSWarning(mark.message))
    whole = SpokenText(script)
    for line, start, end in _sentences(whole, position):
        written = line.text[start:end]
        said = SpokenText(Script(written, tuple(personal.readings(written)) if personal else ()))
        yield from _Sentence(said, start, line, whole).read(line.has_line_end and end == len(line.text))


def next_syllable_start(script: Script, position: int) -> int | None:
    """Where the next syllable starts after a sentence's last, which ends at `position`, if that is plain without
    reading: only punctuation lies between them, and no mark touches either."""
    between = _BETWEEN_SENTENCES.match(script.text, position)
    start = between.end() if between else len(script.text)
    is_marked = any(mark.span[0] <= start and position <= mark.span[1] for mark in script.marks)
    return start if script.text[start : start + 1] in character_table() and not is_marked else None


def find_sentences(script: Script, position: int, *, backward: bool = False) -> Iterator[Span]:
    """The spans of the sentences that end after `position`; or `backward`, of those that do not, the last first."""
    whole = SpokenText(script)
    if not backward:
        yield from (whole.span(*line.span(start, end)) for line, start, end in _sentences(whole, position))
        return
    for line in lines_backward(whole.text, whole.place_of(position)):
        places = [whole.span(*line.span(*span)) for span in sentence_spans(line.text)]
        yield from (place for place in reversed(places) if place[1] <= position)


def _sentences(whole: SpokenText, position: int) -> Iterator[tuple[Line, int, int]]:
    first = whole.place_of(position)
    for line in lines(whole.text, first):
        yield from ((line, start, end) for start, end in sentence_spans(line.text) if line.span(start, end)[1] > first)


class _Piece(NamedTuple):
    words: tuple[Word, ...]
    unread: tuple[Span, ...]
    is_last: bool


def _read(text: str, given: tuple[tuple[int, Given], ...], words: tuple[Span, ...]) -> Iterator[_Piece]:
    """One sentence, with the user's readings by position, and the user's words. Spans are in `text`."""
    by_user = dict(given)
    for piece in pieces(scan(simplify(text), words=words)):
        for word in piece.words:
            found = (by_user.get(start) or given_by_form(text, start) for start, _ in word.spans)
            word.given = {index: each for index, each in enumerate(found) if each}
        for word, following in pairwise(piece.words):
            word.joined = are_joined(word, following) or word.is_given_with_next
        yield _Piece(shipped_model().mark(list(pronounce(piece.words))), tuple(piece.unread), piece.is_last)


@lru_cache(maxsize=256)
def remembered(text: str, given: tuple[tuple[int, Given], ...], words: tuple[Span, ...]) -> tuple[_Piece, ...]:
    """A page of sentences, which an editor asks for again at each key, edit, rate and Play."""
    return tuple(_read(text, given, words))


@dataclass(frozen=True)
class _Sentence:
    """Puts what is read in `said.text` in its place in the Script."""

    said: SpokenText  # with the personal dictionary's readings
    start: int  # in the line
    line: Line
    whole: SpokenText

    def read(self, ends_paragraph: bool) -> Iterator[Utterance]:
        text = self.said.text
        reader = remembered if len(text) <= _LONGEST_REMEMBERED else _read
        for piece in reader(text, tuple(self._given()), tuple(self._words())):
            unread = map(self._in_whole, piece.unread)
            skipped = tuple(Skipped(self.whole.text[slice(*span)], self.whole.span(*span)) for span in unread)
            if piece.words or skipped:
                yield Utterance(tuple(map(self._placed, piece.words)), ends_paragraph and piece.is_last, skipped)

    def _given(self) -> Iterator[tuple[int, Given]]:
        for at in range(len(self.said.text)) if self.whole.given or self.said.given else ():
            if given := self.whole.given.get(self._in_whole((at, at + 1))[0]) or self.said.given.get(at):
                yield at, given

    def _words(self) -> Iterator[Span]:
        places = range(len(self.said.text) if self.whole.word_at else 0)
        for word, inside in groupby(places, lambda at: self.whole.word_at.get(self._in_whole((at, at + 1))[0])):
            if word is not None and (positions := list(inside)):
                yield positions[0], positions[-1] + 1

    def _in_whole(self, span: Span) -> Span:
        first, last = self.said.span(*span)
        return self.line.span(self.start + first, self.start + last)

    def _placed(self, word: Word) -> Word:
        syllables = [
            Syllable(each.text, self.whole.span(*self._in_whole(each.span)), each.lexical, each.pinyin)
            for each in word.syllables
        ]
        return Word(tuple(syllables), word.tag, word.punctuation, word.strength, word.joined)
