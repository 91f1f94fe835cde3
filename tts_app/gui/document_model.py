"""The open Document, its recording if it has one, and a single undo history for its text and its edits."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from tts_app.core.script import Edit, Emphasis, Mark, Span, overlap
from tts_app.markup.document import Document, emphasis_script

if TYPE_CHECKING:  # it imports numpy, which the window does not wait for
    from tts_app.retiming.recording import Recording


_LONGEST_TYPING = 20  # characters that one Undo takes back
_MOST_STEPS = 1000


class DocumentModel(QObject):
    """Only the UI thread changes the model. Any thread may read `document` and `spoken`, which are immutable."""

    changed = Signal()  # after every change, of whatever kind
    replaced = Signal(int, int, str)  # the start and end of the old text, and the new text
    loaded = Signal()  # another document has been opened
    delivery_changed = Signal()  # the rate, the pitch or the voice has changed
    modified_changed = Signal(bool)
    revisited = Signal(int)  # the place in the text that an Undo or a Redo has changed
    recording_changed = Signal()  # a recording has been opened or closed
    recording_outdated = Signal(Path)  # a change to the document has closed this recording

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document()
        self._recorded: RecordedText | None = None
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_MOST_STEPS)
        self.undo_stack.cleanChanged.connect(self._emit_modified)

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
        self._close_outdated_recording()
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
            self.undo_stack.push(_Change(self, span[0], old, text, self.document.replaced(span, text)))

    def apply(self, edited: Document, position: int, gesture: object = None) -> None:
        """Take the edits of `edited`, which has the same text. Consecutive steps of one `gesture` are one Undo."""
        if edited.text == self.document.text and edits_of(edited) != edits_of(self.document):
            self.undo_stack.push(_Change(self, position, "", "", edited, gesture))

    def toggle_emphasis(self, span: Span) -> None:
        """Emphasise the span, or if all of it is emphasised already, make it plain."""
        plain = self.document.with_emphasis(span, None)
        is_typed = any(overlap(mark.span, span) for mark in emphasis_script(plain, span).marked(Emphasis))
        if self.document.is_emphasised(span):
            self.apply(plain.with_emphasis(span, 0.0) if is_typed else plain, span[0])
        else:
            self.apply(plain if plain.is_emphasised(span) else plain.with_emphasis(span), span[0])

    def set_delivery(self, **values: Any) -> None:
        """Set any of `rate`, `pitch` and `voice`. These changes are not in the undo history."""
        if any(getattr(self.document, name) != value for name, value in values.items()):
            self.document = replace(self.document, **values)
            self.delivery_changed.emit()
            self.changed.emit()

    def set_rate(self, rate: float | None) -> None:
        """Set the recording's rate if one is open, or else the document's."""
        if not self._recorded:
            self.set_delivery(rate=rate)
        elif rate != self._recorded.rate:
            self._recorded = replace(self._recorded, rate=rate)
            self.delivery_changed.emit()
            self.changed.emit()

    def set_recording(self, recording: "Recording | None") -> None:
        """Open a recording that was analysed against the document as it is now. None closes it."""
        if recording is not self.recording:
            self._recorded = RecordedText.of(self.document, recording) if recording else None
            self.recording_changed.emit()
            self.delivery_changed.emit()
            self.changed.emit()

    def _close_outdated_recording(self) -> None:
        if recording := self.recording:
            self.set_recording(None)
            self.recording_outdated.emit(recording.path)

    def _apply_change(self, start: int, old: str, new: str, edits: "Edits") -> None:
        text, end = self.document.text, start + len(old)
        text = text[:start] + new + text[end:] if old or new else text
        self.document = replace(self.document, text=text, marks=edits.marks, word_readings=edits.word_readings)
        if old or new:
            self.replaced.emit(start, end, new)
        self._close_outdated_recording()
        self.changed.emit()

    def _emit_modified(self, is_clean: bool) -> None:
        self.modified_changed.emit(not is_clean)


@dataclass(frozen=True)
class RecordedText(Document):
    """A Document as a recording speaks it. A rate of None is the recording's own. It is never saved."""

    recording: "Recording" = field(kw_only=True)

    @classmethod
    def of(cls, document: Document, recording: "Recording") -> "RecordedText":
        """Edits and emphasis are left out, since they apply only to a synthetic voice."""
        marks = tuple(mark for mark in document.marks if not isinstance(mark, Edit | Emphasis))
        return cls(document.text, marks=marks, word_readings=document.word_readings, recording=recording)


def recording_of(document: Document) -> "Recording | None":
    return document.recording if isinstance(document, RecordedText) else None


class Edits(NamedTuple):
    """All that Undo restores, besides the text."""

    marks: tuple[Mark, ...]
    word_readings: tuple[tuple[str, str], ...]


def edits_of(document: Document) -> Edits:
    return Edits(document.marks, document.word_readings)


class _Change(QUndoCommand):
    """One undoable change: `new` replaces `old` at `start`, and the document gets the edits of `edited`."""

    def __init__(
        self, model: DocumentModel, start: int, old: str, new: str, edited: Document, gesture: object = None
    ) -> None:
        super().__init__()
        self._model, self._start, self._gesture = model, start, gesture
        self._old, self._new = old, new
        self._old_edits, self._new_edits = edits_of(model.document), edits_of(edited)
        self._was_undone = False

    def id(self) -> int:
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Change) or not self._merges_with(other):
            return False
        self._start = min(self._start, other._start)
        self._old, self._new, self._new_edits = other._old + self._old, self._new + other._new, other._new_edits
        return True

    def redo(self) -> None:
        self._model._apply_change(self._start, self._old, self._new, self._new_edits)
        if self._was_undone:
            self._model.revisited.emit(self._start + len(self._new))

    def undo(self) -> None:
        self._was_undone = True
        self._model._apply_change(self._start, self._new, self._old, self._old_edits)
        self._model.revisited.emit(self._start + len(self._old))

    def _merges_with(self, other: "_Change") -> bool:
        if self._gesture is not None or other._gesture is not None:
            return self._gesture == other._gesture
        typed, erased = self._new + other._new, other._old + self._old
        if self._new and other._new and not other._old and other._start == self._start + len(self._new):
            return len(typed) <= _LONGEST_TYPING and "\n" not in typed
        is_backspace = bool(self._old and other._old) and other._start + len(other._old) == self._start
        return is_backspace and not typed and len(erased) <= _LONGEST_TYPING
