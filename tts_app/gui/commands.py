"""Everything the user can ask of the window, with its name and its keys."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenuBar


class Commands(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.export = self._action(self.tr("&Export WAV…"), "Ctrl+E")
        self.quit = self._action(self.tr("&Quit"), "Ctrl+Q")
        self.play = self._action(self.tr("&Play"), "Ctrl+Return", "Ctrl+Enter", "F5")
        self.stop = self._action(self.tr("S&top"), "Esc")
        self.slower = self._action(self.tr("&Slower"), "Ctrl+[")
        self.faster = self._action(self.tr("&Faster"), "Ctrl+]")
        self.normal_rate = self._action(self.tr("&Normal Rate"), "Ctrl+0")
        self.play.setAutoRepeat(False)
        self.stop.setEnabled(False)

    def fill(self, menu_bar: QMenuBar) -> None:
        file = menu_bar.addMenu(self.tr("&File"))
        file.addAction(self.export)
        file.addSeparator()
        file.addAction(self.quit)
        speech = menu_bar.addMenu(self.tr("&Speech"))
        speech.addActions([self.play, self.stop])
        speech.addSeparator()
        speech.addActions([self.slower, self.faster, self.normal_rate])

    def _action(self, name: str, *keys: str) -> QAction:
        action = QAction(name, self)
        action.setShortcuts([QKeySequence(key) for key in keys])
        return action
