"""A draft on disk: a .tts file with one more key, and a lock beside it that its window holds."""

import json
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile

from tts_app.core.errors import TTSError
from tts_app.core.files import unwritable, whole_file
from tts_app.gui.files.origin import Origin, stored_position, stored_text
from tts_app.gui.settings import settings_file
from tts_app.markup import document_file
from tts_app.markup.document import Document

FORMAT = 1


@dataclass(frozen=True)
class Draft:
    document: Document
    origin: Origin | None = None
    position: int = 0


class DraftFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        # An old lock counts as stale, but Qt cannot remove one whose owner still runs.
        self._lock = QLockFile(f"{path}.lock")
        self._about: settings_file.Stored = {}

    def claim(self) -> bool:
        """Whether no other window is using it."""
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    def read(self) -> Draft:
        """Raises OSError, Damaged or Newer."""
        whole = settings_file.parse(self.path.read_bytes(), document_file.FORMAT)
        about = settings_file.checked(whole.pop("draft", None), FORMAT)
        try:
            document = document_file.decode_document(settings_file.encode(whole), self.path.name)
        except TTSError as error:
            raise settings_file.Damaged from error
        self._about = about
        name, stamp, encoding = (stored_text(about.get(key)) for key in ("origin", "stamp", "encoding"))
        origin = Origin(Path(name), stamp, encoding or None) if name else None
        return Draft(document, origin, stored_position(about.get("position")))

    def write(self, draft: Draft) -> None:
        origin = draft.origin
        about = self._about | {
            "format": FORMAT,
            "origin": origin and str(origin.path),
            "stamp": origin and origin.stamp,
            "encoding": origin and origin.encoding,
            "position": draft.position,
        }
        whole = json.loads(document_file.encode_document(draft.document)) | {"draft": about}
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise unwritable(self.path, "its folder cannot be made") from error
        self.claim()
        with whole_file(self.path, keep=False) as scratch, scratch.open("wb") as file:
            file.write(settings_file.encode(whole))
            file.flush()
            os.fsync(file.fileno())  # or a power cut could leave an empty file in place of the last draft

    def remove(self) -> None:
        with suppress(OSError):
            self.path.unlink()
        self.release()
