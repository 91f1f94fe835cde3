"""Starts Qt, opens the window and runs until it is closed; or says in one line why Qt cannot start.

Qt is imported inside the functions, because importing it is one of the things that may fail.
"""

import ctypes
import os
import re
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from tts_app.core.errors import Message, TTSError
from tts_app.gui.identity import PROGRAM

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from tts_app.gui.window import Window

_SIGNAL_POLL_MS = 200


def print_error(error: Message) -> None:
    print(f"{PROGRAM}: {error}", file=sys.stderr, flush=True)


def run(path: Path | None = None, on_fatal: Callable[[Message], None] = print_error) -> int:
    """Open `path`, or what was open last, and return the exit status. Raises TTSError if no window can open."""
    application = start_qt(on_fatal)
    with _exit_on_signals(application.exit):
        window = make_window(application, path)
        try:
            window.show()
            return application.exec()
        finally:
            window.close()


def start_qt(on_fatal: Callable[[Message], None] = print_error) -> "QApplication":
    """Return the application object, or raise TTSError. If Qt is about to abort, call `on_fatal` and exit."""
    has_display = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform == "linux" and not has_display:
        raise TTSError("display-missing")
    try:
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise _loading_error(error) from error
    running = QApplication.instance()
    return running if isinstance(running, QApplication) else _new_application(on_fatal)


def make_window(application: "QApplication", path: Path | None = None) -> "Window":
    """The main window, in the language and the colours that the user has chosen."""
    from tts_app.gui.application import Application
    from tts_app.gui.messages import install_language
    from tts_app.gui.settings.settings import Settings
    from tts_app.gui.settings.theme import Theme
    from tts_app.gui.window import Window

    settings = Settings()
    install_language(application, settings.language)
    Theme(settings)
    window = Window(settings, path)
    if isinstance(application, Application):
        application.file_opened.connect(window.open_file)
    return window


def _new_application(on_fatal: Callable[[Message], None]) -> "QApplication":
    from PySide6.QtCore import QtMsgType, qInstallMessageHandler

    from tts_app.gui.application import Application

    def on_message(kind: QtMsgType, _context: object, _message: str) -> None:
        # Qt aborts as soon as this returns, so an exception would never reach the caller.
        if kind == QtMsgType.QtFatalMsg:
            on_fatal(_platform_error())
            os._exit(1)

    qInstallMessageHandler(on_message)
    try:
        return Application()
    finally:
        qInstallMessageHandler(None)


def _platform_error() -> TTSError:
    """Qt blames xcb-cursor0 whatever went wrong. Loading its platform plugin by hand finds the real cause."""
    from PySide6.QtCore import QLibraryInfo

    default = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    platform = (os.environ.get("QT_QPA_PLATFORM") or default).split(";")[0].split(":")[0]
    folder = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms")
    plugins = [path for path in folder.glob("libq*.so") if path.name.startswith(f"libq{platform}")]
    if not plugins:
        return TTSError("qt-platform-unknown")
    try:
        ctypes.CDLL(str(min(plugins)))
    except OSError as error:
        return _loading_error(error)
    display = os.environ.get("WAYLAND_DISPLAY" if platform.startswith("wayland") else "DISPLAY", "")
    return TTSError("display-unreachable", display=display)


def _loading_error(error: Exception) -> TTSError:
    """Names the missing system library, if the dynamic linker's message does."""
    if library := re.search(r"\b(lib(?!Qt|q|pyside|shiboken)[\w+-]+\.so[.\d]*): ", str(error)):
        return TTSError("qt-library-missing", library=library[1])
    return TTSError("qt-not-loaded", reason=error)


@contextmanager
def _exit_on_signals(leave: Callable[[int], None]) -> Iterator[None]:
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
