"""Keeps an editor's text and the model's the same, character for character."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit

from tts_app.core.script import Span
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.text.positions import Positions

# Qt would drop these, join them to a neighbour or take them for its own markers.
_AWKWARD = re.compile("[\0\r\v\f\x85\u2029\ud800-\udfff\ufdd0\ufdd1\ufeff\ufffc\ufffe]")
_STAND_INS = dict.fromkeys("\v\f\x85\u2029", "\n") | dict.fromkeys("\r\ufeff", "\u200b")


def shown(text: str) -> str:
    """What the editor holds for a text: one character for each."""
    return _AWKWARD.sub(lambda match: _STAND_INS.get(match[0], "\ufffd"), text)


class TextSync(QObject):
    replaced = Signal(int, int, int)  # start, end and the new length, once both sides have the change
    loaded = Signal()

    def __init__(self, editor: QPlainTextEdit, model: DocumentModel, look: QTextCharFormat) -> None:
        super().__init__(editor)
        self.text = ""  # the model's, as far as the editor has caught up
        self.positions = Positions()
        self.is_writing = False  # to the editor
        self._editor, self._model, self._look = editor, model, look
        self._is_reading = False
        editor.setUndoRedoEnabled(False)
        editor.document().contentsChange.connect(self._read_change)
        model.replaced.connect(self._show_change)
        model.loaded.connect(self._load)
        self._load()

    def cursor(self, start: int, end: int) -> QTextCursor:
        """Selects the span, or as much of it as there is."""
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
        self.positions = Positions(self.text)
        with self._writing():
            self._editor.clear()
            cursor = self._editor.textCursor()
            cursor.setBlockCharFormat(self._look)
            cursor.insertText(shown(self.text), self._look)
            self._editor.setTextCursor(self.cursor(0, 0))
        self.loaded.emit()

    def _show_change(self, start: int, end: int) -> None:
        # The new characters are taken from the model, since a signal's string loses the awkward ones.
        text = self._model.document.text
        new = text[start : end + len(text) - len(self.text)]
        cursor = None if self._is_reading else self.cursor(start, end)
        self.text = text
        self.positions.replace(start, end, new)
        if cursor is not None:
            with self._writing():
                cursor.insertText(shown(new), self._look)
        self.replaced.emit(start, end, len(new))

    def _read_change(self, first: int, removed: int, added: int) -> None:
        """Qt may report more than has changed: for an input method, the whole paragraph."""
        if self.is_writing:
            return
        old_size, size = self._units(len(self.text)), self._editor.document().characterCount() - 1
        start = self.positions.position(min(first, old_size))
        end = min(self.positions.position(first + removed + 1), len(self.text))
        first, last = self._units(start), self._units(end) + size - old_size
        new = self._held(first, last)
        after_cursor = self._held(min(max(self._editor.textCursor().position(), first), last), last)
        head, tail = _unchanged(shown(self.text[start:end]), new, len(after_cursor))
        self._is_reading = True
        try:
            self._model.replace((start + head, end - tail), new[head : len(new) - tail])
        finally:
            self._is_reading = False
        if self._units(len(self.text)) != size:  # an input method has left half of a character
            QTimer.singleShot(0, self, self._show_afresh)

    def _show_afresh(self) -> None:
        position = self.span(self._editor.textCursor())[1]
        self._load()
        self._editor.setTextCursor(self.cursor(position, position))

    def _held(self, first: int, last: int) -> str:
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


def _unchanged(old: str, new: str, after_cursor: int) -> Span:
    """How many characters are alike at the start and at the end. If they repeat, the change ends at the cursor."""
    most, alike_at_end = min(len(old), len(new)), _alike(old[::-1], new[::-1])
    head = min(_alike(old, new), most - min(alike_at_end, after_cursor))
    return head, min(alike_at_end, most - head)


def _alike(old: str, new: str) -> int:
    unlike = (count for count, (one, other) in enumerate(zip(old, new, strict=False)) if one != other)
    return next(unlike, min(len(old), len(new)))
