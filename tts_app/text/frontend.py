"""The front end's entry: a Script in, Utterances out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from tts_app.core.script import Script, Span
from tts_app.core.utterance import Skipped, Utterance, Word
from tts_app.text.bonds import are_joined
from tts_app.text.boundaries import shipped_model
from tts_app.text.drafts import Given
from tts_app.text.lines import Line, lines, lines_backward
from tts_app.text.personal import PersonalWords
from tts_app.text.pieces import pieces
from tts_app.text.pronunciation import pronounce
from tts_app.text.scanner import scan
from tts_app.text.sentences import sentence_spans
from tts_app.text.spoken import Spoken
from tts_app.text.traditional import given_by_form, simplify


def read(script: Script | str, personal: PersonalWords | None = None, position: int = 0) -> Iterator[Utterance]:
    """Read lazily: one Utterance for each sentence, or for each piece of a long one. A string has no marks.

    Sentences that end before `position` are passed over unread.
    """
    whole = Spoken(Script(script) if isinstance(script, str) else script)
    for line, start, end in _sentences(whole, position):
        written = line.text[start:end]
        said = Spoken(Script(written, tuple(personal.readings(written)) if personal else ()))
        yield from _Sentence(said, start, line, whole).read(line.has_line_end and end == len(line.text))


def sentence_places(script: Script, position: int, *, backward: bool = False) -> Iterator[Span]:
    """The spans of the sentences that end after `position`; or `backward`, of those that do not, the last first."""
    whole = Spoken(script)
    if not backward:
        yield from (whole.span(*line.span(start, end)) for line, start, end in _sentences(whole, position))
        return
    for line in lines_backward(whole.text, whole.place_of(position)):
        places = [whole.span(*line.span(*span)) for span in sentence_spans(line.text)]
        yield from (place for place in reversed(places) if place[1] <= position)


def _sentences(whole: Spoken, position: int) -> Iterator[tuple[Line, int, int]]:
    first = whole.place_of(position)
    for line in lines(whole.text, first):
        yield from ((line, start, end) for start, end in sentence_spans(line.text) if line.span(start, end)[1] > first)


@dataclass(frozen=True)
class _Sentence:
    """Until its Words are finished, spans are in `said.text`."""

    said: Spoken  # with the personal dictionary's readings
    start: int  # in the line
    line: Line
    whole: Spoken

    def read(self, ends_paragraph: bool) -> Iterator[Utterance]:
        for piece in pieces(scan(simplify(self.said.text))):
            for word in piece.words:
                word.given = {i: given for i, span in enumerate(word.spans) if (given := self._given(span))}
            for word, following in pairwise(piece.words):
                word.joined = are_joined(word, following) or word.is_given_with_next
            unread = map(self._in_whole, piece.unread)
            skipped = tuple(Skipped(self.whole.text[slice(*span)], self.whole.span(*span)) for span in unread)
            if piece.words or skipped:
                words = shipped_model().mark(list(map(self._placed, pronounce(piece.words))))
                yield Utterance(words, ends_paragraph and piece.is_last, skipped)

    def _given(self, span: Span) -> Given | None:
        by_user = self.whole.given.get(self._in_whole(span)[0]) or self.said.given.get(span[0])
        return by_user or given_by_form(self.said.text, span[0])

    def _in_whole(self, span: Span) -> Span:
        first, last = self.said.span(*span)
        return self.line.span(self.start + first, self.start + last)

    def _placed(self, word: Word) -> Word:
        syllables = (replace(each, span=self.whole.span(*self._in_whole(each.span))) for each in word.syllables)
        return replace(word, syllables=tuple(syllables))
