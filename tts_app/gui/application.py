"""The QApplication, with what each operating system needs of it."""

import ctypes
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from tts_app.core.resources import resource
from tts_app.core.version import __version__
from tts_app.gui.identity import APP_ID, PROGRAM


class Application(QApplication):
    file_opened = Signal(Path)  # macOS names a file in an event, and not in an argument

    def __init__(self) -> None:
        if sys.platform == "win32":  # or the taskbar would show the window as Python
            ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(APP_ID)
        # macOS sends the interpreter's own arguments as files to open too. Qt drops those that it has been given.
        super().__init__([PROGRAM, *(sys.orig_argv[1:] if sys.platform == "darwin" else ())])
        self.setApplicationVersion(__version__)
        self.setDesktopFileName(PROGRAM)
        self.setWindowIcon(QIcon(str(resource("assets", "icon.svg"))))  # the Dock's too
        # macOS has no mnemonics, and there Tab would pass over buttons and sliders.
        self.styleHints().setTabFocusBehavior(Qt.TabFocusBehavior.TabFocusAllControls)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_opened.emit(Path(event.file()))
            return True
        return super().event(event)
