"""Runs the window's slow work on a thread or in a worker process, and brings the outcome back to the UI thread.

A task is a plain function that returns a result. It touches no widget. A long one calls `current_task()` to report its
progress and to learn whether it has been cancelled.

Python threads share one interpreter lock, so a task that computes for long makes painting stall. Such a task runs in
`SHORT_TASKS` or `LONG_TASKS`. Its function must then be defined at a module's top level, and its arguments and result
must pickle.
"""

import atexit
import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from PySide6.QtCore import QObject, Qt, Signal

from tts_app.core.errors import SkippedTextWarning, TTSError, TTSWarning, warnings_to
from tts_app.gui.messages import translated

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_PROGRESS_INTERVAL = 0.05  # seconds between reports of progress
_CANCEL_POLL = 0.02  # seconds
_NICENESS = 10  # of a worker process, so that painting and playback get the processor first


class Cancelled(Exception):
    """Raised inside a task to stop it."""


class Task:
    """One run of a function, as that function sees it."""

    def __init__(self, send: Callable[[str, object], None]) -> None:
        self.cancelled = threading.Event()
        self.send = send  # takes a kind of event and its value
        self._next_progress = 0.0

    def progress(self, share: float) -> None:
        """Report the share that is done. Raises Cancelled once the task has been cancelled."""
        if self.cancelled.is_set():
            raise Cancelled
        if time.monotonic() >= self._next_progress:
            self._next_progress = time.monotonic() + _PROGRESS_INTERVAL
            self.send("progress", share)

    def report(self, value: object) -> None:
        """Pass an interim value to `on_report`."""
        self.send("report", value)

    def run(self, function: Callable[[], object]) -> tuple[str, object]:
        """Call `function` as this task, and return the event that ends it."""
        _current_task.set(self)
        try:
            with warnings_to(partial(self.send, "warning")):
                return "done", function()
        except Cancelled:
            return "cancelled", None
        except TTSError as error:
            return "error", error
        except Exception as error:
            logging.getLogger(__name__).exception("unexpected error")
            return "error", TTSError("task-failed", reason=error)


_current_task: ContextVar[Task] = ContextVar("current task")


def current_task() -> Task:
    """The task that this thread is running."""
    return _current_task.get()


class TaskOptions(TypedDict, total=False):
    """Where a task runs, and what the UI thread calls as it goes."""

    pool: "WorkerPool | None"  # by default, it runs on the runner's thread
    on_done: Callable[[Any], object]  # takes the result
    on_report: Callable[[Any], object]  # takes each value given to `Task.report`
    on_error: Callable[[TTSError], object]  # instead of the signal `failed`
    on_warning: Callable[[TTSWarning], object]  # instead of the signal `warned`


class _Job:
    """A task, as its runner sees it."""

    def __init__(self, options: TaskOptions, post: Callable[["_Job", str, object], None]) -> None:
        self.options = options
        self.task = Task(partial(post, self))
        self.is_wanted = True
        self.skipped: dict[str, None] = {}


