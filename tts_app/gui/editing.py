"""The Edit menu, and its part in the text's own menu."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from tts_app.gui.commands import Commands
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.readings.menu import ReadingMenu
from tts_app.gui.text.box import TextBox
from tts_app.gui.voice_loader import VoiceLoader


class Editing(QObject):
    def __init__(self, commands: Commands, model: DocumentModel, voice: VoiceLoader, text_box: TextBox) -> None:
        super().__init__(commands)
        self._commands, self._model, self._text_box = commands, model, text_box
        self.readings = ReadingMenu(model, voice, text_box)
        history = model.undo_stack
        for command, act, availability in (
            (commands.undo, history.undo, history.canUndoChanged),
            (commands.redo, history.redo, history.canRedoChanged),
            (commands.cut, text_box.cut, text_box.copyAvailable),
            (commands.copy, text_box.copy, text_box.copyAvailable),
        ):
            command.setEnabled(False)
            command.triggered.connect(act)
            availability.connect(command.setEnabled)
        commands.paste.triggered.connect(text_box.paste)
        commands.select_all.triggered.connect(text_box.selectAll)
        commands.choose_reading.triggered.connect(self._choose_reading)
        commands.clear_edits.triggered.connect(self._clear_edits)
        text_box.menu_opening.connect(self._extend)
        model.changed.connect(self._offer_edits)

    def _extend(self, menu: QMenu, position: int) -> None:
        first = menu.actions()[0]
        menu.insertActions(first, [self._commands.undo, self._commands.redo])
        menu.insertSeparator(first)
        if not self._model.recording:
            self.readings.add_to(menu, position)

    def _choose_reading(self) -> None:
        box = self._text_box
        position = (box.selection() or (box.position(),))[0]
        position -= position > 0 and not self.readings.offers(position)
        self.readings.open_at(position, box.viewport().mapToGlobal(box.cursorRect().bottomLeft()))

    def _clear_edits(self) -> None:
        """Those in the selection, or all."""
        self._model.apply(self._model.document.without_edits(self._text_box.selection()), self._text_box.position())

    def _offer_edits(self) -> None:
        is_voice = not self._model.recording
        self._commands.choose_reading.setEnabled(is_voice)
        self._commands.clear_edits.setEnabled(is_voice and bool(self._model.document.edited_spans))
