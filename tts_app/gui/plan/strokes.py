"""Gathers many small shapes and words as plain numbers, and paints them in a few calls.

PySide gives up the interpreter's lock whenever it frees a Qt value, even a QPointF. While another thread is reading
text, each one may then wait 5 ms to get the lock back, so a value for every shape would stall the window.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen

from tts_app.gui.plan.columns import Box

Colour = int  # 0xAARRGGBB
Point = tuple[float, float]

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0

_SMALLEST_TEXT = 7  # pixels


class Face:
    """A font at a size in pixels."""

    def __init__(self, font: QFont, size: int) -> None:
        self.font, self.size = QFont(font), size
        self.font.setPixelSize(size)
        self.metrics = QFontMetricsF(self.font)
        self._smaller: dict[int, Face] = {}

    def fitting(self, words: str, room: float) -> "Face | None":
        """Itself or a smaller one, or None if the words could no longer be read."""
        if (width := self.metrics.horizontalAdvance(words)) <= max(room, 0):
            return self
        if (size := math.floor(self.size * room / width)) < _SMALLEST_TEXT:
            return None
        if size not in self._smaller:
            self._smaller[size] = Face(self.font, size)
        return self._smaller[size]


class Strokes:
    def __init__(self, painter: QPainter) -> None:
        self._painter, self._path = painter, QPainterPath()
        self._fills: defaultdict[Colour, list[Box]] = defaultdict(list)
        self._lines: defaultdict[tuple[float, Colour, bool], list[Sequence[Point]]] = defaultdict(list)
        self._words: list[tuple[int, int, str, Face, Colour]] = []

    def fill(self, box: Box, colour: Colour) -> None:
        self._fills[colour].append(box)

    def line(self, points: Sequence[Point], colour: Colour, width: float = 1, *, dashed: bool = False) -> None:
        self._lines[width, colour, dashed].append(points)

    def text(self, box: Box, words: str, face: Face, colour: Colour, place: float = CENTRE) -> None:
        if fitting := face.fitting(words, box.right - box.left):
            x = box.left + (box.right - box.left - fitting.metrics.horizontalAdvance(words)) * place
            baseline = (box.top + box.bottom + fitting.metrics.capHeight()) / 2
            self._words.append((round(x), round(baseline), words, fitting, colour))

    def paint(self) -> None:
        """Fills, then lines from the thinnest up, then words."""
        painter, path = self._painter, self._path
        for colour, boxes in self._fills.items():
            path.clear()
            for left, top, right, bottom in boxes:
                path.addRect(left, top, right - left, bottom - top)
            painter.fillPath(path, qt_colour(colour))
        for (width, colour, dashed), lines in sorted(self._lines.items()):
            path.clear()
            for first, *others in lines:
                path.moveTo(*first)
                for point in others:
                    path.lineTo(*point)
            painter.strokePath(path, _pen(colour, width, dashed))
        for x, y, words, face, colour in self._words:
            painter.setFont(face.font)
            painter.setPen(qt_colour(colour))
            painter.drawText(x, y, words)
        for each in (self._fills, self._lines, self._words):
            each.clear()


def faded(colour: Colour, opacity: float) -> Colour:
    return round(opacity * 255) << 24 | colour & 0xFFFFFF


@lru_cache
def qt_colour(colour: Colour) -> QColor:
    return QColor.fromRgba(colour)


@lru_cache
def _pen(colour: Colour, width: float, dashed: bool) -> QPen:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return QPen(qt_colour(colour), width, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)
