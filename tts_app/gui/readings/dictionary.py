"""The dialog that shows the personal dictionary, and lets the user change it."""

import re
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent, QShortcut, QShowEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHeaderView,
    QLabel,
    QLineEdit,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from tts_app.core.errors import TTSError
from tts_app.gui.background import TaskRunner
from tts_app.gui.messages import translated
from tts_app.gui.notices import ERROR, Notice
from tts_app.gui.readings.menu import PinyinField
from tts_app.gui.readings.parts import as_ssml, plain_button, show_as_list
from tts_app.gui.widgets import chinese_font, dialog_buttons, pinyin_font
from tts_app.text.pinyin import marked

if TYPE_CHECKING:
    from tts_app.markup.dictionary import Dictionary

_Index = QModelIndex | QPersistentModelIndex

_TONE_DIGITS = re.compile("[0-9]")
_ROOT = QModelIndex()
_MARGIN = 24
_SIZE = 540, 460


class _Entry(NamedTuple):
    word: str
    pinyin: str
    marked: str  # the pinyin with tone marks
    key: str  # every spelling that a search may use


class DictionaryDialog(QDialog):
    """Every change is written at once. The list is read again whenever the dialog is shown."""

    changed = Signal()
    speak = Signal(str)  # SSML

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setWindowTitle(self.tr("Personal Dictionary"))
        self._removed: list[_Entry] = []
        self._is_readable = True
        self._tasks = TaskRunner(self)  # always `enqueue`, since one change must not cancel another
        self._create_controls()
        self._lay_out()
        self._connect()
        self._update_buttons()
        self.resize(*_SIZE)

    def refresh(self) -> None:
        if self.isVisible():
            self._reload()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not event.spontaneous():
            self.error.hide()
            self.word.setFocus()
            self._reload()

    def _create_controls(self) -> None:
        self.search = _field(self.tr("Search"), self.tr("Search words or pinyin"))
        self.search.setClearButtonEnabled(True)
        self.table = _EntryTable()
        self.word, self.pinyin = _field(self.tr("Word"), "单田芳"), PinyinField(self.tr("Pinyin"))
        self.word.setFont(chinese_font(self.font()))
        self.pinyin.setPlaceholderText("shan4 tian2 fang1")
        self.add_button = plain_button(self.tr("&Add"), self._add)
        self.hear_button = plain_button(self.tr("&Hear"), self._hear)
        self.remove_button = plain_button(self.tr("&Remove"), self._remove)
        self.undo_button = plain_button(self.tr("&Undo Remove"), self._undo)
        self.retry_button = plain_button(self.tr("&Try Again"), self.refresh)
        self.error = Notice(ERROR)

    def _lay_out(self) -> None:
        column, grid = QVBoxLayout(self), QGridLayout()
        column.addLayout(grid)
        for place, (title, field) in enumerate(((self.tr("&Word:"), self.word), (self.tr("&Pinyin:"), self.pinyin))):
            label = QLabel(title)
            label.setBuddy(field)
            grid.addWidget(label, 0, place)
            grid.addWidget(field, 1, place)
            grid.setColumnStretch(place, 2 + place)
        grid.addWidget(self.hear_button, 1, 2)
        grid.addWidget(self.add_button, 1, 3)
        column.addWidget(self.error)
        column.addSpacing(column.spacing())
        column.addWidget(self.search)
        column.addWidget(self.table, stretch=1)
        buttons = dialog_buttons(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        for button in (self.remove_button, self.undo_button, self.retry_button):
            buttons.addButton(button, QDialogButtonBox.ButtonRole.ResetRole)
        column.addWidget(buttons)
        buttons.button(QDialogButtonBox.StandardButton.Close).setAutoDefault(False)

    def _connect(self) -> None:
        self._tasks.failed.connect(self.error.show_message)
        self.search.textChanged.connect(self.table.search)
        self.table.selection_changed.connect(self._on_selection_changed)
        self.table.delete_pressed.connect(self.remove_button.click)
        self.table.activated.connect(self._edit_pinyin)
        self.word.returnPressed.connect(self._edit_pinyin)
        self.pinyin.returnPressed.connect(self.add_button.click)
        self.word.textChanged.connect(self._update_buttons)
        self.pinyin.textChanged.connect(self._update_buttons)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)

    def _update_buttons(self) -> None:
        is_filled = bool(self.word.text().strip() and self.pinyin.text().strip())
        self.add_button.setText(self.tr("Ch&ange") if self.table.has(self.word.text().strip()) else self.tr("&Add"))
        self.add_button.setAccessibleName(self.add_button.text().replace("&", ""))
        self.add_button.setEnabled(is_filled and self._is_readable)
        self.hear_button.setEnabled(is_filled)
        self.remove_button.setEnabled(self.table.selected is not None)
        self.undo_button.setEnabled(bool(self._removed) and self._is_readable)
        self.retry_button.setVisible(not self._is_readable)

    def _on_selection_changed(self) -> None:
        if entry := self.table.selected:
            self.word.setText(entry.word)
            self.pinyin.setText(entry.pinyin)
        self._update_buttons()

    def _edit_pinyin(self) -> None:
        self.pinyin.setFocus()
        self.pinyin.selectAll()

    def _reload(self) -> None:
        self._tasks.enqueue(_read_entries, on_done=self._show_entries, on_error=self._show_damage)

    def _add(self) -> None:
        self._add_word(self.word.text(), self.pinyin.text())

    def _undo(self) -> None:
        self._add_word(self._removed[-1].word, self._removed[-1].pinyin)

    def _add_word(self, word: str, pinyin: str) -> None:
        self.error.hide()
        self._tasks.enqueue(lambda: _dictionary().add(word, pinyin), on_done=lambda _: self._on_added(word.strip()))

    def _remove(self) -> None:
        self.error.hide()
        if entry := self.table.selected:
            self.table.clearSelection()
            self._tasks.enqueue(lambda: _dictionary().remove(entry.word), on_done=lambda _: self._on_removed(entry))

    def _hear(self) -> None:
        if ssml := as_ssml(self.word.text(), self.pinyin.text()):
            self.error.hide()
            self.speak.emit(ssml)
        else:
            self.error.show_message(self.tr("That is not pinyin with tones: write it as “yin2 hang2” or “yín háng”"))

    def _show_entries(self, entries: list[_Entry]) -> None:
        if not self._is_readable:
            self.error.hide()
        self._is_readable = True
        hint = self.tr("No words yet. Add a name or a term above, and it will be read your way in every text.")
        self.table.set_entries(entries, hint)

    def _show_damage(self, error: TTSError) -> None:
        self._is_readable = False
        self.table.set_entries([], self.tr("The file is left as it is until it has been repaired."))
        self.error.show_message(translated(error))

    def _on_added(self, word: str) -> None:
        self._removed = [entry for entry in self._removed if entry.word != word]
        self.search.clear()
        self.table.scrollToTop()
        if self.word.text().strip() == word:
            self._clear_fields()
            self.word.setFocus()
        self._reload()
        self._update_buttons()
        self.changed.emit()

    def _on_removed(self, entry: _Entry) -> None:
        self._removed.append(entry)
        if self.word.text() == entry.word:
            self._clear_fields()
        self._reload()
        self._update_buttons()
        self.changed.emit()

    def _clear_fields(self) -> None:
        self.word.clear()
        self.pinyin.clear()


