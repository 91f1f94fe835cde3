"""Asks where to export."""

import os
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget


class ExportDialog(QObject):
    """Adds .wav to the name that the user gives, and only then asks about replacing a file."""

    chosen = Signal(Path)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._suggestion = Path(self.tr("speech") + ".wav")

    def open(self) -> None:
        dialog = QFileDialog(self._window, self.tr("Export WAV"), "", self.tr("WAV sound (*.wav)"))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
        dialog.selectFile(str(self._suggestion))
        dialog.fileSelected.connect(self._consider, Qt.ConnectionType.QueuedConnection)
        dialog.open()

    def _consider(self, name: str) -> None:
        path = self._suggestion = Path(name if name.lower().endswith(".wav") else f"{name}.wav")
        if os.path.lexists(path):
            self._ask_to_replace(path)
        else:
            self.chosen.emit(path)

    def _ask_to_replace(self, path: Path) -> None:
        box = QMessageBox(self._window)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.setIcon(QMessageBox.Icon.Warning)
        box.setWindowTitle(self.tr("Export WAV"))
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(self.tr("“{}” already exists. Replace it?").format(path.name))
        replace = box.addButton(self.tr("&Replace"), QMessageBox.ButtonRole.DestructiveRole)
        replace.clicked.connect(partial(self._replace, path))
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
        box.open()

    def _replace(self, path: Path, _checked: bool = False) -> None:
        self.chosen.emit(path)
