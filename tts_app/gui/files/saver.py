"""Saves the window's document as a .tts file."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from tts_app.core.errors import TTSError
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.files.current import CurrentFile
from tts_app.gui.files.dialogs import FileDialogs, Then
from tts_app.gui.files.origin import Origin, stamp_of


class Saver(QObject):
    """`then` is called only once the file has been written."""

    saved = Signal()
    failed = Signal(str)

    def __init__(self, model: DocumentModel, current: CurrentFile, dialogs: FileDialogs, parent: QObject) -> None:
        super().__init__(parent)
        self._model, self._current, self._dialogs = model, current, dialogs

    def save(self, then: Then | None = None) -> None:
        origin = self._current.origin
        if not origin or not origin.is_own_format:
            self.save_as(then)
        elif stamp_of(origin.path) in (origin.stamp, ""):
            self._write(then, origin.path)
        else:
            self._dialogs.ask_about_changed_file(origin.path, partial(self._write, then, origin.path))

    def save_as(self, then: Then | None = None) -> None:
        current = self._current
        stem = current.path.stem if current.path else current.title
        self._dialogs.ask_where_to_save(current.folder, stem, partial(self._write, then))

    def _write(self, then: Then | None, path: Path) -> None:
        try:
            self._model.document.save(path)
        except TTSError as error:
            self.failed.emit(str(error))
            return
        self._model.mark_saved()
        self._current.become(Origin(path, stamp_of(path)), self._current.position)
        self.saved.emit()
        if then:
            then()
