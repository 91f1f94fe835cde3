"""Edits a Plan by mouse and keyboard, within the Document's limits."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QFocusEvent, QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QWidget

from tts_app.core.script import Edit, Span
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.plan.columns import Axes, Column
from tts_app.gui.plan.sentence import PlannedSentence
from tts_app.gui.plan.view import PlanView
from tts_app.markup.document import LENGTH_RANGE, MAX_PAUSE_SYLLABLES, MAX_SEMITONES

_PITCH_STEP = 0.5  # semitones
_LENGTH_STEP = 0.1
_PAUSE_STEP = 0.25  # in average syllable lengths, which are 1 / rate seconds
_NEW_PAUSE = 1.0  # syllable lengths, which is about what a comma gets

_SHORTEST_PAUSE = 0.1  # syllable lengths; anything less is taken to mean none


_EDGE_MARGIN = 5  # pixels on either side of an edge
_DRAG_THRESHOLD = 3  # pixels that a click may move without being a drag
_CONTROL, _ALT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.AltModifier


_AFTER_KEYS_MS = 300  # an edit is played once no key has been pressed for this long


class _Grip(Enum):
    """What a drag changes."""

    PITCH = auto()
    LENGTH = auto()
    PAUSE = auto()


_CURSORS = {
    None: Qt.CursorShape.ArrowCursor,
    _Grip.PITCH: Qt.CursorShape.SizeVerCursor,
    _Grip.LENGTH: Qt.CursorShape.SizeHorCursor,
    _Grip.PAUSE: Qt.CursorShape.SplitHCursor,
}


class PlanEditor(PlanView):
    """A PlanView whose syllables and pauses can be dragged. It only signals edits, always of the chosen syllable."""

    dragging_changed = Signal(bool)
    dragged = Signal(object)  # the Edit so far
    dropped = Signal(object)  # the Edit at the end
    pause_double_clicked = Signal()
    syllable_double_clicked = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.sentence: PlannedSentence | None = None  # None while what is drawn cannot be edited
        self._drag: _Drag | None = None
        self._dragged: Edit | None = None
        self.viewport().setMouseTracking(True)

    @property
    def is_dragging(self) -> bool:
        return self._drag is not None

    def cancel_drag(self) -> None:
        """End any drag, and discard its edit."""
        if self._drag:
            self._drag = self._dragged = None
            self.dragging_changed.emit(False)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.cancel_drag()
        index, grip = self._grip_at(event.position())
        self.choose(index, reveal=False)
        if self.sentence and grip and event.button() == Qt.MouseButton.LeftButton:
            self._drag = _Drag(grip, self.sentence, index, self.columns[index], self.axes(), event.position())
            self.dragging_changed.emit(True)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._drag:
            self.viewport().setCursor(_CURSORS[self._grip_at(event.position())[1]])
        elif self._dragged or (event.position() - self._drag.start).manhattanLength() > _DRAG_THRESHOLD:
            self._dragged = self._drag.edit_at(event.position())
            self.dragged.emit(self._dragged)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._dragged:
            self.dropped.emit(self._dragged)
        self.cancel_drag()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.sentence and event.button() == Qt.MouseButton.LeftButton:
            index, grip = self._grip_at(event.position())
            column, seconds = self.columns[index], self.axes().seconds(event.position().x())
            self.choose(index, reveal=False)
            if grip in (_Grip.LENGTH, _Grip.PAUSE) or column.end <= seconds < column.pause_end:
                self.pause_double_clicked.emit()
            elif column.start <= seconds < column.end:
                self.syllable_double_clicked.emit()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        """End the drag, since the mouse release may go to whatever has taken the focus."""
        self.cancel_drag()
        super().focusOutEvent(event)

    def _grip_at(self, point: QPointF) -> tuple[int, _Grip | None]:
        axes, index, x = self.axes(), self.index_at(point.x()), point.x()
        if not (self.sentence and self.sentence.is_editable) or x < axes.pitch.left:
            return index, None
        edges = []
        for each in range(max(index - 1, 0), index + 1):
            edges.append((abs(axes.x(self.columns[each].end) - x), each, _Grip.LENGTH))
            if self.columns[each].syllable.pause and self.sentence.can_pause(each):
                edges.append((abs(axes.x(self.columns[each].pause_end) - x), each, _Grip.PAUSE))
        distance, owner, grip = min(edges, key=lambda edge: edge[0])
        column = self.columns[index]
        is_inside = column.start <= axes.seconds(x) < column.end
        # The middle of even the narrowest syllable is left for its pitch.
        if distance <= (
            min(_EDGE_MARGIN, column.syllable.duration * axes.per_second / 4) if is_inside else _EDGE_MARGIN
        ):
            return owner, grip
        return index, _Grip.PITCH if is_inside and point.y() < axes.labels.top else None


class PlanCommands(QObject):
    """The plan panel's actions, with their names and keys."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.hear = self._command(self.tr("&Hear the phrase"), "Space", "Return", "Enter")
        self.higher = self._command(self.tr("H&igher"), "Up")
        self.lower = self._command(self.tr("&Lower"), "Down")
        self.longer = self._command(self.tr("L&onger"), "+", "=")
        self.shorter = self._command(self.tr("&Shorter"), "-")
        self.emphasise = self._command(self.tr("E&mphasise the word"), "B", "Ctrl+B")
        self.pause = self._command("", "P")
        self.longer_pause = self._command(self.tr("Lon&ger pause"), "]")
        self.shorter_pause = self._command(self.tr("Shor&ter pause"), "[")
        self.reset = self._command(self.tr("&Reset the syllable"), "Del", "Backspace")
        self.reset_sentence = self._command(self.tr("Reset the s&entence"), "Shift+Del", "Shift+Backspace")
        self.previous = self._command(self.tr("Pre&vious sentence"), "PgUp")
        self.next = self._command(self.tr("&Next sentence"), "PgDown")
        self.groups = (
            (self.hear,),
            (self.higher, self.lower, self.longer, self.shorter),
            (self.emphasise,),
            (self.pause, self.longer_pause, self.shorter_pause),
            (self.reset, self.reset_sentence),
            (self.previous, self.next),
        )
        self.all = [command for group in self.groups for command in group]
        self.repeating = (*self.groups[1], self.longer_pause, self.shorter_pause, self.previous, self.next)
        self.emphasise.setCheckable(True)
        self.hear.setIconText(self.tr("Hear"))
        self.reset.setIconText(self.tr("Reset"))
        self.reset_sentence.setIconText(self.tr("Reset sentence"))
        self.name_pause(has_pause=False)

    def name_pause(self, *, has_pause: bool) -> None:
        self.pause.setText(self.tr("Remove the &pause") if has_pause else self.tr("Add a &pause"))
        self.pause.setIconText(self.tr("Remove pause") if has_pause else self.tr("Add pause"))
        _set_tip(self.pause)

    def for_key(self, event: QKeyEvent) -> QAction | None:
        """Keys are matched here, because a shortcut does not say whether its key is being held down."""
        modifiers = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        # On some layouts + needs Shift, and [ needs AltGr, which Windows reports as Ctrl and Alt.
        is_typed = event.text().isprintable() and event.text() and bool(modifiers & _CONTROL) == bool(modifiers & _ALT)
        keys = QKeySequence(event.key() | (0 if is_typed else modifiers.value))
        return next((command for command in self.all if keys in command.shortcuts()), None)

    def _command(self, name: str, *keys: str) -> QAction:
        command = QAction(name, self)
        command.setShortcuts([QKeySequence(each) for each in keys])
        command.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        command.setShortcutVisibleInContextMenu(True)
        _set_tip(command)
        return command


