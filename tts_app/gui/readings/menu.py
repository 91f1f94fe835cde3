"""The menu that lets the user choose a character's reading, for this place, for this book or for every text."""

import unicodedata
from enum import Enum, auto
from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt, Signal, SignalInstance
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QLayout, QLineEdit, QMenu, QVBoxLayout, QWidget
from shiboken6 import isValid

from tts_app.core.errors import TTSError
from tts_app.core.script import Span
from tts_app.engine.readings import Choices, choices_at, follows_dictionary
from tts_app.gui.background import TaskRunner
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.messages import translated
from tts_app.gui.notices import ERROR, Notice
from tts_app.gui.voice_loader import load_synthesizer
from tts_app.gui.widgets import dialog_buttons, pinyin_font
from tts_app.markup.document import Document
from tts_app.text.pinyin import marked

_NEVER_READ = ("P", "Z", "Cc", "Cf", "M")  # Unicode's punctuation, spaces, controls and combining marks
_MAX_WORD, _MAX_PINYIN = 16, 48  # characters
_PROMPT_WIDTH = 50  # characters

_Own = dict[str, str | None]  # changes to the Document's word readings


class _Scope(Enum):
    HERE = auto()
    BOOK = auto()
    DICTIONARY = auto()


class ReadingMenu(QObject):
    audition = Signal(object)  # the span of the word whose reading has been chosen
    dictionary_changed = Signal()
    failed = Signal(str)

    def __init__(self, model: DocumentModel, window: QWidget) -> None:
        super().__init__(window)
        self._model, self._window = model, window
        self._section: _ReadingSection | None = None
        self._prompt: ReadingPrompt | None = None
        self._lookups, self._dictionary_writes = TaskRunner(self), TaskRunner(self)
        self._lookups.failed.connect(self._on_lookup_failed)
        self._dictionary_writes.failed.connect(self._show_error)
        model.replaced.connect(self._remove_section)
        model.loaded.connect(self._remove_section)

    def add_to(self, menu: QMenu, position: int) -> None:
        """Put the choices for the character at `position` at the top of `menu`, if it is one that can be read."""
        self._remove_section()
        if self.offers(position):
            self._section = _ReadingSection(menu)
            self._section.here.connect(self._read_here)
            self._section.always.connect(self._read_always)
            self._section.other.connect(self._ask)
            self._lookups.start(self._look_up, self._model.document, position, on_done=self._fill)

    def open_at(self, position: int, point: QPoint) -> None:
        """Show the same choices as a menu of their own, at a point on the screen."""
        if self.offers(position):
            menu = QMenu(self._window)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.setAccessibleName(self.tr("Readings"))
            self.add_to(menu, position)
            menu.popup(point)

    def offers(self, position: int) -> bool:
        """Whether the character at `position` can have a reading."""
        text = self._model.document.text
        return 0 <= position < len(text) and not unicodedata.category(text[position]).startswith(_NEVER_READ)

    def _look_up(self, document: Document, position: int) -> Choices | None:
        return choices_at(load_synthesizer(document.voice), document, position)

    def _fill(self, choices: Choices | None) -> None:
        if choices is None:
            self._remove_section()
        elif self._section and isValid(self._section):
            self._section.fill(choices)

    def _on_lookup_failed(self, message: str) -> None:
        self._remove_section()
        self.failed.emit(message)

    def _remove_section(self) -> None:
        self._lookups.abandon()
        section, self._section = self._section, None
        if section and isValid(section):
            section.remove()

    def _read_here(self, choices: Choices, pinyin: str | None) -> None:
        if pinyin == choices.current:
            self.audition.emit(choices.word_span)
        else:
            self._apply(choices, choices.span, pinyin)

    def _read_always(self, choices: Choices, scope: _Scope, pinyin: str) -> None:
        if self._is_up_to_date(choices):
            own = {choices.word: pinyin if scope == _Scope.BOOK else None}  # the book's would hide the dictionary's
            on_done = partial(self._on_word_added, choices, own)
            self._dictionary_writes.enqueue(self._add_word, self._model.document, choices, own, pinyin, on_done=on_done)

    def _add_word(self, document: Document, choices: Choices, own: _Own, pinyin: str) -> str | None:
        """Returns the pinyin that this place still needs as its own edit, if markup overrides the entry here."""
        synthesizer, document = load_synthesizer(document.voice), document.with_word_readings(own)
        if own[choices.word] is None:
            synthesizer.dictionary.add(choices.word, pinyin)
        return None if follows_dictionary(synthesizer, document, choices.word_span, pinyin) else pinyin

    def _on_word_added(self, choices: Choices, own: _Own, pinyin: str | None) -> None:
        self._close_prompt()
        if own[choices.word] is None:
            self.dictionary_changed.emit()
        self._apply(choices, choices.word_span, pinyin, own)

    def _apply(self, choices: Choices, span: Span, pinyin: str | None, own: _Own | None = None) -> None:
        if self._is_up_to_date(choices):
            edited = self._model.document.with_reading(span, pinyin)
            self._model.apply(edited.with_word_readings(own) if own else edited, choices.span[0])
            self.audition.emit(choices.word_span)

    def _is_up_to_date(self, choices: Choices) -> bool:
        return choices.text == self._model.document.text

    def _ask(self, choices: Choices, scope: _Scope) -> None:
        if scope != _Scope.HERE:
            in_book, always = self.tr("In this book, read “{}” as:"), self.tr("Always read “{}” as:")
            question = (in_book if scope == _Scope.BOOK else always).format(_shortened(choices.word))
            self._prompt = ReadingPrompt(question, choices.in_word(choices.current), self._window)
            self._prompt.entered.connect(partial(self._read_always, choices, scope))
        else:
            question = self.tr("Read “{}” here as:").format(_shortened(choices.written))
            self._prompt = ReadingPrompt(question, choices.current, self._window)
            self._prompt.entered.connect(partial(self._read_here_as_typed, choices))
        self._prompt.open()

    def _read_here_as_typed(self, choices: Choices, pinyin: str) -> None:
        try:
            self._apply(choices, choices.span, pinyin)
        except TTSError as error:
            self._show_error(translated(error))
        else:
            self._close_prompt()

    def _visible_prompt(self) -> "ReadingPrompt | None":
        return self._prompt if self._prompt and isValid(self._prompt) and self._prompt.isVisible() else None

    def _show_error(self, message: str) -> None:
        if prompt := self._visible_prompt():
            prompt.error.show_message(message)
            prompt.pinyin.setFocus()
        else:
            self.failed.emit(message)

    def _close_prompt(self) -> None:
        if prompt := self._visible_prompt():
            prompt.accept()


