"""Runs slow work off the UI thread, and brings its news back."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal, SignalInstance

from tts_app.core.errors import SkippedTextWarning, TTSError, TTSWarning, reason, warnings_to

FIRST_PAINT = 0.1  # seconds that a task waits for a new text to be painted, before it competes for the interpreter

_YIELD = 0.0005  # seconds
_BETWEEN_REPORTS = 0.05  # seconds


class Cancelled(Exception):
    """Raised inside the library's long work, to stop it."""


class Job:
    """One run of a task, as the task sees it."""

    def __init__(self, mailbox: SignalInstance) -> None:
        self.cancelled = threading.Event()
        self.unread: dict[str, None] = {}
        self._mailbox = mailbox

    def report(self, signal: SignalInstance, *values: object) -> None:
        """Have the UI thread emit `signal`, unless a newer job has taken over by then."""
        self._mailbox.emit(self, partial(signal.emit, *values))


class Worker(QObject):
    """Runs one task at a time on a thread of its own. A new task cancels the last, and waits for it."""

    busy_changed = Signal(bool)
    failed = Signal(str)
    warned = Signal(str)
    skipped = Signal(str)  # every character that the task has found no reading for, once each
    _posted = Signal(object, object)

    def __init__(self, parent: QObject | None = None, thread_of: "Worker | None" = None) -> None:
        """Workers that share a thread wait for one another's tasks, and must be closed together."""
        super().__init__(parent)
        self._pool: ThreadPoolExecutor = (
            thread_of._pool if thread_of else ThreadPoolExecutor(1, thread_name_prefix=type(self).__name__)
        )
        self._job: Job | None = None
        self._is_closed = False
        self.wait_for_urgent: Callable[[], None] = lambda: None  # such as speech that is about to run out
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._job is not None

    def cancel(self) -> None:
        """Ask the task to end. The worker stays busy until it has."""
        if self._job:
            self._job.cancelled.set()

    def close(self) -> None:
        """Cancel the task and wait for it. Nothing more is reported."""
        self.cancel()
        self._job = None
        self._is_closed = True
        self._pool.shutdown(cancel_futures=True)

    def _give_way(self) -> None:
        """For a long task to call often. numpy lets go of the interpreter and takes it back before a thread that is
        waiting has woken, so only a real sleep gives that thread its turn."""
        time.sleep(_YIELD)
        self.wait_for_urgent()

    def _progress_of(self, job: Job, progressed: SignalInstance) -> Callable[[float], None]:
        """For the library to call with the share that is done. It raises Cancelled once the job has been."""
        due = 0.0

        def progress(share: float) -> None:
            nonlocal due
            self._give_way()
            if job.cancelled.is_set():
                raise Cancelled
            if time.monotonic() >= due:
                due = time.monotonic() + _BETWEEN_REPORTS
                job.report(progressed, share)

        return progress

    def _start(self, task: Callable[[Job], None]) -> None:
        if self._is_closed:
            return
        self.cancel()
        self._job = Job(self._posted)
        self.busy_changed.emit(True)
        self._pool.submit(self._run, task, self._job)

    def _abandon(self) -> None:
        """Cancel the task, and report nothing more of it."""
        if self._job:
            self._start(lambda job: None)

    def _run(self, task: Callable[[Job], None], job: Job) -> None:
        try:
            self.wait_for_urgent()
            with warnings_to(partial(self._warn, job)):
                task(job)
        except TTSError as error:
            job.report(self.failed, str(error))
        except Exception as error:
            logging.getLogger(__name__).exception("unexpected error")
            job.report(self.failed, self.tr("Something went wrong ({}): try again").format(reason(error)))
        finally:
            self._posted.emit(job, self._become_idle)

    def _warn(self, job: Job, warning: TTSWarning) -> None:
        if isinstance(warning, SkippedTextWarning):
            job.unread |= dict.fromkeys(warning.characters)
            job.report(self.skipped, "".join(job.unread))
        else:
            job.report(self.warned, str(warning))

    def _deliver(self, job: Job, news: Callable[[], None]) -> None:
        if job is self._job:
            news()

    def _become_idle(self) -> None:
        self._job = None
        self.busy_changed.emit(False)
