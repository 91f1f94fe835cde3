"""The menu that reads a file again in another encoding."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from tts_app.gui.files.origin import Origin


class EncodingMenu(QMenu):
    chosen = Signal(Path, str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setTitle(self.tr("Reopen with E&ncoding"))
        self.setAccessibleName(self.tr("Encodings"))
        labels = {
            "utf-8": "&UTF-8",
            "gb18030": self.tr("&GB18030 (Simplified Chinese, GBK)"),
            "big5": self.tr("&Big5 (Traditional Chinese)"),
            "utf-16": "UTF-&16",
        }
        for encoding, label in labels.items():
            action = self.addAction(label)
            action.setData(encoding)
            action.setCheckable(True)
        self.triggered.connect(self._choose)
        self.offer(None)

    def offer(self, origin: Origin | None) -> None:
        self._origin = origin
        self.setEnabled(bool(origin and origin.has_encoding))
        for action in self.actions():
            action.setChecked(bool(origin and origin.encoding == action.data()))

    def _choose(self, action: QAction) -> None:
        self.offer(self._origin)  # the tick moves only once the file has opened
        if self._origin:
            self.chosen.emit(self._origin.path, action.data())
