"""Paints a Plan's columns and their axes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from PySide6.QtCore import QCoreApplication, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontInfo, QFontMetricsF, QPainter, QPainterPath, QPalette, QPen

from tts_app.gui.plan.columns import Axes, Box, Column
from tts_app.gui.widgets import chinese_font, pinyin_font
from tts_app.text.pinyin import marked

Colour = int  # 0xAARRGGBB
Point = tuple[float, float]

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0

_SMALLEST_TEXT = 7  # pixels


# For a light palette, and for a dark one. The palette's own accent may be orange, and would then look like an edit.
_MODEL = (0xFF2468C8, 0xFF6CB0FF)
_EDITED = (0xFFC25400, 0xFFFFA94D)
_PLAYHEAD = (0xFFD1283F, 0xFFFF6B7D)
_CORRECT = (0xFF1A7F37, 0xFF5FD07F)
_CHARACTER, _PINYIN, _SMALL = 1.3, 0.95, 0.85  # sizes, as multiples of the widget's font
_SMALLEST_FACE = 10  # pixels
_LINE_HEIGHT = 1.35


VOICE_ENERGY = -21.0  # dB, of a voice's typical syllable

_BREAK_WEIGHTS = {"B0": 0.05, "B1": 0.1, "B2": 0.32, "B3": 0.6, "B4": 0.6}  # the opacity of the line
_INSIDE_WORD = ("B0", "B1")
_ENERGIES = (-15.0, 7.0)  # dB from the usual, at the bottom and the top of the band
_HERTZ_STEPS = (10, 20, 25, 50, 100, 200)
_SECOND_STEPS = (0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
_TICK_GAP = 80  # pixels
_RADIUS = 4


class Face:
    """A font at a size in pixels."""

    def __init__(self, font: QFont, size: int) -> None:
        self.font, self.size = QFont(font), size
        self.font.setPixelSize(size)
        self.metrics = QFontMetricsF(self.font)
        self._smaller: dict[int, Face] = {}

    def fitting(self, words: str, room: float) -> "Face | None":
        """This face or a smaller one in which the words fit, or None if they would be too small to read."""
        if (width := self.metrics.horizontalAdvance(words)) <= max(room, 0):
            return self
        if (size := math.floor(self.size * room / width)) < _SMALLEST_TEXT:
            return None
        if size not in self._smaller:
            self._smaller[size] = Face(self.font, size)
        return self._smaller[size]


class PlanStyle:
    """The colours and fonts of a drawn Plan."""

    def __init__(self, palette: QPalette, font: QFont, zoom: float) -> None:
        paper, ink = palette.color(QPalette.ColorRole.Base), palette.color(QPalette.ColorRole.Text)
        self.ink = ink.rgba()
        self.quiet, self.faint = faded(self.ink, 0.62), faded(self.ink, 0.09)
        is_dark = paper.lightness() < ink.lightness()
        self.model, self.edited, self.playhead = (each[is_dark] for each in (_MODEL, _EDITED, _PLAYHEAD))
        self.right, self.wrong = _CORRECT[is_dark], self.playhead
        size = QFontInfo(font).pixelSize()
        self.character = _face(chinese_font(font), size * _CHARACTER * zoom)
        self.pinyin = _face(pinyin_font(font), size * _PINYIN * zoom)
        self.small = _face(font, size * _SMALL)
        self.character_height = round(self.character.size * _LINE_HEIGHT)
        self.pinyin_height = round(self.pinyin.size * _LINE_HEIGHT)
        self.small_height = round(self.small.metrics.height())
        self.gutter = round(self.small.metrics.horizontalAdvance("000 Hz")) + 10
        self.stroke = 2.2 * zoom


class PlanDrawing:
    """One painting of a Plan."""

    def __init__(self, painter: QPainter, axes: Axes, style: PlanStyle, usual_energy: float) -> None:
        self._painter, self._axes, self._style, self._usual_energy = painter, axes, style, usual_energy
        self._plot = axes.pitch._replace(bottom=axes.energy.bottom)
        self._strokes = ShapeBatch(painter)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def scales(self) -> None:
        """Draw the grid and the axes' labels. Later drawing is clipped, so that it leaves the labels alone."""
        axes, plot = self._axes, self._plot
        for hertz in self._hertz_ticks():
            y = round(axes.y(math.log(hertz))) + 0.5
            self._strokes.line([(plot.left, y), (plot.right, y)], self._style.faint)
            self._name(y, QCoreApplication.translate("PlanView", "{} Hz").format(hertz))
        self._name_energy()
        self._strokes.paint()
        self._painter.setClipRect(round(plot.left), 0, round(axes.width), round(axes.labels.bottom))
        if axes.ruler.bottom:
            self._ruler()

    def choice(self, column: Column, has_focus: bool) -> None:
        axes, colour, top = self._axes, self._style.model, self._plot.top + 0.5
        left, right = (round(axes.x(each)) - 0.5 for each in (column.start, column.end))
        self._painter.setPen(qt_colour(colour if has_focus else faded(colour, 0.25)))
        self._painter.setBrush(qt_colour(faded(colour, 0.12)))
        self._painter.drawRoundedRect(QRectF(left, top, right - left, axes.labels.bottom - top - 0.5), _RADIUS, _RADIUS)

    def columns(self, columns: Sequence[Column]) -> None:
        link: list[Point] = []
        for column in columns:
            if column.syllable.pause:
                self._pause(column)
            self._break(column)
            self._energy(column)
            self._label(column)
            if points := self._points(column):
                self._contour(column, points)
                self._strokes.line([*link, points[0]], faded(self._style.model, 0.3))
            link = [] if column.syllable.pause else points[-1:]
        self._strokes.paint()

    def playhead(self, seconds: float) -> None:
        x = self._axes.x(seconds)
        self._strokes.line([(x, 0), (x, self._axes.labels.bottom)], self._style.playhead, 1.5)
        self._strokes.paint()

    def _hertz_ticks(self) -> list[int]:
        """Round frequencies for the pitch axis, as many as have room."""
        axes, room = self._axes, self._style.small_height
        lowest, highest = math.exp(axes.lowest), math.exp(axes.highest)
        gaps = ((step, axes.y(axes.highest) - axes.y(math.log(highest + step))) for step in _HERTZ_STEPS)
        step = next((step for step, gap in gaps if gap > (room * 2 if step < 50 else room / 2)), _HERTZ_STEPS[-1])
        ticks, floor = [], axes.pitch.bottom - room / 3
        for hertz in range(math.ceil(lowest / step) * step, math.ceil(highest), step):
            if axes.pitch.top + room / 3 <= (y := axes.y(math.log(hertz))) <= floor:
                ticks.append(hertz)
                floor = y - room * 0.85
        return ticks

    def _name_energy(self) -> None:
        band = self._axes.energy
        self._name((band.top + band.bottom) / 2, QCoreApplication.translate("PlanView", "dB"))

    def _ruler(self) -> None:
        axes, style, band = self._axes, self._style, self._axes.ruler
        step = next((each for each in _SECOND_STEPS if each * axes.per_second >= _TICK_GAP), _SECOND_STEPS[-1])
        first, last = (math.floor(axes.seconds(x) / step) for x in (band.left, band.right))
        for count in range(max(first, 0), last + 1):
            x = round(axes.x(count * step)) - 0.5
            self._strokes.line([(x, band.top + 4), (x, band.bottom - 2)], faded(style.ink, 0.3))
            words = QCoreApplication.translate("PlanView", "{:g} s").format(count * step)
            self._strokes.text(band._replace(left=x + 4, right=x + _TICK_GAP), words, style.small, style.quiet, LEFT)

    def _pause(self, column: Column) -> None:
        style, is_edited = self._style, column.edit.pause is not None
        colour = style.edited if is_edited else style.ink
        box = self._axes.cell(self._plot, column.end, column.pause_end)
        self._strokes.fill(box, faded(colour, 0.16 if is_edited else 0.06))
        self._upright(column.pause_end, faded(colour, 0.8 if is_edited else 0.25))
        words = QCoreApplication.translate("PlanView", "{:.0f} ms").format(column.syllable.pause * 1000)
        room, width = box.right - box.left - 2, style.small.metrics.horizontalAdvance
        lines = [words] if width(words) <= room else words.split()
        if all(width(line) <= room for line in lines):
            middle = (self._axes.labels.top + self._axes.labels.bottom) / 2
            for count, line in enumerate(lines):
                y = middle + (count - (len(lines) - 1) / 2) * style.small_height
                self._strokes.text(
                    box._replace(top=y, bottom=y), line, style.small, colour if is_edited else style.quiet
                )

    def _break(self, column: Column) -> None:
        style, name = self._style, column.syllable.break_type
        colour = style.quiet if column.edit.pause is None else style.edited
        if column.edit.pause == 0:
            self._upright(column.end, colour, 1.5, dashed=True)
        else:
            self._upright(column.end, faded(style.ink, _BREAK_WEIGHTS[name[:2]]))
        if name not in _INSIDE_WORD:
            left, top, right, _ = self._axes.cell(self._plot, column.start, column.end)
            self._strokes.text(Box(left, top, right - 4, top + style.small_height), name, style.small, colour, RIGHT)

    def _energy(self, column: Column) -> None:
        quietest, loudest = (self._usual_energy + each for each in _ENERGIES)
        left, top, right, bottom = self._axes.cell(self._axes.energy, column.start, column.end)
        height = max(1.0, (bottom - top) * min(1.0, (column.syllable.energy - quietest) / (loudest - quietest)))
        self._strokes.fill(Box(left + 2, bottom - height, right - 3, bottom), faded(self._style.model, 0.28))

    def _label(self, column: Column) -> None:
        style, syllable = self._style, column.syllable
        cell = self._axes.cell(self._axes.labels, column.start, column.end)
        upper = cell._replace(top=cell.top + 2, bottom=cell.top + style.pinyin_height + 1)
        lower = cell._replace(top=upper.bottom - 1, bottom=cell.bottom - 2)
        quiet, ink = (style.edited, style.edited) if column.is_edited else (style.quiet, style.ink)
        self._strokes.text(upper, marked(syllable.pinyin), style.pinyin, quiet)
        self._strokes.text(lower, syllable.text, style.character, ink)
        if column.edit.length != 1:
            self._strokes.line([(cell.left + 3, cell.bottom - 2), (cell.right - 4, cell.bottom - 2)], style.edited, 2)

    def _contour(self, column: Column, points: list[Point]) -> None:
        style, rise = self._style, column.edit.pitch * self._axes.per_semitone
        if rise:
            self._strokes.line([(x, y + rise) for x, y in points], faded(style.model, 0.6), 1.2, dashed=True)
        self._strokes.line(points, style.edited if rise else style.model, style.stroke)

    def _points(self, column: Column) -> list[Point]:
        axes, step = self._axes, (column.end - column.onset) / (len(column.contour) - 1)
        return [(axes.x(column.onset + count * step), axes.y(value)) for count, value in enumerate(column.contour)]

    def _name(self, y: float, words: str) -> None:
        self._strokes.text(Box(0, y, self._plot.left - 5, y), words, self._style.small, self._style.quiet, RIGHT)

    def _upright(self, seconds: float, colour: Colour, width: float = 1, *, dashed: bool = False) -> None:
        x = round(self._axes.x(seconds)) - 0.5
        self._strokes.line([(x, self._plot.top), (x, self._plot.bottom)], colour, width, dashed=dashed)


class ShapeBatch:
    """Gathers many small shapes and words as plain numbers, and paints them in a few calls.

    PySide releases the interpreter lock whenever it frees a Qt value, even a QPointF. While another thread is making
    speech, each release may cost 5 ms, so a Qt value for every shape would stall the window.
    """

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
        """Paint the fills, then the lines from the thinnest up, then the words, and empty the batch."""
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


def _face(font: QFont, size: float) -> Face:
    return Face(font, max(round(size), _SMALLEST_FACE))
