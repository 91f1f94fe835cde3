"""Loads the synthesizer once, in the background, for everything in the window that speaks."""

import threading
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from tts_app.gui.worker import Job, Worker

if TYPE_CHECKING:
    from tts_app.engine.synthesizer import Synthesizer


class VoiceLoader(Worker):
    loaded = Signal(float)  # the voice's own rate

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._lock = threading.Lock()
        self._synthesizer: Synthesizer | None = None

    def load(self) -> None:
        self._start(self._load)

    def synthesizer(self) -> "Synthesizer":
        """Waits for the voice, so it is not for the UI thread."""
        with self._lock:
            if self._synthesizer is None:
                from tts_app.engine.synthesizer import Synthesizer  # slow to import

                synthesizer = Synthesizer()
                next(synthesizer.stream("你好"))  # the first use loads the dictionaries
                self._synthesizer = synthesizer
            return self._synthesizer

    def _load(self, job: Job) -> None:
        job.report(self.loaded, self.synthesizer().rate)
