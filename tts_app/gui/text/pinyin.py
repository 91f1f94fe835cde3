"""Sets pinyin above the rows of the text."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPalette, QPixmap

from tts_app.core.script import Span
from tts_app.gui.text.fonts import pinyin_font
from tts_app.gui.text.overlay import Measures, faded
from tts_app.gui.text.phrasing import Note
from tts_app.gui.text.rows import Row

_SIZE, _BASELINE, _GAP = 0.5, 0.98, 0.16  # ems of the text
_NARROWEST = 0.6  # of its natural width, below which a label loses syllables instead
_OPACITY = 0.75
_MOST_AT_ONCE = 250  # labels set in one painting; a full screen of them would stall the window
_MOST_STRIPS = 150


class PinyinPlace(NamedTuple):
    span: Span
    text: str
    rect: QRectF


class PinyinSetter:
    """For one font and palette. Each row's pinyin is kept as a picture."""

    def __init__(self, font: QFont, palette: QPalette) -> None:
        self._measures = Measures(font)
        self._font = pinyin_font(QFont())
        self._font.setPointSizeF(font.pointSizeF() * _SIZE)
        self._font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        metrics = QFontMetricsF(self._font)
        self._ascent, self._height = metrics.ascent(), metrics.height()
        self._width = lru_cache(maxsize=4096)(metrics.horizontalAdvance)
        self._colour = faded(palette.text().color(), _OPACITY)
        self._strips: dict[Hashable, QPixmap] = {}

    def places(self, row: Row, notes: Sequence[Note], text: str) -> Iterator[PinyinPlace]:
        """Each stays within its own span and the spacing round it, so no two can overlap."""
        top = self._top(row)
        for note in notes:
            if row.start <= note.start < row.end:
                left, right = row.extent(note.start, note.end)
                room = max(right - left - self._measures.em * _GAP, 0)
                label = self._fitted(note.pinyin, room / _NARROWEST)
                width = min(self._width(label), room)
                x = (left + right - self._measures.spacing_after(text[note.start]) - width) / 2
                yield PinyinPlace((note.start, note.end), label, QRectF(x, top, width, self._height))

    def draw(self, painter: QPainter, noted: Iterable[tuple[Row, list[Note]]], text: str) -> list[Row]:
        """Returns the rows that are left for another painting."""
        left_over, allowance, ratio = [], _MOST_AT_ONCE, painter.device().devicePixelRatioF()
        for row, notes in noted:
            said = tuple((note.start - row.start, note.end - row.start, note.pinyin) for note in notes)
            key = text[row.start : row.end], row.shape, said, ratio
            if key not in self._strips and allowance <= 0:
                left_over.append(row)
            elif notes:
                if key not in self._strips:
                    self._strips[key] = self._strip(row, self.places(row, notes, text), ratio)
                    allowance -= len(notes)
                self._strips[key] = strip = self._strips.pop(key)  # the last used is the last to go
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
        return row.baseline - self._measures.em * _BASELINE - self._ascent

    def _fitted(self, syllables: Sequence[str], room: float) -> str:
        label = syllables[0]
        for count, syllable in enumerate(syllables[1:], 2):
            if self._width(f"{label} {syllable}{'…' * (count < len(syllables))}") > room:
                return f"{label}…"
            label += f" {syllable}"
        return label
