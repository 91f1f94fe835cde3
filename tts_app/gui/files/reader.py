"""Reads a file or a draft in the background."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from tts_app.core.errors import TTSError, warnings_to
from tts_app.gui.files.draft import DraftFile
from tts_app.gui.files.draft_keeping import DraftFinder
from tts_app.gui.files.origin import Origin, stamp_of
from tts_app.gui.worker import Job, Worker
from tts_app.markup.document import Document

_ENCODING_OPTION = "--encoding"


@dataclass(frozen=True)
class Opening:
    """A document that is ready to take the open one's place."""

    document: Document
    origin: Origin | None = None
    position: int | None = None  # None is wherever reading stopped in the origin
    draft: DraftFile | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Refusal:
    path: Path
    message: str
    is_missing: bool
    is_about_encoding: bool


class FileReader(Worker):
    """The outcome goes to `then`, on the UI thread, unless something else has been asked for meanwhile."""

    _done = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._done.connect(self._pass_on)

    def read(self, path: Path, encoding: str | None, then: Callable[[Opening | Refusal], None]) -> None:
        self._start(lambda job: job.report(self._done, then, self._read(path, encoding)))

    def recover(self, finder: DraftFinder, then: Callable[[Opening | None], None]) -> None:
        def task(job: Job) -> None:
            opening = None
            if found := finder.claim_latest():
                file, draft = found
                opening = Opening(draft.document, draft.origin, draft.position, file)
            job.report(self._done, then, opening)

        self._start(task)

    def abandon(self) -> None:
        if self.busy:
            self._start(lambda job: None)

    def _pass_on(self, then: Callable[[object], None], outcome: object) -> None:
        then(outcome)

    def _read(self, path: Path, encoding: str | None) -> Opening | Refusal:
        from tts_app.formats.read.opening import read_document  # slow to import

        origin, warnings = Origin(path, stamp_of(path), encoding), []
        if not origin.stamp and _is_missing(path):
            message = self.tr("“{}” is not there: it may have been moved, renamed or deleted.").format(path)
            return Refusal(path, message, is_missing=True, is_about_encoding=False)
        try:
            with warnings_to(lambda warning: warnings.append(self._for_window(str(warning)))):
                opening = Opening(read_document(path, encoding), origin)
        except TTSError as error:
            message = self._for_window(str(error))
            return Refusal(path, message, is_missing=False, is_about_encoding=message != str(error))
        return replace(opening, warnings=tuple(warnings))

    def _for_window(self, message: str) -> str:
        """The library's remedy for a wrong encoding is an option of the command line's."""
        cause, _, remedy = message.rpartition(": ")
        if _ENCODING_OPTION not in remedy:
            return message
        return self.tr("{}: try Reopen with Encoding, in the File menu").format(cause)


def _is_missing(path: Path) -> bool:
    try:
        path.stat()
    except (OSError, ValueError) as error:
        return isinstance(error, FileNotFoundError | NotADirectoryError)
    return False
