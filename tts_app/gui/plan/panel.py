"""The panel that shows how the current sentence will be spoken, and lets the user change it."""

import math

from PySide6.QtCore import QCoreApplication, QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QAction, QContextMenuEvent, QHideEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolButton, QVBoxLayout, QWidget

from tts_app.core.script import Edit
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.plan.columns import Column
from tts_app.gui.plan.drawing import VOICE_ENERGY
from tts_app.gui.plan.editor import PlanCommands, PlanEditing, PlanEditor
from tts_app.gui.plan.sentence import PlannedSentence, SentenceFollower, shifted_position
from tts_app.gui.widgets import PHRASE_SEPARATOR, OneLineLabel, announce
from tts_app.session.events import Place
from tts_app.text.pinyin import marked

_HINT_OPACITY = 0.62


class _PlanFrame(QWidget):
    """The plan editor and the widgets round it: a hint, a few buttons, a menu and the read-out."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.editor = PlanEditor()
        self.commands = commands = PlanCommands(self)
        self.hint, self.readout = OneLineLabel(_HINT_OPACITY), OneLineLabel()
        self.hear_button, self.pause_button = self._button(commands.hear), self._button(commands.pause)
        self.reset_button = self._button(commands.reset)
        self.reset_sentence_button = self._button(commands.reset_sentence)
        self.menu = QMenu(self)
        for group in commands.groups:
            self.menu.addActions(group)
            self.menu.addSeparator()
        self._mouse_hint = self.tr("Drag a curve or an edge · Double-click an edge for a pause · Right-click for more")
        self._key_hint = self.tr(
            "← → choose · ↑ ↓ pitch · + − length · B emphasis · P pause · [ ] its length · Space hear"
        )
        self._recording_hint = self.tr("A recording cannot be edited · ← → choose · Space hear")
        self._hint = self._mouse_hint
        self._lay_out()
        self.setAccessibleName(self.tr("Speech editor"))
        self.setFocusProxy(self.editor)
        self.editor.installEventFilter(self)
        self.editor.viewport().installEventFilter(self)
        self.editor.choice_changed.connect(self.describe)

    @property
    def _is_editable(self) -> bool:
        return not self.editor.sentence or self.editor.sentence.is_editable

    def describe(self) -> None:
        """Update the read-out, the hint and the commands for the chosen syllable."""
        editor, commands = self.editor, self.commands
        column = editor.columns[editor.chosen] if editor.columns else None
        is_emphasised = bool(
            column and editor.sentence and editor.sentence.document.is_emphasised(column.syllable.word)
        )
        for command in commands.all:
            is_usable = column is not None and (self._is_editable or command is commands.hear)
            command.setEnabled(is_usable or command in (commands.previous, commands.next))
        for button in (self.pause_button, self.reset_button, self.reset_sentence_button):
            button.setVisible(self._is_editable)
        if column and self._is_editable:
            can_pause = not editor.sentence or editor.sentence.can_pause(editor.chosen)
            commands.name_pause(has_pause=bool(column.syllable.pause))
            commands.pause.setEnabled(can_pause)
            commands.longer_pause.setEnabled(can_pause)
            commands.shorter_pause.setEnabled(can_pause and bool(column.syllable.pause))
            commands.emphasise.setChecked(is_emphasised)
            commands.reset.setEnabled(column.is_edited)
            commands.reset_sentence.setEnabled(any(each.is_edited for each in editor.columns))
        self.pause_button.setAccessibleName(commands.pause.iconText())
        self.readout.show_message(_describe(column, is_emphasised) if column else "")
        self._show_hint(self._hint)
        self._announce(self.readout.text() or editor.message)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyRelease and watched is self.editor:
            self._show_hint(self._key_hint)
        elif event.type() == QEvent.Type.MouseMove:
            self._show_hint(self._mouse_hint)
        elif isinstance(event, QContextMenuEvent) and self.editor.columns:
            by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
            self.menu.popup(event.globalPos() if by_mouse else self._under_choice())
            return True
        return False

    def _under_choice(self) -> QPoint:
        self.editor.reveal_choice()
        axes, column = self.editor.axes(), self.editor.columns[self.editor.chosen]
        return self.editor.viewport().mapToGlobal(QPoint(round(axes.x(column.end)), round(axes.labels.top)))

    def _show_hint(self, hint: str) -> None:
        self._hint, tip = hint, f"{self._mouse_hint}\n{self._key_hint}"
        if not (self.editor.columns and self._is_editable):
            hint = tip = self._recording_hint if self.editor.columns else ""
        if hint != self.hint.text():
            self.hint.show_message(hint, tip)

    def _announce(self, words: str) -> None:
        editor = self.editor
        if not editor.is_dragging:
            announce(editor, words, aloud=editor.hasFocus() and editor.playhead is None)

    def _button(self, command: QAction) -> QToolButton:
        button = QToolButton()
        button.setDefaultAction(command)
        button.setAutoRaise(True)
        button.setAccessibleName(command.iconText())
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.clicked.connect(self._focus_editor)
        return button

    def _focus_editor(self) -> None:
        self.editor.setFocus()

    def _lay_out(self) -> None:
        # Wide enough for either name, so that the pause button's neighbours do not move.
        for has_pause in (True, False):
            self.commands.name_pause(has_pause=has_pause)
            self.pause_button.setMinimumWidth(
                max(self.pause_button.minimumWidth(), self.pause_button.sizeHint().width())
            )
        row, rows = QHBoxLayout(), QVBoxLayout(self)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.setSpacing(2)
        rows.addLayout(row)
        row.addWidget(self.hint, stretch=1)
        for button in (self.hear_button, self.pause_button, self.reset_button, self.reset_sentence_button):
            row.addWidget(button)
        rows.addWidget(self.editor, stretch=1)
        rows.addWidget(self.readout)


class PlanPanel(_PlanFrame):
    """Connects those widgets to the open Document and to playback."""

    audition = Signal(object)  # a span to play now
    sentence_chosen = Signal(int)  # the start of the sentence that the user has gone to

    def __init__(self, model: DocumentModel, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._model = model
        self._drawn: PlannedSentence | None = None
        self._choice = (0, 0)  # the chosen syllable's position and part, which survive planning again
        self._place: Place | None = None
        self.follower = SentenceFollower(model, self)
        self.follower.planned.connect(self._show_planned)
        self.follower.stepped.connect(self.sentence_chosen)
        self._editing = PlanEditing(model, self.editor, self.commands)
        self._editing.audition.connect(self.audition)
        self.commands.previous.triggered.connect(self.follower.step_back)
        self.commands.next.triggered.connect(self.follower.step_forward)
        self.editor.choice_changed.connect(self._remember_choice)
        self.editor.dragging_changed.connect(self._follow_drag)
        self.editor.dragged.connect(self._preview)
        model.changed.connect(self._follow_document)
        model.replaced.connect(self._shift_choice)
        model.loaded.connect(self._forget_choice)
        model.revisited.connect(self._choose_at)
        self._show_planned()

    def show_sentence_at(self, position: int) -> None:
        """Show the sentence, and choose the syllable there unless the user is working in the panel or listening."""
        if self._place is None and not self.editor.hasFocus():
            self._choose_at(position)
        self.follower.go_to(position)

    def set_playhead(self, place: Place | None) -> None:
        if place and (not self._place or place.span != self._place.span):
            self.follower.go_to(place.span[0])
        self._place = place
        self._show_playhead()

    def refresh(self) -> None:
        self.follower.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.follower.set_active(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.editor.cancel_drag()
        self.follower.set_active(False)

    def _show_planned(self) -> None:
        old, new = self._drawn, self.follower.current
        self.editor.cancel_drag()
        self._drawn = self.editor.sentence = new
        if new is None:
            self._show_nothing(self.follower.problem)
            return
        self.editor.usual_energy = self._model.recording.energy if self._model.recording else VOICE_ENERGY
        is_same = old is not None and (old.span, old.rate) == (new.span, new.rate) and _differ_only_in_edits(old, new)
        self._preview(keep_scale=is_same)
        is_kept = new.covers(self._choice[0])
        index = new.index_at(*self._choice) if is_kept else new.index_at(self.follower.position)
        has_moved = not is_same or index != self.editor.chosen
        self.editor.choose(index, reveal=has_moved and not (self._place and new.covers(self._place.span[0])))
        self._show_playhead()

    def _show_nothing(self, problem: str) -> None:
        invitation = self.tr("The pitch and timing of each sentence appear here, for you to adjust.")
        self.editor.show_message(f"{problem}." if problem else invitation)
        self.describe()

    def _preview(self, dragged: Edit | None = None, *, keep_scale: bool = True) -> None:
        """Draw the edits as they are now, without waiting for the planner."""
        if sentence := self.editor.sentence:
            edits = sentence.edits_in(self._model.spoken)
            if dragged:
                edits[self.editor.chosen] = dragged
            self.editor.show_plan(sentence.previewed(edits), edits, keep_scale=keep_scale)
            self.describe()

    def _follow_document(self) -> None:
        self.editor.sentence = sentence = self.follower.current
        self.editor.cancel_drag()
        if sentence and sentence.edits_in(self._model.spoken) != [each.edit for each in self.editor.columns]:
            self._preview()

    def _follow_drag(self, is_dragging: bool) -> None:
        self.follower.set_active(not is_dragging and self.isVisible())
        if not is_dragging:
            self._preview()

    def _show_playhead(self) -> None:
        editor, place, seconds, follow = self.editor, self._place, None, False
        if place and editor.sentence and editor.sentence.covers(place.span[0]):
            seconds = editor.columns[editor.sentence.index_at(place.span[0], place.part)].time_at(place.progress)
            # While an edit is played, the pointer is on its way to the next edit, so the view must not scroll.
            heard = self._editing.heard
            is_aiming = heard is not None and heard[0] <= place.span[0] < heard[1] and editor.underMouse()
            follow = not (editor.is_dragging or is_aiming)
        editor.set_playhead(seconds, follow=follow)

    def _choose_at(self, position: int) -> None:
        sentence = self.editor.sentence
        if self.editor.is_dragging:
            return
        if not (sentence and sentence.covers(position)):
            self._choice = (position, 0)
        elif self._choice[0] != position:
            self.editor.choose(sentence.index_at(position))

    def _remember_choice(self) -> None:
        if sentence := self.editor.sentence:
            syllable = sentence.plan.syllables[self.editor.chosen]
            self._choice = (max(syllable.span[0], sentence.span[0]), syllable.part)

    def _forget_choice(self) -> None:
        self._choice = (0, 0)

    def _shift_choice(self, start: int, end: int, text: str) -> None:
        self._choice = (shifted_position(self._choice[0], start, end, text), self._choice[1])


def _differ_only_in_edits(one: PlannedSentence, other: PlannedSentence) -> bool:
    first, second = one.document, other.document
    return (first.text, first.pitch, first.voice) == (second.text, second.pitch, second.voice)


def _describe(column: Column, is_emphasised: bool) -> str:
    """For example, "行 háng · 203 Hz (+2 semitones) · 220 ms · -21 dB · pause 200 ms · ends a phrase"."""
    syllable, edit = column.syllable, column.edit
    pitch = QCoreApplication.translate("PlanReadout", "{:.0f} Hz").format(math.exp(syllable.pitch[0]))
    if edit.pitch:
        pitch = QCoreApplication.translate("PlanReadout", "{} ({:+g} semitones)").format(pitch, edit.pitch)
    length = QCoreApplication.translate("PlanReadout", "{:.0f} ms").format(syllable.duration * 1000)
    if edit.length != 1:
        length = QCoreApplication.translate("PlanReadout", "{} (×{:g})").format(length, edit.length)
    parts = (
        f"{syllable.text} {marked(syllable.pinyin)}",
        pitch if column.contour else "",
        length,
        QCoreApplication.translate("PlanReadout", "{:.0f} dB").format(syllable.energy),
        QCoreApplication.translate("PlanReadout", "emphasised") if is_emphasised else "",
        _pause(column),
        _break(syllable.break_type),
    )
    return PHRASE_SEPARATOR.join(filter(None, parts))


def _pause(column: Column) -> str:
    milliseconds = column.syllable.pause * 1000
    if column.edit.pause == 0:
        return QCoreApplication.translate("PlanReadout", "pause removed")
    if column.edit.pause:
        return QCoreApplication.translate("PlanReadout", "pause {:.0f} ms (edited)").format(milliseconds)
    return QCoreApplication.translate("PlanReadout", "pause {:.0f} ms").format(milliseconds) if milliseconds else ""


def _break(name: str) -> str:
    return {
        "B0": QCoreApplication.translate("PlanReadout", "runs into the next"),
        "B1": QCoreApplication.translate("PlanReadout", "joined to the next"),
        "B2-1": QCoreApplication.translate("PlanReadout", "ends a word, and the pitch resets"),
        "B2-2": QCoreApplication.translate("PlanReadout", "ends a word, with a pause"),
        "B2-3": QCoreApplication.translate("PlanReadout", "ends a word, drawn out"),
        "B3": QCoreApplication.translate("PlanReadout", "ends a phrase"),
        "B4": QCoreApplication.translate("PlanReadout", "ends a sentence"),
    }[name]
