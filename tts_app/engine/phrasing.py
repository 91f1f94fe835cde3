"""How a text is read and where it pauses at any rate, far more quickly than by planning it at each."""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from tts_app.core.errors import NothingToReadError
from tts_app.core.rate import Rate
from tts_app.core.script import Script, Span
from tts_app.core.utterance import Punctuation
from tts_app.engine.sentence_planner import SentencePlanner
from tts_app.engine.sentences import Sentence, batches, sentences
from tts_app.text.personal_words import PersonalWords

_SAMPLES, _SAMPLE_LENGTH = 24, 100  # characters


class ReadSyllable(NamedTuple):
    text: str
    span: Span
    lexical: str
    pinyin: str
    word: Span
    punctuated: bool  # a mark of punctuation follows it


class Phrasing:
    """The whole sentences that reach into a span."""

    def __init__(self, planner: SentencePlanner, read: Iterable[Sentence], rate_of: Callable[[Rate], float]) -> None:
        said = list(read)
        self.syllables = tuple(syllable for sentence in said for syllable in _syllables(sentence))
        self._pauses = planner.pauses_by_rate(said) if said else lambda rate: np.zeros(0)
        self._rate_of = rate_of

    def pauses(self, rate: Rate = None) -> list[float]:
        """The seconds of silence after each syllable."""
        return self._pauses(self._rate_of(rate)).tolist()


def _syllables(sentence: Sentence) -> Iterator[ReadSyllable]:
    for word in sentence.utterance.words:
        for each in word.syllables:
            punctuated = each is word.syllables[-1] and word.punctuation > Punctuation.QUOTE
            yield ReadSyllable(each.text, each.span, each.lexical, each.pinyin, word.span, punctuated)


def sentences_in(script: Script, personal: PersonalWords, span: Span) -> Iterator[Sentence]:
    """There may be none."""
    try:
        yield from sentences(script, personal, span)
    except NothingToReadError:
        return


def estimated_length(planner: SentencePlanner, script: Script, personal: PersonalWords) -> Callable[[float], float]:
    """Seconds by rate. A long text is judged by evenly spaced samples, in proportion to their characters."""
    size = len(script.text)
    if size <= _SAMPLES * _SAMPLE_LENGTH:
        spans = [(0, size)]
    else:
        spans = [(start, start + _SAMPLE_LENGTH) for start in range(0, size - _SAMPLE_LENGTH, size // _SAMPLES)]
    read = (each for span in spans for each in sentences_in(script, personal, span))
    lengths, covered = [], 0.0
    for batch in batches(next(same) for _, same in groupby(read, lambda sentence: sentence.start)):
        lengths.append(planner.length_by_rate(batch))
        covered += sum(min(each.next_start, size) - each.start for each in batch)
    scale = size / covered if len(spans) > 1 and covered else 1.0
    return lambda rate: scale * sum(length(rate) for length in lengths)
