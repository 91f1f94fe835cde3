import gc
import os
import sys
from pathlib import Path

import pytest

from tests.gui.driving import settle
from tests.sound_capture import FakeSoundDevice
from tests.support import SETTINGS_VARIABLES

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if sys.platform == "win32":  # offscreen, Qt does not look for the system's fonts there
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))


def why_no_qt():
    try:
        import PySide6.QtTest
        import PySide6.QtWidgets  # noqa: F401
    except ImportError as error:
        return f"Qt cannot be loaded: {error}"
    return None


def pytest_configure(config):
    # Left to load itself, pytest-qt ends the whole run on a machine that lacks Qt's system libraries.
    if not why_no_qt() and not config.pluginmanager.has_plugin("pytest-qt"):
        os.environ.setdefault("PYTEST_QT_API", "pyside6")
        config.pluginmanager.import_plugin("pytestqt.plugin")


class QtModule(pytest.Module):
    def collect(self):
        if reason := why_no_qt():
            pytest.skip(reason)
        return super().collect()


def pytest_pycollect_makemodule(module_path, parent):
    return QtModule.from_parent(parent, path=module_path)


@pytest.fixture(autouse=True)
def device(monkeypatch):
    return FakeSoundDevice(monkeypatch)


@pytest.fixture
def open_window(qtbot, tmp_path):
    """Opens the real window on a text, on a file, or as it was left, and waits for it to settle."""
    from PySide6.QtCore import QSettings, Qt
    from PySide6.QtWidgets import QApplication

    from tts_app.gui.settings.settings import Settings
    from tts_app.gui.window import Window

    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    # Qt's file dialog would otherwise keep its history in the user's own settings.
    QSettings.setPath(QSettings.Format.NativeFormat, QSettings.Scope.UserScope, str(tmp_path))

    def opened(source=None):
        window = Window(Settings(), source if isinstance(source, Path) else None)
        qtbot.addWidget(window)
        if isinstance(source, str):
            window.files.show_text(source)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        settle(window)
        return window

    return opened


@pytest.fixture(autouse=True)
def own_folders(tmp_path_factory, monkeypatch):
    """Each test starts with no settings, drafts or dictionary."""
    for name in SETTINGS_VARIABLES:
        monkeypatch.setenv(name, str(tmp_path_factory.mktemp("settings")))


@pytest.fixture(scope="module")
def no_automatic_collection(qapp):
    gc.disable()
    yield
    gc.collect()
    gc.enable()


@pytest.fixture(autouse=True)
def collected_between_tests(no_automatic_collection):
    """Unlike the program, tests drop whole windows and models. Collecting one on a task's thread would crash Qt."""
    gc.collect()


@pytest.fixture
def in_chinese(qapp):
    from tts_app.gui.messages import install_language

    install_language(qapp, "zh_CN")
    yield
    install_language(qapp, "en")


@pytest.fixture
def model(qapp):
    from tts_app.gui.document_model import DocumentModel

    return DocumentModel()
