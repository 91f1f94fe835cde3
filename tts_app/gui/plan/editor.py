"""A PlanView whose syllables and pauses can be dragged."""

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QMouseEvent
from PySide6.QtWidgets import QWidget

from tts_app.core.script import Edit
from tts_app.gui.plan.changes import Drag, Grip
from tts_app.gui.plan.sentence import PlannedSentence
from tts_app.gui.plan.view import PlanView

_REACH = 5  # pixels on either side of an edge
_TREMBLE = 3  # pixels that a click may move without being a drag
_CURSORS = {
    None: Qt.CursorShape.ArrowCursor,
    Grip.PITCH: Qt.CursorShape.SizeVerCursor,
    Grip.LENGTH: Qt.CursorShape.SizeHorCursor,
    Grip.PAUSE: Qt.CursorShape.SplitHCursor,
}


class PlanEditor(PlanView):
    """It only says what the mouse asks for, always of the chosen syllable."""

    holding_changed = Signal(bool)
    dragged = Signal(object)  # the Edit so far
    dropped = Signal(object)  # the Edit at the end
    pause_double_clicked = Signal()
    syllable_double_clicked = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.sentence: PlannedSentence | None = None  # None while what is drawn cannot be edited
        self._drag: Drag | None = None
        self._dragged: Edit | None = None
        self.viewport().setMouseTracking(True)

    @property
    def is_held(self) -> bool:
        return self._drag is not None

    def let_go(self) -> None:
        """End any drag, without its edit."""
        if self._drag:
            self._drag = self._dragged = None
            self.holding_changed.emit(False)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.let_go()
        index, grip = self._grip_at(event.position())
        self.choose(index, reveal=False)
        if self.sentence and grip and event.button() == Qt.MouseButton.LeftButton:
            self._drag = Drag(grip, self.sentence, index, self.columns[index], self.axes(), event.position())
            self.holding_changed.emit(True)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._drag:
            self.viewport().setCursor(_CURSORS[self._grip_at(event.position())[1]])
        elif self._dragged or (event.position() - self._drag.start).manhattanLength() > _TREMBLE:
            self._dragged = self._drag.edit_at(event.position())
            self.dragged.emit(self._dragged)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._dragged:
            self.dropped.emit(self._dragged)
        self.let_go()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.sentence and event.button() == Qt.MouseButton.LeftButton:
            index, grip = self._grip_at(event.position())
            column, seconds = self.columns[index], self.axes().seconds(event.position().x())
            self.choose(index, reveal=False)
            if grip in (Grip.LENGTH, Grip.PAUSE) or column.end <= seconds < column.pause_end:
                self.pause_double_clicked.emit()
            elif column.start <= seconds < column.end:
                self.syllable_double_clicked.emit()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        """The release may go to whatever has taken the focus."""
        self.let_go()
        super().focusOutEvent(event)

    def _grip_at(self, point: QPointF) -> tuple[int, Grip | None]:
        axes, index, x = self.axes(), self.index_at(point.x()), point.x()
        if not (self.sentence and self.sentence.is_editable) or x < axes.pitch.left:
            return index, None
        edges = []
        for each in range(max(index - 1, 0), index + 1):
            edges.append((abs(axes.x(self.columns[each].end) - x), each, Grip.LENGTH))
            if self.columns[each].syllable.pause and self.sentence.can_pause(each):
                edges.append((abs(axes.x(self.columns[each].pause_end) - x), each, Grip.PAUSE))
        distance, owner, grip = min(edges, key=lambda edge: edge[0])
        column = self.columns[index]
        is_inside = column.start <= axes.seconds(x) < column.end
        # The middle of even the narrowest syllable is left for its pitch.
        if distance <= (min(_REACH, column.syllable.duration * axes.per_second / 4) if is_inside else _REACH):
            return owner, grip
        return index, Grip.PITCH if is_inside and point.y() < axes.labels.top else None
