"""A draft on disk: a .tts file with one more key, and a lock beside it that its window holds."""

import json
import os
import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from tts_app.core.errors import TTSError, reason
from tts_app.core.files import unwritable, whole_file
from tts_app.gui.files.recent import SourceFile, stored_position, stored_text
from tts_app.gui.settings import storage as settings_file
from tts_app.gui.worker import Job, Worker
from tts_app.markup import document as document_file
from tts_app.markup.document import SUFFIX, Document

_DRAFT_FORMAT = 1


@dataclass(frozen=True)
class Draft:
    document: Document
    origin: SourceFile | None = None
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
        about = settings_file.checked(whole.pop("draft", None), _DRAFT_FORMAT)
        try:
            document = document_file.decode_document(settings_file.encode(whole), self.path.name)
        except TTSError as error:
            raise settings_file.Damaged from error
        self._about = about
        name, stamp, encoding = (stored_text(about.get(key)) for key in ("origin", "stamp", "encoding"))
        origin = SourceFile(Path(name), stamp, encoding or None) if name else None
        return Draft(document, origin, stored_position(about.get("position")))

    def write(self, draft: Draft) -> None:
        origin = draft.origin
        about = self._about | {
            "format": _DRAFT_FORMAT,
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


# MERGED: Keeps unsaved text on disk, so that neither quitting nor a crash loses it.
_TEXT_DELAY_MS = 700
_BUSY_DELAY_MS = 100
_PLACE_DELAY_MS = 10_000  # the place moves all the time while it reads, and a draft may be a whole book


def drafts_folder() -> Path:
    return settings_file.user_folder() / "drafts"


class DraftWriter(Worker):
    """Writes this window's draft. `current` gives None when nothing is unsaved."""

    def __init__(self, current: Callable[[], Draft | None], parent: QObject) -> None:
        super().__init__(parent)
        self._current = current
        self._file = _new_file()
        self._dropped: list[DraftFile] = []
        self._is_failing = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.write)

    def text_changed(self) -> None:
        """Later changes do not put the write off, so that it happens in the middle of typing too."""
        self._write_within(_TEXT_DELAY_MS)

    def place_changed(self) -> None:
        self._write_within(_PLACE_DELAY_MS)

    def begin(self, file: DraftFile | None = None) -> None:
        """The draft so far has been saved or discarded. The next is new, or goes on in a recovered `file`."""
        self._dropped.append(self._file)
        self._file = file or _new_file()
        self.write()

    def write(self) -> None:
        if self.busy:
            self._write_within(_BUSY_DELAY_MS)
        elif not self._is_closed:
            self._start(partial(self._write_behind, self._next_write()))

    def finish(self) -> bool:
        """Writes now, after any write that is under way, and says whether that worked."""
        return self._is_closed or not self._pool.submit(self._next_write()).result()

    def close(self) -> None:
        """Leaves the draft for another window."""
        self._timer.stop()
        super().close()
        self._file.release()

    def _write_within(self, milliseconds: int) -> None:
        if not self._timer.isActive() or self._timer.remainingTime() > milliseconds:
            self._timer.start(milliseconds)

    def _next_write(self) -> Callable[[], str | None]:
        self._timer.stop()
        dropped, self._dropped = self._dropped, []
        return partial(_store, self._file, self._current(), dropped)

    def _write_behind(self, write: Callable[[], str | None], job: Job) -> None:
        trouble = write()
        if trouble and not self._is_failing:
            job.report(self.failed, self.tr("Unsaved text cannot be kept safe ({}): save it yourself.").format(trouble))
        self._is_failing = bool(trouble)


class DraftFinder(Worker):
    """Looks for the drafts that no running window has."""

    counted = Signal(int)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._looking = threading.Lock()  # a draft that is being counted is claimed, and would be missed
        self._passed_over: set[Path] = set()
        self._untold: deque[str] = deque()
        self.counted.connect(self._tell)

    def count(self) -> None:
        """Also warns, once each, of the drafts that cannot be read."""
        self._start(self._count)

    def claim_latest(self) -> tuple[DraftFile, Draft] | None:
        """Not for the UI thread."""
        with self._looking:
            return next(self._waiting(), None)

    def _count(self, job: Job) -> None:
        found = 0
        with self._looking:
            for file, _ in self._waiting():
                file.release()
                found += 1
        job.report(self.counted, found)

    def _tell(self) -> None:
        while self._untold:
            self.warned.emit(self._untold.popleft())

    def _waiting(self) -> Iterator[tuple[DraftFile, Draft]]:
        for path in _latest_first(drafts_folder()):
            file = DraftFile(path)
            if path not in self._passed_over and file.claim():
                if draft := self._read(file):
                    yield file, draft
                else:
                    file.release()

    def _read(self, file: DraftFile) -> Draft | None:
        try:
            try:
                return file.read()
            except settings_file.Damaged:
                aside = settings_file.set_aside(file.path)
                message = self.tr("Some unsaved text is damaged: look for it in “{}” with an editor.").format(aside)
        except FileNotFoundError:
            return None
        except settings_file.Newer:
            message = self.tr("A newer tts-app has left unsaved text: open that release to recover it.")
        except OSError as error:
            message = self.tr("Some unsaved text cannot be read ({0}): check “{1}”.").format(reason(error), file.path)
        self._passed_over.add(file.path)
        self._untold.append(message)
        return None


def _store(file: DraftFile, draft: Draft | None, dropped: list[DraftFile]) -> str | None:
    """Returns the cause of a failure."""
    for old in dropped:
        old.remove()
    try:
        if draft:
            file.write(draft)
        else:
            file.remove()
    except TTSError as error:
        return reason(error.__cause__ or error).partition(": ")[0]
    return None


def _new_file() -> DraftFile:
    return DraftFile(drafts_folder() / f"{secrets.token_hex(8)}{SUFFIX}")


def _latest_first(folder: Path) -> list[Path]:
    written = {}
    with suppress(OSError):
        for path in folder.glob(f"*{SUFFIX}"):
            with suppress(OSError):
                written[path] = path.stat().st_mtime_ns
    return sorted(written, key=written.__getitem__, reverse=True)
