"""Runs the window's slow work on a thread or in a worker process, and brings the outcome back to the UI thread.

A task is a plain function that returns a result. It touches no widget. A long one calls `current_task()` to report its
progress and to learn whether it has been cancelled.

Python threads share one interpreter lock, so a task that computes for long makes painting stall. Such a task runs in
`SHORT_TASKS` or `LONG_TASKS`. Its function must then be defined at a module's top level, and its arguments and result
must pickle.

Python's garbage collector may run on any thread, and Qt crashes if an object with a timer is destroyed off the UI
thread. So the window must leave no Qt object for the collector: give each a parent, and delete it with `deleteLater`.
"""

import logging
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait
from contextvars import ContextVar
from functools import cache, partial
from itertools import count
from typing import Any, Generic, TypedDict, TypeVar, Unpack

from PySide6.QtCore import QObject, Qt, Signal

from tts_app.core.errors import SkippedTextWarning, TTSError, TTSWarning, warn, warnings_to
from tts_app.core.processes import Worker, ask_parent
from tts_app.gui.messages import translated

_PROGRESS_INTERVAL = 0.05  # seconds between reports of progress
_MOST_KEPT = 6  # Lazy values in one worker
_FOLDER_VARIABLES = ("XDG_CONFIG_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA")  # these locate the personal dictionary

_Value = TypeVar("_Value")


class Cancelled(Exception):
    """Raised inside a task to stop it."""


class Task:
    """One run of a function, as that function sees it."""

    def __init__(self, send: Callable[[str, object], None]) -> None:
        self.cancelled = threading.Event()  # in a worker process, it is updated at each event that is sent
        self.send = send  # takes a kind of event and its value
        self._next_progress = 0.0

    def progress(self, share: float) -> None:
        """Report the share that is done. Raises Cancelled once the task has been cancelled."""
        if time.monotonic() >= self._next_progress:
            self._next_progress = time.monotonic() + _PROGRESS_INTERVAL
            self.send("progress", share)
        if self.cancelled.is_set():
            raise Cancelled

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
        except Exception as error:
            return "error", as_tts_error(error)


_current_task: ContextVar[Task] = ContextVar("current task")


def current_task() -> Task:
    """The task that this thread is running."""
    return _current_task.get()


def as_tts_error(error: BaseException) -> TTSError:
    """The error itself, or for an unexpected one, a TTSError that names it. Its traceback is logged."""
    if isinstance(error, TTSError):
        return error
    logging.getLogger(__name__).error("unexpected error", exc_info=error)
    return TTSError("task-failed", reason=error)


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
    """Runs one task at a time. Keep one as a member, and do not subclass it. Give it a parent in the window."""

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


def close_runners(owner: QObject) -> None:
    """Close every TaskRunner among the owner's descendants."""
    runners = owner.findChildren(TaskRunner)
    for runner in runners:
        runner.cancel()  # all at once, before waiting for any
    for runner in runners:
        runner.close()


class WorkerPool:
    """Up to `size` worker processes. Each starts when it is first needed, and keeps what it has loaded."""

    def __init__(self, size: int, niceness: int = 0, idle_seconds: float | None = None) -> None:
        """`niceness` lowers the workers' priority. After `idle_seconds`, they are ended to free memory."""
        self._free_slots = threading.Semaphore(size)
        self._niceness, self._idle_seconds = niceness, idle_seconds
        self._idle: list[Worker] = []
        self._idle_lock = threading.Lock()
        self._timer: threading.Timer | None = None

    def call(self, function: Callable[[], _Value]) -> _Value:
        """Run `function` in a worker as part of the current task. If no process can start, run it on this thread."""
        task = current_task()
        with self._free_slots:
            if task.cancelled.is_set():
                raise Cancelled
            if (worker := self._take()) is None:
                return function()
            try:
                return _call_in(worker, function, task)
            finally:
                self._put_back(worker)

    def end_idle_workers(self) -> None:
        with self._idle_lock:
            while self._idle:
                self._idle.pop().kill()

    def _take(self) -> Worker | None:
        with self._idle_lock:
            while self._idle:
                if (worker := self._idle.pop()).is_alive():
                    return worker
                worker.kill()
        try:
            return Worker(self._niceness)
        except BrokenExecutor:
            return None

    def _put_back(self, worker: Worker) -> None:
        with self._idle_lock:
            self._idle.append(worker)
            if self._timer:
                self._timer.cancel()
            if self._idle_seconds is not None:
                self._timer = threading.Timer(self._idle_seconds, self.end_idle_workers)
                self._timer.daemon = True
                self._timer.start()


# Painting and playback get the CPU first, and then the short tasks.
SHORT_TASKS = WorkerPool(1, niceness=5)  # for what the user is waiting to see, and takes a fraction of a second
LONG_TASKS = WorkerPool(3, niceness=15, idle_seconds=60)  # for what may take seconds or hours


class Lazy(Generic[_Value]):
    """An argument that is computed by the first task to `get` it, and kept in that process for later tasks.

    Only `function` and `args` are pickled, so the value itself may be large, or may not pickle at all.
    """

    _keys = count()

    def __init__(self, function: Callable[..., _Value], *args: object) -> None:
        self._key, self._function = next(self._keys), partial(function, *args)
        self.get = cache(self._function)

    def __reduce__(self) -> tuple[object, ...]:
        return _lazy_in_worker, (self._key, self._function)


_kept: dict[int, Lazy[Any]] = {}  # a worker's own copies, the most recently used last


def _lazy_in_worker(key: int, function: Callable[[], object]) -> Lazy[Any]:
    _kept[key] = _kept.pop(key) if key in _kept else Lazy(function)
    if len(_kept) > _MOST_KEPT:
        del _kept[next(iter(_kept))]
    return _kept[key]


def _call_in(worker: Worker, function: Callable[[], _Value], task: Task) -> _Value:
    def relay(event: tuple[str, Any]) -> bool:
        """Pass on an event from the worker, and answer whether the task has been cancelled."""
        kind, value = event
        if kind == "warning":
            warn(value)
        else:
            task.send(kind, value)
        return task.cancelled.is_set()

    folders = {name: os.environ[name] for name in _FOLDER_VARIABLES if name in os.environ}
    try:
        kind, value = worker.call(partial(_run_in_worker, function, folders), relay)
    except BrokenExecutor as error:
        raise TTSError("task-process-ended") from error
    if kind == "done":
        result: _Value = value
        return result
    raise value if kind == "error" else Cancelled


def _run_in_worker(function: Callable[[], object], folders: dict[str, str]) -> tuple[str, Any]:
    def send(kind: str, value: object) -> None:
        if ask_parent((kind, value)):
            task.cancelled.set()

    os.environ.update(folders)
    task = Task(send)
    return task.run(function)
