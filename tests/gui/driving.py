"""Works the window as a user does."""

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


def play_through(window):
    click(window.play_button)
    wait_until(lambda: not window.player.busy)


def told(notice):
    return notice.label.text() if notice.isVisible() else ""
