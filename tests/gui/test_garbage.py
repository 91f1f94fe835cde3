"""Python may collect garbage on any thread, and destroying a Qt object off the UI thread can crash."""

import gc

import shiboken6
from PySide6.QtCore import QEvent, QObject, QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication

from tests.gui.driving import SENTENCE, play_through, settle


def qt_objects_in_garbage():
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        gc.collect()
        return [type(each).__name__ for each in gc.garbage if isinstance(each, shiboken6.Shiboken.Object)]
    finally:
        gc.set_debug(0)
        gc.garbage.clear()


def close_popups(window):
    settle(window)
    for widget in QApplication.topLevelWidgets():
        if widget is not window and widget.isVisible():
            widget.close()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def test_a_dropped_qt_object_in_a_cycle_is_found():
    dropped = QObject()
    dropped.itself = dropped
    del dropped
    assert qt_objects_in_garbage() == ["QObject"]


def test_the_window_leaves_no_qt_object_for_the_collector(open_window):
    window = open_window(SENTENCE)
    gc.collect()
    dialogs = ("open", "save_as", "export", "dictionary", "preferences", "about", "choose_reading")
    for name in 2 * (*dialogs, "pinyin", "editor", "larger", "faster", "switch_tab", "switch_tab"):
        getattr(window.commands, name).trigger()
        close_popups(window)
    point = QPoint(30, 30)
    QApplication.sendEvent(window.text_box.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, point))
    close_popups(window)
    window.text_box.insertPlainText("银行")
    window.commands.undo.trigger()
    play_through(window)
    assert qt_objects_in_garbage() == []