class PlanEditing(QObject):
    """Turns the editor's drags, keys and commands into edits of the open Document, and asks for them to be played."""

    audition = Signal(object)  # a span to play now

    def __init__(self, model: DocumentModel, editor: PlanEditor, commands: PlanCommands) -> None:
        super().__init__(editor)
        self.heard: Span | None = None
        self._model, self._editor, self._commands = model, editor, commands
        self._held_key = object()  # the gesture that a key's repeats share
        self._is_repeatable_key = False
        self._after_keys = QTimer(self, singleShot=True, interval=_AFTER_KEYS_MS)
        self._after_keys.timeout.connect(self._request_audition)
        self._changes: dict[object, Callable[[Edit, PlannedSentence, int], Edit]] = {
            commands.higher: lambda edit, *_: _with_pitch(edit, edit.pitch + _PITCH_STEP),
            commands.lower: lambda edit, *_: _with_pitch(edit, edit.pitch - _PITCH_STEP),
            commands.longer: lambda edit, *_: _with_length(edit, edit.length + _LENGTH_STEP),
            commands.shorter: lambda edit, *_: _with_length(edit, edit.length - _LENGTH_STEP),
            commands.pause: _with_pause_toggled,
            commands.longer_pause: partial(_with_pause_moved, _PAUSE_STEP),
            commands.shorter_pause: partial(_with_pause_moved, -_PAUSE_STEP),
            commands.reset: lambda edit, *_: Edit(edit.span, edit.part),
        }
        for command in commands.all:
            if command in self._changes:
                command.triggered.connect(self._change)
        commands.reset_sentence.triggered.connect(self._reset_sentence)
        commands.emphasise.triggered.connect(self._toggle_emphasis)
        commands.hear.triggered.connect(self._hear_phrase)
        editor.dropped.connect(self._apply)
        editor.pause_double_clicked.connect(commands.pause.trigger)
        editor.syllable_double_clicked.connect(commands.hear.trigger)
        editor.installEventFilter(self)
        model.replaced.connect(self._forget)
        model.loaded.connect(self._forget)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.ShortcutOverride and self._commands.for_key(event) is self._commands.emphasise:
            event.accept()  # or the window's own Ctrl+B would act at the text's cursor
            return True
        if event.type() != QEvent.Type.KeyPress:
            return False
        if self._editor.is_dragging:
            return True
        command = self._commands.for_key(event)
        if command and not event.isAutoRepeat():
            self._held_key = object()
        if command and (not event.isAutoRepeat() or command in self._commands.repeating):
            self._is_repeatable_key = command in self._commands.repeating
            command.trigger()
            self._is_repeatable_key = False
        return command is not None

    def _change(self) -> None:
        if sentence := self._editor.sentence:
            index = self._editor.chosen
            syllable = sentence.plan.syllables[index]
            edit = self._model.document.edit_of(syllable.span, syllable.part)
            self._apply(self._changes[self.sender()](edit, sentence, index))

    def _apply(self, edit: Edit) -> None:
        sentence, index, document = self._editor.sentence, self._editor.chosen, self._model.document
        old = document.edit_of(edit.span, edit.part)
        if sentence and edit != old:
            edited = document.edited(edit.span, edit.part, pitch=edit.pitch, length=edit.length, pause=edit.pause)
            self._model.apply(edited, edit.span[0], self._held_key if self._is_repeatable_key else None)
            # A pause is only heard between the phrases on both sides of it.
            last = min(index + (edit.pause != old.pause), len(sentence.plan.syllables) - 1)
            self._hear(sentence.phrases_around(index, last))

    def _toggle_emphasis(self) -> None:
        if sentence := self._editor.sentence:
            self._model.toggle_emphasis(sentence.plan.syllables[self._editor.chosen].word)
            self._hear_phrase()

    def _reset_sentence(self) -> None:
        """Remove the sentence's edits. Chosen readings stay, since the panel does not show them as edits."""
        if sentence := self._editor.sentence:
            document = self._model.document
            kept = (each for each in document.marks if not (isinstance(each, Edit) and sentence.covers(each.span[0])))
            self._model.apply(replace(document, marks=tuple(kept)), sentence.span[0])
            self._hear(sentence.span)

    def _hear_phrase(self) -> None:
        if sentence := self._editor.sentence:
            self._hear(sentence.phrases_around(self._editor.chosen, self._editor.chosen))

    def _hear(self, span: Span) -> None:
        self.heard = span
        if self._is_repeatable_key:
            self._after_keys.start()
        else:
            self._request_audition()

    def _request_audition(self) -> None:
        self._after_keys.stop()
        self.audition.emit(self.heard)

    def _forget(self) -> None:
        self._after_keys.stop()
        self.heard = None


