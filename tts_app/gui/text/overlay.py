"""What is painted under and over the text: highlights, bold, underlines, rules, pause marks and pinyin."""

import math
import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPalette, QPen, QPixmap, QRegion

from tts_app.core.script import Span, overlap
from tts_app.gui.text.phrasing import Annotation
from tts_app.gui.text.rows import Row
from tts_app.gui.widgets import pinyin_font

# Lengths are in ems of the text, and heights are measured up from its baseline.
_GLYPH_TOP, _GLYPH_BOTTOM = 0.86, -0.14
_TINT_MARGIN, _TINT_CORNER = 0.08, 0.15
_UNDERLINE = -0.2
_BOLD_WIDTH = 0.045  # added to each stroke
_RULE_WIDTH, _RULE_HEIGHT = 6, 0.36
_BAR_WIDTH, _FAINT_BAR_WIDTH = 0.14, 0.09
_SHORTEST_BAR, _LONGEST_BAR = 0.45, 1.2
_LONG_PAUSE = 0.6  # seconds; it has the longest bar
_FAINT = 0.4  # the opacity of a pause mark at punctuation
_FAINT_BAR_HEIGHT = 0.6  # of a clear bar's, so that it is not taken for the cursor
_BAR_COLOURS = QColor("#e0560b"), QColor("#ffa24a")  # on light, and on dark
_CLOSING = ("Po", "Pe", "Pf", "Pd")  # Unicode's categories of punctuation that a pause mark goes after
_LONGEST_CLOSING = 4  # characters


_PINYIN_SIZE, _PINYIN_BASELINE, _PINYIN_GAP = 0.5, 0.98, 0.16
_NARROWEST = 0.6  # of its natural width, below which a label loses syllables instead
_PINYIN_OPACITY = 0.75
_MOST_AT_ONCE = 250  # labels drawn in one painting; a full screen of them would stall the window
_MOST_STRIPS = 150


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
    """Paints highlights, bold, underlines, rules and pause marks, for one font and palette."""

    def __init__(self, font: QFont, palette: QPalette) -> None:
        self._measures = _FontMeasures(font)
        self._em, self._spacing = self._measures.em, self._measures.spacing
        self._palette = palette
        self._bar = _BAR_COLOURS[palette.base().color().lightness() < palette.text().color().lightness()]

    def pauses(self, row: Row, annotations: Sequence[Annotation], text: str) -> Iterator[PausePlace]:
        for each in annotations:
            if each.pause > 0 and row.start < each.end <= row.end:
                end = _after_punctuation(text, each.end)
                x = row.extent(each.start, end)[1] - self._measures.spacing_after(text[min(end, row.end) - 1]) / 2
                width = self._em * (_FAINT_BAR_WIDTH if each.punctuated else _BAR_WIDTH)
                share = min(each.pause / _LONG_PAUSE, 1) ** 0.5
                height = self._em * (_SHORTEST_BAR + (_LONGEST_BAR - _SHORTEST_BAR) * share)
                height *= _FAINT_BAR_HEIGHT if each.punctuated else 1
                middle = row.baseline - self._em * (_GLYPH_TOP + _GLYPH_BOTTOM) / 2
                rect = QRectF(x - width / 2, middle - height / 2, width, height)
                yield PausePlace(each.end, each.pause, each.punctuated, rect)

    def tint(self, painter: QPainter, row: Row, span: Span | None, strength: float) -> None:
        if span and overlap(span, (row.start, row.end)):
            left, right = row.extent(*span)
            top, bottom = _GLYPH_TOP + _TINT_MARGIN, _GLYPH_BOTTOM - _TINT_MARGIN
            rect = QRectF(
                left - self._spacing / 2, row.baseline - self._em * top, right - left, self._em * (top - bottom)
            )
            self._fill(painter, rect, _faded(self._accent(), strength), self._em * _TINT_CORNER)

    def underline(self, painter: QPainter, row: Row, span: Span) -> None:
        if overlap(span, (row.start, row.end)):
            left, right = row.extent(*span)
            y = row.baseline - self._em * _UNDERLINE
            painter.setPen(QPen(self._accent(), max(self._em / 14, 1.5), c=Qt.PenCapStyle.RoundCap))
            painter.drawLine(QPointF(left + 1, y), QPointF(max(right - self._spacing - 1, left + 2), y))

    def embolden(self, painter: QPainter, row: Row, spans: Iterable[Span], role: QPalette.ColorRole) -> None:
        """Paint the spans' characters again, and a little to the right. A bold font would lay the text out again."""
        area = QRegion()
        for left, right in (row.extent(*span) for span in spans if overlap(span, (row.start, row.end))):
            area += QRectF(left - 1, row.rect.top(), right - left, row.rect.height()).toRect()
        if not area.isEmpty():
            painter.save()
            painter.setClipRegion(area)
            painter.setPen(self._palette.color(role))
            for x in (0, max(self._em * _BOLD_WIDTH, 1)):
                row.draw(painter, QPointF(x, 0))
            painter.restore()

    def draw_rule(self, painter: QPainter, row: Row) -> None:
        """A short line, for a scene break that has no characters of its own."""
        width = self._em * _RULE_WIDTH
        rect = QRectF(row.rect.center().x() - width / 2, round(row.baseline - self._em * _RULE_HEIGHT), width, 1)
        self._fill(painter, rect, _faded(self._palette.text().color(), _FAINT), 0)

    def draw_pause(self, painter: QPainter, place: PausePlace) -> None:
        colour = _faded(self._bar, _FAINT if place.punctuated else 1)
        self._fill(painter, place.rect, colour, place.rect.width() / 2)

    def _accent(self) -> QColor:
        return self._palette.color(QPalette.ColorGroup.Active, QPalette.ColorRole.Highlight)

    def _fill(self, painter: QPainter, rect: QRectF, colour: QColor, corner: float) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawRoundedRect(rect, corner, corner)


