"""Draws the learner's syllables over the target's, in columns of equal width so that their contours line up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile, groupby
from statistics import mean
from typing import TYPE_CHECKING

from PySide6.QtCore import QCoreApplication, QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from tts_app.core.plan import Plan, PlannedSyllable
from tts_app.gui.plan.columns import SEMITONE, Axes, Box, Column
from tts_app.gui.plan.drawing import LEFT, PlanDrawing, PlanStyle, Point, ShapeBatch, faded
from tts_app.gui.plan.view import MARGIN, PlanView

if TYPE_CHECKING:
    from tts_app.tutor.exercise import Attempt
    from tts_app.tutor.verdicts import Verdict

_COLUMN_WIDTHS = (2.0, 11.0)  # in characters
_BAR_BANDS_SHARE = 0.15  # of the height
_OUTLIER_SHARE = 0.02  # of the learner's F0 values, at each extreme, that may fall outside the picture
_LEGEND_LINE, _LEGEND_GAP = 20, 10  # pixels
_TARGET_OPACITY = 0.45
_TARGET_WIDTH = 3.5  # of the target's contour, relative to the learner's
_ENERGY_RANGE = (-24.0, 10.0)  # dB relative to the target's mean, for an empty bar and a full one
_INSET = 0.08  # of a column, at each side
_BAR_SHARE = 0.34  # of its band's height

# A tick and a cross, as lines in a square from -1 to 1, since not every font has these characters.
_MARKS: dict[bool, tuple[tuple[Point, ...], ...]] = {
    True: (((-1, 0.1), (-0.3, 0.8), (1, -0.8)),),
    False: (((-0.8, -0.8), (0.8, 0.8)), ((-0.8, 0.8), (0.8, -0.8))),
}


@dataclass(frozen=True)
class LearnerSyllable:
    syllable: PlannedSyllable
    contour: list[float]  # log F0, evenly spaced; NaN where there is no pitch
    verdict: "Verdict"


@dataclass(frozen=True)
class SyllablePair:
    """A syllable of the target, and the learner's version of it once there is an attempt."""

    target: PlannedSyllable
    learner: LearnerSyllable | None = None

    @property
    def syllables(self) -> tuple[PlannedSyllable, ...]:
        return (self.target, self.learner.syllable) if self.learner else (self.target,)


def pair_syllables(target: Plan, attempt: "Attempt | None") -> list[SyllablePair]:
    if not attempt:
        return [SyllablePair(syllable) for syllable in target.syllables]
    parts = zip(attempt.target.syllables, attempt.spoken.syllables, attempt.contours, attempt.verdicts, strict=True)
    return [
        SyllablePair(expected, LearnerSyllable(spoken, contour.tolist(), verdict))
        for expected, spoken, contour, verdict in parts
    ]


