"""Keeps working out how long the open Document will take to say."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from tts_app.gui.document_model import DocumentModel
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.worker import Job, Worker
from tts_app.markup.document import Document

_AFTER_TYPING_MS, _WHILE_SLIDING_MS = 400, 120
_BOOK = 5000  # characters
_BOOK_DELAY = 1.0  # seconds; sampling a book is slow, and the page in view comes first
_SMALL_CHANGE = 0.02  # of a book's length: its time is scaled, and not worked out again


class TimeEstimate(Worker):
    estimated = Signal(float)  # seconds; 0 if there is nothing to say

    def __init__(self, model: DocumentModel, voice: VoiceLoader, parent: QObject) -> None:
        super().__init__(parent)
        self._model, self._voice = model, voice
        self._known: tuple[Document, Callable[[float], float]] | None = None
        self._loads = self._loads_known = 0
        self._timer = QTimer(self, singleShot=True, interval=_AFTER_TYPING_MS)
        self._timer.timeout.connect(self._update)
        model.loaded.connect(self._forget)
        model.recording_changed.connect(self._forget)
        self._soon = QTimer(self, singleShot=True, interval=_WHILE_SLIDING_MS)
        self._soon.timeout.connect(self._update)
        model.delivery_changed.connect(self._update_soon)
        model.changed.connect(self._timer.start)
        self.failed.connect(self._forget)

    def _forget(self) -> None:
        self._loads += 1
        self.estimated.emit(0.0)

    def _update_soon(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def _update(self) -> None:
        self._start(partial(self._estimate, self._model.spoken, self._loads))

    def _estimate(self, document: Document, loads: int, job: Job) -> None:
        if job.cancelled.is_set() or not document.text:
            job.report(self.estimated, 0.0)
            return
        if not (self._known and loads == self._loads_known and _stands_for(self._known[0], document)):
            if len(document.text) > _BOOK and job.cancelled.wait(_BOOK_DELAY):
                return
            self._known = document, self._voice.speaker(document).length_by_rate(document)
            self._loads_known = loads
        (measured, length), rate = self._known, document.rate or self._voice.speaker(document).rate
        job.report(self.estimated, length(rate) * len(document.text) / len(measured.text))


def _stands_for(measured: Document, document: Document) -> bool:
    if measured.voice != document.voice:
        return False
    if len(measured.text) > _BOOK:
        return abs(len(document.text) / len(measured.text) - 1) < _SMALL_CHANGE
    return (measured.text, measured.marks) == (document.text, document.marks)
