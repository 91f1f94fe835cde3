"""Opens the window, and runs until it is closed."""

import gc
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from tts_app.gui.startup import start_qt, tell_terminal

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
