"""A plain-text editor that stays in step with the model's text: its font, keys, clipboard, drops and menu."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QEvent, QMimeData, QObject, Qt, QTimer, Signal
from PySide6.QtGui import (
    QDragEnterEvent,
    QDragLeaveEvent,
    QDragMoveEvent,
    QDropEvent,
    QFont,
    QKeyEvent,
    QKeySequence,
    QTextCharFormat,
    QTextCursor,
)
from PySide6.QtWidgets import QMenu, QPlainTextEdit

from tts_app.core.script import Span
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.text.rows import Utf16Index

_Key = QKeySequence.StandardKey
_OTHER_LINE_ENDS = re.compile("\r\n?")
# QTextEdit stalls on a book, and QPlainTextEdit has no line spacing. But it draws a subscript at two thirds of the
# size, in a line of the full height. So the whole text is a subscript, in a font that is larger by this much.
_LINE_HEIGHT = 1.5


# Qt would drop these, join them to a neighbour or take them for its own markers.
_ALTERED_BY_QT = re.compile("[\0\r\v\f\x85\u2029\ud800-\udfff\ufdd0\ufdd1\ufeff\ufffc\ufffe]")
_SUBSTITUTES = dict.fromkeys("\v\f\x85\u2029", "\n") | dict.fromkeys("\r\ufeff", "\u200b")


class TextEditor(QPlainTextEdit):
    moved = Signal(int)  # the cursor's new position

    def __init__(self, model: DocumentModel) -> None:
        super().__init__()
        self._model = model
        self._format = QTextCharFormat()
        self._format.setVerticalAlignment(QTextCharFormat.VerticalAlignment.AlignSubScript)
        self._format.setSubScriptBaseline(0)
        self._sync = TextSync(self, model, self._format)
        self._last_position = 0
        self.setTabChangesFocus(True)
        self.cursorPositionChanged.connect(self._emit_moved)
        self._sync.replaced.connect(self._emit_moved)
        self._sync.loaded.connect(self._emit_moved)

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
        # A QMimeData that Python made would crash at exit, on a platform whose clipboard outlives the interpreter.
        data = QPlainTextEdit().createMimeDataFromSelection()
        data.setText(self._sync.text[slice(*self._sync.span(self.textCursor()))])
        return data

    def insertFromMimeData(self, source: QMimeData) -> None:
        if text := _text_of(source):
            self.insertPlainText(text)
            self.ensureCursorVisible()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if not _ignore_files(event):
            super().dragEnterEvent(event)

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        if not _ignore_files(event):
            super().dragMoveEvent(event)

    def dropEvent(self, event: QDropEvent) -> None:
        if event.source() in (self, self.viewport()) and event.dropAction() == Qt.DropAction.MoveAction:
            self._move_selection(event)
        elif not _ignore_files(event):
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

    def _emit_moved(self) -> None:
        if not self._sync.is_writing and self.position() != self._last_position:
            self._last_position = self.position()
            self.moved.emit(self._last_position)


class TextSync(QObject):
    """Keeps an editor's text and the model's the same, character for character."""

    replaced = Signal(int, int, int)  # start, end and the new length, once both sides have the change
    loaded = Signal()

    def __init__(self, editor: QPlainTextEdit, model: DocumentModel, char_format: QTextCharFormat) -> None:
        super().__init__(editor)
        self.text = ""  # the model's text, as of the last change that the editor has
        self.positions = Utf16Index()
        self.is_writing = False  # to the editor
        self._editor, self._model, self._format = editor, model, char_format
        self._is_reading = False
        editor.setUndoRedoEnabled(False)
        editor.document().contentsChange.connect(self._read_change)
        model.replaced.connect(self._show_change)
        model.loaded.connect(self._load)
        self._load()

    def cursor(self, start: int, end: int) -> QTextCursor:
        """A cursor that selects the span, clipped to the text."""
        cursor = QTextCursor(self._editor.document())
        cursor.setPosition(self._units(start))
        cursor.setPosition(self._units(end), QTextCursor.MoveMode.KeepAnchor)
        return cursor

    def span(self, cursor: QTextCursor) -> Span:
        return self.positions.position(cursor.selectionStart()), self.positions.position(cursor.selectionEnd())

    def _units(self, position: int) -> int:
        return self.positions.units(min(max(position, 0), len(self.text)))

    def _load(self) -> None:
        self.text = self._model.document.text
        self.positions = Utf16Index(self.text)
        with self._writing():
            self._editor.clear()
            cursor = self._editor.textCursor()
            cursor.setBlockCharFormat(self._format)
            cursor.insertText(editor_form(self.text), self._format)
            self._editor.setTextCursor(self.cursor(0, 0))
        self.loaded.emit()

    def _show_change(self, start: int, end: int) -> None:
        # The new characters are taken from the model, since a signal's string loses those in _ALTERED_BY_QT.
        text = self._model.document.text
        new = text[start : end + len(text) - len(self.text)]
        cursor = None if self._is_reading else self.cursor(start, end)
        self.text = text
        self.positions.replace(start, end, new)
        if cursor is not None:
            with self._writing():
                cursor.insertText(editor_form(new), self._format)
        self.replaced.emit(start, end, len(new))

    def _read_change(self, first: int, removed: int, added: int) -> None:
        """Pass an edit to the model. Qt may report more than has changed: for an input method, the paragraph."""
        if self.is_writing:
            return
        old_size, size = self._units(len(self.text)), self._editor.document().characterCount() - 1
        start = self.positions.position(min(first, old_size))
        end = min(self.positions.position(first + removed + 1), len(self.text))
        first, last = self._units(start), self._units(end) + size - old_size
        new = self._editor_text(first, last)
        after_cursor = self._editor_text(min(max(self._editor.textCursor().position(), first), last), last)
        head, tail = _common_ends(editor_form(self.text[start:end]), new, len(after_cursor))
        self._is_reading = True
        try:
            self._model.replace((start + head, end - tail), new[head : len(new) - tail])
        finally:
            self._is_reading = False
        if self._units(len(self.text)) != size:  # an input method has left half of a character
            QTimer.singleShot(0, self, self._reload)

    def _reload(self) -> None:
        position = self.span(self._editor.textCursor())[1]
        self._load()
        self._editor.setTextCursor(self.cursor(position, position))

    def _editor_text(self, first: int, last: int) -> str:
        cursor = QTextCursor(self._editor.document())
        cursor.setPosition(first)
        cursor.setPosition(last, QTextCursor.MoveMode.KeepAnchor)
        return cursor.selectedText().replace("\u2029", "\n")

    @contextmanager
    def _writing(self) -> Iterator[None]:
        self.is_writing = True
        try:
            yield
        finally:
            self.is_writing = False


def _has_control(event: QKeyEvent) -> bool:
    return bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)


def _is_for_window(event: QKeyEvent) -> bool:
    """Qt's editors claim Undo and Redo, and on Linux Ctrl+E too. A key that is not a shortcut still arrives."""
    return _has_control(event) or event.matches(_Key.Undo) or event.matches(_Key.Redo)


def _text_of(data: QMimeData) -> str:
    return editor_form(_OTHER_LINE_ENDS.sub("\n", data.text()))


def _ignore_files(event: QDropEvent) -> bool:
    """Ignore a drag of files, which the window opens. Returns whether it was one."""
    has_files = any(url.isLocalFile() for url in event.mimeData().urls())
    if has_files:
        event.ignore()
    return has_files


def editor_form(text: str) -> str:
    """The text as the editor holds it. Characters that Qt would alter are replaced, one for one."""
    return _ALTERED_BY_QT.sub(lambda match: _SUBSTITUTES.get(match[0], "\ufffd"), text)


def _common_ends(old: str, new: str, after_cursor: int) -> Span:
    """The lengths of the common prefix and suffix. Where that is ambiguous, the change ends at the cursor."""
    most, suffix = min(len(old), len(new)), _common_prefix(old[::-1], new[::-1])
    head = min(_common_prefix(old, new), most - min(suffix, after_cursor))
    return head, min(suffix, most - head)


def _common_prefix(old: str, new: str) -> int:
    differences = (count for count, (one, other) in enumerate(zip(old, new, strict=False)) if one != other)
    return next(differences, min(len(old), len(new)))