class _EntryTable(QTableView):
    selection_changed = Signal()
    delete_pressed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._entries: list[_Entry] = []
        self._query = ""
        self._empty_text = self.tr("Loading…")
        self._rows = _EntryModel(self)
        self.setModel(self._rows)
        self.setAccessibleName(self.tr("Entries"))
        show_as_list(self)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.selectionModel().selectionChanged.connect(self.selection_changed)

    @property
    def selected(self) -> _Entry | None:
        return next((self._rows.entries[index.row()] for index in self.selectedIndexes()), None)

    def has(self, word: str) -> bool:
        return any(entry.word == word for entry in self._entries)

    def set_entries(self, entries: list[_Entry], empty_text: str) -> None:
        self._entries, self._empty_text = entries, empty_text
        self._apply_search()

    def search(self, text: str) -> None:
        self._query = _search_form(text)
        self._apply_search()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Delete) or event.key() == Qt.Key.Key_Backspace:  # Delete on a Mac
            self.delete_pressed.emit()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._rows.entries:
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().placeholderText().color())
                painter.drawText(
                    self.viewport().rect().adjusted(_MARGIN, 0, -_MARGIN, 0),
                    Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap,
                    self.tr("No entry matches.") if self._entries else self._empty_text,
                )

    def _apply_search(self) -> None:
        self._rows.replace([entry for entry in self._entries if self._query in entry.key])
        self.selection_changed.emit()


class _EntryModel(QAbstractTableModel):
    """Qt asks a model only about the visible rows, so thousands of entries cost no more than ten."""

    def __init__(self, table: _EntryTable) -> None:
        super().__init__(table)
        self.entries: list[_Entry] = []
        self._titles = self.tr("Word"), self.tr("Pinyin")
        self._fonts = chinese_font(table.font()), pinyin_font(table.font())

    def replace(self, entries: list[_Entry]) -> None:
        self.beginResetModel()
        self.entries = entries
        self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.entries)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._titles)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if role == Qt.ItemDataRole.DisplayRole:
            entry = self.entries[index.row()]
            return entry.marked if index.column() else entry.word
        return self._fonts[index.column()] if role == Qt.ItemDataRole.FontRole else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        is_title = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self._titles[section] if is_title else None


def _search_form(text: str) -> str:
    return text.casefold().replace(" ", "")


def _dictionary() -> "Dictionary":
    from tts_app.markup.dictionary import Dictionary  # slow to import

    return Dictionary()


def _read_entries() -> list[_Entry]:
    """Every entry, the newest first."""
    return [_entry(word, pinyin) for word, pinyin in reversed(_dictionary().entries().items())]


def _entry(word: str, pinyin: str) -> _Entry:
    with_marks = " ".join(map(marked, pinyin.split()))
    spellings = word, pinyin, with_marks, _TONE_DIGITS.sub("", pinyin)
    return _Entry(word, pinyin, with_marks, _search_form("\n".join(spellings)))


def _field(name: str, example: str) -> QLineEdit:
    field = QLineEdit()
    field.setAccessibleName(name)
    field.setPlaceholderText(example)
    return field
