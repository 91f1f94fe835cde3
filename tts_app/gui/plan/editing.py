"""Turns the editor's drags, keys and commands into edits of the open Document, and asks for them to be heard."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QKeyEvent

from tts_app.core.script import Edit, Span
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.plan.changes import (
    LENGTH_STEP,
    PAUSE_STEP,
    PITCH_STEP,
    with_length,
    with_pause,
    with_pause_toggled,
    with_pitch,
)
from tts_app.gui.plan.commands import PlanCommands
from tts_app.gui.plan.editor import PlanEditor
from tts_app.gui.plan.sentence import PlannedSentence

_KEYS_REST = 300  # ms without another key, after which an edit is heard


class PlanEditing(QObject):
    audition = Signal(object)

    def __init__(self, model: DocumentModel, editor: PlanEditor, commands: PlanCommands) -> None:
        super().__init__(editor)
        self.heard: Span | None = None
        self._model, self._editor, self._commands = model, editor, commands
        self._held_key = object()  # the gesture that a key's repeats share
        self._is_keyed = False
        self._rest = QTimer(self, singleShot=True, interval=_KEYS_REST)
        self._rest.timeout.connect(self._tell)
        self._changes: dict[object, Callable[[Edit, PlannedSentence, int], Edit]] = {
            commands.higher: lambda edit, *_: with_pitch(edit, edit.pitch + PITCH_STEP),
            commands.lower: lambda edit, *_: with_pitch(edit, edit.pitch - PITCH_STEP),
            commands.longer: lambda edit, *_: with_length(edit, edit.length + LENGTH_STEP),
            commands.shorter: lambda edit, *_: with_length(edit, edit.length - LENGTH_STEP),
            commands.pause: with_pause_toggled,
            commands.longer_pause: partial(_with_pause_moved, PAUSE_STEP),
            commands.shorter_pause: partial(_with_pause_moved, -PAUSE_STEP),
            commands.reset: lambda edit, *_: Edit(edit.span, edit.part),
        }
        for command in commands.all:
            if command in self._changes:
                command.triggered.connect(self._change)
        commands.reset_sentence.triggered.connect(self._reset_sentence)
        commands.hear.triggered.connect(self._hear_phrase)
        editor.dropped.connect(self._apply)
        editor.pause_double_clicked.connect(commands.pause.trigger)
        editor.syllable_double_clicked.connect(commands.hear.trigger)
        editor.installEventFilter(self)
        model.replaced.connect(self._forget)
        model.loaded.connect(self._forget)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if self._editor.is_held:
            return True
        command = self._commands.for_key(event)
        if command and not event.isAutoRepeat():
            self._held_key = object()
        if command and (not event.isAutoRepeat() or command in self._commands.repeating):
            self._is_keyed = command in self._commands.repeating
            command.trigger()
            self._is_keyed = False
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
            self._model.apply(edited, edit.span[0], self._held_key if self._is_keyed else None)
            # A pause is only heard between the phrases on both sides of it.
            last = min(index + (edit.pause != old.pause), len(sentence.plan.syllables) - 1)
            self._hear(sentence.phrases_around(index, last))

    def _reset_sentence(self) -> None:
        """Readings stay: the panel does not show them as edits, so their loss would be a surprise."""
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
        if self._is_keyed:
            self._rest.start()
        else:
            self._tell()

    def _tell(self) -> None:
        self._rest.stop()
        self.audition.emit(self.heard)

    def _forget(self) -> None:
        self._rest.stop()
        self.heard = None


def _with_pause_moved(beats: float, edit: Edit, sentence: PlannedSentence, index: int) -> Edit:
    return with_pause(edit, sentence.beats(index, edit) + beats, sentence, index)
