"""The front end's entry, which turns a Script into Utterances.

It is lazy, takes time in proportion to the text, and may be called from several threads.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple
from weakref import WeakValueDictionary

from tts_app.core.errors import warn
from tts_app.core.script import Script, Span, Unsupported
from tts_app.core.utterance import Skipped, Syllable, Utterance, Word
from tts_app.text.erhua import attach_suffixes
from tts_app.text.folding import Line, lines, lines_backward
from tts_app.text.g2p import pronounce
from tts_app.text.lexicon import familiarity, tag_of
from tts_app.text.personal_words import PersonalWords
from tts_app.text.pinyin import character_table
from tts_app.text.prosodic_boundaries import are_joined, chunks, shipped_model
from tts_app.text.punctuation import sentence_spans
from tts_app.text.segmentation import NAME_TAGS
from tts_app.text.spoken_text import SpokenText
from tts_app.text.tokeniser import tokenise
from tts_app.text.tokens import Override
from tts_app.text.traditional import simplify, traditional_readings

_LONGEST_CACHED = 120  # characters; a longer sentence is read lazily, a chunk at a time
_BETWEEN_SENTENCES = re.compile(r"[。！？…“”「」\s]+(?=[\u4e00-\u9fff])")
# The Scripts whose warnings have been given, by identity. One request may read its Script many times.
_warned: WeakValueDictionary[int, Script] = WeakValueDictionary()

_Overrides = tuple[tuple[int, Override], ...]  # by position in a sentence


def read(script: Script | str, personal: PersonalWords | None = None, position: int = 0) -> Iterator[Utterance]:
    """Lazily yield one Utterance for each sentence, or for each chunk of a long one.

    A plain string is read as a Script with no marks. Sentences that end before `position` are skipped.
    """
    script = Script(script) if isinstance(script, str) else script
    if id(script) not in _warned:
        for mark in script.marked(Unsupported):
            _warned[id(script)] = script
            warn(mark.warning)
    spoken = SpokenText(script)
    for line, start, end in _sentences(spoken, position):
        written = line.text[start:end]
        sentence = SpokenText(Script(written, tuple(personal.readings(written)) if personal else ()))
        yield from _Sentence(sentence, start, line, spoken).read(line.has_line_end and end == len(line.text))


def next_syllable_start(script: Script, position: int) -> int | None:
    """Where the next sentence's first syllable starts, given that the last one ended at `position`.

    This is a shortcut that avoids reading the sentence. It returns None unless only punctuation lies between the two
    syllables and no mark touches either.
    """
    between = _BETWEEN_SENTENCES.match(script.text, position)
    start = between.end() if between else len(script.text)
    is_marked = any(mark.span[0] <= start and position <= mark.span[1] for mark in script.marks)
    return start if script.text[start : start + 1] in character_table() and not is_marked else None


def find_sentences(script: Script, position: int, *, backward: bool = False) -> Iterator[Span]:
    """The spans of the sentences that end after `position`. With `backward`, those of the others, last first."""
    spoken = SpokenText(script)
    if not backward:
        yield from (spoken.span(*line.span(start, end)) for line, start, end in _sentences(spoken, position))
        return
    for line in lines_backward(spoken.text, spoken.position_of(position)):
        spans = [spoken.span(*line.span(*span)) for span in sentence_spans(line.text)]
        yield from (span for span in reversed(spans) if span[1] <= position)


def _sentences(spoken: SpokenText, position: int) -> Iterator[tuple[Line, int, int]]:
    first = spoken.position_of(position)
    for line in lines(spoken.text, first):
        yield from ((line, start, end) for start, end in sentence_spans(line.text) if line.span(start, end)[1] > first)


class _ReadChunk(NamedTuple):
    words: tuple[Word, ...]
    skipped: tuple[Span, ...]
    is_last: bool
    familiarity: float


def _read_sentence(text: str, overrides: _Overrides, words: tuple[Span, ...]) -> Iterator[_ReadChunk]:
    """Run the stages on one sentence. `overrides` and `words` are the user's readings and word spans in `text`."""
    given = traditional_readings(text) | dict(overrides)
    text = simplify(text)
    for chunk in chunks(tokenise(text, words=words, names=list(_names(text, overrides)))):
        for word in chunk.words if given else ():
            word.overrides |= {index: given[start] for index, (start, _) in enumerate(word.spans) if start in given}
        for word, following in pairwise(chunk.words):
            last = word.overrides.get(len(word.text) - 1)
            word.joined = are_joined(word, following) or bool(last and last.continues)
        tokens = attach_suffixes(chunk.words)
        for word, boundary in zip(tokens, shipped_model().boundaries(tokens), strict=True):
            word.strength, word.joined = boundary
        spoken = tuple(pronounce(tokens))
        yield _ReadChunk(spoken, tuple(chunk.skipped), chunk.is_last, familiarity(spoken))


