"""Takes the manual's pictures of the window:  xvfb-run -s "-screen 0 1280x1024x24" python scripts/screenshot.py"""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QApplication

from tts_app import Synthesizer
from tts_app.gui.app import make_window
from tts_app.gui.background import TaskRunner
from tts_app.gui.settings.settings import Settings
from tts_app.gui.tabs import PRACTICE
from tts_app.gui.window import Window
from tts_app.session.events import Place
from tts_app.tutor.exercise import Exercise

ASSETS = Path(__file__).resolve().parents[1] / "assets"
IDLE_TIME = 0.6  # seconds without work in the background
TARGET, MISPRONOUNCED = "图书馆", "图书{shu4}馆"


def settle(window: Window) -> None:
    idle_since = time.monotonic()
    while time.monotonic() - idle_since < IDLE_TIME:
        QApplication.processEvents()
        time.sleep(0.005)
        if any(tasks.busy for tasks in window.findChildren(TaskRunner)):
            idle_since = time.monotonic()


def open_window(application: QApplication, size: tuple[int, int], **choices: object) -> Window:
    settings = Settings()
    for name, value in choices.items():
        setattr(settings, name, value)
    settings.close()
    window = make_window(application)
    window.player.no_sound.disconnect()  # a machine that runs Xvfb seldom has a sound card
    window.setFixedSize(*size)
    window.show()
    settle(window)
    return window


def save(window: Window, path: Path) -> None:
    settle(window)
    picture = window.grab()
    window.close()
    if not picture.save(str(path), quality=0):  # for PNG, 0 is the smallest file and loses nothing
        sys.exit(f"cannot write {path}")


def practise(window: Window) -> Window:
    """The learner is our other voice, which gets one tone wrong."""
    tab = window.tabs.practice
    tab.text.setText(TARGET)
    window.tabs.setCurrentIndex(PRACTICE)
    settle(window)
    tab.microphone.is_available = True  # as if the machine had one
    tab.microphone.checked.emit(None)
    tab.microphone.recorded.emit(Exercise(Synthesizer("ming"), MISPRONOUNCED).say().samples)
    return window


def main() -> None:
    application = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CONFIG_HOME"] = folder  # the user's own settings and text stay out of it
        save(open_window(application, (800, 470), language="en", theme="light", rate=3.7), ASSETS / "window.png")

        window = open_window(
            application, (860, 670), language="zh_CN", theme="dark", pinyin_shown=True, plan_shown=True
        )
        window.model.load(replace(window.model.document.edited((5, 6), pitch=3, length=1.5), rate=4.2))
        settle(window)
        window.player.place_changed.emit(Place((7, 8), 0, (7, 9), 0.5))
        save(window, ASSETS / "editor.png")

        save(practise(open_window(application, (800, 610), language="en", theme="light")), ASSETS / "practice.png")


if __name__ == "__main__":
    main()
