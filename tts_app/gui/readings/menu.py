"""Lets the user choose a character's reading, here or always."""

import unicodedata
from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtWidgets import QMenu, QWidget
from shiboken6 import isValid

from tts_app.core.errors import TTSError
from tts_app.core.script import Span
from tts_app.engine.reading_choices import Choices
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.readings.prompt import ReadingPrompt
from tts_app.gui.readings.section import ReadingSection, shortened
from tts_app.gui.readings.workers import ReadingKeeper, ReadingLookup
from tts_app.gui.voice_loader import VoiceLoader

_NEVER_READ = ("P", "Z", "Cc", "Cf", "M")  # Unicode's punctuation, spaces, controls and combining marks


class ReadingMenu(QObject):
    audition = Signal(object)  # the span of the word whose reading has been chosen
    dictionary_changed = Signal()
    failed = Signal(str)

    def __init__(self, model: DocumentModel, voice: VoiceLoader, window: QWidget) -> None:
        super().__init__(window)
        self._model, self._window = model, window
        self._section: ReadingSection | None = None
        self._prompt: ReadingPrompt | None = None
        self._lookup, self._keeper = ReadingLookup(voice, self), ReadingKeeper(voice, self)
        self._lookup.found.connect(self._fill)
        self._lookup.failed.connect(self._give_up)
        self._keeper.kept.connect(self._follow_dictionary)
        self._keeper.failed.connect(self._explain)
        model.replaced.connect(self._withdraw)
        model.loaded.connect(self._withdraw)

    def add_to(self, menu: QMenu, position: int) -> None:
        """Put the choices for the character at `position` at the top of `menu`, if it is one that can be read."""
        self._withdraw()
        if self.offers(position):
            self._section = ReadingSection(menu)
            self._section.here.connect(self._read_here)
            self._section.always.connect(self._read_always)
            self._section.other.connect(self._ask)
            self._lookup.look_up(self._model.document, position)

    def open_at(self, position: int, point: QPoint) -> None:
        """Show the same choices as a menu of their own, at a point of the screen."""
        if self.offers(position):
            menu = QMenu(self._window)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.setAccessibleName(self.tr("Readings"))
            self.add_to(menu, position)
            menu.popup(point)

    def offers(self, position: int) -> bool:
        text = self._model.document.text
        return 0 <= position < len(text) and not unicodedata.category(text[position]).startswith(_NEVER_READ)

    def _fill(self, choices: Choices | None) -> None:
        if choices is None:
            self._withdraw()
        elif self._section and isValid(self._section):
            self._section.fill(choices)

    def _give_up(self, message: str) -> None:
        self._withdraw()
        self.failed.emit(message)

    def _withdraw(self) -> None:
        self._lookup.cancel()
        section, self._section = self._section, None
        if section and isValid(section):
            section.withdraw()

    def _read_here(self, choices: Choices, pinyin: str | None) -> None:
        if pinyin == choices.current:
            self.audition.emit(choices.word_span)
        else:
            self._apply(choices, choices.span, pinyin)

    def _read_always(self, choices: Choices, pinyin: str) -> None:
        if self._is_current(choices):
            self._keeper.keep(self._model.document, choices, pinyin)

    def _follow_dictionary(self, choices: Choices, pinyin: str | None) -> None:
        self._close_prompt()
        self.dictionary_changed.emit()
        self._apply(choices, choices.word_span, pinyin)

    def _apply(self, choices: Choices, span: Span, pinyin: str | None) -> None:
        if self._is_current(choices):
            self._model.apply(self._model.document.with_reading(span, pinyin), choices.span[0])
            self.audition.emit(choices.word_span)

    def _is_current(self, choices: Choices) -> bool:
        return choices.text == self._model.document.text

    def _ask(self, choices: Choices, always: bool) -> None:
        if always:
            question = self.tr("Always read “{}” as:").format(shortened(choices.word))
            self._prompt = ReadingPrompt(question, choices.in_word(choices.current), self._window)
            self._prompt.entered.connect(partial(self._read_always, choices))
        else:
            question = self.tr("Read “{}” here as:").format(shortened(choices.written))
            self._prompt = ReadingPrompt(question, choices.current, self._window)
            self._prompt.entered.connect(partial(self._try_here, choices))
        self._prompt.open()

    def _try_here(self, choices: Choices, pinyin: str) -> None:
        try:
            self._apply(choices, choices.span, pinyin)
        except TTSError as error:
            self._explain(str(error))
        else:
            self._close_prompt()

    def _open_prompt(self) -> ReadingPrompt | None:
        return self._prompt if self._prompt and isValid(self._prompt) and self._prompt.isVisible() else None

    def _explain(self, message: str) -> None:
        if prompt := self._open_prompt():
            prompt.error.tell(message)
            prompt.pinyin.setFocus()
        else:
            self.failed.emit(message)

    def _close_prompt(self) -> None:
        if prompt := self._open_prompt():
            prompt.accept()
