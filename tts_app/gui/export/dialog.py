"""Asks what to export, and where."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLayout, QMessageBox, QVBoxLayout, QWidget

from tts_app.core.errors import TTSError
from tts_app.core.files import PathLike
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.export.checks import ExportCheck, ExportSurvey
from tts_app.gui.export.exporter import ExportRequest
from tts_app.gui.export.form import ExportDestination, ExportTiming
from tts_app.gui.notices import ERROR, Notice
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.widgets import dialog_buttons

_MOST_NAMED = 6  # files


class ExportDialog(QDialog):
    """It stays open until its request has been checked, and any file that would be replaced has been given up."""

    chosen = Signal(ExportRequest)

    def __init__(self, model: DocumentModel, voice: VoiceLoader, window: QWidget) -> None:
        super().__init__(window)
        self._model = model
        self.setWindowTitle(self.tr("Export"))
        form, column = QFormLayout(), QVBoxLayout(self)
        column.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        column.addLayout(form)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.destination, self.timing = ExportDestination(form, self), ExportTiming(form, self)
        self.error = Notice(ERROR)
        column.addWidget(self.error)
        self._add_buttons(column)
        self._survey, self._check = ExportSurvey(voice, self), ExportCheck(voice, self)
        self._survey.counted.connect(self.timing.offer_chapters)
        self._survey.measured.connect(self.timing.show_lengths)
        self._survey.failed.connect(self.error.tell)
        self._check.passed.connect(self._consider)
        self._check.failed.connect(self.error.tell)
        self._awaited: ExportRequest | None = None
        self.timing.mode.currentIndexChanged.connect(self._look_at_document)
        model.loaded.connect(self.timing.forget_document)
        model.recording_changed.connect(self.timing.forget_document)

    def suggest(self, source: PathLike | None) -> None:
        """Name the sound after the recording that is open, or else after the file that is."""
        recording = self._model.recording
        self.destination.suggest(Path(source) if source else None, recording.path if recording else None)

    def restore(self, folder: PathLike | None, format: str) -> None:
        """Those of the last export. The format is an extension, such as ".mp3"."""
        self.destination.restore(Path(folder) if folder else None, format)

    def open(self) -> None:
        self._awaited = None
        self.error.hide()
        self.timing.prepare(self._model.spoken)
        self.destination.select_name()
        super().open()
        self._look_at_document()

    def accept(self) -> None:
        self.error.hide()
        try:
            self._awaited = self.timing.timed(ExportRequest(*self.destination.paths()))
        except TTSError as error:
            self._awaited = None
            self.error.tell(str(error))
        else:
            self._check.check(self._model.spoken, self._awaited, self.timing.lengths)

    def _add_buttons(self, column: QVBoxLayout) -> None:
        buttons = dialog_buttons(QDialogButtonBox.StandardButton.Cancel)
        column.addWidget(buttons)
        self.export_button = buttons.addButton(self.tr("&Export"), QDialogButtonBox.ButtonRole.AcceptRole)
        self.export_button.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

    def _look_at_document(self) -> None:
        """A book takes a second to measure, so that waits until a length is wanted."""
        if self.isVisible() and not self._model.recording:
            self._survey.survey(self._model.spoken, with_lengths=self.timing.needs_lengths)

    def _consider(self, request: ExportRequest, replaced: list[Path]) -> None:
        if request is not self._awaited or not self.isVisible():
            return
        if source := next(filter(self.destination.is_source, replaced), None):
            refusal = self.tr("“{}” is the document that you have open. To keep it, cancel and choose another name.")
            self.error.tell(refusal.format(source.name))
            self.destination.select_name()
        elif replaced:
            self._ask_to_replace(request, replaced)
        else:
            self._choose(request)

    def _ask_to_replace(self, request: ExportRequest, replaced: list[Path]) -> None:
        box = QMessageBox(self)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.setIcon(QMessageBox.Icon.Warning)
        box.setWindowTitle(self.tr("Export"))
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(self._question(replaced))
        replace = box.addButton(self.tr("&Replace"), QMessageBox.ButtonRole.DestructiveRole)
        replace.clicked.connect(partial(self._choose, request))
        box.setDefaultButton(box.addButton(self.tr("Cancel"), QMessageBox.ButtonRole.RejectRole))
        box.open()

    def _question(self, replaced: list[Path]) -> str:
        if len(replaced) == 1:
            return self.tr("“{}” already exists. Replace it?").format(replaced[0].name)
        names = [path.name for path in replaced[:_MOST_NAMED]] + ["…"] * (len(replaced) > _MOST_NAMED)
        return self.tr("{} files already exist. Replace them?").format(len(replaced)) + "\n\n" + "\n".join(names)

    def _choose(self, request: ExportRequest, _checked: bool = False) -> None:
        self.destination.remember(request.path)
        super().accept()
        self.chosen.emit(request)
