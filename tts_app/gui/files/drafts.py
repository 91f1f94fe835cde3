"""Keeps unsaved text on disk as a draft, so that neither quitting nor a crash loses it.

A draft is a .tts file with one more key, "draft". The window that is using it holds a lock file beside it.
"""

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

from tts_app.core.errors import Message, TTSError, reason
from tts_app.core.files import atomic_file
from tts_app.gui.background import TaskRunner
from tts_app.gui.files.recent import SourceFile, stored_position, stored_text
from tts_app.gui.messages import translated
from tts_app.gui.settings import storage
from tts_app.markup.document import FORMAT, SUFFIX, Document, decode_document, encode_document

_DRAFT_FORMAT = 1
_TEXT_DELAY_MS = 700
_BUSY_DELAY_MS = 100
_POSITION_DELAY_MS = 10_000  # the position moves all the time during playback, and a draft may be a whole book


def drafts_folder() -> Path:
    return storage.user_folder() / "drafts"


@dataclass(frozen=True)
class Draft:
    document: Document
    source: SourceFile | None = None
    position: int = 0  # where reading stopped


class DraftFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        # Qt takes an old lock for stale, but cannot remove one whose owner is still running.
        self._lock = QLockFile(f"{path}.lock")
        self._details: storage.JsonObject = {}  # the "draft" object as it was read, with any keys of a later release

    def claim(self) -> bool:
        """Take the lock. Returns False if another window has it."""
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    def read(self) -> Draft:
        """Raises OSError, DamagedError or NewerFormatError."""
        content = storage.parse(self.path.read_bytes(), FORMAT)
        details = storage.check_format(content.pop("draft", None), _DRAFT_FORMAT)
        try:
            document = decode_document(storage.encode(content), self.path.name)
        except TTSError as error:
            raise storage.DamagedError from error
        self._details = details
        name, stamp, encoding = (stored_text(details.get(key)) for key in ("origin", "stamp", "encoding"))
        source = SourceFile(Path(name), stamp, encoding or None) if name else None
        return Draft(document, source, stored_position(details.get("position")))

    def write(self, draft: Draft) -> None:
        """Raises OSError or TTSError."""
        source = draft.source
        details = self._details | {
            "format": _DRAFT_FORMAT,
            "origin": source and str(source.path),
            "stamp": source and source.stamp,
            "encoding": source and source.encoding,
            "position": draft.position,
        }
        content = json.loads(encode_document(draft.document)) | {"draft": details}
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.claim()
        with atomic_file(self.path, keep=False) as scratch, scratch.open("wb") as file:
            file.write(storage.encode(content))
            file.flush()
            os.fsync(file.fileno())  # or a power cut could leave an empty file in place of the last draft

    def remove(self) -> None:
        with suppress(OSError):
            self.path.unlink()
        self.release()


class DraftWriter(QObject):
    """Writes this window's draft in the background. `current` gives the draft, or None when nothing is unsaved."""

    failed = Signal(str)

    def __init__(self, current: Callable[[], Draft | None], parent: QObject) -> None:
        super().__init__(parent)
        self._current = current
        self._file = _new_file()
        self._obsolete: list[DraftFile] = []
        self._is_failing = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._write_in_background)
        self._tasks = TaskRunner(self)
        self._tasks.failed.connect(self.failed)
        self._tasks.closed.connect(self._release)

    def text_changed(self) -> None:
        self._write_within(_TEXT_DELAY_MS)

    def position_changed(self) -> None:
        self._write_within(_POSITION_DELAY_MS)

    def restart(self, recovered: DraftFile | None = None) -> None:
        """Delete the draft, whose text has been saved or discarded. Go on in a new file, or in a recovered one."""
        self._obsolete.append(self._file)
        self._file = recovered or _new_file()
        self._write_in_background()

    def flush(self) -> bool:
        """Write now, after any write that is under way. Returns whether the text is safe."""
        self._tasks.wait()
        return self._tasks.is_closed or self._next_write()() is None

    def close(self) -> None:
        """Stop writing, and leave the draft for another window to recover."""
        self._tasks.close()

    def _release(self) -> None:
        self._timer.stop()
        self._file.release()

    def _write_within(self, milliseconds: int) -> None:
        """Later changes never postpone a write, so the draft is saved during continuous typing too."""
        if not self._timer.isActive() or self._timer.remainingTime() > milliseconds:
            self._timer.start(milliseconds)

    def _write_in_background(self) -> None:
        if self._tasks.busy:
            self._write_within(_BUSY_DELAY_MS)
        else:
            self._tasks.enqueue(self._next_write(), on_done=self._report)

    def _next_write(self) -> Callable[[], Message | None]:
        """A function that writes the draft as it is now, on any thread."""
        self._timer.stop()
        obsolete, self._obsolete = self._obsolete, []
        return partial(_store, self._file, self._current(), obsolete)

    def _report(self, failure: Message | None) -> None:
        if failure and not self._is_failing:
            self.failed.emit(translated(failure))
        self._is_failing = bool(failure)


class DraftFinder(QObject):
    """Finds the drafts that no running window is using."""

    counted = Signal(int)
    warned = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.tasks = TaskRunner(self)
        self._search_lock = threading.Lock()  # counting claims each draft briefly, so a second search would miss it
        self._unreadable: set[Path] = set()
        self._warnings: deque[str] = deque()  # kept here, since the task that found them may be abandoned

    def count(self) -> None:
        """Emit `counted`, and warn once about each draft that cannot be read."""
        self.tasks.start(self._count, on_done=self._report)

    def claim_latest(self) -> tuple[DraftFile, Draft] | None:
        """Lock and read the newest draft. Do not call this on the UI thread."""
        with self._search_lock:
            return next(self._claim_each(), None)

    def _count(self) -> int:
        count = 0
        with self._search_lock:
            for file, _ in self._claim_each():
                file.release()
                count += 1
        return count

    def _report(self, count: int) -> None:
        while self._warnings:
            self.warned.emit(self._warnings.popleft())
        self.counted.emit(count)

    def _claim_each(self) -> Iterator[tuple[DraftFile, Draft]]:
        for path in _latest_first(drafts_folder()):
            file = DraftFile(path)
            if path not in self._unreadable and file.claim():
                if draft := self._read(file):
                    yield file, draft
                else:
                    file.release()

    def _read(self, file: DraftFile) -> Draft | None:
        try:
            try:
                return file.read()
            except storage.DamagedError:
                aside = storage.set_aside(file.path)
                message = self.tr("Some unsaved text is damaged: look for it in “{}” with an editor.").format(aside)
        except FileNotFoundError:
            return None
        except storage.NewerFormatError:
            message = self.tr("A newer tts-app has left unsaved text: open that release to recover it.")
        except OSError as error:
            message = self.tr("Some unsaved text cannot be read ({0}): check “{1}”.").format(reason(error), file.path)
        self._unreadable.add(file.path)
        self._warnings.append(message)
        return None


def _store(file: DraftFile, draft: Draft | None, obsolete: list[DraftFile]) -> Message | None:
    """Delete the obsolete files, and write or delete `file`. Returns a message if that fails."""
    for old in obsolete:
        old.remove()
    try:
        if draft:
            file.write(draft)
        else:
            file.remove()
    except (OSError, TTSError) as error:
        return Message("draft-not-written", cause=storage.cause_of(error))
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
