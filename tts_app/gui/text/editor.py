"""A plain-text editor of the model's text: its type, keys, clipboard, drops and menu."""

import math
import re

from PySide6.QtCore import QEvent, QMimeData, Qt, Signal
from PySide6.QtGui import (
    QDragEnterEvent,
    QDragLeaveEvent,
    QDragMoveEvent,
    QDropEvent,
    QFont,
    QKeyEvent,
    QKeySequence,
    QTextCharFormat,
)
from PySide6.QtWidgets import QMenu, QPlainTextEdit

from tts_app.core.script import Span
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.text.sync import TextSync, shown

_Key = QKeySequence.StandardKey
_OTHER_LINE_ENDS = re.compile("\r\n?")
# QTextEdit stalls on a book, and QPlainTextEdit has no line spacing. But it draws a subscript at two thirds of the
# size, in a line of the full height. So the whole text is a subscript, in a font that is larger by this much.
_LINE_HEIGHT = 1.5


class TextEditor(QPlainTextEdit):
    moved = Signal(int)  # the cursor

    def __init__(self, model: DocumentModel) -> None:
        super().__init__()
        self._model = model
        self._look = QTextCharFormat()
        self._look.setVerticalAlignment(QTextCharFormat.VerticalAlignment.AlignSubScript)
        self._look.setSubScriptBaseline(0)
        self._sync = TextSync(self, model, self._look)
        self._told_position = 0
        self.setTabChangesFocus(True)
        self.cursorPositionChanged.connect(self._tell_position)
        self._sync.replaced.connect(self._tell_position)
        self._sync.loaded.connect(self._tell_position)

    def position(self) -> int:
        return self._sync.positions.position(self.textCursor().position())

    def selection(self) -> Span | None:
        start, end = self._sync.span(self.textCursor())
        return (start, end) if start < end else None

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and _is_for_window(event):
            event.ignore()
            return False
        return super().event(event)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.ApplicationFontChange):
            font = QFont(self.font())
            font.setPointSize(math.ceil(font.pointSize() * _LINE_HEIGHT))
            self.document().setDefaultFont(font)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and _has_control(event):
            event.ignore()
        elif event.matches(_Key.InsertLineSeparator):
            self.insertPlainText("\n")
            self.ensureCursorVisible()
        else:
            super().keyPressEvent(event)

    def createMimeDataFromSelection(self) -> QMimeData:
        # One that Python made would crash it at exit, on a platform whose clipboard outlives the interpreter.
        data = QPlainTextEdit().createMimeDataFromSelection()
        data.setText(self._sync.text[slice(*self._sync.span(self.textCursor()))])
        return data

    def insertFromMimeData(self, source: QMimeData) -> None:
        if text := _text_of(source):
            self.insertPlainText(text)
            self.ensureCursorVisible()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if not _passed_on(event):
            super().dragEnterEvent(event)

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        if not _passed_on(event):
            super().dragMoveEvent(event)

    def dropEvent(self, event: QDropEvent) -> None:
        if event.source() in (self, self.viewport()) and event.dropAction() == Qt.DropAction.MoveAction:
            self._move_selection(event)
        elif not _passed_on(event):
            super().dropEvent(event)

    def _move_selection(self, event: QDropEvent) -> None:
        """Qt would report one change from the old place to the new, and every edit between them would be lost."""
        source, target = self.textCursor(), self.cursorForPosition(event.position().toPoint())
        self.dragLeaveEvent(QDragLeaveEvent())
        event.accept()
        if source.hasSelection() and not source.selectionStart() <= target.position() <= source.selectionEnd():
            self._model.undo_stack.beginMacro("")
            source.removeSelectedText()
            self.setTextCursor(target)
            start = self.position()
            self.insertPlainText(_text_of(event.mimeData()))
            self._model.undo_stack.endMacro()
            self.setTextCursor(self._sync.cursor(start, self.position()))

    def _edit_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        has_selection = self.textCursor().hasSelection()
        for text, key, act, is_enabled in (
            (self.tr("Cu&t"), _Key.Cut, self.cut, has_selection),
            (self.tr("&Copy"), _Key.Copy, self.copy, has_selection),
            (self.tr("&Paste"), _Key.Paste, self.paste, self.canPaste()),
            (self.tr("Select &All"), _Key.SelectAll, self.selectAll, bool(self._sync.text)),
        ):
            action = menu.addAction(f"{text}\t{QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText)}")
            action.setEnabled(is_enabled)
            action.triggered.connect(act)
        return menu

    def _tell_position(self) -> None:
        if not self._sync.is_writing and self.position() != self._told_position:
            self._told_position = self.position()
            self.moved.emit(self._told_position)


def _has_control(event: QKeyEvent) -> bool:
    return bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)


def _is_for_window(event: QKeyEvent) -> bool:
    """Qt's editors claim Undo and Redo, and on Linux Ctrl+E too. A key that is no shortcut arrives all the same."""
    return _has_control(event) or event.matches(_Key.Undo) or event.matches(_Key.Redo)


def _text_of(data: QMimeData) -> str:
    return shown(_OTHER_LINE_ENDS.sub("\n", data.text()))


def _passed_on(event: QDropEvent) -> bool:
    """Files are for the window to open."""
    has_files = any(url.isLocalFile() for url in event.mimeData().urls())
    if has_files:
        event.ignore()
    return has_files
