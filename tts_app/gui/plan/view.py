"""Shows any Plan on a time axis, with a chosen syllable and a playhead. It edits nothing."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from statistics import median

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QWidget

from tts_app.core.plan import Plan
from tts_app.core.script import Edit
from tts_app.gui.plan.columns import SEMITONE, Axes, Box, Column, columns_of, pitch_range
from tts_app.gui.plan.drawing import VOICE_ENERGY, PlanDrawing, PlanStyle, qt_colour

MARGIN = 10  # pixels before and after the Plan

# The least and the most, in characters, for a typical syllable. They hold at every rate, so fast speech is legible.
_SYLLABLE_WIDTHS = (2.9, 6.0)
_RULER_FROM_HEIGHT = 140  # pixels; a lower view has no time ruler
_ZOOM_FROM, _ZOOM_OVER, _MOST_ZOOM = 220, 700, 1.6  # labels grow with the height
_ENERGY_SHARE, _TALLEST_ENERGY = 0.11, 56
_TALLEST_SEMITONE = 22  # pixels; any steeper, and a level tone would not look level
_LOOK_AHEAD = 0.12  # the share of the width that is kept in sight beside the playhead or the chosen syllable


class PlanView(QAbstractScrollArea):
    choice_changed = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.columns: list[Column] = []
        self.chosen = 0
        self.playhead: float | None = None  # seconds
        self.message = ""  # shown while there is no Plan
        self.usual_energy = VOICE_ENERGY  # dB; a recording may be far quieter
        self._typical = self._extent = 1.0  # the seconds of a syllable and of the whole, which set the scale
        self._first_range = self._range = pitch_range([])
        self._style = self._fitting_style()
        self.setAccessibleName(self.tr("Pitch and timing of the sentence"))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalScrollBar().setAccessibleName(self.tr("Time"))

    def show_plan(self, plan: Plan, edits: Sequence[Edit] = (), *, keep_scale: bool = False) -> None:
        """`edits`, one for each syllable, mark what the user has changed. `keep_scale` keeps the axes as they are."""
        self.columns = columns_of(plan, edits)
        self.chosen = max(min(self.chosen, len(self.columns) - 1), 0)
        lowest, highest = pitch_range(self.columns)
        if self.columns and not keep_scale:
            self._typical = median(each.syllable.duration / each.edit.length for each in self.columns)
            self._extent, self._first_range, self.playhead = plan.duration, (lowest, highest), None
        self._range = min(lowest, self._first_range[0]), max(highest, self._first_range[1])
        self._fit_scroll_bar(self.horizontalScrollBar().value() if keep_scale else 0)
        self.viewport().update()

    def show_message(self, message: str) -> None:
        self.message = message
        self.show_plan(Plan())

    def choose(self, index: int, *, reveal: bool = True) -> None:
        if self.columns:
            self.chosen = min(max(index, 0), len(self.columns) - 1)
            if reveal:
                self.reveal_choice()
            self.viewport().update()
            self.choice_changed.emit()

    def reveal_choice(self) -> None:
        axes, column, bar = self.axes(), self.columns[self.chosen], self.horizontalScrollBar()
        room = axes.width * _LOOK_AHEAD
        past_right = axes.x(column.pause_end) + room - axes.pitch.right
        past_left = axes.x(column.start) - room - axes.pitch.left
        bar.setValue(bar.value() + round(min(max(past_right, 0), past_left)))

    def set_playhead(self, seconds: float | None, *, follow: bool = True) -> None:
        if seconds == self.playhead:
            return
        axes, bar = self.axes(), self.horizontalScrollBar()
        for each in (self.playhead, seconds):
            if each is not None:
                self.viewport().update(round(axes.x(each)) - 3, 0, 6, self.viewport().height())
        self.playhead = seconds
        if seconds is not None and follow:
            x, room = axes.x(seconds), axes.width * _LOOK_AHEAD
            if not axes.pitch.left <= x <= axes.pitch.right - room:  # a page at a time is easier to read
                bar.setValue(bar.value() + round(x - axes.pitch.left - room))

    def axes(self) -> Axes:
        style, height = self._style, self.viewport().height()
        ruler = style.small_height + 4 if height >= _RULER_FROM_HEIGHT else 0
        labels = style.pinyin_height + style.character_height + 2
        energy = min(round(height * _ENERGY_SHARE), _TALLEST_ENERGY)
        width, top, bands = max(self.viewport().width() - style.gutter, 1), 0, []
        for each in (ruler, max(height - ruler - energy - labels, 1), energy, labels):
            bands.append(Box(style.gutter, top, style.gutter + width, top + each))
            top += each
        least, most = (each * style.character.size / self._typical for each in _SYLLABLE_WIDTHS)
        per_second = min(max((width - 2 * MARGIN) * (1 - _LOOK_AHEAD / 2) / self._extent, least), most)
        origin = style.gutter + MARGIN - self.horizontalScrollBar().value()
        lowest, highest = self._range
        spare = max((bands[1].bottom - bands[1].top) / _TALLEST_SEMITONE * SEMITONE - (highest - lowest), 0) / 2
        return Axes(bands[0], bands[1], bands[2], bands[3], origin, per_second, lowest - spare, highest + spare)

    def index_at(self, x: float) -> int:
        """The index of the syllable at `x`, or whose pause is there, or else of the nearest."""
        return max(bisect_right(self.columns, self.axes().seconds(x), key=lambda column: column.start) - 1, 0)

    def sizeHint(self) -> QSize:
        return QSize(560, 160)

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 100)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange, QEvent.Type.Polish):
            self._restyle()
        elif event.type() in (QEvent.Type.FocusIn, QEvent.Type.FocusOut):
            self.viewport().update()
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._restyle()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scroll sideways whichever way the wheel turns, since most mice have only a vertical one."""
        bar, turn = self.horizontalScrollBar(), event.angleDelta()
        bar.setValue(bar.value() - max(turn.x(), turn.y(), key=abs))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.choose(self.index_at(event.position().x()), reveal=False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        targets: dict[int, int] = {
            Qt.Key.Key_Left: self.chosen - 1,
            Qt.Key.Key_Right: self.chosen + 1,
            Qt.Key.Key_Home: 0,
            Qt.Key.Key_End: len(self.columns),
        }
        if event.key() in targets:
            self.choose(targets[event.key()])
        else:
            event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            if not self.columns:
                painter.setPen(qt_colour(self._style.quiet))
                room = self.viewport().rect().adjusted(3 * MARGIN, 0, -3 * MARGIN, 0)
                painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.message)
                return
            drawing = self._drawing(painter)
            drawing.scales()
            drawing.choice(self.columns[self.chosen], self.hasFocus())
            first, last = self.index_at(event.rect().left()), self.index_at(event.rect().right())
            drawing.columns(self.columns[max(first - 1, 0) : last + 2])
            if self.playhead is not None:
                drawing.playhead(self.playhead)

    def _drawing(self, painter: QPainter) -> PlanDrawing:
        return PlanDrawing(painter, self.axes(), self._style, self.usual_energy)

    def _fitting_style(self) -> PlanStyle:
        # Not the viewport's height, which the scroll bar changes: the scale would then make the bar come and go.
        zoom = min(1 + max(self.height() - _ZOOM_FROM, 0) / _ZOOM_OVER, _MOST_ZOOM)
        return PlanStyle(self.palette(), self.font(), zoom)

    def _restyle(self) -> None:
        self._style = self._fitting_style()
        self._fit_scroll_bar(0)
        self.viewport().update()

    def _fit_scroll_bar(self, at_least: int) -> None:
        axes, bar = self.axes(), self.horizontalScrollBar()
        width = self.columns[-1].pause_end * axes.per_second + 2 * MARGIN if self.columns else 0
        bar.setRange(0, max(math.ceil(width - axes.width), at_least))
        bar.setPageStep(round(axes.width))
        bar.setSingleStep(round(self._typical * axes.per_second))