def _with_pitch(edit: Edit, semitones: float) -> Edit:
    return replace(edit, pitch=round(min(max(semitones, -MAX_SEMITONES), MAX_SEMITONES), 1))


def _with_length(edit: Edit, factor: float) -> Edit:
    return replace(edit, length=round(min(max(factor, LENGTH_RANGE[0]), LENGTH_RANGE[1]), 2))


def _with_pause(edit: Edit, pause: float, sentence: PlannedSentence, index: int) -> Edit:
    """Removing a pause that the user added leaves no edit behind."""
    if pause >= _SHORTEST_PAUSE:
        return replace(edit, pause=round(min(pause, MAX_PAUSE_SYLLABLES), 2))
    return replace(edit, pause=0.0 if sentence.model_pauses[index] or edit.pause == 0 else None)


def _with_pause_toggled(edit: Edit, sentence: PlannedSentence, index: int) -> Edit:
    if sentence.pause_in_syllables(index, edit):
        return _with_pause(edit, 0, sentence, index)
    return replace(edit, pause=None if sentence.model_pauses[index] else _NEW_PAUSE)


@dataclass(frozen=True)
class _Drag:
    """The state at the mouse press. It is kept because the preview moves the columns during the drag."""

    grip: _Grip
    sentence: PlannedSentence
    index: int
    column: Column
    axes: Axes
    start: QPointF

    def edit_at(self, point: QPointF) -> Edit:
        edit, moved = self.column.edit, point - self.start
        seconds = moved.x() / self.axes.per_second
        if self.grip is _Grip.PITCH:
            return _with_pitch(edit, edit.pitch - moved.y() / self.axes.per_semitone)
        if self.grip is _Grip.LENGTH:
            return _with_length(edit, edit.length * (1 + seconds / self.column.syllable.duration))
        if not seconds:
            return edit
        pause = self.sentence.pause_in_syllables(self.index, edit) * (1 + seconds / self.column.syllable.pause)
        return _with_pause(edit, pause, self.sentence, self.index)


def _set_tip(command: QAction) -> None:
    command.setToolTip("")  # which resets it to the name, without the mnemonic
    command.setToolTip(f"{command.toolTip()} ({command.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")


def _with_pause_moved(step: float, edit: Edit, sentence: PlannedSentence, index: int) -> Edit:
    return _with_pause(edit, sentence.pause_in_syllables(index, edit) + step, sentence, index)
