"""Lays out the Reader tab."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLayout, QSplitter, QVBoxLayout, QWidget

PAGE_MARGINS = (16, 8, 16, 14)

_CHAPTERS_WIDTH, _EDITOR_HEIGHT, _TEXT_ROOM = 170, 210, 480


class ReaderPage(QWidget):
    def __init__(self, notices: QLayout, bar: QWidget, chapters: QWidget, text: QWidget, editor: QWidget) -> None:
        super().__init__()
        columns = _splitter(Qt.Orientation.Horizontal, {chapters: _CHAPTERS_WIDTH, text: 0})
        self.rows = _splitter(Qt.Orientation.Vertical, {columns: 0, editor: _EDITOR_HEIGHT})
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(*PAGE_MARGINS)
        self._column.setSpacing(10)
        self._column.addLayout(notices)
        self._column.addWidget(bar)
        self._column.addWidget(self.rows, stretch=1)
        self.setFocusProxy(text)

    def add_controls(self, slider: QWidget, transport: QWidget, status: QWidget, export: QWidget) -> None:
        buttons = QHBoxLayout()
        buttons.setSpacing(8)
        buttons.addWidget(transport)
        buttons.addWidget(status, stretch=1)
        buttons.addWidget(export)
        self._column.addWidget(slider)
        self._column.addLayout(buttons)


def _splitter(orientation: Qt.Orientation, sizes: dict[QWidget, int]) -> QSplitter:
    """The part of size 0 takes all the room that is left."""
    splitter = QSplitter(orientation)
    splitter.setChildrenCollapsible(False)
    splitter.setHandleWidth(8)
    for index, (part, size) in enumerate(sizes.items()):
        splitter.addWidget(part)
        splitter.setStretchFactor(index, not size)
    splitter.setSizes([size or _TEXT_ROOM for size in sizes.values()])
    return splitter
