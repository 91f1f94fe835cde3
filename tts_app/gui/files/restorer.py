"""Brings back what earlier windows left: unsaved text, or the file that was open."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from tts_app.gui.document_model import DocumentModel
from tts_app.gui.files.draft_keeping import DraftFinder
from tts_app.gui.files.reader import FileReader, Opening, Refusal
from tts_app.gui.files.recent import Recent
from tts_app.gui.settings.settings import Settings


class Restorer(QObject):
    found_draft = Signal(Opening)
    found_file = Signal(Opening)
    lost_file = Signal(Refusal)
    found_nothing = Signal()
    warned = Signal(str)

    def __init__(
        self, model: DocumentModel, settings: Settings, reader: FileReader, finder: DraftFinder, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._model, self._settings, self._reader, self._finder = model, settings, reader, finder
        self._waiting = 0
        self.recover_action = QAction(self.tr("Recover &Unsaved Text"), self, enabled=False)
        self.recover_action.triggered.connect(self.recover)
        finder.counted.connect(self._offer_drafts)

    def restore(self) -> None:
        self._recover_or(self._read_last_file)

    def recover(self) -> None:
        self._recover_or(self._tell_it_is_taken)

    def _recover_or(self, otherwise: Callable[[], None]) -> None:
        def consider(opening: Opening | None) -> None:
            if opening:
                self.found_draft.emit(opening)
            else:
                otherwise()

        self._reader.recover(self._finder, consider)

    def _read_last_file(self) -> None:
        if self._settings.last_file and not self._model.is_modified:
            path = Path(self._settings.last_file)
            self._reader.read(path, Recent(self._settings).encoding(path), self._consider_file)
        else:
            self._give_up()
            self._finder.count()

    def _consider_file(self, outcome: Opening | Refusal) -> None:
        if isinstance(outcome, Opening):
            self.found_file.emit(outcome)
        else:
            self._give_up()
            self.lost_file.emit(outcome)

    def _give_up(self) -> None:
        if not self._model.is_modified:
            self.found_nothing.emit()

    def _tell_it_is_taken(self) -> None:
        self._offer_drafts(0)
        self.warned.emit(self.tr("Another window has recovered that text."))

    def _offer_drafts(self, count: int) -> None:
        self.recover_action.setEnabled(count > 0)
        if count and count != self._waiting:
            self.warned.emit(
                self.tr("There is unsaved text from before: choose Recover Unsaved Text in the File menu.")
            )
        self._waiting = count