class ComparisonView(PlanView):
    """A PlanView whose time axis counts syllables: each is given a duration of 1."""

    def __init__(self) -> None:
        super().__init__()
        self.pairs: Sequence[SyllablePair] = ()
        self.message = self.tr("Type a word or a short sentence, listen to it, and then record yourself saying it.")
        self.setAccessibleName(self.tr("Your pitch, length and loudness beside the target's"))

    def show_pairs(self, pairs: Sequence[SyllablePair]) -> None:
        self.pairs = pairs
        self.show_plan(Plan(replace(pair.target, duration=1.0, pause=0.0) for pair in pairs))
        log_f0 = sorted(each for pair in pairs if pair.learner for each in pair.learner.contour if math.isfinite(each))
        if log_f0:
            outliers, (lowest, highest) = int(len(log_f0) * _OUTLIER_SHARE), self._range
            self._range = min(lowest, log_f0[outliers] - SEMITONE), max(highest, log_f0[-1 - outliers] + SEMITONE)

    def axes(self) -> Axes:
        style, count = self._style, max(len(self.columns), 1)
        left = max(style.gutter, *(style.small.metrics.horizontalAdvance(name) + MARGIN for name in _band_names()))
        right = max(self.viewport().width(), left + 1)
        verdicts, bars = (
            style.character_height,
            max(2 * style.small_height + 2, round(self.height() * _BAR_BANDS_SHARE)),
        )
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
        return _ComparisonDrawing(painter, self.axes(), self._style, self.pairs)


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._entries = {self.tr("target"): _draw_target, self.tr("you"): _draw_learner}

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        return QSize(sum(_LEGEND_LINE + 2 * _LEGEND_GAP + metrics.horizontalAdvance(name) for name in self._entries), 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        style, x, y = PlanStyle(self.palette(), self.font(), 1.0), 0.0, self.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            strokes = ShapeBatch(painter)
            for name, stroke in self._entries.items():
                stroke(strokes, style, [(x + _LEGEND_GAP, y), (x + _LEGEND_GAP + _LEGEND_LINE, y)])
                x += _LEGEND_LINE + 2 * _LEGEND_GAP
                strokes.text(Box(x, y, self.width(), y), name, style.small, style.ink, LEFT)
                x += self.fontMetrics().horizontalAdvance(name)
            strokes.paint()


class _ComparisonDrawing(PlanDrawing):
    """Draws the verdicts in the ruler's band, and bars for length and loudness in the energy band."""

    def __init__(self, painter: QPainter, axes: Axes, style: PlanStyle, pairs: Sequence[SyllablePair]) -> None:
        super().__init__(painter, axes, style, mean(pair.target.energy for pair in pairs))
        self._pairs = pairs
        self._plot = self._plot._replace(top=axes.ruler.top)
        self._longest = max(syllable.duration for pair in pairs for syllable in pair.syllables)
        middle = (axes.energy.top + axes.energy.bottom) / 2
        self._bands = axes.energy._replace(bottom=middle), axes.energy._replace(top=middle)

    def columns(self, columns: Sequence[Column]) -> None:
        paired = [(column, self._pairs[round(column.start)]) for column in columns]
        for column, pair in paired:
            self._upright(column.start, self._style.faint)
            self._upright(column.end, self._style.faint)
            self._bars(column, pair)
            self._label(column)
            if points := self._points(column):
                _draw_target(self._strokes, self._style, self._inset(column, points))
        self._strokes.paint()  # or the learner's line, being thinner, would lie underneath
        for column, pair in paired:
            if pair.learner:
                self._learner(column, pair.learner)
        self._strokes.paint()

    def _ruler(self) -> None:
        """Draw no ruler, since the columns do not show time."""

    def _name_energy(self) -> None:
        for band, name in zip(self._bands, _band_names(), strict=True):
            self._name((band.top + band.bottom) / 2, name)

    def _bars(self, column: Column, pair: SyllablePair) -> None:
        quietest, loudest = (self._usual_energy + each for each in _ENERGY_RANGE)
        colours = faded(self._style.model, _TARGET_OPACITY), self._style.edited
        for row, (syllable, colour) in enumerate(zip(pair.syllables, colours, strict=False)):
            shares = syllable.duration / self._longest, (syllable.energy - quietest) / (loudest - quietest)
            for band, share in zip(self._bands, shares, strict=True):
                left, top, right, bottom = self._axes.cell(band, column.start + _INSET, column.end - _INSET)
                middle, height = round((top + bottom) / 2), round((bottom - top) * _BAR_SHARE)
                top, bottom = (middle + 1, middle + height * 0.8) if row else (middle - height, middle)
                self._strokes.fill(Box(left, top, left + max((right - left) * min(share, 1), 1), round(bottom)), colour)

    def _learner(self, column: Column, learner: LearnerSyllable) -> None:
        axes = self._axes
        if learner.verdict.correct is False:
            self._strokes.fill(axes.cell(axes.ruler, column.start, column.end), faded(self._style.wrong, 0.16))
        draw_verdict(
            self._strokes, self._style, axes.cell(axes.ruler, column.start, column.end), learner.verdict.correct
        )
        contour = list(dropwhile(math.isnan, learner.contour))  # skip the unvoiced initial, as the target does
        step = (column.end - column.onset) / max(len(contour) - 1, 1)
        for is_gap, run in groupby(enumerate(contour), key=lambda each: math.isnan(each[1])):
            if not is_gap:
                clamped = ((count, min(max(value, axes.lowest), axes.highest)) for count, value in run)
                points = [(axes.x(column.onset + count * step), axes.y(value)) for count, value in clamped]
                _draw_learner(self._strokes, self._style, self._inset(column, points))

    def _inset(self, column: Column, points: Sequence[Point]) -> list[Point]:
        middle = self._axes.x((column.start + column.end) / 2)
        return [(middle + (x - middle) * (1 - 2 * _INSET), y) for x, y in points]


def _band_names() -> tuple[str, str]:
    return QCoreApplication.translate("Comparison", "Length"), QCoreApplication.translate("Comparison", "Loudness")


def _draw_target(strokes: ShapeBatch, style: PlanStyle, points: Sequence[Point]) -> None:
    strokes.line(points, faded(style.model, _TARGET_OPACITY), style.stroke * _TARGET_WIDTH)


def _draw_learner(strokes: ShapeBatch, style: PlanStyle, points: Sequence[Point]) -> None:
    strokes.line(points, style.edited, style.stroke)


def draw_verdict(strokes: ShapeBatch, style: PlanStyle, box: Box, correct: bool | None) -> None:
    if correct is None:
        strokes.text(box, "?", style.character, style.quiet)
        return
    x, y, reach = (box.left + box.right) / 2, (box.top + box.bottom) / 2, style.character.size * 0.32
    for line in _MARKS[correct]:
        points = [(x + across * reach, y + down * reach) for across, down in line]
        strokes.line(points, style.right if correct else style.wrong, style.stroke)
