"""A Document as a recording speaks it."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from tts_app.core.script import Edit
from tts_app.markup.document import Document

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
