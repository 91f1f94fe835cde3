"""Paints a Plan's columns and their axes."""

import math
from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import QCoreApplication, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen

from tts_app.gui.plan_columns import SEMITONE, Axes, Column
from tts_app.gui.plan_style import PlanStyle, faded
from tts_app.text.tone_marks import marked

_BREAK_WEIGHTS = {"B0": 0.05, "B1": 0.1, "B2": 0.32, "B3": 0.6, "B4": 0.6}  # the opacity of the line
_INSIDE_WORD = ("B0", "B1")
_ENERGIES = (-36.0, -14.0)  # dB, at the bottom and the top of the band
_HERTZ_STEPS = (10, 20, 25, 50, 100, 200)
_SECOND_STEPS = (0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
_TICK_GAP = 80  # pixels
_SMALLEST_TEXT = 7  # pixels
_RADIUS = 4
_CENTRE = Qt.AlignmentFlag.AlignCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class PlanDrawing:
    def __init__(self, painter: QPainter, axes: Axes, style: PlanStyle) -> None:
        self._painter, self._axes, self._style = painter, axes, style
        self._plot = axes.pitch.united(axes.energy)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def scales(self) -> None:
        """What lies behind the columns. From then on, nothing is drawn over the names at the left."""
        axes, style = self._axes, self._style
        for hertz in self._hertz_ticks():
            y = round(axes.y(math.log(hertz))) + 0.5
            self._line(QLineF(axes.pitch.left(), y, axes.pitch.right(), y), style.faint)
            self._name(y, QCoreApplication.translate("PlanView", "{} Hz").format(hertz))
        self._name(axes.energy.center().y(), QCoreApplication.translate("PlanView", "dB"))
        self._painter.setClipRect(self._plot.united(axes.labels).united(axes.ruler))
        if axes.ruler.height():
            self._ruler()

    def choice(self, column: Column, has_focus: bool) -> None:
        box = self._axes.cell(self._plot.united(self._axes.labels), column.start, column.end)
        self._painter.setPen(QPen(self._style.model if has_focus else faded(self._style.model, 0.25), 1))
        self._painter.setBrush(faded(self._style.model, 0.12))
        self._painter.drawRoundedRect(QRectF(box.toRect()).adjusted(0.5, 0.5, -0.5, -0.5), _RADIUS, _RADIUS)

    def columns(self, columns: Sequence[Column]) -> None:
        for column in columns:
            self._pause(column)
            self._break(column)
            self._energy(column)
            self._label(column)
        for before, after in pairwise(columns):
            if before.contour and after.contour and not before.syllable.pause:
                link = QLineF(self._points(before)[-1], self._points(after)[0])
                self._line(link, faded(self._style.model, 0.3))
        for column in columns:
            self._contour(column)

    def playhead(self, seconds: float) -> None:
        x = self._axes.x(seconds)
        self._line(QLineF(x, 0, x, self._axes.labels.bottom()), self._style.playhead, 1.5)

    def _hertz_ticks(self) -> list[int]:
        """Round numbers, as many as have room."""
        axes, room = self._axes, self._style.small_height
        lowest, highest = math.exp(axes.lowest), math.exp(axes.highest)
        gaps = ((step, axes.y(axes.highest) - axes.y(math.log(highest + step))) for step in _HERTZ_STEPS)
        step = next((step for step, gap in gaps if gap > (room * 2 if step < 50 else room / 2)), _HERTZ_STEPS[-1])
        ticks, floor = [], axes.pitch.bottom() - room / 3
        for hertz in range(math.ceil(lowest / step) * step, math.ceil(highest), step):
            if axes.pitch.top() + room / 3 <= (y := axes.y(math.log(hertz))) <= floor:
                ticks.append(hertz)
                floor = y - room * 0.85
        return ticks

    def _ruler(self) -> None:
        axes, style, band = self._axes, self._style, self._axes.ruler
        step = next((each for each in _SECOND_STEPS if each * axes.per_second >= _TICK_GAP), _SECOND_STEPS[-1])
        first, last = (math.floor(axes.seconds(x) / step) for x in (band.left(), band.right()))
        for count in range(max(first, 0), last + 1):
            x = round(axes.x(count * step)) + 0.5
            self._line(QLineF(x, band.top() + 4, x, band.bottom() - 2), faded(style.ink, 0.3))
            words = QCoreApplication.translate("PlanView", "{:g} s").format(count * step)
            self._text(QRectF(x + 4, band.top(), _TICK_GAP, band.height()), words, style.small_font, style.quiet, _LEFT)

    def _pause(self, column: Column) -> None:
        style, is_edited = self._style, column.edit.pause is not None
        if not column.syllable.pause:
            return
        box = self._axes.cell(self._plot, column.end, column.pause_end)
        colour = style.edited if is_edited else style.ink
        self._painter.fillRect(box.intersected(self._plot), faded(colour, 0.16 if is_edited else 0.06))
        x = round(box.right()) - 0.5
        self._line(QLineF(x, box.top(), x, box.bottom()), faded(colour, 0.8 if is_edited else 0.25))
        words = QCoreApplication.translate("PlanView", "{:.0f} ms").format(column.syllable.pause * 1000)
        cell = self._axes.cell(self._axes.labels, column.end, column.pause_end)
        self._painter.setFont(style.small_font)
        for text in (words, words.replace(" ", "\n")):
            if self._painter.boundingRect(cell, _CENTRE, text).width() + 2 <= cell.width():
                self._text(cell, text, style.small_font, style.edited if is_edited else style.quiet)
                break

    def _break(self, column: Column) -> None:
        style, name = self._style, column.syllable.break_type
        x, top, bottom = round(self._axes.x(column.end)) - 0.5, self._plot.top(), self._plot.bottom()
        colour = style.quiet if column.edit.pause is None else style.edited
        if column.edit.pause == 0:
            self._line(QLineF(x, top, x, bottom), colour, 1.5, Qt.PenStyle.DashLine)
        else:
            self._line(QLineF(x, top, x, bottom), faded(style.ink, _BREAK_WEIGHTS[name[:2]]))
        if name not in _INSIDE_WORD:
            room = QRectF(self._axes.x(column.start), top, 0, style.small_height)
            room.setRight(x - 3)
            self._text(room, name, style.small_font, colour, _RIGHT)

    def _energy(self, column: Column) -> None:
        quietest, loudest = _ENERGIES
        bar = self._axes.cell(self._axes.energy, column.start, column.end).adjusted(2, 0, -3, -1)
        share = min(1.0, (column.syllable.energy - quietest) / (loudest - quietest))
        bar.setTop(bar.bottom() - max(1.0, bar.height() * share))
        self._painter.fillRect(bar, faded(self._style.model, 0.28))

    def _label(self, column: Column) -> None:
        style, syllable = self._style, column.syllable
        cell = self._axes.cell(self._axes.labels, column.start, column.end)
        upper = QRectF(cell.left(), cell.top() + 1, cell.width(), style.pinyin_height)
        lower = QRectF(cell.left(), upper.bottom() - 1, cell.width(), style.character_height)
        self._text(upper, marked(syllable.pinyin), style.pinyin_font, style.edited if column.is_edited else style.quiet)
        self._text(lower, syllable.text, style.character_font, style.edited if column.is_edited else style.ink)
        if column.edit.length != 1:
            y = cell.bottom() - 2
            self._line(QLineF(cell.left() + 3, y, cell.right() - 4, y), style.edited, 2)

    def _contour(self, column: Column) -> None:
        style, painter, points = self._style, self._painter, self._points(column)
        if not points:
            return
        if column.edit.pitch:
            painter.setPen(QPen(faded(style.model, 0.6), 1.2, Qt.PenStyle.DashLine))
            painter.drawPolyline(self._points(column, -column.edit.pitch))
        colour = style.edited if column.edit.pitch else style.model
        painter.setPen(QPen(colour, style.stroke, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
        painter.drawPolyline(points)

    def _points(self, column: Column, semitones: float = 0.0) -> list[QPointF]:
        axes, step = self._axes, (column.end - column.onset) / (len(column.contour) - 1)
        return [
            QPointF(axes.x(column.onset + count * step), axes.y(value + semitones * SEMITONE))
            for count, value in enumerate(column.contour)
        ]

    def _name(self, y: float, words: str) -> None:
        box = QRectF(0, y - self._style.small_height / 2, self._plot.left() - 5, self._style.small_height)
        self._text(box, words, self._style.small_font, self._style.quiet, _RIGHT)

    def _line(
        self, line: QLineF, colour: QColor, width: float = 1, dashes: Qt.PenStyle = Qt.PenStyle.SolidLine
    ) -> None:
        self._painter.setPen(QPen(colour, width, dashes))
        self._painter.drawLine(line)

    def _text(self, box: QRectF, words: str, font: QFont, colour: QColor, place: Qt.AlignmentFlag = _CENTRE) -> None:
        """Words too wide for their box are set smaller, or left out if they could no longer be read."""
        painter = self._painter
        painter.setFont(font)
        share = box.width() / max(painter.boundingRect(box, place, words).width(), 1)
        if share < 1:
            if (size := math.floor(font.pixelSize() * share)) < _SMALLEST_TEXT:
                return
            smaller = QFont(font)
            smaller.setPixelSize(size)
            painter.setFont(smaller)
        painter.setPen(colour)
        painter.drawText(box, place | Qt.TextFlag.TextDontClip, words)
