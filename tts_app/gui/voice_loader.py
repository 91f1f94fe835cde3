"""Loads the open Document's voice in the background, for everything in the window that speaks."""

import gc
import threading
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from tts_app.gui.document_model import DocumentModel, recording_of
from tts_app.gui.worker import Job, Worker
from tts_app.markup.document import Document

if TYPE_CHECKING:
    from tts_app.retiming.recording import Recording
    from tts_app.synthesizer import Synthesizer

_FIRST_WORDS = "你好，1个A和一本書在cafe。"  # each kind of text loads its tables when it is first met


class VoiceLoader(Worker):
    loaded = Signal(float)  # the voice's own rate

    def __init__(self, model: DocumentModel, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._model = model
        self._lock = threading.Lock()
        self._synthesizers: dict[str | None, Synthesizer] = {}
        self._asked: list[str | None] = []
        model.delivery_changed.connect(self._follow)

    def load(self, after: float = 0.0) -> None:
        """After so many seconds. From now on, a change of voice is loaded too."""
        self._asked = [self._model.document.voice]
        self._start(partial(self._load, after))

    def synthesizer(self, document: Document) -> "Synthesizer":
        """Waits for the document's voice, so it is not for the UI thread."""
        with self._lock:
            if document.voice not in self._synthesizers:
                from tts_app.synthesizer import Synthesizer  # slow to import

                synthesizer = Synthesizer(document.voice)
                next(synthesizer.stream(_FIRST_WORDS))
                gc.freeze()  # or each full collection would walk the dictionaries, and stall the window
                self._synthesizers[document.voice] = synthesizer
            return self._synthesizers[document.voice]

    def speaker(self, document: Document) -> "Synthesizer | Recording":
        """The recording of the document if it has one, or else as `synthesizer`."""
        return recording_of(document) or self.synthesizer(document)

    def _follow(self) -> None:
        if self._asked and self._asked != [self._model.document.voice]:
            self.load()

    def _load(self, after: float, job: Job) -> None:
        if not job.cancelled.wait(after):
            job.report(self.loaded, self.synthesizer(self._model.document).rate)
