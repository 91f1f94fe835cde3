"""Writes a Document's sound and subtitles, in the background."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QSizePolicy, QWidget

from tts_app.core.errors import SkippedTextWarning, TTSWarning, warnings_to
from tts_app.gui.document_model import recording_of
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.widgets import ElidedLabel
from tts_app.gui.worker import Cancelled, Job, Worker
from tts_app.markup.document import Document

# MERGED: What the user has chosen to export, and where.
if TYPE_CHECKING:
    from tts_app.engine.options import Options


@dataclass(frozen=True)
class ExportRequest:
    """Each field but the last is the option of `Synthesizer.export` that has its name."""

    path: Path
    subtitles: Path | None = None
    split: bool = False
    fit: float | None = None
    repeat: str | None = None
    gap: float | None = None
    max_rate: float | None = None
    ignores_cues: bool = False

    def options(self, document: Document) -> "Options":
        span = (0, len(document.text)) if self.ignores_cues else None
        return {"fit": self.fit, "repeat": self.repeat, "gap": self.gap, "max_rate": self.max_rate, "span": span}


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


# MERGED: Shows how an export is going, and then how it ended.
_STEPS = 1000


class ExportStatus(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.outcome = ElidedLabel()
        self.outcome.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.bar = QProgressBar()
        self.bar.setRange(0, _STEPS)
        self.bar.setAccessibleName(self.tr("Export progress"))
        self.cancel_button = QPushButton(self.tr("Cancel"))
        self.cancel_button.setAccessibleName(self.tr("Cancel the export"))
        self.cancel_button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 0, 0, 0)
        row.addWidget(self.outcome, stretch=1)
        row.addWidget(self.bar, stretch=1)
        row.addWidget(self.cancel_button)
        self._set_running(False)

    def follow(self, exporter: Exporter) -> None:
        exporter.busy_changed.connect(self._set_running)
        exporter.progressed.connect(self._set_share)
        exporter.saved.connect(self._show_saved)
        exporter.cancelled.connect(self._show_cancelled)
        exporter.failed.connect(self._show_failed)
        self.cancel_button.clicked.connect(exporter.cancel)

    def _set_running(self, running: bool) -> None:
        if running:
            self.outcome.set_words("")
        self.bar.setValue(0)
        self.bar.setVisible(running)
        self.cancel_button.setVisible(running)
        self.outcome.setVisible(not running)

    def _set_share(self, share: float) -> None:
        self.bar.setValue(round(share * _STEPS))

    def _show_saved(self, files: list[Path]) -> None:
        if len(files) == 1:
            self.outcome.set_words(self.tr("Saved {}").format(files[0].name), str(files[0]))
        else:
            folder = files[0].parent
            self.outcome.set_words(self.tr("Saved {0} files in {1}").format(len(files), folder.name), str(folder))

    def _show_cancelled(self) -> None:
        self.outcome.set_words(self.tr("Export cancelled"))

    def _show_failed(self) -> None:
        self.outcome.set_words(self.tr("Export failed"))
