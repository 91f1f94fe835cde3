"""What the program does for Windows' taskbar and macOS's Finder, simulated."""

import ctypes
import json
import subprocess
import sys
import tomllib
from importlib.metadata import EntryPoint
from pathlib import Path
from unittest.mock import Mock

import pytest
from PySide6.QtGui import QImageReader

from tests.gui.driving import PATIENCE, SENTENCE, settle
from tts_app.core.resources import resource
from tts_app.gui.identity import APP_ID
from tts_app.gui.settings.settings import Settings
from tts_app.gui.window import Window

ROOT = Path(__file__).parents[2]
# The event is waiting before the window has started, as it is when Finder launches the program on a file.
LAUNCH = """
import ctypes, json, sys
from unittest.mock import Mock, patch
from PySide6.QtGui import QFileOpenEvent
from tests.gui.driving import wait_until
from tts_app.gui.app import make_window
from tts_app.gui.application import Application

with patch.object(sys, "platform", sys.argv[1]), patch.object(ctypes, "windll", Mock(), create=True) as windll:
    application = Application()
window = make_window(application)
application.sendEvent(application, QFileOpenEvent(sys.argv[2]))
wait_until(lambda: not window.files.busy)
print(json.dumps({
    "text": window.model.document.text,
    "ids": [call.args[0] for call in windll.shell32.SetCurrentProcessExplicitAppUserModelID.call_args_list],
    "arguments": application.arguments(),
    "has_icon": not application.windowIcon().pixmap(32).isNull(),
}))
window.close()
"""


def launched(system, folder):
    (folder / "书.txt").write_text(SENTENCE, encoding="utf-8")
    command = [sys.executable, "-c", LAUNCH, system, folder / "书.txt"]
    return json.loads(subprocess.check_output(command, cwd=ROOT, timeout=PATIENCE))


def test_windows_shows_the_window_under_its_shortcuts_icon(tmp_path):
    seen = launched("win32", tmp_path)
    assert seen["ids"] == [APP_ID] and seen["has_icon"]


def test_macos_opens_a_file_by_an_event(tmp_path):
    seen = launched("darwin", tmp_path)
    assert seen["text"] == SENTENCE and "darwin" in seen["arguments"] and not seen["ids"]


def test_a_recording_named_during_start_up_waits_for_its_words(qtbot, open_window, tmp_path):
    (tmp_path / "a.txt").write_text(SENTENCE, encoding="utf-8")
    open_window(tmp_path / "a.txt").close()
    window, texts = Window(Settings()), []
    qtbot.addWidget(window)
    window.files.recording_chosen.connect(lambda: texts.append(window.model.document.text))
    window.open_file(tmp_path / "a.wav")
    settle(window)
    assert texts == [SENTENCE]


@pytest.mark.parametrize("name", ["icon.ico", "icon.icns"])
def test_the_icon_files_hold_our_icon_in_several_sizes(qapp, name):
    reader = QImageReader(str(resource("assets", name)))
    assert reader.imageCount() > 4
    picture = reader.read()
    assert picture.pixelColor(picture.width() // 2, picture.height() * 3 // 16).hue() in range(3, 12)  # the red


def test_on_windows_the_entry_point_shows_a_failure_in_a_message_box(monkeypatch):
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["gui-scripts"]
    main = EntryPoint("tts-app-gui", scripts["tts-app-gui"], "gui_scripts").load()
    monkeypatch.setattr("tts_app.gui.app.start_qt", Mock(side_effect=RuntimeError("坏了")))
    monkeypatch.setattr(ctypes, "windll", Mock(), raising=False)
    with monkeypatch.context() as patch:
        for name, value in {"platform": "win32", "argv": ["tts-app-gui"], "stdout": None, "stderr": None}.items():
            patch.setattr(sys, name, value)
        assert main() == 1
        sys.stdout.close()
        sys.stderr.close()
    assert "坏了" in ctypes.windll.user32.MessageBoxW.call_args.args[1]
