"""What is painted under and over the text: highlights, underlines, pause marks and pinyin."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPalette, QPen

from tts_app.core.script import Span
from tts_app.gui.text_fonts import pinyin_font
from tts_app.gui.text_phrasing import Note
from tts_app.gui.text_rows import Row

# Lengths are in ems of the text, and heights are above its baseline.
_GLYPH_TOP, _GLYPH_BOTTOM = 0.86, -0.14
_TINT_MARGIN, _TINT_CORNER = 0.08, 0.15
_UNDERLINE = -0.2
_PINYIN_SIZE, _PINYIN_BASELINE, _PINYIN_GAP = 0.5, 0.98, 0.16
_NARROWEST = 0.6  # of its natural width, below which pinyin loses syllables instead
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


class PinyinPlace(NamedTuple):
    span: Span
    text: str
    rect: QRectF


class Overlay:
    """For one font and palette."""

    def __init__(self, font: QFont, palette: QPalette) -> None:
        metrics = QFontMetricsF(font)
        self._em = metrics.horizontalAdvance("语") * 100 / (font.letterSpacing() or 100)
        self._spacing = metrics.horizontalAdvance("语") - self._em  # after each character
        self._font = pinyin_font(QFont())
        self._font.setPointSizeF(font.pointSizeF() * _PINYIN_SIZE)
        self._font.setLetterSpacing(QFont.SpacingType.PercentageSpacing, 100)  # or it would inherit the text's
        self._font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
        self._metrics = QFontMetricsF(self._font)
        self._palette = palette
        self._bar = _BAR_COLOURS[palette.base().color().lightness() < palette.text().color().lightness()]

    def pauses(self, row: Row, notes: Sequence[Note], text: str) -> Iterator[PausePlace]:
        for note in notes:
            if note.pause > 0 and row.start < note.end <= row.end:
                end = _after_punctuation(text, note.end)
                x = row.extent(note.start, end)[1] - self._spacing_after(text[min(end, row.end) - 1]) / 2
                width = self._em * (_FAINT_BAR_WIDTH if note.punctuated else _BAR_WIDTH)
                share = min(note.pause / _LONG_PAUSE, 1) ** 0.5
                height = self._em * (_SHORTEST_BAR + (_LONGEST_BAR - _SHORTEST_BAR) * share)
                height *= _FAINT_BAR_HEIGHT if note.punctuated else 1
                middle = row.baseline - self._em * (_GLYPH_TOP + _GLYPH_BOTTOM) / 2
                rect = QRectF(x - width / 2, middle - height / 2, width, height)
                yield PausePlace(note.end, note.pause, note.punctuated, rect)

    def pinyin(self, row: Row, notes: Sequence[Note], text: str) -> Iterator[PinyinPlace]:
        """Each stays within its own span and the spacing round it, so no two can overlap."""
        top = row.baseline - self._em * _PINYIN_BASELINE - self._metrics.ascent()
        for note in notes:
            if row.start <= note.start < row.end:
                left, right = row.extent(note.start, note.end)
                room = max(right - left - self._em * _PINYIN_GAP, 0)
                label = self._fitted(note.pinyin, room / _NARROWEST)
                width = min(self._metrics.horizontalAdvance(label), room)
                x = (left + right - self._spacing / 2 * (1 + _is_wide(text[note.start])) - width) / 2
                yield PinyinPlace((note.start, note.end), label, QRectF(x, top, width, self._metrics.height()))

    def tint(self, painter: QPainter, row: Row, span: Span | None, strength: float) -> None:
        if span and span[0] < row.end and span[1] > row.start:
            left, right = row.extent(*span)
            top, bottom = _GLYPH_TOP + _TINT_MARGIN, _GLYPH_BOTTOM - _TINT_MARGIN
            rect = QRectF(
                left - self._spacing / 2, row.baseline - self._em * top, right - left, self._em * (top - bottom)
            )
            self._fill(painter, rect, _faded(self._accent(), strength), self._em * _TINT_CORNER)

    def underline(self, painter: QPainter, row: Row, span: Span) -> None:
        if span[0] < row.end and span[1] > row.start:
            left, right = row.extent(*span)
            y = row.baseline - self._em * _UNDERLINE
            painter.setPen(QPen(self._accent(), max(self._em / 14, 1.5), c=Qt.PenCapStyle.RoundCap))
            painter.drawLine(QPointF(left + 1, y), QPointF(max(right - self._spacing - 1, left + 2), y))

    def draw_pause(self, painter: QPainter, place: PausePlace) -> None:
        colour = _faded(self._bar, _FAINT if place.punctuated else 1)
        self._fill(painter, place.rect, colour, place.rect.width() / 2)

    def draw_pinyin(self, painter: QPainter, places: Sequence[PinyinPlace]) -> None:
        painter.setFont(self._font)
        painter.setPen(_faded(self._palette.text().color(), 0.75))
        for place in places:
            painter.translate(place.rect.left(), place.rect.top() + self._metrics.ascent())
            painter.scale(place.rect.width() / self._metrics.horizontalAdvance(place.text), 1)
            painter.drawText(0, 0, place.text)
            painter.resetTransform()

    def _fitted(self, syllables: Sequence[str], room: float) -> str:
        label = syllables[0]
        for count, syllable in enumerate(syllables[1:], 2):
            if self._metrics.horizontalAdvance(f"{label} {syllable}{'…' * (count < len(syllables))}") > room:
                return f"{label}…"
            label += f" {syllable}"
        return label

    def _spacing_after(self, character: str) -> float:
        return self._spacing if _is_wide(character) else self._spacing / 2

    def _accent(self) -> QColor:
        return self._palette.color(QPalette.ColorGroup.Active, QPalette.ColorRole.Highlight)

    def _fill(self, painter: QPainter, rect: QRectF, colour: QColor, corner: float) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawRoundedRect(rect, corner, corner)


def _is_wide(character: str) -> bool:
    return unicodedata.east_asian_width(character) in "WFA"


def _after_punctuation(text: str, position: int) -> int:
    following = text[position : position + _LONGEST_CLOSING]
    others = (count for count, each in enumerate(following) if unicodedata.category(each) not in _CLOSING)
    return position + next(others, len(following))


def _faded(colour: QColor, opacity: float) -> QColor:
    faded = QColor(colour)
    faded.setAlphaF(opacity)
    return faded
