"""The open Document, and the one history of its text and its edits."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from tts_app.core.script import Edit, Mark, Span
from tts_app.markup.document import Document

# MERGED: A Document as a recording speaks it.
if TYPE_CHECKING:  # it imports numpy, which the window does not wait for
    from tts_app.retiming.recording import Recording


@dataclass(frozen=True)
class RecordedText(Document):
    """A rate of None is the speaker's own. It is never saved."""

    recording: "Recording" = field(kw_only=True)

    @classmethod
    def of(cls, document: Document, recording: "Recording") -> "RecordedText":
        """Edits of pitch and timing are for the voice alone."""
        marks = tuple(mark for mark in document.marks if not isinstance(mark, Edit))
        return cls(document.text, marks=marks, recording=recording)


def recording_of(document: Document) -> "Recording | None":
    return document.recording if isinstance(document, RecordedText) else None


if TYPE_CHECKING:
    from tts_app.retiming.recording import Recording

_LONGEST_TYPING = 20  # characters that one Undo takes back
_MOST_STEPS = 1000


class DocumentModel(QObject):
    """Only the UI thread changes it. Any thread may read `document` and `spoken`, which never change in place."""

    changed = Signal()  # after every change, of whatever kind
    replaced = Signal(int, int, str)  # the start and end that the old text had, and what stands there now
    loaded = Signal()  # another document has taken its place
    delivery_changed = Signal()  # its rate, pitch or voice
    modified_changed = Signal(bool)
    revisited = Signal(int)  # the place in the text that an Undo or a Redo has changed
    recording_changed = Signal()  # one has been opened or closed
    recording_outdated = Signal(Path)  # a change to the document has closed this one

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document()
        self._recorded: RecordedText | None = None
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_MOST_STEPS)
        self.undo_stack.cleanChanged.connect(self._tell_modified)

    @property
    def spoken(self) -> Document:
        """What is heard and shown: the document, or while a recording is open, its text at the recording's rate."""
        return self._recorded or self.document

    @property
    def recording(self) -> "Recording | None":
        return self._recorded.recording if self._recorded else None

    @property
    def is_modified(self) -> bool:
        """Whether the text or its edits differ from their file. Moving the slider is no modification."""
        return not self.undo_stack.isClean()

    def mark_saved(self) -> None:
        self.undo_stack.setClean()

    def load(self, document: Document, *, modified: bool = False) -> None:
        self._outdate_recording()
        self.document = document
        self.undo_stack.clear()
        if modified:
            self.undo_stack.resetClean()
        self.loaded.emit()
        self.delivery_changed.emit()
        self.changed.emit()

    def replace(self, span: Span, text: str) -> None:
        old = self.document.text[slice(*span)]
        if text != old:
            self.undo_stack.push(_Step(self, span[0], old, text, self.document.replaced(span, text).marks))

    def apply(self, edited: Document, position: int, gesture: object = None) -> None:
        """Take the edits of `edited`, which has the same text. Steps in a row of one `gesture` are undone as one."""
        if edited.text == self.document.text and edited.marks != self.document.marks:
            self.undo_stack.push(_Step(self, position, "", "", edited.marks, gesture))

    def set_delivery(self, **values: Any) -> None:
        """Any of `rate`, `pitch` and `voice`."""
        if any(getattr(self.document, name) != value for name, value in values.items()):
            self.document = replace(self.document, **values)
            self.delivery_changed.emit()
            self.changed.emit()

    def set_rate(self, rate: float | None) -> None:
        """Of the recording if one is open, and the document then keeps its own."""
        if not self._recorded:
            self.set_delivery(rate=rate)
        elif rate != self._recorded.rate:
            self._recorded = replace(self._recorded, rate=rate)
            self.delivery_changed.emit()
            self.changed.emit()

    def set_recording(self, recording: "Recording | None") -> None:
        """It must have been analysed with the document as it is now."""
        if recording is not self.recording:
            self._recorded = RecordedText.of(self.document, recording) if recording else None
            self.recording_changed.emit()
            self.delivery_changed.emit()
            self.changed.emit()

    def _outdate_recording(self) -> None:
        if recording := self.recording:
            self.set_recording(None)
            self.recording_outdated.emit(recording.path)

    def _put(self, start: int, old: str, new: str, marks: tuple[Mark, ...]) -> None:
        text, end = self.document.text, start + len(old)
        self.document = replace(
            self.document, text=text[:start] + new + text[end:] if old or new else text, marks=marks
        )
        if old or new:
            self.replaced.emit(start, end, new)
        self._outdate_recording()
        self.changed.emit()

    def _tell_modified(self, is_clean: bool) -> None:
        self.modified_changed.emit(not is_clean)


class _Step(QUndoCommand):
    def __init__(
        self, model: DocumentModel, start: int, old: str, new: str, marks: tuple[Mark, ...], gesture: object = None
    ) -> None:
        super().__init__()
        self._model, self._start, self._gesture = model, start, gesture
        self._old, self._new = old, new
        self._old_marks, self._new_marks = model.document.marks, marks
        self._was_undone = False

    def id(self) -> int:
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Step) or not self._runs_into(other):
            return False
        self._start = min(self._start, other._start)
        self._old, self._new, self._new_marks = other._old + self._old, self._new + other._new, other._new_marks
        return True

    def redo(self) -> None:
        self._model._put(self._start, self._old, self._new, self._new_marks)
        if self._was_undone:
            self._model.revisited.emit(self._start + len(self._new))

    def undo(self) -> None:
        self._was_undone = True
        self._model._put(self._start, self._new, self._old, self._old_marks)
        self._model.revisited.emit(self._start + len(self._old))

    def _runs_into(self, other: "_Step") -> bool:
        if self._gesture is not None or other._gesture is not None:
            return self._gesture == other._gesture
        typed, erased = self._new + other._new, other._old + self._old
        if self._new and other._new and not other._old and other._start == self._start + len(self._new):
            return len(typed) <= _LONGEST_TYPING and "\n" not in typed
        is_backspace = bool(self._old and other._old) and other._start + len(other._old) == self._start
        return is_backspace and not typed and len(erased) <= _LONGEST_TYPING
