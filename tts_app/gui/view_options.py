"""Keeps the View menu, the settings and what is shown in step."""

from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QWidget

from tts_app.gui.chapter_list import ChapterList
from tts_app.gui.command_button import CommandButton
from tts_app.gui.commands import Commands
from tts_app.gui.plan.panel import PlanPanel
from tts_app.gui.settings.settings import TEXT_SIZES, Settings
from tts_app.gui.text.box import TextBox

_SIZE_STEP = 1.125
_PADDING = 6


class ViewOptions(QWidget):
    """As a widget, it holds buttons for the two views that a new user would not think to look for."""

    def __init__(
        self, commands: Commands, settings: Settings, text_box: TextBox, panel: PlanPanel, chapters: ChapterList
    ) -> None:
        super().__init__()
        self._commands, self._settings = commands, settings
        self._text_box, self._panel, self._chapters = text_box, panel, chapters
        self._switches = {
            "pinyin_shown": commands.pinyin,
            "pauses_shown": commands.pauses,
            "plan_shown": commands.editor,
            "chapters_shown": commands.chapters,
        }
        for name, command in self._switches.items():
            command.setCheckable(True)
            command.triggered.connect(partial(self._switch, name))
        self.pinyin_button, self.editor_button = CommandButton(commands.pinyin), CommandButton(commands.editor)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 16, 0)
        row.setSpacing(4)
        for button in (self.pinyin_button, self.editor_button):
            button.setFlat(True)
            button.setFixedHeight(self.fontMetrics().height() + _PADDING)  # or the row of tabs would grow
            row.addWidget(button)
        commands.larger.triggered.connect(lambda: self._scale_text(_SIZE_STEP))
        commands.smaller.triggered.connect(lambda: self._scale_text(1 / _SIZE_STEP))
        commands.editor.triggered.connect(self._focus_editor)
        settings.changed.connect(self._follow)
        chapters.available_changed.connect(self._show_chapters)
        for name in ("text_size", *self._switches):
            self._follow(name)

    def _switch(self, name: str, _checked: bool = False) -> None:
        setattr(self._settings, name, self._switches[name].isChecked())

    def _scale_text(self, factor: float) -> None:
        self._settings.text_size = min(max(round(self._settings.text_size * factor), TEXT_SIZES[0]), TEXT_SIZES[1])

    def _focus_editor(self) -> None:
        (self._panel if self._settings.plan_shown else self._text_box).setFocus()

    def _follow(self, name: str) -> None:
        settings = self._settings
        if name in self._switches:
            self._switches[name].setChecked(getattr(settings, name))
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
    """Shown before it has a parent, it would flash up as a window of its own."""
    if part.parentWidget() or not is_shown:
        part.setVisible(is_shown)
