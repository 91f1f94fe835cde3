"""The document's chapters, as a list to jump from."""

import html
from bisect import bisect_right

from PySide6.QtCore import QEvent, QModelIndex, QSize, QStringListModel, Qt, QTimer, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent
from PySide6.QtWidgets import QListView, QStyledItemDelegate, QStyleOptionViewItem, QToolTip, QWidget

from tts_app.core.errors import TTSError
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.worker import FIRST_PAINT, Job, Worker
from tts_app.markup.document import Document

_TYPING_REST_MS = 500
_LONGEST_TITLE = 120  # characters
_ROW_HEIGHT, _WIDTH, _LEAST_WIDTH = 1.7, 11, 5  # in lines of text


class _Finder(Worker):
    found = Signal(object, object, object)  # the document, and its chapters' starts and titles

    def find(self, document: Document) -> None:
        def task(job: Job) -> None:
            if job.cancelled.wait(FIRST_PAINT):
                return
            try:
                chapters = document.chapters
            except TTSError:  # half-typed SSML; Play says what is wrong with it
                chapters = []
            titles = [" ".join(chapter.title[:_LONGEST_TITLE].split()) for chapter in chapters]
            job.report(self.found, document, [chapter.span[0] for chapter in chapters], titles)

        self._start(task)


class _RoomyRows(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: object) -> QSize:
        return QSize(1, round(option.fontMetrics.height() * _ROW_HEIGHT))


class ChapterList(QListView):
    chosen = Signal(int)  # where the chapter starts
    available_changed = Signal(bool)

    def __init__(self, model: DocumentModel, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.available = False  # whether there are two or more
        self._document_model = model
        self._starts: list[int] = []
        self._position, self._row = 0, -1
        self._titles = QStringListModel(self)
        self.setModel(self._titles)
        self.setAccessibleName(self.tr("Chapters"))
        self.setItemDelegate(_RoomyRows(self))
        self.setUniformItemSizes(True)
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._finder = _Finder(self)
        self._finder.found.connect(self._show)
        self._timer = QTimer(self, singleShot=True, interval=_TYPING_REST_MS)
        self._timer.timeout.connect(self._find)
        self.clicked.connect(self._choose)
        model.loaded.connect(self._start_again)
        model.replaced.connect(self._shift)
        if model.document.text:
            self._find()

    @property
    def busy(self) -> bool:
        return self._finder.busy or self._timer.isActive()

    def set_position(self, position: int) -> None:
        """Moves the mark only on entering another chapter, so as not to fight a user who is browsing the list."""
        self._position = position
        row = bisect_right(self._starts, position) - 1
        if row != self._row:
            self._row = row
            self.setCurrentIndex(self._titles.index(row))

    def step(self, count: int) -> None:
        """Chooses the chapter that is so many after the current one, if there is one."""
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
        self._finder.find(self._document_model.document)

    def _shift(self, start: int, end: int, text: str) -> None:
        shift, kept = len(text) - (end - start), bisect_right(self._starts, start)
        self._starts[kept:] = [old + shift if old >= end else start for old in self._starts[kept:]]
        if self._position > start:
            self._position = max(self._position + shift, start)
        self._timer.start()

    def _show(self, document: Document, starts: list[int], titles: list[str]) -> None:
        if document.text != self._document_model.document.text:
            return
        titles = [title or self.tr("Chapter {}").format(number) for number, title in enumerate(titles, 1)]
        self._starts = starts
        if titles != self._titles.stringList():
            self._titles.setStringList(titles)
            self._row = -1
        self.set_position(self._position)
        if self.available != (len(starts) > 1):
            self.available = not self.available
            self.available_changed.emit(self.available)
