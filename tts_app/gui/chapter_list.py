"""The document's chapters, as a list to jump from."""

import html
from bisect import bisect_right
from functools import partial

from PySide6.QtCore import QEvent, QModelIndex, QSize, QStringListModel, Qt, QTimer, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent
from PySide6.QtWidgets import QListView, QStyledItemDelegate, QStyleOptionViewItem, QToolTip, QWidget

from tts_app.core.errors import TTSError
from tts_app.gui.background import TaskRunner
from tts_app.gui.document_model import DocumentModel
from tts_app.markup.document import Document

_AFTER_TYPING_MS = 500
_LONGEST_TITLE = 120  # characters
_ROW_HEIGHT, _WIDTH, _LEAST_WIDTH = 1.7, 11, 5  # in lines of text


class ChapterList(QListView):
    chosen = Signal(int)  # where the chapter starts
    available_changed = Signal(bool)

    def __init__(self, model: DocumentModel, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.available = False  # whether there are two or more chapters
        self._document_model = model
        self._starts: list[int] = []
        self._position, self._row = 0, -1
        self._titles = QStringListModel(self)
        self.setModel(self._titles)
        self.setAccessibleName(self.tr("Chapters"))
        self.setItemDelegate(_TallRowDelegate(self))
        self.setUniformItemSizes(True)
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._tasks = TaskRunner(self)
        self._timer = QTimer(self, singleShot=True, interval=_AFTER_TYPING_MS)
        self._timer.timeout.connect(self._find)
        self.clicked.connect(self._choose)
        model.loaded.connect(self._start_again)
        model.replaced.connect(self._shift)
        if model.document.text:
            self._find()

    @property
    def busy(self) -> bool:
        return self._tasks.busy or self._timer.isActive()

    def set_position(self, position: int) -> None:
        """Select the chapter at `position`, but only on entering it, so as not to disturb a user who is browsing."""
        self._position = position
        row = bisect_right(self._starts, position) - 1
        if row != self._row:
            self._row = row
            self.setCurrentIndex(self._titles.index(row))

    def step(self, count: int) -> None:
        """Choose the chapter that is `count` after the current one, if there is one."""
        row = max(self._row + count, min(self._row, 0))
        self._choose(self._titles.index(row))

    def sizeHint(self) -> QSize:
        return QSize(_WIDTH * self.fontMetrics().height(), super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return QSize(_LEAST_WIDTH * self.fontMetrics().height(), super().minimumSizeHint().height())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._choose(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            title = self.indexAt(event.pos()).data() or ""
            is_cut = self.fontMetrics().horizontalAdvance(title + "中") > self.viewport().width()
            QToolTip.showText(event.globalPos(), f"<p>{html.escape(title)}</p>" if title and is_cut else "", self)
            return True
        return super().viewportEvent(event)

    def _choose(self, index: QModelIndex) -> None:
        if index.isValid():
            self.set_position(self._starts[index.row()])
            self.chosen.emit(self._starts[index.row()])

    def _start_again(self) -> None:
        self._starts, self._position, self._row = [], 0, -1
        self._titles.setStringList([])
        self._find()

    def _find(self) -> None:
        self._timer.stop()
        document = self._document_model.document
        self._tasks.start(_chapters_in, document, on_done=partial(self._show, document))

    def _shift(self, start: int, end: int, text: str) -> None:
        shift, kept = len(text) - (end - start), bisect_right(self._starts, start)
        self._starts[kept:] = [old + shift if old >= end else start for old in self._starts[kept:]]
        if self._position > start:
            self._position = max(self._position + shift, start)
        self._timer.start()

    def _show(self, document: Document, chapters: list[tuple[int, str]]) -> None:
        if document.text != self._document_model.document.text:
            return
        titles = [title or self.tr("Chapter {}").format(number) for number, (_, title) in enumerate(chapters, 1)]
        self._starts = [start for start, _ in chapters]
        if titles != self._titles.stringList():
            self._titles.setStringList(titles)
            self._row = -1
        self.set_position(self._position)
        if self.available != (len(chapters) > 1):
            self.available = not self.available
            self.available_changed.emit(self.available)


class _TallRowDelegate(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: object) -> QSize:
        return QSize(1, round(option.fontMetrics.height() * _ROW_HEIGHT))


def _chapters_in(document: Document) -> list[tuple[int, str]]:
    """Each chapter's start, and its title on one line."""
    try:
        return [(chapter.span[0], " ".join(chapter.title[:_LONGEST_TITLE].split())) for chapter in document.chapters]
    except TTSError:  # half-typed SSML; Play says what is wrong with it
        return []
