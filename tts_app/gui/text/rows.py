"""Where an editor's characters are: as UTF-16 offsets, and as rows on the screen."""

import re
from bisect import bisect_left
from collections.abc import Iterator

from PySide6.QtCore import QPointF, QRect, QRectF
from PySide6.QtGui import QPainter, QTextBlock, QTextLine
from PySide6.QtWidgets import QPlainTextEdit

_WIDE = re.compile("[\U00010000-\U0010ffff]")


class Utf16Index:
    """Converts between Python's character positions and Qt's UTF-16 units. It lists the few that take two units."""

    def __init__(self, text: str = "") -> None:
        self._wide = _wide_in(text, 0)

    def replace(self, start: int, end: int, text: str) -> None:
        shift = len(text) - (end - start)
        first, last = bisect_left(self._wide, start), bisect_left(self._wide, end)
        self._wide[first:] = _wide_in(text, start) + [position + shift for position in self._wide[last:]]

    def units(self, position: int) -> int:
        return position + bisect_left(self._wide, position)

    def position(self, units: int) -> int:
        """The position at a UTF-16 offset. The middle of a surrogate pair counts as its start."""
        return units - bisect_left(range(len(self._wide)), units, key=lambda count: self._wide[count] + count)


def _wide_in(text: str, offset: int) -> list[int]:
    return [offset + match.start() for match in _WIDE.finditer(text)]


class Row:
    """One line as it is wrapped, in the viewport's coordinates. It is valid only until the layout next changes."""

    def __init__(self, block: QTextBlock, line: QTextLine, origin: QPointF, positions: Utf16Index) -> None:
        self._line, self._origin, self._left, self._positions = line, origin, origin.x(), positions
        self._first = block.position()
        # What an input method is composing is in the layout, but not in the text.
        composed = block.layout().preeditAreaText()
        self._composed_at = block.layout().preeditAreaPosition()
        self._composed = len(composed.encode("utf-16-le", "replace")) // 2
        self.rect: QRectF = line.rect().translated(origin)
        self.baseline = self.rect.top() + line.ascent()
        self.start = self._position(line.textStart())
        self.end = self._position(line.textStart() + line.textLength())
        self.shape = line.width(), line.naturalTextWidth(), self._composed_at  # with the text, a cache key
        self._ends_paragraph = line.lineNumber() == block.layout().lineCount() - 1

    def holds(self, position: int) -> bool:
        """Whether a cursor there would be in this row."""
        return self.start <= position < self.end + self._ends_paragraph

    def extent(self, start: int, end: int) -> tuple[float, float]:
        """The left and right of the part of a span that is in this row."""
        first, last = self._offset(max(start, self.start)), self._offset(min(end, self.end))
        one = self._x(first + self._composed * (first >= self._composed_at))
        other = self._x(last + self._composed * (last > self._composed_at))
        return min(one, other), max(one, other)

    def draw(self, painter: QPainter, offset: QPointF) -> None:
        self._line.draw(painter, self._origin + offset)

    def position_at(self, x: float) -> int | None:
        text = self._line.naturalTextRect()
        if not text.left() <= x - self._left < text.right():
            return None
        position = self._position(self._line.xToCursor(x - self._left, QTextLine.CursorPosition.CursorOnCharacter))
        return position if position < self.end else None

    def _x(self, offset: int) -> float:
        x: float = self._line.cursorToX(offset)[0]  # type: ignore[index]
        return self._left + x

    def _offset(self, position: int) -> int:
        return self._positions.units(position) - self._first

    def _position(self, offset: int) -> int:
        if self._composed and offset > self._composed_at:
            offset = max(offset - self._composed, self._composed_at)
        return self._positions.position(self._first + offset)


def rows_in(editor: QPlainTextEdit, positions: Utf16Index, area: QRect) -> Iterator[Row]:
    block, origin = editor.firstVisibleBlock(), editor.contentOffset()
    while block.isValid() and origin.y() <= area.bottom():
        height = editor.blockBoundingRect(block).height()
        for line in map(block.layout().lineAt, range(block.layout().lineCount())):
            if origin.y() + line.y() > area.bottom():
                return
            if origin.y() + line.y() + line.height() > area.top():
                yield Row(block, line, origin, positions)
        block, origin = block.next(), origin + QPointF(0, height)


def scroll_to(editor: QPlainTextEdit, units: int, rows_above: int) -> None:
    """Scroll without moving the cursor. Qt counts a paragraph as one row until it is laid out, so this lays it out."""
    block = earlier = editor.document().findBlock(units)
    editor.blockBoundingRect(block)
    line = block.layout().lineForTextPosition(units - block.position())
    rows = row = line.lineNumber() if line.isValid() else 0
    while rows < rows_above and (earlier := earlier.previous()).isValid():
        editor.blockBoundingRect(earlier)
        rows += earlier.lineCount()
    editor.verticalScrollBar().setValue(block.firstLineNumber() + row - rows_above)
