"""What is painted under and over the text: highlights, underlines and pause marks."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPalette, QPen

from tts_app.core.script import Span, overlap
from tts_app.gui.text.phrasing import Note
from tts_app.gui.text.rows import Row

# Lengths are in ems of the text, and heights are above its baseline.
_GLYPH_TOP, _GLYPH_BOTTOM = 0.86, -0.14
_TINT_MARGIN, _TINT_CORNER = 0.08, 0.15
_UNDERLINE = -0.2
_BAR_WIDTH, _FAINT_BAR_WIDTH = 0.14, 0.09
_SHORTEST_BAR, _LONGEST_BAR = 0.45, 1.2
_LONG_PAUSE = 0.6  # seconds; it has the longest bar
_FAINT = 0.4
_FAINT_BAR_HEIGHT = 0.6  # of a clear bar's, so that it is not taken for the cursor
_BAR_COLOURS = QColor("#e0560b"), QColor("#ffa24a")  # on light, and on dark
_CLOSING = ("Po", "Pe", "Pf", "Pd")  # Unicode's categories
_LONGEST_CLOSING = 4  # characters


class PausePlace(NamedTuple):
    position: int  # the end of the syllable that it follows
    seconds: float
    punctuated: bool
    rect: QRectF


class Measures:
    def __init__(self, font: QFont) -> None:
        advance = QFontMetricsF(font).horizontalAdvance("语")
        self.em = advance * 100 / (font.letterSpacing() or 100)
        self.spacing = advance - self.em

    def spacing_after(self, character: str) -> float:
        return self.spacing if unicodedata.east_asian_width(character) in "WFA" else self.spacing / 2


class Overlay:
    """For one font and palette."""

    def __init__(self, font: QFont, palette: QPalette) -> None:
        self._measures = Measures(font)
        self._em, self._spacing = self._measures.em, self._measures.spacing
        self._palette = palette
        self._bar = _BAR_COLOURS[palette.base().color().lightness() < palette.text().color().lightness()]

    def pauses(self, row: Row, notes: Sequence[Note], text: str) -> Iterator[PausePlace]:
        for note in notes:
            if note.pause > 0 and row.start < note.end <= row.end:
                end = _after_punctuation(text, note.end)
                x = row.extent(note.start, end)[1] - self._measures.spacing_after(text[min(end, row.end) - 1]) / 2
                width = self._em * (_FAINT_BAR_WIDTH if note.punctuated else _BAR_WIDTH)
                share = min(note.pause / _LONG_PAUSE, 1) ** 0.5
                height = self._em * (_SHORTEST_BAR + (_LONGEST_BAR - _SHORTEST_BAR) * share)
                height *= _FAINT_BAR_HEIGHT if note.punctuated else 1
                middle = row.baseline - self._em * (_GLYPH_TOP + _GLYPH_BOTTOM) / 2
                rect = QRectF(x - width / 2, middle - height / 2, width, height)
                yield PausePlace(note.end, note.pause, note.punctuated, rect)

    def tint(self, painter: QPainter, row: Row, span: Span | None, strength: float) -> None:
        if span and overlap(span, (row.start, row.end)):
            left, right = row.extent(*span)
            top, bottom = _GLYPH_TOP + _TINT_MARGIN, _GLYPH_BOTTOM - _TINT_MARGIN
            rect = QRectF(
                left - self._spacing / 2, row.baseline - self._em * top, right - left, self._em * (top - bottom)
            )
            self._fill(painter, rect, faded(self._accent(), strength), self._em * _TINT_CORNER)

    def underline(self, painter: QPainter, row: Row, span: Span) -> None:
        if overlap(span, (row.start, row.end)):
            left, right = row.extent(*span)
            y = row.baseline - self._em * _UNDERLINE
            painter.setPen(QPen(self._accent(), max(self._em / 14, 1.5), c=Qt.PenCapStyle.RoundCap))
            painter.drawLine(QPointF(left + 1, y), QPointF(max(right - self._spacing - 1, left + 2), y))

    def draw_pause(self, painter: QPainter, place: PausePlace) -> None:
        colour = faded(self._bar, _FAINT if place.punctuated else 1)
        self._fill(painter, place.rect, colour, place.rect.width() / 2)

    def _accent(self) -> QColor:
        return self._palette.color(QPalette.ColorGroup.Active, QPalette.ColorRole.Highlight)

    def _fill(self, painter: QPainter, rect: QRectF, colour: QColor, corner: float) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawRoundedRect(rect, corner, corner)


def _after_punctuation(text: str, position: int) -> int:
    following = text[position : position + _LONGEST_CLOSING]
    others = (count for count, each in enumerate(following) if unicodedata.category(each) not in _CLOSING)
    return position + next(others, len(following))


def faded(colour: QColor, opacity: float) -> QColor:
    faded = QColor(colour)
    faded.setAlphaF(opacity)
    return faded
