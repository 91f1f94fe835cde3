"""The Emphasise command: it toggles the emphasis of the selection, or else of a word."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from tts_app.core.script import Span
from tts_app.engine.readings import choices_at
from tts_app.gui.background import TaskRunner
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.text.box import TextBox
from tts_app.gui.voice_loader import load_synthesizer
from tts_app.markup.document import Document


class EmphasisCommand(QObject):
    failed = Signal(str)

    def __init__(self, command: QAction, model: DocumentModel, text_box: TextBox) -> None:
        super().__init__(text_box)
        self._command, self._model, self._text_box = command, model, text_box
        self._lookups = TaskRunner(self)
        self._lookups.failed.connect(self.failed)
        command.setCheckable(True)
        command.triggered.connect(lambda: self._toggle(self._by_cursor()))
        for changed in (model.changed, text_box.moved, text_box.selectionChanged):
            changed.connect(self._follow_cursor)

    def add_to(self, menu: QMenu, position: int) -> None:
        """Add the command to the context menu of the character at `position`."""
        keys = self._command.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action = menu.addAction(f"{self._command.text()}\t{keys}")
        action.setCheckable(True)
        self._show_state(action, position)
        action.triggered.connect(lambda: self._toggle(position))

    def _by_cursor(self) -> int:
        """The character after the cursor, or at the end of a word the one before it."""
        text, position = self._model.document.text, self._text_box.position()
        return position - (position > 0 and not text[position : position + 1].isalnum())

    def _follow_cursor(self) -> None:
        self._show_state(self._command, self._by_cursor())

    def _show_state(self, action: QAction, position: int) -> None:
        document, span = self._model.document, self._text_box.selection() or (position, position + 1)
        action.setEnabled(bool(document.text) and not self._model.recording)
        action.setChecked(document.is_emphasised(span))

    def _toggle(self, position: int) -> None:
        document = self._model.document
        if selection := self._text_box.selection():
            self._model.toggle_emphasis(selection)
        elif document.text[position : position + 1].isalnum():
            self._lookups.enqueue(_word_at, document, position, on_done=partial(self._toggle_word, document.text))
        self._follow_cursor()

    def _toggle_word(self, text: str, word: Span | None) -> None:
        if word and text == self._model.document.text:
            self._model.toggle_emphasis(word)


def _word_at(document: Document, position: int) -> Span | None:
    choices = choices_at(load_synthesizer(document.voice), document, position)
    return choices.word_span if choices else None
