"""An analysed recording as a Speaker: a Session and the window use it exactly as they use a Synthesizer."""

import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

import numpy as np

from tts_app.analysis.recording import Analysis
from tts_app.audio.speech import Speech
from tts_app.core.errors import NothingToReadError
from tts_app.core.plan import Plan
from tts_app.core.rate import Rate, clamp_rate, split_rate
from tts_app.core.script import Span, overlap
from tts_app.engine.readings import ReadSyllable
from tts_app.engine.sentences import sentence_at
from tts_app.formats.write.export import Export, Progress
from tts_app.markup.document import Document, script_of
from tts_app.retiming.retimer import Retimer

_RELEASE = 0.05  # seconds of the pause that are heard after a span
_FADE = 0.01  # seconds; sound that is cut off clicks
_PAUSING_MARKS = ("Po", "Pd")  # Unicode's punctuation, less brackets and most quotation marks


@dataclass(frozen=True)
class RecordedPhrasing:
    syllables: tuple[ReadSyllable, ...]
    pauses: Callable[[float], list[float]]


class Recording:
    """Every Document given to it must have the text that it was analysed with. Threads may share it."""

    lookahead = 1.0  # its pieces are slow to make, and meet inside phrases, where a gap would be heard

    def __init__(self, path: Path, document: Document, retimer: Retimer) -> None:
        self.path, analysis = path, retimer.analysis
        self.rate = analysis.rate
        self.energy = median(each.energy for each in analysis.plan.syllables)  # dB
        self._script, self._recorded, self._retimer = script_of(document), analysis.plan, retimer
        self._document = document

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the analysis alone. The Retimer holds models and caches, and is made again."""
        return _from_analysis, (self.path, self._document, self._retimer.analysis)

    def sentence_at(self, document: Document, position: int, step: int = 0) -> Span | None:
        return sentence_at(self._script, position, step)

    def plan(self, document: Document, *, span: Span) -> Plan:
        chosen = self._spoken_in(span)
        return Plan(self._plan_at(document.rate).syllables[chosen.start : chosen.stop])

    def length_by_rate(self, document: Document) -> Callable[[float | None], float]:
        return lambda rate: self._plan_at(rate).duration

    def phrasing(self, document: Document, span: Span) -> RecordedPhrasing:
        chosen = self._indices_in(span)

        def pauses(rate: float) -> list[float]:
            return [each.pause for each in self._plan_at(rate).syllables[chosen.start : chosen.stop]]

        return RecordedPhrasing(tuple(map(self._read, chosen)), pauses)

    def stream(self, document: Document, rate: Callable[[], Rate], *, span: Span | None) -> Iterator[Speech]:
        """The span's retimed sound. The recording's leading and trailing silence is included only if `span` is None."""
        if span is None:
            return self._retimer.stream(lambda: self._playable(rate()))
        chosen = self._spoken_in(span)
        return _excerpt(self._retimer.stream(lambda: self._playable(rate()), first=chosen.start), len(chosen))

    def export(self, document: Document, path: Path, subtitles: Path | None, progress: Progress) -> list[Path]:
        pieces = self._retimer.stream(self._playable(document.rate))
        return Export(lambda _: pieces, "", path, subtitles, progress).whole(self._script)

    def _playable(self, rate: Rate) -> float:
        value, is_relative = split_rate(rate or self.rate)
        return clamp_rate(value * self.rate if is_relative else value)

    def _plan_at(self, rate: float | None) -> Plan:
        return self._recorded if rate is None or rate == self.rate else self._retimer.plan(rate)

    def _indices_in(self, span: Span) -> range:
        found = [index for index, each in enumerate(self._recorded.syllables) if overlap(each.span, span)]
        return range(found[0], found[-1] + 1) if found else range(0)

    def _spoken_in(self, span: Span) -> range:
        if chosen := self._indices_in(span):
            return chosen
        raise NothingToReadError("recording-silent-there")

    def _read(self, index: int) -> ReadSyllable:
        each, *later = self._recorded.syllables[index : index + 2]
        between = self._script.shown(each.span[1], later[0].span[0]) if later else "\n"
        punctuated = any(mark == "\n" or unicodedata.category(mark) in _PAUSING_MARKS for mark in between)
        return ReadSyllable(each.text, each.span, each.lexical, each.pinyin, each.word, punctuated)


def _from_analysis(path: Path, document: Document, analysis: Analysis) -> Recording:
    return Recording(path, document, Retimer(analysis))


def _excerpt(pieces: Iterator[Speech], count: int) -> Iterator[Speech]:
    """The pieces from the start of their first syllable to the end of syllable number `count`."""
    has_begun = False
    for piece in pieces:
        if not has_begun and piece.plan.syllables:
            has_begun, lead = True, round(piece.plan.lead * piece.sample_rate)
            piece = Speech(piece.samples[lead:], piece.sample_rate, Plan(piece.plan.syllables))
        if len(piece.plan.syllables) >= count:
            yield _ending(piece, count)
            return
        if has_begun:
            count -= len(piece.plan.syllables)
            yield piece


def _ending(piece: Speech, count: int) -> Speech:
    *before, last = piece.plan.syllables[:count]
    plan = Plan([*before, replace(last, pause=min(last.pause, _RELEASE))], piece.plan.lead)
    samples = piece.samples[: round(plan.duration * piece.sample_rate)].copy()
    tail = samples[-round(_FADE * piece.sample_rate) :]
    tail *= np.linspace(1, 0, len(tail), dtype=np.float32)
    return Speech(samples, piece.sample_rate, plan)
