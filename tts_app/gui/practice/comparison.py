"""The picture of an attempt: a column of one width for each syllable, so that the two pitches lie together."""

import math
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from tts_app.core.plan import Plan
from tts_app.gui.plan.columns import SEMITONE, Axes
from tts_app.gui.plan.drawing import PlanDrawing
from tts_app.gui.plan.strokes import LEFT, Box, Strokes
from tts_app.gui.plan.style import PlanStyle
from tts_app.gui.plan.view import MARGIN, PlanView
from tts_app.gui.practice.drawing import ComparisonDrawing, band_names, stroke_learner, stroke_target
from tts_app.gui.practice.pairs import Pair

_COLUMN_WIDTHS = (2.0, 11.0)  # in characters
_BARS_SHARE = 0.15  # of the height
_STRAY_SHARE = 0.02  # of the learner's pitch, at each end, that may fall outside the picture
_SAMPLE, _GAP = 20, 10  # pixels, in the legend


class Comparison(PlanView):
    """Its "seconds" count syllables."""

    def __init__(self) -> None:
        super().__init__()
        self.pairs: Sequence[Pair] = ()
        self.message = self.tr("Type a word or a short sentence, listen to it, and then record yourself saying it.")
        self.setAccessibleName(self.tr("Your pitch, length and loudness beside the target's"))

    def show_pairs(self, pairs: Sequence[Pair]) -> None:
        self.pairs = pairs
        self.show_plan(Plan(replace(pair.target, duration=1.0, pause=0.0) for pair in pairs))
        heard = sorted(each for pair in pairs if pair.said for each in pair.said.contour if math.isfinite(each))
        if heard:
            strays, (lowest, highest) = int(len(heard) * _STRAY_SHARE), self._range
            self._range = min(lowest, heard[strays] - SEMITONE), max(highest, heard[-1 - strays] + SEMITONE)

    def axes(self) -> Axes:
        style, count = self._style, max(len(self.columns), 1)
        left = max(style.gutter, *(style.small.metrics.horizontalAdvance(name) + MARGIN for name in band_names()))
        right = max(self.viewport().width(), left + 1)
        verdicts, bars = style.character_height, max(2 * style.small_height + 2, round(self.height() * _BARS_SHARE))
        labels = style.pinyin_height + style.character_height + 2
        top, bands = 0, []
        for height in (verdicts, max(self.viewport().height() - verdicts - bars - labels, 1), bars, labels):
            bands.append(Box(left, top, right, top + height))
            top += height
        least, most = (each * style.character.size for each in _COLUMN_WIDTHS)
        room = right - left - 2 * MARGIN
        width = min(max(room // count, least), most)
        origin = left + MARGIN + max(room - count * width, 0) / 2 - self.horizontalScrollBar().value()
        return Axes(bands[0], bands[1], bands[2], bands[3], origin, width, *self._range)

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 150)

    def _drawing(self, painter: QPainter) -> PlanDrawing:
        return ComparisonDrawing(painter, self.axes(), self._style, self.pairs)


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._entries = {self.tr("target"): stroke_target, self.tr("you"): stroke_learner}

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        return QSize(sum(_SAMPLE + 2 * _GAP + metrics.horizontalAdvance(name) for name in self._entries), 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        style, x, y = PlanStyle(self.palette(), self.font(), 1.0), 0.0, self.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            strokes = Strokes(painter)
            for name, stroke in self._entries.items():
                stroke(strokes, style, [(x + _GAP, y), (x + _GAP + _SAMPLE, y)])
                x += _SAMPLE + 2 * _GAP
                strokes.text(Box(x, y, self.width(), y), name, style.small, style.ink, LEFT)
                x += self.fontMetrics().horizontalAdvance(name)
            strokes.paint()
