"""Runs an export in the background, and shows its progress."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QSizePolicy, QWidget

from tts_app.core.errors import TTSWarning
from tts_app.gui.background import LONG_TASKS, TaskRunner, current_task
from tts_app.gui.document_model import recording_of
from tts_app.gui.messages import as_one_notice, translated
from tts_app.gui.voice_loader import load_synthesizer
from tts_app.gui.widgets import ElidedLabel
from tts_app.markup.document import Document

if TYPE_CHECKING:
    from tts_app.engine.options import Options


_PROGRESS_STEPS = 1000


@dataclass(frozen=True)
class ExportRequest:
    """What the user has chosen. Each field but the last is the parameter of `Synthesizer.export` of that name."""

    path: Path
    subtitles: Path | None = None
    split: bool = False
    fit: float | None = None
    repeat: str | None = None
    gap: float | None = None
    max_rate: float | None = None
    ignores_cues: bool = False  # read subtitles straight through, and not at their times

    def options(self, document: Document) -> "Options":
        span = (0, len(document.text)) if self.ignores_cues else None
        return {"fit": self.fit, "repeat": self.repeat, "gap": self.gap, "max_rate": self.max_rate, "span": span}


class Exporter(QObject):
    """Writes a Document's sound and subtitles in a worker process. `tasks` reports progress and failure."""

    saved = Signal(list)  # the Path of each sound file
    warned = Signal(str)  # all of a finished export's warnings, as one message

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.tasks = TaskRunner(self)
        self._warnings: dict[str, None] = {}

    def export(self, document: Document, request: ExportRequest) -> None:
        self._warnings = {}
        self.tasks.start(_export, document, request, pool=LONG_TASKS, on_warning=self._collect, on_done=self._finish)

    def _collect(self, warning: TTSWarning) -> None:
        self._warnings[translated(warning)] = None

    def _finish(self, files: list[Path]) -> None:
        if self._warnings:
            self.warned.emit(as_one_notice(self._warnings))
        self.saved.emit(files)


class ExportStatus(QWidget):
    """Shows an export's progress, and then its outcome."""

    def __init__(self, exporter: Exporter) -> None:
        super().__init__()
        self.outcome = ElidedLabel()
        self.outcome.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.bar = QProgressBar()
        self.bar.setRange(0, _PROGRESS_STEPS)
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
        exporter.tasks.busy_changed.connect(self._set_running)
        exporter.tasks.progressed.connect(self._set_share)
        exporter.saved.connect(self._show_saved)
        exporter.tasks.cancelled.connect(self._show_cancelled)
        exporter.tasks.failed.connect(self._show_failed)
        self.cancel_button.clicked.connect(exporter.tasks.cancel)

    def _set_running(self, running: bool) -> None:
        if running:
            self.outcome.set_words("")
        self.bar.setValue(0)
        self.bar.setVisible(running)
        self.cancel_button.setVisible(running)
        self.outcome.setVisible(not running)

    def _set_share(self, share: float) -> None:
        self.bar.setValue(round(share * _PROGRESS_STEPS))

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


def _export(document: Document, request: ExportRequest) -> list[Path]:
    """If this is cancelled, the old files are left as they were."""
    progress = current_task().progress
    if recording := recording_of(document):
        return recording.export(document, request.path, request.subtitles, progress)
    return load_synthesizer(document.voice).export(
        document,
        request.path,
        subtitles=request.subtitles,
        split=request.split,
        progress=progress,
        **request.options(document),
    )
