"""How the user names a file: the dialogs for opening and saving, and drag and drop."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QStandardPaths, Qt, QTimer, Signal
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from tts_app.audio.suffixes import READABLE_SUFFIXES
from tts_app.markup.document import SUFFIX

Callback = Callable[[], object]
_Role = QMessageBox.ButtonRole

_DRAG_EVENTS = (QEvent.Type.DragEnter, QEvent.Type.DragMove, QEvent.Type.Drop)


class FileDialogs(QObject):
    """No dialog blocks. Each callback runs after its dialog has closed, so that it can open another."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window

    def ask_to_open(self, folder: Path | None, then: Callable[[Path], object]) -> None:
        from tts_app.formats.read.opening import SUFFIXES  # slow to import

        self._ask_for_file(self._file_dialog(self.tr("Open"), folder), self.tr("Documents"), SUFFIXES, then)

    def ask_for_recording(self, folder: Path | None, then: Callable[[Path], object]) -> None:
        dialog = self._file_dialog(self.tr("Open Recording"), folder)
        self._ask_for_file(dialog, self.tr("Sound files"), READABLE_SUFFIXES, then)

    def ask_where_to_save(self, folder: Path | None, stem: str, then: Callable[[Path], object]) -> None:
        self.ask_where_to_write(folder, stem, self.tr("Text with its edits"), [SUFFIX], then)

    def ask_where_to_write(
        self, folder: Path | None, stem: str, kind: str, suffixes: Sequence[str], then: Callable[[Path], object]
    ) -> None:
        """Add the first of `suffixes` to a name that has none of them, and only then ask about replacing a file."""

        def on_selected(name: str) -> None:
            path = Path(name if name.lower().endswith(tuple(suffixes)) else name + suffixes[0])
            if os.path.lexists(path):
                question = self.tr("“{}” already exists. Replace it?").format(path.name)
                self._ask_to_replace(question, partial(then, path))
            else:
                then(path)

        dialog = self._file_dialog(self.tr("Save As"), folder)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setNameFilter(f"{kind} (*{' *'.join(suffixes)})")
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
        dialog.selectFile(stem + suffixes[0])
        dialog.fileSelected.connect(lambda name: self._call_later(partial(on_selected, name)))
        dialog.open()

    def ask_about_changed_file(self, path: Path, replace: Callback) -> None:
        question = self.tr("“{}” has changed since it was opened here. Replace it?").format(path.name)
        self._ask_to_replace(question, replace)

    def ask_about_unsaved(self, title: str, save: Callback, discard: Callback, cancel: Callback | None = None) -> None:
        self._ask(
            self.tr("Unsaved Changes"),
            self.tr("“{}” has changes that are not saved. Save them?").format(title),
            [
                (self.tr("&Save"), _Role.AcceptRole, save),
                (self.tr("&Discard"), _Role.DestructiveRole, discard),
                (self.tr("Cancel"), _Role.RejectRole, cancel),
            ],
        )

    def _ask_for_file(
        self, dialog: QFileDialog, kind: str, suffixes: Sequence[str], then: Callable[[Path], object]
    ) -> None:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        patterns = " ".join(f"*{suffix}" for suffix in suffixes)
        dialog.setNameFilters([f"{kind} ({patterns})", self.tr("All files") + " (*)"])
        dialog.setOption(QFileDialog.Option.HideNameFilterDetails)
        dialog.fileSelected.connect(lambda name: self._call_later(partial(then, Path(name))))
        dialog.open()

    def _ask_to_replace(self, question: str, replace: Callback) -> None:
        answers = [(self.tr("Cancel"), _Role.RejectRole, None), (self.tr("&Replace"), _Role.DestructiveRole, replace)]
        self._ask(self.tr("Replace File"), question, answers)

    def _ask(self, title: str, question: str, answers: list[tuple[str, _Role, Callback | None]]) -> None:
        """Show a message box with a button for each answer. The first is the default."""
        box = QMessageBox(QMessageBox.Icon.Warning, title, question, parent=self._window)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.setTextFormat(Qt.TextFormat.PlainText)
        buttons = [box.addButton(label, role) for label, role, _ in answers]
        box.setDefaultButton(buttons[0])
        callbacks = {role: then for _, role, then in answers}
        cancel = callbacks[_Role.RejectRole]
        box.finished.connect(lambda: self._call_later(callbacks.get(box.buttonRole(box.clickedButton()), cancel)))
        box.open()

    def _file_dialog(self, title: str, folder: Path | None) -> QFileDialog:
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        start = next((str(place) for place in (folder, documents) if place and os.path.isdir(place)), "")  # noqa: PTH112
        dialog = QFileDialog(self._window, title, start)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        return dialog

    def _call_later(self, then: Callback | None) -> None:
        if then:
            QTimer.singleShot(0, self, then)


class FileDrops(QObject):
    """Receives files that are dropped anywhere on a window. Dropped text is left to the widget under it."""

    dropped = Signal(Path)
    warned = Signal(str)

    def watch(self, window: QWidget) -> None:
        """Call this once the window has all its widgets."""
        window.setAcceptDrops(True)
        for widget in (window, *window.findChildren(QWidget)):
            if widget.acceptDrops():  # or a text box would insert the file's URL as text
                widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QDropEvent) or event.type() not in _DRAG_EVENTS:
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths:
            return False
        event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the file manager would delete the file
        event.accept()
        if event.type() == QEvent.Type.Drop:
            QTimer.singleShot(0, self, partial(self._open_first, paths))
        return True

    def _open_first(self, paths: list[Path]) -> None:
        self.dropped.emit(paths[0])
        if len(paths) > 1:
            self.warned.emit(self.tr("Only one file can be open at a time, so the first was taken."))
