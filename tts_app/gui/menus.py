"""What the commands of the Edit and View menus do."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QHBoxLayout, QMenu, QWidget

from tts_app.core.script import Edit, Emphasis, Reading
from tts_app.gui.chapter_list import ChapterList
from tts_app.gui.commands import Commands
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.plan.panel import PlanPanel
from tts_app.gui.readings.menu import ReadingMenu
from tts_app.gui.settings.settings import TEXT_SIZES, Settings
from tts_app.gui.text.box import TextBox
from tts_app.gui.text.emphasis import EmphasisCommand
from tts_app.gui.widgets import CommandButton

_SIZE_STEP = 1.125
_BUTTON_PADDING = 6


class EditMenu(QObject):
    """Carries out the Edit menu's commands, and adds them to the text's context menu."""

    def __init__(self, commands: Commands, model: DocumentModel, text_box: TextBox) -> None:
        super().__init__(commands)
        self._commands, self._model, self._text_box = commands, model, text_box
        self.readings = ReadingMenu(model, text_box)
        self.emphasis = EmphasisCommand(commands.emphasise, model, text_box)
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
        text_box.menu_opening.connect(self._extend_context_menu)
        model.changed.connect(self._enable_commands)

    def _extend_context_menu(self, menu: QMenu, position: int) -> None:
        first = menu.actions()[0]
        menu.insertActions(first, [self._commands.undo, self._commands.redo])
        menu.insertSeparator(first)
        if not self._model.recording:
            menu.addSeparator()
            self.emphasis.add_to(menu, position)
            self.readings.add_to(menu, position)

    def _choose_reading(self) -> None:
        box = self._text_box
        position = (box.selection() or (box.position(),))[0]
        position -= position > 0 and not self.readings.offers(position)
        self.readings.open_at(position, box.viewport().mapToGlobal(box.cursorRect().bottomLeft()))

    def _clear_edits(self) -> None:
        """Clear the edits in the selection, or all of them if nothing is selected."""
        self._model.apply(self._model.document.without_edits(self._text_box.selection()), self._text_box.position())

    def _enable_commands(self) -> None:
        is_voice, document = not self._model.recording, self._model.document
        self._commands.choose_reading.setEnabled(is_voice)
        has_edits = any(isinstance(mark, Edit | Emphasis | Reading) for mark in document.marks)
        self._commands.clear_edits.setEnabled(is_voice and has_edits)


class ViewMenu(QWidget):
    """Keeps the View menu, the settings and what is shown in step.

    As a widget, it holds buttons for the two views that a new user would not think to look for.
    """

    def __init__(
        self, commands: Commands, settings: Settings, text_box: TextBox, panel: PlanPanel, chapters: ChapterList
    ) -> None:
        super().__init__()
        self._commands, self._settings = commands, settings
        self._text_box, self._panel, self._chapters = text_box, panel, chapters
        self._toggles = {
            "pinyin_shown": commands.pinyin,
            "pauses_shown": commands.pauses,
            "plan_shown": commands.editor,
            "chapters_shown": commands.chapters,
        }
        for name, command in self._toggles.items():
            command.setCheckable(True)
            command.triggered.connect(partial(self._toggle, name))
        self.pinyin_button, self.editor_button = CommandButton(commands.pinyin), CommandButton(commands.editor)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 16, 0)
        row.setSpacing(4)
        for button in (self.pinyin_button, self.editor_button):
            button.setFlat(True)
            button.setFixedHeight(self.fontMetrics().height() + _BUTTON_PADDING)  # or the row of tabs would grow
            row.addWidget(button)
        commands.larger.triggered.connect(lambda: self._scale_text(_SIZE_STEP))
        commands.smaller.triggered.connect(lambda: self._scale_text(1 / _SIZE_STEP))
        commands.editor.triggered.connect(self._focus_editor)
        settings.changed.connect(self._apply_setting)
        chapters.available_changed.connect(self._show_chapters)
        for name in ("text_size", *self._toggles):
            self._apply_setting(name)

    def _toggle(self, name: str, _checked: bool = False) -> None:
        setattr(self._settings, name, self._toggles[name].isChecked())

    def _scale_text(self, factor: float) -> None:
        self._settings.text_size = min(max(round(self._settings.text_size * factor), TEXT_SIZES[0]), TEXT_SIZES[1])

    def _focus_editor(self) -> None:
        (self._panel if self._settings.plan_shown else self._text_box).setFocus()

    def _apply_setting(self, name: str) -> None:
        settings = self._settings
        if name in self._toggles:
            self._toggles[name].setChecked(getattr(settings, name))
        match name:
            case "text_size":
                self._text_box.set_text_size(settings.text_size)
            case "pinyin_shown":
                self._text_box.set_pinyin_shown(settings.pinyin_shown)
            case "pauses_shown":
                self._text_box.set_pauses_shown(settings.pauses_shown)
            case "plan_shown":
                _show(self._panel, settings.plan_shown)
            case "chapters_shown":
                self._show_chapters()

    def _show_chapters(self) -> None:
        commands, available = self._commands, self._chapters.available
        for command in (commands.chapters, commands.previous_chapter, commands.next_chapter):
            command.setEnabled(available)
        _show(self._chapters, available and self._settings.chapters_shown)


def _show(part: QWidget, is_shown: bool) -> None:
    """A widget that is shown before it has a parent flashes up as a window of its own."""
    if part.parentWidget() or not is_shown:
        part.setVisible(is_shown)
