"""The strip that names the open recording, or shows how its analysis is going."""

from PySide6.QtGui import QAccessible, QAccessibleEvent, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QPushButton, QWidget

from tts_app.gui.commands import Commands
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.elided_label import ElidedLabel
from tts_app.gui.notice import wash
from tts_app.gui.recording.opener import RecordingOpener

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
        wash(self, self.palette().highlight().color())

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
