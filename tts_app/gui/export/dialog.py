"""The export dialog, and the checks that it makes in the background."""

import math
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLayout, QMessageBox, QVBoxLayout, QWidget

from tts_app.core.errors import TTSError
from tts_app.core.files import PathLike
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.gui.background import LONG_TASKS, SHORT_TASKS, TaskRunner
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.export.exporter import ExportRequest
from tts_app.gui.export.form import ExportDestination, ExportTiming, Lengths, format_length
from tts_app.gui.messages import translated
from tts_app.gui.notices import ERROR, Notice
from tts_app.gui.voice_loader import load_synthesizer, pool_for, voice_rate
from tts_app.gui.widgets import dialog_buttons
from tts_app.markup.document import Document

_MOST_NAMED = 6  # files
_TENTHS_BELOW = 60  # seconds; a shorter length is given to a tenth of a second


class ExportDialog(QDialog):
    """Stays open until its request has been checked, and the user has agreed to replace any files in the way."""

    chosen = Signal(ExportRequest)

    def __init__(self, model: DocumentModel, window: QWidget) -> None:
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
        self._survey, self._check, self._warm_up = TaskRunner(self), TaskRunner(self), TaskRunner(self)
        self._survey.failed.connect(self.error.show_message)
        self._check.failed.connect(self.error.show_message)
        self.timing.mode.currentIndexChanged.connect(self._survey_document)
        model.loaded.connect(self.timing.forget_document)
        model.recording_changed.connect(self.timing.forget_document)

    def suggest(self, source: PathLike | None) -> None:
        """Name the sound after the recording that is open, or else after the file that is."""
        recording = self._model.recording
        self.destination.suggest(Path(source) if source else None, recording.path if recording else None)

    def restore(self, folder: PathLike | None, format: str) -> None:
        """Start from the last export's folder and format. The format is an extension, such as ".mp3"."""
        self.destination.restore(Path(folder) if folder else None, format)

    def open(self) -> None:
        self._check.abandon()
        self.error.hide()
        self.timing.prepare(self._model.spoken)
        self.destination.select_name()
        super().open()
        self._survey_document()
        if not self._model.recording:  # the export's process gets ready while the user chooses
            self._warm_up.start(voice_rate, self._model.document.voice, pool=LONG_TASKS)

    def accept(self) -> None:
        self.error.hide()
        self._check.abandon()
        try:
            request = self.timing.apply_to(ExportRequest(*self.destination.paths()))
        except TTSError as error:
            self.error.show_message(translated(error))
            return
        document, confirm = self._model.spoken, partial(self._confirm, request)
        self._check.start(_check, document, request, self.timing.lengths, pool=pool_for(document), on_done=confirm)

    def _add_buttons(self, column: QVBoxLayout) -> None:
        buttons = dialog_buttons(QDialogButtonBox.StandardButton.Cancel)
        column.addWidget(buttons)
        self.export_button = buttons.addButton(self.tr("&Export"), QDialogButtonBox.ButtonRole.AcceptRole)
        self.export_button.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

    def _survey_document(self) -> None:
        """Count the chapters. A book is slow to measure, so its lengths are only found once they are wanted."""
        if self.isVisible() and not self._model.recording:
            document = self._model.spoken
            self._survey.start(_count_chapters, document, on_done=self.timing.offer_chapters)
            if self.timing.needs_lengths:
                self._survey.enqueue(_lengths, document, pool=SHORT_TASKS, on_done=self.timing.show_lengths)

    def _confirm(self, request: ExportRequest, replaced: list[Path]) -> None:
        if not self.isVisible():
            return
        if source := next(filter(self.destination.is_source, replaced), None):
            refusal = self.tr("“{}” is the document that you have open. To keep it, cancel and choose another name.")
            self.error.show_message(refusal.format(source.name))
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


def _count_chapters(document: Document) -> int:
    from tts_app.engine.chapters import chapters_of  # these are slow to import
    from tts_app.markup.document import script_of

    return len(chapters_of(script_of(document)))


def _lengths(document: Document) -> Lengths | None:
    """The lengths that the document can be fitted to, or None if there is nothing to read."""
    length = load_synthesizer(document.voice).length_by_rate(document)
    if not (current := length(None)):
        return None
    steps = 10 if current < _TENTHS_BELOW else 1
    shortest, longest = math.ceil(length(FASTEST) * steps) / steps, math.floor(length(SLOWEST) * steps) / steps
    return Lengths(shortest, min(max(round(current * steps) / steps, shortest), longest), longest)


def _check(document: Document, request: ExportRequest, lengths: Lengths | None) -> list[Path]:
    """The files that the request would replace. Raises TTSError if it cannot be met."""
    from tts_app.engine.options import CheckedOptions  # these are slow to import
    from tts_app.formats.write.export import files_replaced
    from tts_app.markup.document import script_of

    replaced = files_replaced(script_of(document), request.path, request.subtitles, split=request.split)
    if request.repeat is not None:
        CheckedOptions.of(voice_rate(document.voice), False, repeat=request.repeat)
    if request.fit is not None and (lengths := lengths or _lengths(document)):
        _check_fit(request.fit, lengths)
    return replaced


def _check_fit(seconds: float, lengths: Lengths) -> None:
    if not lengths.shortest <= seconds <= lengths.longest:
        length, shortest, longest = map(format_length, (seconds, lengths.shortest, lengths.longest))
        raise TTSError("export-length-out-of-range", length=length, shortest=shortest, longest=longest)
