"""Finds the readings and pauses of the part of the text that is in view, a little at a time."""

from bisect import insort
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from tts_app.core.errors import TTSError
from tts_app.core.script import Span
from tts_app.gui.background import Lazy, TaskRunner
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.voice_loader import load_speaker, pool_for
from tts_app.markup.document import Document
from tts_app.text.pinyin import marked

if TYPE_CHECKING:
    from tts_app.engine.readings import Phrasing, ReadSyllable
    from tts_app.retiming.recording import RecordedPhrasing

_PIECE = 200  # characters read by one task
_AHEAD = 200  # characters beyond the view that are made ready for scrolling
_MOST_PIECES = 100
_AFTER_TYPING_MS = 250


class Annotation(NamedTuple):
    """How a span of the text is said: as one syllable, or as several for a number."""

    start: int
    end: int
    pinyin: tuple[str, ...]
    pause: float  # seconds after it
    punctuated: bool  # whether punctuation follows it


@dataclass(frozen=True)
class _Piece:
    start: int
    end: int
    is_readable: bool
    rate: float | None = None  # of the Document that its annotations are for
    annotations: tuple[Annotation, ...] = ()


class TextPhrasing(QObject):
    """Tasks are short and never cancelled, so that marks keep coming while the slider or the view keeps moving."""

    changed = Signal()

    def __init__(self, model: DocumentModel, parent: QObject) -> None:
        super().__init__(parent)
        self._model = model
        self._document = model.spoken
        self._reader = Lazy(_Reader, self._document)
        self._wanted: Span = (0, 0)
        self._pieces: list[_Piece] = []  # sorted, and never overlapping
        self._outdated: list[Annotation] = []  # still shown, until their text has been read again
        self._tasks = TaskRunner(self)
        self._tasks.busy_changed.connect(self._start_next)
        self._tasks.failed.connect(self._give_up)
        self._after_typing = QTimer(self, singleShot=True, interval=_AFTER_TYPING_MS)
        self._after_typing.timeout.connect(self._start_next)
        model.changed.connect(self._follow)
        model.recording_changed.connect(self._outdate)

    @property
    def is_settled(self) -> bool:
        return not (self._tasks.busy or self._after_typing.isActive())

    def request(self, span: Span) -> None:
        """Start annotating `span`, which is the part of the text in view."""
        self._wanted = span
        self._start_next()

    def annotations(self, start: int, end: int) -> list[Annotation]:
        pieces = self._pieces_in(start, end)
        found = [each for piece in pieces for each in piece.annotations if each.start < end and each.end > start]
        for each in self._outdated:
            if each.start < end and each.end > start and not any(p.start <= each.start < p.end for p in pieces):
                found.append(each)
        return sorted(found)

    def refresh(self) -> None:
        self._outdate()
        self._start_next()

    def clear(self) -> None:
        self._wanted = (0, 0)
        self._outdate()
        self._outdated = []

    def shift(self, start: int, end: int, length: int) -> None:
        """Move the annotations, now that `length` characters have replaced those from `start` to `end`."""
        self._outdate()
        by = length - (end - start)
        self._outdated = [
            each if each.end <= start else Annotation(each.start + by, each.end + by, *each[2:])
            for each in self._outdated
            if each.end <= start or each.start >= end
        ]
        self._after_typing.start()

    def _outdate(self) -> None:
        self._outdated = self.annotations(self._wanted[0] - _AHEAD, self._wanted[1] + _AHEAD)
        self._pieces, self._document = [], self._model.spoken
        self._reader = Lazy(_Reader, self._document)

    def _follow(self) -> None:
        document = self._model.spoken
        before = self._document
        is_read_otherwise = (document.voice, document.word_readings) != (before.voice, before.word_readings)
        if document.marks is not before.marks or is_read_otherwise:
            self._outdate()
        self._start_next()

    def _start_next(self) -> None:
        """First bring the pieces in view to the current rate, then read more of the view, then read ahead."""
        document, (start, end) = self._model.spoken, self._wanted
        if self._tasks.busy or self._after_typing.isActive() or start == end:
            return
        in_view = self._pieces_in(start, end)
        spans = [(piece.start, piece.end) for piece in in_view if piece.is_readable and piece.rate != document.rate]
        if not spans and (gap := self._gap(start, end) or self._gap(end, end + _AHEAD)):
            spans = [gap]
        if spans:
            take = partial(self._take, self._reader)
            self._tasks.start(_annotate, self._reader, spans, document.rate, pool=pool_for(document), on_done=take)

    def _gap(self, start: int, end: int) -> Span | None:
        """The first part of a span that has not been read."""
        end = min(end, len(self._model.spoken.text))
        for piece in self._pieces_in(start, end):
            if piece.start > start:
                return start, piece.start
            start = piece.end
        return (start, end) if start < end else None

    def _take(self, reader: "Lazy[_Reader]", pieces: list[_Piece]) -> None:
        if reader is self._reader:
            starts = {piece.start for piece in pieces}
            self._pieces = [piece for piece in self._pieces if piece.start not in starts]
            while len(self._pieces) >= _MOST_PIECES:
                self._pieces.remove(max(self._pieces, key=lambda piece: abs(piece.start - self._wanted[0])))
            for piece in pieces:
                insort(self._pieces, piece, key=lambda each: each.start)
            self.changed.emit()

    def _give_up(self) -> None:
        """Show no marks until the text next changes. Otherwise the same task would fail again and again."""
        self._pieces = [_Piece(0, len(self._model.spoken.text), is_readable=False)]
        self.changed.emit()

    def _pieces_in(self, start: int, end: int) -> list[_Piece]:
        return [piece for piece in self._pieces if piece.start < end and piece.end > start]


class _Reader:
    """Reads pieces of one version of the text. It keeps their Phrasings, so that a change of rate is quick."""

    def __init__(self, document: Document) -> None:
        self._own_rate = load_speaker(document).rate
        self._phrasing = lru_cache(_MOST_PIECES)(lambda span: load_speaker(document).phrasing(document, span))

    def piece(self, span: Span, rate: float | None) -> _Piece:
        """The first `_PIECE` characters of the span, and the rest of the sentence that they end in."""
        start, limit = span
        end = min(start + _PIECE, limit)
        phrasing = self._phrasing((start, end))
        end = min(max([end, *(each.span[1] for each in phrasing.syllables)]), limit)
        found = _annotations(phrasing, self._own_rate if rate is None else rate)
        return _Piece(start, end, True, rate, tuple(each for each in found if start <= each.start < end))


def _annotate(reader: Lazy[_Reader], spans: list[Span], rate: float | None) -> list[_Piece]:
    try:
        return [reader.get().piece(span, rate) for span in spans]
    except TTSError:  # half-typed markup is no fault yet, and Play will name any other
        return [_Piece(*span, is_readable=False) for span in spans]


def _annotations(phrasing: "Phrasing | RecordedPhrasing", rate: float) -> Iterator[Annotation]:
    for span, group in groupby(zip(phrasing.syllables, phrasing.pauses(rate), strict=True), lambda pair: pair[0].span):
        syllables, pauses = zip(*group, strict=True)
        yield Annotation(span[0], span[1], tuple(map(_pinyin, syllables)), pauses[-1], syllables[-1].punctuated)


def _pinyin(syllable: "ReadSyllable") -> str:
    """Textbooks print the changed tones of 一 and 不, but not those of other syllables."""
    return marked(syllable.pinyin if syllable.text in ("一", "不") else syllable.lexical)