class _ReadingSection(QObject):
    """The readings at the top of a menu, which owns this object. A placeholder shows until they are looked up."""

    here = Signal(Choices, object)  # with the pinyin, or None for the automatic reading
    always = Signal(Choices, _Scope, str)  # with the whole word's pinyin
    other = Signal(Choices, _Scope)  # the user wants to type a reading

    def __init__(self, menu: QMenu) -> None:
        super().__init__(menu)
        self._menu = menu
        self._is_whole_menu = menu.isEmpty()
        self._placeholder = QAction(self.tr("Looking up readings…"), self)
        self._placeholder.setEnabled(False)
        self._items = [self._placeholder, self._separator()]
        menu.insertActions(self._placeholder if self._is_whole_menu else menu.actions()[0], self._items)

    def fill(self, choices: Choices) -> None:
        items = self._readings(choices)
        items.append(self._item(self.tr("&Other Reading…"), self.other, choices, _Scope.HERE))
        items.append(self._item(self.tr("Auto&matic Reading"), self.here, choices, None))
        items[-1].setEnabled(choices.is_chosen)
        items.append(self._word_menu(self.tr("In This &Book, Read {} As"), choices, _Scope.BOOK).menuAction())
        items.append(self._word_menu(self.tr("Al&ways Read {} As"), choices, _Scope.DICTIONARY).menuAction())
        self._menu.insertActions(self._placeholder, items)
        self._menu.removeAction(self._placeholder)
        self._items += items
        if self._menu.isVisible():
            self._keep_on_screen()
        if self._is_whole_menu:
            self._menu.setActiveAction(next(filter(QAction.isChecked, items), items[0]))

    def remove(self) -> None:
        for item in self._items:
            self._menu.removeAction(item)
        if self._is_whole_menu:
            self._menu.close()

    def _readings(self, choices: Choices) -> list[QAction]:
        group = QActionGroup(self)
        for reading in choices.readings:
            item = group.addAction(self._pinyin_item(reading, self.here, choices))
            item.setCheckable(True)
            item.setChecked(reading == choices.current)
        return group.actions()

    def _word_menu(self, title: str, choices: Choices, scope: _Scope) -> QMenu:
        menu = QMenu(title.format(_shortened(choices.word).replace("&", "&&")), self._menu)
        for reading in choices.readings:
            menu.addAction(self._pinyin_item(choices.in_word(reading), self.always, choices, scope))
        menu.addAction(self._item(self.tr("&Other Reading…"), self.other, choices, scope))
        return menu

    def _pinyin_item(self, pinyin: str, signal: SignalInstance, *values: object) -> QAction:
        item = self._item(_shortened(" ".join(map(marked, pinyin.split())), _MAX_PINYIN), signal, *values, pinyin)
        item.setFont(pinyin_font(self._menu.font()))
        return item

    def _item(self, title: str, signal: SignalInstance, *values: object) -> QAction:
        item = QAction(title, self)
        item.triggered.connect(partial(_emit, signal, values))
        return item

    def _separator(self) -> QAction:
        separator = QAction(self)
        separator.setSeparator(True)
        return separator

    def _keep_on_screen(self) -> None:
        """Qt grows an open menu down and to the right, even past the edge of the screen."""
        room, menu = self._menu.screen().availableGeometry(), self._menu
        x, y = min(menu.x(), room.right() + 1 - menu.width()), min(menu.y(), room.bottom() + 1 - menu.height())
        menu.move(max(x, room.left()), max(y, room.top()))