class PinyinPainter:
    """Paints pinyin above the rows, for one font and palette. Each row's pinyin is cached as a pixmap, or strip."""

    def __init__(self, font: QFont, palette: QPalette) -> None:
        self._measures = _FontMeasures(font)
        self._font = pinyin_font(QFont())
        self._font.setPointSizeF(font.pointSizeF() * _PINYIN_SIZE)
        self._font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        metrics = QFontMetricsF(self._font)
        self._ascent, self._height = metrics.ascent(), metrics.height()
        self._width = lru_cache(maxsize=4096)(metrics.horizontalAdvance)
        self._colour = _faded(palette.text().color(), _PINYIN_OPACITY)
        self._strips: dict[Hashable, QPixmap] = {}

    def places(self, row: Row, annotations: Sequence[Annotation], text: str) -> Iterator[PinyinPlace]:
        """Where the row's labels go. Each stays within its span and the spacing round it, so none can overlap."""
        top = self._top(row)
        for each in annotations:
            if row.start <= each.start < row.end:
                left, right = row.extent(each.start, each.end)
                room = max(right - left - self._measures.em * _PINYIN_GAP, 0)
                label = self._fitted(each.pinyin, room / _NARROWEST)
                width = min(self._width(label), room)
                x = (left + right - self._measures.spacing_after(text[each.start]) - width) / 2
                yield PinyinPlace((each.start, each.end), label, QRectF(x, top, width, self._height))

    def draw(self, painter: QPainter, annotated: Iterable[tuple[Row, list[Annotation]]], text: str) -> list[Row]:
        """Paint the rows' pinyin, and return the rows that are left for the next painting."""
        left_over, allowance, ratio = [], _MOST_AT_ONCE, painter.device().devicePixelRatioF()
        for row, annotations in annotated:
            labels = tuple((each.start - row.start, each.end - row.start, each.pinyin) for each in annotations)
            key = text[row.start : row.end], row.shape, labels, ratio
            if key not in self._strips and allowance <= 0:
                left_over.append(row)
            elif annotations:
                if key not in self._strips:
                    self._strips[key] = self._strip(row, self.places(row, annotations, text), ratio)
                    allowance -= len(annotations)
                self._strips[key] = strip = self._strips.pop(key)  # moved to the end, to be evicted last
                painter.drawPixmap(QPointF(0, round(self._top(row) * ratio) / ratio), strip)
        for old in list(self._strips)[:-_MOST_STRIPS]:
            del self._strips[old]
        return left_over

    def _strip(self, row: Row, places: Iterable[PinyinPlace], ratio: float) -> QPixmap:
        strip = QPixmap(QSize(math.ceil(row.rect.right()), math.ceil(self._height)) * ratio)
        strip.setDevicePixelRatio(ratio)
        strip.fill(Qt.GlobalColor.transparent)
        with QPainter(strip) as painter:
            painter.setFont(self._font)
            painter.setPen(self._colour)
            for place in places:
                painter.translate(place.rect.left(), self._ascent)
                painter.scale(place.rect.width() / self._width(place.text), 1)
                painter.drawText(0, 0, place.text)
                painter.resetTransform()
        return strip

    def _top(self, row: Row) -> float:
        return row.baseline - self._measures.em * _PINYIN_BASELINE - self._ascent

    def _fitted(self, syllables: Sequence[str], room: float) -> str:
        label = syllables[0]
        for count, syllable in enumerate(syllables[1:], 2):
            if self._width(f"{label} {syllable}{'…' * (count < len(syllables))}") > room:
                return f"{label}…"
            label += f" {syllable}"
        return label


class _FontMeasures:
    """A font's em and letter spacing, in pixels."""

    def __init__(self, font: QFont) -> None:
        advance = QFontMetricsF(font).horizontalAdvance("语")
        self.em = advance * 100 / (font.letterSpacing() or 100)
        self.spacing = advance - self.em

    def spacing_after(self, character: str) -> float:
        return self.spacing if unicodedata.east_asian_width(character) in "WFA" else self.spacing / 2


def _after_punctuation(text: str, position: int) -> int:
    following = text[position : position + _LONGEST_CLOSING]
    others = (count for count, each in enumerate(following) if unicodedata.category(each) not in _CLOSING)
    return position + next(others, len(following))


def _faded(colour: QColor, opacity: float) -> QColor:
    faded = QColor(colour)
    faded.setAlphaF(opacity)
    return faded
