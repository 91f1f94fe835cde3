"""Opens the window, and runs until it is closed."""

import ctypes
import gc
import os
import re
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from tts_app.core.errors import TTSError, reason
from tts_app.gui.identity import PROGRAM

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from tts_app.gui.window import Window

_SIGNAL_POLL_MS = 200
# Seconds. One painting gives up the interpreter hundreds of times, and a busy worker keeps it for a turn each time.
_LONGEST_TURN = 0.001


def run(path: Path | None = None, tell: Callable[[str], None] = tell_terminal) -> int:
    """Open `path`, or what was open last, and return the exit status. Raises TTSError if no window can open."""
    application = start_qt(tell)
    with _leaving_on_signals(application.exit):
        window = make_window(application, path)
        try:
            window.show()
            return application.exec()
        finally:
            window.close()


def make_window(application: "QApplication", path: Path | None = None) -> "Window":
    """In the language and the colours that the user has chosen."""
    from tts_app.gui.application import Application  # only once Qt is known to load
    from tts_app.gui.garbage import GarbageCollector
    from tts_app.gui.messages import install_language
    from tts_app.gui.settings.settings import Settings
    from tts_app.gui.settings.theme import Theme
    from tts_app.gui.window import Window

    gc.freeze()  # or each full collection would walk all of Qt's classes, and stall the window
    GarbageCollector(application)
    sys.setswitchinterval(_LONGEST_TURN)
    settings = Settings()
    install_language(application, settings.language)
    Theme(settings)
    window = Window(settings, path)
    if isinstance(application, Application):
        application.file_opened.connect(window.open_file)
    return window


@contextmanager
def _leaving_on_signals(leave: Callable[[int], None]) -> Iterator[None]:
    """Turn Ctrl-C and a request to terminate into a call of `leave` with the shell's usual status."""
    from PySide6.QtCore import QTimer

    received: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: received.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    # Python runs signal handlers only between its own instructions, and an idle event loop has none.
    timer = QTimer()
    timer.timeout.connect(lambda: leave(128 + received[0]) if received else None)
    timer.start(_SIGNAL_POLL_MS)
    try:
        yield
    finally:
        timer.stop()
        for number, handler in handlers.items():
            signal.signal(number, handler)


# MERGED: Starts Qt, or says in one line why it cannot start.
if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_WITHOUT_WINDOW = "use 'tts-app say' to speak without a window"


def tell_terminal(problem: str) -> None:
    print(f"{PROGRAM}: {problem}", file=sys.stderr, flush=True)


def start_qt(tell: Callable[[str], None] = tell_terminal) -> "QApplication":
    """The application object. Raises TTSError, or where Qt leaves no other way, tells why and exits."""
    chosen = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform == "linux" and not chosen:
        raise TTSError(f"there is no display to open the window on: {_WITHOUT_WINDOW}")
    try:
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise TTSError(_missing_library(error)) from error
    running = QApplication.instance()
    return running if isinstance(running, QApplication) else _new_application(tell)


def _new_application(tell: Callable[[str], None]) -> "QApplication":
    from PySide6.QtCore import QtMsgType, qInstallMessageHandler

    from tts_app.gui.application import Application

    def on_message(kind: QtMsgType, _context: object, _message: str) -> None:
        # Qt aborts as soon as this returns, so an exception would never reach the caller.
        if kind == QtMsgType.QtFatalMsg:
            tell(_why_no_platform())
            os._exit(1)

    qInstallMessageHandler(on_message)
    try:
        return Application()
    finally:
        qInstallMessageHandler(None)


def _why_no_platform() -> str:
    """Qt blames xcb-cursor0 whatever went wrong. Loading its plugin by hand finds the real cause."""
    from PySide6.QtCore import QLibraryInfo

    usual = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    platform = (os.environ.get("QT_QPA_PLATFORM") or usual).split(";")[0].split(":")[0]
    folder = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms")
    plugins = [path for path in folder.glob("libq*.so") if path.name.startswith(f"libq{platform}")]
    if not plugins:
        return f"Qt cannot start its platform plugin: check QT_QPA_PLATFORM, or {_WITHOUT_WINDOW}"
    try:
        ctypes.CDLL(str(min(plugins)))
    except OSError as error:
        return _missing_library(error)
    display = os.environ.get("WAYLAND_DISPLAY" if platform.startswith("wayland") else "DISPLAY", "")
    return f"the display {display!r} cannot be reached: {_WITHOUT_WINDOW}"


def _missing_library(error: Exception) -> str:
    if library := re.search(r"\b(lib(?!Qt|q|pyside|shiboken)[\w+-]+\.so[.\d]*): ", str(error)):
        return f"the window needs the system library {library[1]}: install it, or {_WITHOUT_WINDOW}"
    return f"Qt cannot be loaded ({reason(error)}): reinstall PySide6-Essentials, or {_WITHOUT_WINDOW}"
