"""Opens the window's dialogs. Each is imported and built on first use, so that the window appears sooner."""

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from tts_app.core.version import __version__
from tts_app.gui.commands import Commands
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.export.exporter import ExportRequest
from tts_app.gui.files.files import Files
from tts_app.gui.settings.settings import Settings

if TYPE_CHECKING:
    from tts_app.gui.export.dialog import ExportDialog
    from tts_app.gui.readings.dictionary import DictionaryDialog
    from tts_app.gui.readings.review import ReviewDialog
    from tts_app.gui.settings.preferences import PreferencesDialog


class Dialogs(QObject):
    export_chosen = Signal(object)
    dictionary_changed = Signal()
    speak = Signal(str)
    place_chosen = Signal(object)  # a span
    devices_wanted = Signal()

    def __init__(
        self, commands: Commands, model: DocumentModel, settings: Settings, files: Files, window: QWidget
    ) -> None:
        super().__init__(window)
        self._model, self._settings, self._files, self._window = model, settings, files, window
        commands.export.triggered.connect(self._open_export)
        commands.dictionary.triggered.connect(lambda: self.dictionary.open())
        commands.review.triggered.connect(self._open_review)
        commands.preferences.triggered.connect(self._open_preferences)
        commands.about.triggered.connect(self._open_about)

    def set_devices(self, names: list[str]) -> None:
        if "preferences" in vars(self):  # only if it has been built
            self.preferences.set_devices(names)

    @cached_property
    def export(self) -> "ExportDialog":
        from tts_app.gui.export.dialog import ExportDialog

        dialog = ExportDialog(self._model, self._window)
        dialog.restore(self._settings.export_folder, self._settings.export_format or ".wav")
        dialog.chosen.connect(self._remember_export)
        dialog.chosen.connect(self.export_chosen)
        return dialog

    @cached_property
    def dictionary(self) -> "DictionaryDialog":
        from tts_app.gui.readings.dictionary import DictionaryDialog

        dialog = DictionaryDialog(self._window)
        dialog.changed.connect(self.dictionary_changed)
        dialog.speak.connect(self.speak)
        return dialog

    @cached_property
    def review(self) -> "ReviewDialog":
        from tts_app.gui.readings.review import ReviewDialog

        dialog = ReviewDialog(self._model, self._window)
        dialog.dictionary_changed.connect(self.dictionary_changed)
        dialog.speak.connect(self.speak)
        dialog.place_chosen.connect(self.place_chosen)
        return dialog

    @cached_property
    def preferences(self) -> "PreferencesDialog":
        from tts_app.gui.settings.preferences import PreferencesDialog

        return PreferencesDialog(self._model, self._settings, self._window)

    def _open_export(self) -> None:
        self.export.suggest(self._files.path)
        self.export.open()

    def _remember_export(self, request: ExportRequest) -> None:
        self._settings.export_folder, self._settings.export_format = str(request.path.parent), request.path.suffix

    def _open_review(self) -> None:
        self.review.show()  # not modal, so that a word can be read and played in its place
        self.review.activateWindow()

    def _open_preferences(self) -> None:
        self.preferences.show()  # not modal, so that a change can be played at once
        self.preferences.activateWindow()
        self.devices_wanted.emit()

    def _open_about(self) -> None:
        box = QMessageBox(self._window)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.setWindowTitle(self.tr("About"))
        box.setIconPixmap(self._window.windowIcon().pixmap(64))
        box.setText(f"tts-app {__version__}")
        box.setInformativeText(
            self.tr(
                "Offline Mandarin text-to-speech that phrases anew at each rate.\n\n"
                "The program is under the MIT licence. The voice and the models are under CC BY-SA 4.0, "
                "with credit to the hsk-sentences-audio project, Mozilla Common Voice and CC-CEDICT."
            )
        )
        box.open()
