"""Opens a recording of the text, to be played and shown in place of the voice, and the bar that names it."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAccessible, QAccessibleEvent, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QPushButton, QWidget

from tts_app.core.errors import MismatchError, TTSError
from tts_app.gui.background import LONG_TASKS, TaskRunner, current_task
from tts_app.gui.commands import Commands
from tts_app.gui.document_model import DocumentModel, edits_of
from tts_app.gui.messages import translated
from tts_app.gui.notices import paint_tint
from tts_app.gui.widgets import ElidedLabel
from tts_app.markup.document import Document

if TYPE_CHECKING:
    from tts_app.retiming.recording import Recording

_PROGRESS_STEPS = 1000


class RecordingOpener(QObject):
    """Analyses a recording, and gives it to the model. The previous recording stays open until that succeeds."""

    attempted = Signal()
    mismatched = Signal(object)  # the span of the text at which the recording diverges from it
    changed = Signal()  # `awaited` has changed

    def __init__(self, model: DocumentModel, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.awaited: Path | None = None  # the recording that is being analysed
        self.tasks = tasks = TaskRunner(self)
        self.failed, self.warned, self.skipped = tasks.failed, tasks.warned, tasks.skipped
        self._model = model
        self._transcript = Document()
        model.changed.connect(self._on_document_changed)
        model.recording_outdated.connect(self._report_closed)

    def has_words(self) -> bool:
        """Whether there is a text to align a recording with. If not, `failed` says so."""
        self.attempted.emit()
        if self._model.document.text.strip():
            return True
        self.failed.emit(self.tr("A recording needs its words: type or open them first, and then open the recording"))
        return False

    def open(self, path: Path) -> None:
        if self.has_words():
            self._transcript = self._model.document
            self.tasks.start(
                _analyse, path, self._transcript, pool=LONG_TASKS, on_done=self._on_opened, on_error=self._on_error
            )
            self._set_awaited(path)

    def cancel_or_close(self) -> None:
        """Cancel the analysis, or if there is none, close the recording."""
        if self.awaited:
            self._cancel()
        else:
            self._model.set_recording(None)

    def _cancel(self) -> None:
        self.tasks.abandon()
        self._set_awaited(None)

    def _set_awaited(self, path: Path | None) -> None:
        self.awaited = path
        self.changed.emit()

    def _on_opened(self, recording: "Recording") -> None:
        self._set_awaited(None)
        self._model.set_recording(recording)

    def _on_error(self, error: TTSError) -> None:
        if isinstance(error, MismatchError):
            self.mismatched.emit(error.span)
        self.failed.emit(translated(error))
        self._set_awaited(None)

    def _on_document_changed(self) -> None:
        document, path = self._model.document, self.awaited
        if path and (document.text, edits_of(document)) != (self._transcript.text, edits_of(self._transcript)):
            self._cancel()
            self.warned.emit(self.tr("The text has changed, so “{}” was not opened: open it again").format(path.name))

    def _report_closed(self, path: Path) -> None:
        self.warned.emit(self.tr("The text has changed, so “{}” is closed and the voice reads").format(path.name))


class RecordingBar(QWidget):
    """Names the open recording, or shows the progress of its analysis."""

    def __init__(self, commands: Commands, model: DocumentModel, opener: RecordingOpener) -> None:
        super().__init__()
        self._commands, self._model, self._opener = commands, model, opener
        self.name, self.rate = ElidedLabel(), QLabel()
        self.progress = QProgressBar()
        self.progress.setAccessibleName(self.tr("Analysis progress"))
        self.button = QPushButton()
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 4, 6, 4)
        row.setSpacing(12)
        for part, stretch in ((self.name, 1), (self.progress, 1), (self.rate, 0), (self.button, 0)):
            row.addWidget(part, stretch=stretch)
        self.button.clicked.connect(commands.close_recording.trigger)
        commands.close_recording.triggered.connect(opener.cancel_or_close)
        opener.tasks.progressed.connect(self._show_progress)
        opener.changed.connect(self._refresh)
        model.recording_changed.connect(self._refresh)
        self._refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        paint_tint(self, self.palette().highlight().color())

    def _show_progress(self, share: float) -> None:
        self.progress.setMaximum(_PROGRESS_STEPS)
        self.progress.setValue(round(share * _PROGRESS_STEPS))

    def _refresh(self) -> None:
        awaited, recording = self._opener.awaited, self._model.recording
        if awaited:
            self._set_labels(self.tr("Analysing {}").format(awaited.name), str(awaited), "")
            self._label_button(self.tr("Cancel"), self.tr("Cancel the analysis"))
        else:
            self._label_button(self.tr("Close"), self.tr("Close the recording, and go back to the voice"))
        if recording and not awaited:
            rate = self.tr("spoken at {:.1f} syllables a second").format(recording.rate)
            self._set_labels(self.tr("Recording: {}").format(recording.path.name), str(recording.path), rate)
        self.progress.setRange(0, 0)  # a busy indicator, until the analysis reports progress
        self.progress.setVisible(bool(awaited))
        self.rate.setVisible(not awaited)
        self._commands.close_recording.setEnabled(bool(awaited or recording))
        self.setVisible(bool(awaited or recording))
        if self.isVisible():
            QAccessible.updateAccessibility(QAccessibleEvent(self, QAccessible.Event.Alert))

    def _set_labels(self, name: str, path: str, rate: str) -> None:
        self.name.set_words(name, path)
        self.rate.setText(rate)
        self.setAccessibleName(", ".join(filter(None, (name, rate))))

    def _label_button(self, name: str, description: str) -> None:
        self.button.setText(name)
        self.button.setAccessibleName(description)
        self.button.setToolTip(description)


def _analyse(path: Path, document: Document) -> "Recording":
    from tts_app.retiming.recording import Recording  # slow to import
    from tts_app.retiming.retimer import Retimer

    return Recording(path, document, Retimer.of(path, document, current_task().progress))
