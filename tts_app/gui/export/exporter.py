"""Writes a Document's sound and subtitles, in the background."""

import time
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal

from tts_app.core.errors import SkippedTextWarning, TTSWarning
from tts_app.documents.document import Document
from tts_app.gui.export.request import ExportRequest
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.worker import Job, Worker
from tts_app.gui.worker_warnings import warnings_to

_BETWEEN_REPORTS = 0.05  # seconds
_MOST_WARNINGS = 3


class _Cancelled(Exception):
    """Raised inside the writer, which then leaves the old file as it was."""


class Exporter(Worker):
    progressed = Signal(float)  # the share that is done
    saved = Signal(list)  # the Path of each sound file
    cancelled = Signal()

    def __init__(self, voice: VoiceLoader, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._voice = voice

    def export(self, document: Document, request: ExportRequest) -> None:
        self._start(partial(self._export, document, request))

    def _export(self, document: Document, request: ExportRequest, job: Job) -> None:
        remarks: dict[str, None] = {}
        try:
            with warnings_to(partial(self._gather, job, remarks)):
                files = self._voice.synthesizer(document).export(
                    document,
                    request.path,
                    subtitles=request.subtitles,
                    split=request.split,
                    progress=self._progress_of(job),
                    **request.options(document),
                )
        except _Cancelled:
            job.report(self.cancelled)
            return
        if remarks:
            job.report(self.warned, self._summary(list(remarks)))
        job.report(self.saved, files)

    def _progress_of(self, job: Job) -> Callable[[float], None]:
        due = 0.0

        def progress(share: float) -> None:
            nonlocal due
            self._give_way()
            if job.cancelled.is_set():
                raise _Cancelled
            if time.monotonic() >= due:
                due = time.monotonic() + _BETWEEN_REPORTS
                job.report(self.progressed, share)

        return progress

    def _gather(self, job: Job, remarks: dict[str, None], warning: TTSWarning) -> None:
        if isinstance(warning, SkippedTextWarning):
            self._warn(job, warning)
        else:
            remarks[str(warning)] = None

    def _summary(self, remarks: list[str]) -> str:
        """A film may have hundreds of cues that do not fit."""
        lines = [remark[:1].upper() + remark[1:] for remark in remarks[:_MOST_WARNINGS]]
        if more := len(remarks) - len(lines):
            lines.append(self.tr("And {} more: raise the fastest rate, or shorten those cues").format(more))
        return ".\n".join(lines)