class ReadingPrompt(QDialog):
    """Asks for pinyin, and stays open. The receiver of `entered` closes it, or shows an error in it."""

    entered = Signal(str)

    def __init__(self, question: str, pinyin: str, window: QWidget) -> None:
        super().__init__(window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(self.tr("Other Reading"))
        label = QLabel(question)
        label.setTextFormat(Qt.TextFormat.PlainText)
        self.pinyin = PinyinField(question, pinyin)
        self.pinyin.setMinimumWidth(_PROMPT_WIDTH * self.fontMetrics().averageCharWidth())
        self.pinyin.selectAll()
        hint = QLabel(self.tr("Pinyin with tones, such as “yin2 hang2” or “yín háng”."))
        self.error = Notice(ERROR)
        buttons = dialog_buttons(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self._enter)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        for widget in (label, self.pinyin, hint, self.error, buttons):
            column.addWidget(widget)

    def _enter(self) -> None:
        self.error.hide()
        self.entered.emit(self.pinyin.text())


class PinyinField(QLineEdit):
    """A field for pinyin. It bypasses the input method, which would turn `shan4` into its fourth candidate."""

    def __init__(self, name: str, text: str = "") -> None:
        super().__init__(text)
        self.setAccessibleName(name)
        self.setFont(pinyin_font(self.font()))
        self.setAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled, False)
        self.setInputMethodHints(Qt.InputMethodHint.ImhLatinOnly)

    def inputMethodQuery(self, query: Qt.InputMethodQuery, *more: object) -> object:
        """QLineEdit accepts the input method whenever it can be edited, whatever its attribute and hints say."""
        return False if query == Qt.InputMethodQuery.ImEnabled else super().inputMethodQuery(query, *more)


def _shortened(text: str, limit: int = _MAX_WORD) -> str:
    return text if len(text) <= limit else f"{text[: limit - 1]}…"


def _emit(signal: SignalInstance, values: tuple[object, ...], _checked: bool = False) -> None:
    signal.emit(*values)
