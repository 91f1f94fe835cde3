"""Finds the readings and pauses of the part of the text that is in view, a little at a time."""

from bisect import insort
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from tts_app.core.errors import TTSError
from tts_app.core.script import Span
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.worker import Job, Worker
from tts_app.markup.document import Document
from tts_app.text.pinyin import marked

if TYPE_CHECKING:
    from tts_app.engine.phrasing import Phrasing, ReadSyllable
    from tts_app.retiming.recording import RecordedPhrasing

_PIECE = 50  # characters read at a time; Play may have to share the interpreter with one such task
_AHEAD = 200  # characters beyond the view that are made ready for scrolling
_MOST_PIECES = 400
_TYPING_REST = 250  # ms
_BREATHER = 10  # ms in which the view is painted first; beside a busy thread, that takes several times as long


class Annotation(NamedTuple):
    """What is said for a span: one syllable, or all those of a number."""

    start: int
    end: int
    pinyin: tuple[str, ...]
    pause: float  # seconds after it
    punctuated: bool


@dataclass(frozen=True)
class _Piece:
    start: int
    end: int
    phrasing: "Phrasing | RecordedPhrasing | None"  # None if the text cannot be read
    rate: float | None = None  # of the Document that its notes are for
    notes: tuple[Annotation, ...] = ()


class TextPhrasing(Worker):
    """Tasks are short and never cancelled, so that marks keep coming while the slider or the view keeps moving."""

    changed = Signal()
    _found = Signal(int, object)

    def __init__(self, model: DocumentModel, voice: VoiceLoader, parent: QObject) -> None:
        super().__init__(parent)
        self._model, self._voice = model, voice
        self._document = model.spoken
        self._wanted: Span = (0, 0)
        self._pieces: list[_Piece] = []  # in order, and apart
        self._outdated: list[Annotation] = []  # these stand in until their text has been read again
        self._edition = 0
        self._rest = QTimer(self, singleShot=True, interval=_TYPING_REST)
        self._rest.timeout.connect(self._go_on)
        self._breather = QTimer(self, singleShot=True, interval=_BREATHER)
        self._breather.timeout.connect(self._go_on)
        self._found.connect(self._take)
        self.busy_changed.connect(self._go_on_soon)
        self.failed.connect(self._give_up)
        model.changed.connect(self._follow)
        model.recording_changed.connect(self._outdate)

    @property
    def is_settled(self) -> bool:
        return not (self.busy or self._rest.isActive() or self._breather.isActive())

    def want(self, span: Span) -> None:
        self._wanted = span
        self._go_on()

    def notes(self, start: int, end: int) -> list[Annotation]:
        pieces = self._pieces_in(start, end)
        notes = [note for piece in pieces for note in piece.notes if note.start < end and note.end > start]
        for note in self._outdated:
            if note.start < end and note.end > start and not any(p.start <= note.start < p.end for p in pieces):
                notes.append(note)
        return sorted(notes)

    def refresh(self) -> None:
        self._outdate()
        self._go_on()

    def clear(self) -> None:
        self._wanted = (0, 0)
        self._outdate()
        self._outdated = []

    def shift(self, start: int, end: int, length: int) -> None:
        """`length` characters have replaced a span."""
        self._outdate()
        by = length - (end - start)
        self._outdated = [
            note if note.end <= start else Annotation(note.start + by, note.end + by, *note[2:])
            for note in self._outdated
            if note.end <= start or note.start >= end
        ]
        self._rest.start()

    def _outdate(self) -> None:
        self._outdated = self.notes(self._wanted[0] - _AHEAD, self._wanted[1] + _AHEAD)
        self._pieces, self._document = [], self._model.spoken
        self._edition += 1

    def _follow(self) -> None:
        document = self._model.spoken
        if document.marks is not self._document.marks or document.voice != self._document.voice:
            self._outdate()
        self._go_on_soon()

    def _go_on_soon(self) -> None:
        if not self._breather.isActive():
            self._breather.start()

    def _go_on(self) -> None:
        document, (start, end) = self._model.spoken, self._wanted
        if self.busy or self._rest.isActive() or start == end:
            return
        if pieces := [piece for piece in self._pieces_in(start, end) if piece.phrasing and piece.rate != document.rate]:
            self._start(partial(self._find, self._edition, document, lambda: pieces))
        elif gap := self._gap(start, end) or self._gap(end, end + _AHEAD):
            self._start(partial(self._find, self._edition, document, lambda: [self._read(document, *gap)]))

    def _gap(self, start: int, end: int) -> Span | None:
        """The first part of a span that has not been read."""
        end = min(end, len(self._model.spoken.text))
        for piece in self._pieces_in(start, end):
            if piece.start > start:
                return start, piece.start
            start = piece.end
        return (start, end) if start < end else None

    def _read(self, document: Document, start: int, limit: int) -> _Piece:
        end = min(start + _PIECE, limit)
        try:
            phrasing = self._voice.speaker(document).phrasing(document, (start, end))
        except TTSError:  # half-typed markup is no fault yet, and Play will name any other
            return _Piece(start, limit, None)
        return _Piece(start, min(max([end, *(each.span[1] for each in phrasing.syllables)]), limit), phrasing)

    def _find(self, edition: int, document: Document, pieces: Callable[[], list[_Piece]], job: Job) -> None:
        found = []
        for piece in pieces():
            found.append(self._at_rate(piece, document))
            self._give_way()
        job.report(self._found, edition, found)

    def _at_rate(self, piece: _Piece, document: Document) -> _Piece:
        if piece.phrasing is None:
            return piece
        rate = self._voice.speaker(document).rate if document.rate is None else document.rate
        notes = tuple(note for note in _notes(piece.phrasing, rate) if piece.start <= note.start < piece.end)
        return replace(piece, rate=document.rate, notes=notes)

    def _take(self, edition: int, pieces: list[_Piece]) -> None:
        if edition == self._edition:
            starts = {piece.start for piece in pieces}
            self._pieces = [piece for piece in self._pieces if piece.start not in starts]
            while len(self._pieces) >= _MOST_PIECES:
                self._pieces.remove(max(self._pieces, key=lambda piece: abs(piece.start - self._wanted[0])))
            for piece in pieces:
                insort(self._pieces, piece, key=lambda each: each.start)
            self.changed.emit()

    def _give_up(self) -> None:
        """Until the text next changes, or the same fault would be met again and again."""
        self._pieces = [_Piece(0, len(self._model.spoken.text), None)]
        self.changed.emit()

    def _pieces_in(self, start: int, end: int) -> list[_Piece]:
        return [piece for piece in self._pieces if piece.start < end and piece.end > start]


def _notes(phrasing: "Phrasing | RecordedPhrasing", rate: float) -> Iterator[Annotation]:
    for span, group in groupby(zip(phrasing.syllables, phrasing.pauses(rate), strict=True), lambda pair: pair[0].span):
        syllables, pauses = zip(*group, strict=True)
        yield Annotation(span[0], span[1], tuple(map(_pinyin, syllables)), pauses[-1], syllables[-1].punctuated)


def _pinyin(syllable: "ReadSyllable") -> str:
    """Textbooks print the changed tones of 一 and 不, but not those of other syllables."""
    return marked(syllable.pinyin if syllable.text in ("一", "不") else syllable.lexical)