class TaskRunner(QObject):
    """Runs one task at a time. Keep one as a member, and do not subclass it.

    The window closes every runner among its descendants when it closes.
    """

    busy_changed = Signal(bool)
    progressed = Signal(float)  # the share that is done
    cancelled = Signal()  # the task has stopped early, after `cancel`
    failed = Signal(str)  # in the window's language
    warned = Signal(str)  # likewise
    skipped = Signal(str)  # every character that the task has found no reading for, once each
    closed = Signal()
    _posted = Signal(object, str, object)

    def __init__(self, parent: QObject | None = None, executor: Executor | None = None) -> None:
        """Runners that share a one-thread `executor` wait for one another's tasks. Its owner shuts it down."""
        super().__init__(parent)
        self.is_closed = False
        self._owns_executor = executor is None
        self._executor = executor or ThreadPoolExecutor(1, thread_name_prefix=type(parent).__name__)
        self._jobs: dict[_Job, Future[None]] = {}
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def start(self, function: Callable[..., object], *args: object, **options: Unpack[TaskOptions]) -> None:
        """Run `function(*args)` in place of the earlier tasks, which are abandoned."""
        self.abandon()
        self.enqueue(function, *args, **options)

    def enqueue(self, function: Callable[..., object], *args: object, **options: Unpack[TaskOptions]) -> None:
        """Run `function(*args)` after the earlier tasks."""
        if not self.is_closed:
            job = _Job(options, self._posted.emit)
            self._jobs[job] = self._executor.submit(self._run, job, partial(function, *args))
            self.busy_changed.emit(True)

    def cancel(self) -> None:
        """Ask the tasks to stop. Their outcomes are still reported, and the runner stays busy until they end."""
        for job in self._jobs:
            job.task.cancelled.set()

    def abandon(self) -> None:
        """Cancel the tasks, and report nothing more of them. One that has not begun never runs."""
        for job in self._jobs:
            job.is_wanted = False
        self.cancel()

    def wait(self) -> None:
        """Block until the tasks have run. Their outcomes are reported later, from the event loop."""
        wait(self._jobs.values())

    def close(self) -> None:
        """Abandon the tasks, wait for the one that is running, and accept no more."""
        if not self.is_closed:
            self.is_closed = True
            self.abandon()
            wait([future for future in self._jobs.values() if not future.cancel()])
            self._jobs.clear()
            if self._owns_executor:
                self._executor.shutdown()
            self.closed.emit()

    def _run(self, job: _Job, function: Callable[[], object]) -> None:
        try:
            if job.is_wanted:
                pool = job.options.get("pool")
                job.task.send(*job.task.run(partial(pool.call, function) if pool else function))
        finally:
            job.task.send("ended", None)

    def _deliver(self, job: _Job, kind: str, value: Any) -> None:
        if job not in self._jobs:
            return
        if kind == "ended":
            del self._jobs[job]
            if not self._jobs:
                self.busy_changed.emit(False)
        elif job.is_wanted:
            self._dispatch(job, kind, value)

    def _dispatch(self, job: _Job, kind: str, value: Any) -> None:
        match kind:
            case "progress":
                self.progressed.emit(value)
            case "cancelled":
                self.cancelled.emit()
            case "report" if on_report := job.options.get("on_report"):
                on_report(value)
            case "done" if on_done := job.options.get("on_done"):
                on_done(value)
            case "error" if on_error := job.options.get("on_error"):
                on_error(value)
            case "error":
                self.failed.emit(translated(value))
            case "warning" if isinstance(value, SkippedTextWarning):
                job.skipped |= dict.fromkeys(value.characters)
                self.skipped.emit("".join(job.skipped))
            case "warning" if on_warning := job.options.get("on_warning"):
                on_warning(value)
            case "warning":
                self.warned.emit(translated(value))


class WorkerPool:
    """Up to `size` worker processes. Each starts when it is first needed, and keeps what it has loaded."""

    def __init__(self, size: int) -> None:
        self._free_slots = threading.Semaphore(size)
        self._idle: list[_WorkerProcess] = []

    def call(self, function: Callable[[], object]) -> object:
        """Run `function` in a worker as part of the current task, and wait for its result."""
        task = current_task()
        with self._free_slots:
            try:
                worker = self._idle.pop()
            except IndexError:
                worker = _WorkerProcess()
            try:
                kind, value = worker.run(function, task)
            except (EOFError, OSError) as error:
                worker.kill()
                raise TTSError("task-process-ended") from error
            self._idle.append(worker)
        if kind == "cancelled":
            raise Cancelled
        if isinstance(value, TTSError) and kind == "error":
            raise value
        return value


SHORT_TASKS = WorkerPool(1)  # for what the user is waiting to see, and takes a fraction of a second
LONG_TASKS = WorkerPool(3)  # for what may take seconds or hours


class _WorkerProcess:
    def __init__(self) -> None:
        import multiprocessing  # slow to import

        context = multiprocessing.get_context("spawn")  # forking a process that has threads is not safe
        self._connection, other_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(other_end,))
        self._process.start()
        other_end.close()
        atexit.register(self.kill)

    def run(self, function: Callable[[], object], task: Task) -> tuple[str, object]:
        self._connection.send((function, dict(os.environ)))
        is_told = False
        while True:
            if task.cancelled.is_set() and not is_told:
                self._connection.send(None)
                is_told = True
            if self._connection.poll(_CANCEL_POLL):
                kind, value = self._connection.recv()
                if kind in ("done", "cancelled", "error"):
                    return kind, value
                task.send(kind, value)

    def kill(self) -> None:
        self._process.kill()
        self._process.join()


def _serve(connection: "Connection") -> None:
    """A worker process's main function. Tasks run on a second thread, so that this one can receive a cancellation."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C in a terminal reaches the workers too
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    executor = ThreadPoolExecutor(1)

    def run(task: Task, function: Callable[[], object]) -> None:
        outcome = task.run(function)
        try:
            task.send(*outcome)
        except Exception as error:  # the result does not pickle
            task.send("error", TTSError("task-failed", reason=error))

    with suppress(EOFError, OSError):
        while True:
            if request := connection.recv():
                function, environment = request
                os.environ.clear()
                os.environ.update(environment)
                task = Task(lambda *event: connection.send(event))
                executor.submit(run, task, function)
            else:
                task.cancelled.set()
    os._exit(0)  # the window has gone
