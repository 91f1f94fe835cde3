"""Drives the window as a user does."""

import time

PATIENCE = 120  # seconds; only a broken test waits this long
SENTENCE = "今天天气很好，我们一起去公园散步。"


def wait_until(condition):
    """Run Qt's event loop, sleeping in Python so that the window's own threads get on."""
    from PySide6.QtWidgets import QApplication

    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        if QApplication.instance():
            QApplication.processEvents()
        time.sleep(0.005)


def click(button):
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest

    assert button.isVisible() and button.isEnabled()
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def press(window, keys):
    """Such as "Ctrl+S", given to whatever has the keyboard."""
    from PySide6.QtGui import QKeySequence
    from PySide6.QtTest import QTest

    combination = QKeySequence(keys)[0]
    QTest.keyClick(window.focusWidget(), combination.key(), combination.keyboardModifiers())


def settle(window):
    """Wait for all the work in the background."""
    from tts_app.gui.background import TaskRunner
    from tts_app.gui.player import SessionPlayer

    kinds = (TaskRunner, SessionPlayer)
    wait_until(lambda: not any(part.busy for kind in kinds for part in window.findChildren(kind)))


def play_through(window):
    click(window.transport.play_button)
    wait_until(lambda: not window.player.busy)


def told(notice):
    return notice.label.text() if notice.isVisible() else ""
