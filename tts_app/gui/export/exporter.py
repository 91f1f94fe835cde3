"""Writes a Document's sound and subtitles, in the background."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from tts_app.core.errors import SkippedTextWarning, TTSWarning, warnings_to
from tts_app.gui.document_model import recording_of
from tts_app.gui.export.request import ExportRequest
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.worker import Cancelled, Job, Worker
from tts_app.markup.document import Document

_MOST_WARNINGS = 6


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
                files = self._write(document, request, self._progress_of(job, self.progressed))
        except Cancelled:  # the writer has left the old file as it was
            job.report(self.cancelled)
            return
        if remarks:
            job.report(self.warned, self._summary(list(remarks)))
        job.report(self.saved, files)

    def _write(self, document: Document, request: ExportRequest, progress: Callable[[float], None]) -> list[Path]:
        if recording := recording_of(document):
            return recording.export(document, request.path, request.subtitles, progress)
        return self._voice.synthesizer(document).export(
            document,
            request.path,
            subtitles=request.subtitles,
            split=request.split,
            progress=progress,
            **request.options(document),
        )

    def _gather(self, job: Job, remarks: dict[str, None], warning: TTSWarning) -> None:
        if isinstance(warning, SkippedTextWarning):
            self._warn(job, warning)
        else:
            remarks[str(warning)] = None

    def _summary(self, remarks: list[str]) -> str:
        lines = [remark[:1].upper() + remark[1:] for remark in remarks[:_MOST_WARNINGS]]
        return ".\n".join(lines + ["…"] * (len(remarks) > len(lines)))