def _names(text: str, overrides: _Overrides) -> Iterator[Span]:
    """The spans of the user's readings that cover several characters, unless they are an ordinary word."""
    for (_, continues), run in groupby(enumerate(overrides), lambda each: (each[1][0] - each[0], each[1][1].continues)):
        places = [at for _, (at, _) in run]
        if continues and tag_of(text[places[0] : places[-1] + 2]).startswith(("x", *NAME_TAGS)):
            yield places[0], places[-1] + 2


@lru_cache(maxsize=256)
def _read_cached(text: str, overrides: _Overrides, words: tuple[Span, ...]) -> tuple[_ReadChunk, ...]:
    """The cache holds a page of sentences, which the editor reads again at each keystroke, rate change and Play."""
    return tuple(_read_sentence(text, overrides, words))


@dataclass(frozen=True)
class _Sentence:
    """Reads one sentence, and maps the spans of the result back to the Script."""

    sentence: SpokenText  # its text, with the personal dictionary's readings applied
    start: int  # in the line
    line: Line
    spoken: SpokenText  # the whole Script

    def read(self, ends_paragraph: bool) -> Iterator[Utterance]:
        text = self.sentence.text
        reader = _read_cached if len(text) <= _LONGEST_CACHED else _read_sentence
        for chunk in reader(text, tuple(self._overrides()), tuple(self._whole_words())):
            spans = map(self._in_spoken, chunk.skipped)
            skipped = tuple(Skipped(self.spoken.text[slice(*span)], self.spoken.span(*span)) for span in spans)
            if chunk.words or skipped:
                words = tuple(self._in_script(chunk.words))
                yield Utterance(words, ends_paragraph and chunk.is_last, skipped, chunk.familiarity)

    def _overrides(self) -> Iterator[tuple[int, Override]]:
        marked, personal = self.spoken.overrides, self.sentence.overrides
        for at in range(len(self.sentence.text)) if marked or personal else ():
            if override := marked.get(self._in_spoken((at, at + 1))[0]) or personal.get(at):
                yield at, override

    def _whole_words(self) -> Iterator[Span]:
        places = range(len(self.sentence.text) if self.spoken.word_at else 0)
        for word, inside in groupby(places, lambda at: self.spoken.word_at.get(self._in_spoken((at, at + 1))[0])):
            if word is not None and (positions := list(inside)):
                yield positions[0], positions[-1] + 1

    def _in_spoken(self, span: Span) -> Span:
        first, last = self.sentence.span(*span)
        return self.line.span(self.start + first, self.start + last)

    def _in_script(self, words: Sequence[Word]) -> Iterator[Word]:
        shift = self.line.offset + self.start  # it is enough, unless a mark or an invisible character comes between
        is_plain = self.sentence.is_unchanged and self.spoken.is_unchanged and not self.line.removed
        for word in words:
            syllables = []
            for each in word.syllables:
                start, end = each.span
                span = (start + shift, end + shift) if is_plain else self.spoken.span(*self._in_spoken(each.span))
                syllables.append(Syllable(each.text, span, each.lexical, each.pinyin, each.alternative))
            yield Word(tuple(syllables), word.tag, word.punctuation, word.strength, word.joined)
