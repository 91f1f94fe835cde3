"""Analyses a recording of the open text in the background, and gives it to the model."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAccessible, QAccessibleEvent, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QPushButton, QWidget

from tts_app.core.errors import MismatchError
from tts_app.gui.commands import Commands
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.notices import paint_tint
from tts_app.gui.widgets import ElidedLabel
from tts_app.gui.worker import Cancelled, Job, Worker
from tts_app.markup.document import Document

if TYPE_CHECKING:
    from tts_app.retiming.recording import Recording


class RecordingOpener(Worker):
    """A recording that is open stays so until another has been analysed."""

    attempted = Signal()
    progressed = Signal(float)  # the share that is done
    mismatched = Signal(object)  # the span at which the text and the recording part
    changed = Signal()  # `awaited` is new
    _analysed = Signal(object)

    def __init__(self, model: DocumentModel, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.awaited: Path | None = None  # the recording that is being analysed, unless that has been cancelled
        self._model = model
        self._words = Document()
        self._analysed.connect(self._take)
        self.busy_changed.connect(self._follow_work)
        model.changed.connect(self._follow_text)
        model.recording_outdated.connect(self._tell_closed)

    def has_words(self) -> bool:
        """If the text has none, it says so."""
        self.attempted.emit()
        if self._model.document.text.strip():
            return True
        self.failed.emit(self.tr("A recording needs its words: type or open them first, and then open the recording"))
        return False

    def open(self, path: Path) -> None:
        if self.has_words():
            self._words = self._model.document
            self._start(partial(self._analyse, path, self._words))
            self._await(path)

    def leave(self) -> None:
        """Cancel the analysis, or if there is none, close the recording."""
        if self.awaited:
            self._abandon()
        else:
            self._model.set_recording(None)

    def _abandon(self) -> None:
        super()._abandon()
        self._await(None)

    def _await(self, path: Path | None) -> None:
        self.awaited = path
        self.changed.emit()

    def _analyse(self, path: Path, document: Document, job: Job) -> None:
        from tts_app.retiming.recording import Recording  # slow to import
        from tts_app.retiming.retimer import Retimer

        with suppress(Cancelled):
            try:
                retimer = Retimer.of(path, document, self._progress_of(job, self.progressed))
            except MismatchError as error:
                job.report(self.mismatched, error.span)
                raise
            job.report(self._analysed, Recording(path, document, retimer))

    def _take(self, recording: "Recording") -> None:
        self._await(None)
        self._model.set_recording(recording)

    def _follow_work(self, is_busy: bool) -> None:
        if self.awaited and not is_busy:
            self._await(None)

    def _follow_text(self) -> None:
        document, path = self._model.document, self.awaited
        if path and (document.text, document.marks) != (self._words.text, self._words.marks):
            self._abandon()
            self.warned.emit(self.tr("The text has changed, so “{}” was not opened: open it again").format(path.name))

    def _tell_closed(self, path: Path) -> None:
        self.warned.emit(self.tr("The text has changed, so “{}” is closed and the voice reads").format(path.name))


# MERGED: The strip that names the open recording, or shows how its analysis is going.
_STEPS = 1000


class RecordingBar(QWidget):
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
        commands.close_recording.triggered.connect(opener.leave)
        opener.progressed.connect(self._set_share)
        opener.changed.connect(self._show)
        model.recording_changed.connect(self._show)
        self._show()

    def paintEvent(self, event: QPaintEvent) -> None:
        paint_tint(self, self.palette().highlight().color())

    def _set_share(self, share: float) -> None:
        self.progress.setMaximum(_STEPS)
        self.progress.setValue(round(share * _STEPS))

    def _show(self) -> None:
        awaited, recording = self._opener.awaited, self._model.recording
        if awaited:
            self._tell(self.tr("Analysing {}").format(awaited.name), str(awaited), "")
            self._name_button(self.tr("Cancel"), self.tr("Cancel the analysis"))
        else:
            self._name_button(self.tr("Close"), self.tr("Close the recording, and go back to the voice"))
        if recording and not awaited:
            rate = self.tr("spoken at {:.1f} syllables a second").format(recording.rate)
            self._tell(self.tr("Recording: {}").format(recording.path.name), str(recording.path), rate)
        self.progress.setRange(0, 0)  # it only moves to and fro while the file is read
        self.progress.setVisible(bool(awaited))
        self.rate.setVisible(not awaited)
        self._commands.close_recording.setEnabled(bool(awaited or recording))
        self.setVisible(bool(awaited or recording))
        if self.isVisible():
            QAccessible.updateAccessibility(QAccessibleEvent(self, QAccessible.Event.Alert))

    def _tell(self, name: str, path: str, rate: str) -> None:
        self.name.set_words(name, path)
        self.rate.setText(rate)
        self.setAccessibleName(", ".join(filter(None, (name, rate))))

    def _name_button(self, name: str, meaning: str) -> None:
        self.button.setText(name)
        self.button.setAccessibleName(meaning)
        self.button.setToolTip(meaning)
