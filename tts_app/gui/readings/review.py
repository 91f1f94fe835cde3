"""The dialog that lists the words most likely misread, and the book's own readings, and lets the user fix them."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from tts_app.core.errors import TTSError
from tts_app.core.script import Span
from tts_app.gui.background import LONG_TASKS, TaskRunner, current_task
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.messages import translated
from tts_app.gui.notices import ERROR, Notice
from tts_app.gui.readings.menu import PinyinField
from tts_app.gui.readings.parts import as_ssml, plain_button, show_as_list
from tts_app.gui.widgets import chinese_font, dialog_buttons, pinyin_font
from tts_app.markup.document import Document
from tts_app.text.pinyin import marked

if TYPE_CHECKING:
    from tts_app.engine.review import DoubtfulWord

_SIZE = 760, 480


class _Row(NamedTuple):
    word: str
    pinyin: str
    why: str
    spans: tuple[Span, ...] = ()


class ReviewDialog(QDialog):
    """The text is reviewed when the dialog is shown. A word that is fixed stays in its row, so the list keeps still."""

    dictionary_changed = Signal()
    speak = Signal(str)  # SSML
    place_chosen = Signal(object)  # a span

    def __init__(self, model: DocumentModel, window: QWidget) -> None:
        super().__init__(window)
        self.setWindowTitle(self.tr("Review Readings"))
        self._model = model
        self._found: list[_Row] = []
        self._rows: list[_Row] = []
        self._in_dictionary: dict[str, str] = {}  # what has been added since the review
        self._own = model.document.word_readings  # as they are shown
        self._edits: list[tuple[int, int, int]] = []  # of the text since the review: start, end and new length
        self._visits = 0  # to the selected word
        self._reviews, self._writes = TaskRunner(self), TaskRunner(self)
        self._create_controls()
        self._lay_out()
        self._connect()
        self.resize(*_SIZE)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not event.spontaneous():
            self._review()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self._reviews.abandon()

    def _create_controls(self) -> None:
        self.status = QLabel()
        self.table = QTableWidget(0, 4)
        self.table.setAccessibleName(self.tr("Words"))
        self.table.setHorizontalHeaderLabels([self.tr("Word"), self.tr("Pinyin"), self.tr("Count"), self.tr("Why")])
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.horizontalHeader().setStretchLastSection(True)
        show_as_list(self.table)
        self.pinyin = PinyinField(self.tr("Pinyin"))
        self.hear_button = plain_button(self.tr("&Hear"), self._hear)
        self.book_button = plain_button(self.tr("Keep for This &Book"), self._keep_for_book)
        self.dictionary_button = plain_button(self.tr("Add to &Dictionary"), self._add_to_dictionary)
        self.find_button = plain_button(self.tr("&Find in Text"), self._find)
        self.remove_button = plain_button(self.tr("&Remove from This Book"), lambda: self._set_own(None))
        self.again_button = plain_button(self.tr("Review &Again"), self._review)
        self.error = Notice(ERROR)

    def _lay_out(self) -> None:
        column, row, label = QVBoxLayout(self), QHBoxLayout(), QLabel(self.tr("&Pinyin:"))
        label.setBuddy(self.pinyin)
        for widget in (label, self.pinyin, self.hear_button, self.book_button, self.dictionary_button):
            row.addWidget(widget)
        buttons = dialog_buttons(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        for button in (self.find_button, self.remove_button, self.again_button):
            buttons.addButton(button, QDialogButtonBox.ButtonRole.ResetRole)
        column.addWidget(self.status)
        column.addWidget(self.table, stretch=1)
        column.addLayout(row)
        column.addWidget(self.error)
        column.addWidget(buttons)
        buttons.button(QDialogButtonBox.StandardButton.Close).setAutoDefault(False)

    def _connect(self) -> None:
        self._reviews.progressed.connect(self._show_progress)
        self._reviews.warned.connect(self.error.show_message)
        self._writes.failed.connect(self.error.show_message)
        self.table.itemSelectionChanged.connect(self._on_selection_changed)
        self.table.activated.connect(self.find_button.click)
        self.pinyin.returnPressed.connect(self.book_button.click)
        self._model.loaded.connect(self._on_loaded)
        self._model.replaced.connect(self._on_replaced)
        self._model.changed.connect(self._follow_own)

    @property
    def _selected(self) -> _Row | None:
        return next((self._rows[index.row()] for index in self.table.selectedIndexes()), None)

    def _review(self) -> None:
        self.error.hide()
        self._found, self._in_dictionary, self._edits = [], {}, []
        self._show_rows()
        self._show_progress(0.0)
        document = self._model.document
        self._reviews.start(_review, document, pool=LONG_TASKS, on_done=self._show_found, on_error=self._show_failure)

    def _show_progress(self, share: float) -> None:
        self.status.setText(self.tr("Reading the text… {:.0%}").format(share))

    def _show_failure(self, error: TTSError) -> None:
        self.status.clear()
        self.error.show_message(translated(error))

    def _show_found(self, words: "list[DoubtfulWord]") -> None:
        self._found = [_Row(word.text, word.pinyin, translated(word.reason), word.spans) for word in words]
        some, none = self.tr("These words are the most likely to be misread."), self.tr("No word is in doubt.")
        self.status.setText(some if words else none)
        self._show_rows()
        if self._rows and not self._selected:
            self.table.selectRow(0)

    def _show_rows(self) -> None:
        """The words that were found, with any fix, and then the book's other readings."""
        selected, self._own = self._selected, self._model.document.word_readings
        rows = {row.word: row for row in self._found}
        kept = (self._in_dictionary, self.tr("In the dictionary")), (dict(self._own), self.tr("Kept for this book"))
        for entries, why in kept:
            for word, pinyin in entries.items():
                rows[word] = _Row(word, pinyin, why, rows[word].spans if word in rows else ())
        self.table.setRowCount(0)
        self._rows = list(rows.values())
        self.table.setRowCount(len(rows))
        fonts = chinese_font(self.font()), pinyin_font(self.font()), self.font(), chinese_font(self.font())
        for index, (word, pinyin, why, spans) in enumerate(self._rows):
            for column, text in enumerate((word, " ".join(map(marked, pinyin.split())), str(len(spans) or ""), why)):
                self.table.setItem(index, column, item := QTableWidgetItem(text))
                item.setFont(fonts[column])
        for column in range(3):
            self.table.resizeColumnToContents(column)
        if selected and selected.word in rows:
            self.table.selectRow(list(rows).index(selected.word))
        self._on_selection_changed()

    def _on_selection_changed(self) -> None:
        row, self._visits = self._selected, 0
        self.pinyin.setText(row.pinyin if row else "")
        for control in (self.pinyin, self.hear_button, self.book_button, self.dictionary_button):
            control.setEnabled(row is not None)
        self.find_button.setEnabled(bool(row and row.spans))
        self.remove_button.setEnabled(bool(row and row.word in dict(self._own)))

    def _on_loaded(self) -> None:
        if self.isVisible():
            self._review()

    def _on_replaced(self, start: int, end: int, text: str) -> None:
        if self.isVisible():
            self._edits.append((start, end, len(text)))

    def _follow_own(self) -> None:
        if self.isVisible() and self._own != self._model.document.word_readings:
            self._show_rows()

    def _find(self) -> None:
        """Each press goes to the word's next place that is still in the text."""
        spans = self._selected.spans if self._selected else ()
        for _ in spans:
            span, self._visits = self._moved(spans[self._visits % len(spans)]), self._visits + 1
            if span:
                self.place_chosen.emit(span)
                return

    def _moved(self, span: Span) -> Span | None:
        first, last = span
        for start, end, length in self._edits:
            if first >= end:
                first, last = first + length - (end - start), last + length - (end - start)
            elif last > start:
                return None
        return first, last

    def _hear(self) -> None:
        if self._selected and (ssml := as_ssml(self._selected.word, self.pinyin.text())):
            self.error.hide()
            self.speak.emit(ssml)
        else:
            self.error.show_message(translated(TTSError("pinyin-invalid", text=repr(self.pinyin.text()[:40]))))

    def _keep_for_book(self) -> None:
        self._set_own(self.pinyin.text())

    def _set_own(self, pinyin: str | None, row: _Row | None = None) -> None:
        self.error.hide()
        if row := row or self._selected:
            place = next(filter(None, map(self._moved, row.spans)), (0, 0))
            try:
                self._model.apply(self._model.document.with_word_readings({row.word: pinyin}), place[0])
            except TTSError as error:
                self.error.show_message(translated(error))

    def _add_to_dictionary(self) -> None:
        self.error.hide()
        if row := self._selected:
            self._writes.enqueue(_add_word, row.word, self.pinyin.text(), on_done=partial(self._on_added, row))

    def _on_added(self, row: _Row, pinyin: str) -> None:
        self._in_dictionary[row.word] = pinyin
        self._set_own(None, row)  # or it would hide the dictionary's
        self._show_rows()
        self.dictionary_changed.emit()


def _review(document: Document) -> "list[DoubtfulWord]":
    from tts_app.engine.review import review  # slow to import

    return review(document, progress=current_task().progress)


def _add_word(word: str, pinyin: str) -> str:
    """Returns the pinyin as it is stored."""
    from tts_app.markup.dictionary import Dictionary  # slow to import

    (dictionary := Dictionary()).add(word, pinyin)
    return dictionary.entries()[word]
