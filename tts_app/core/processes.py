"""A `ProcessPoolExecutor` that a library can safely start from inside anyone's program.

Its workers are new interpreters, so a threaded process is never forked. Unlike the standard ones, they do not run the
caller's script again, they ignore Ctrl-C, and they end with this process, however it is killed.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from importlib.machinery import ModuleSpec
from multiprocessing.connection import wait
from multiprocessing.context import SpawnContext, SpawnProcess
from multiprocessing.queues import SimpleQueue
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

WORKER_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"),
    # Otherwise glibc returns each freed array to the system, and an eighth of the time goes on getting it back.
    **dict.fromkeys(("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"), str(1 << 25)),
    "PYTHONSAFEPATH": "1",  # a script in the working folder cannot shadow a library
    # When this process is killed, the tracker frees the pool's semaphores. It need not say so.
    "PYTHONWARNINGS": "ignore::UserWarning:multiprocessing.resource_tracker",
}
_PIPE_BYTES = 1 << 20  # a worker can leave a result of this size without waiting for it to be read
_LOCK = threading.Lock()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def can_start_workers() -> bool:
    """False in a frozen or embedding program, whose `sys.executable` is that program, and in a daemonic process."""
    interpreter = Path(sys.executable or "")
    is_python = interpreter.name.lower().startswith("python") and interpreter.is_file()
    return is_python and not getattr(sys, "frozen", False) and not multiprocessing.current_process().daemon


class ProcessPool(ProcessPoolExecutor):
    """Check `can_start_workers` first. Workers start on demand, and each has one BLAS thread.

    A submitted function must be importable, so it cannot be defined in `__main__`. If a worker dies, every unfinished
    future raises BrokenProcessPool. Do not cancel a future: Python 3.11 cannot then report a worker's death.
    """

    def __init__(
        self, workers: int, initializer: Callable[..., object] | None = None, initargs: tuple[Any, ...] = ()
    ) -> None:
        self._context = _Context()
        # Large arguments go through shared memory. In the start-up pipe, they would block until the worker read them.
        pickled = pickle.dumps((initializer, initargs))
        setup = self._context.RawArray("c", len(pickled))
        setup.raw = pickled
        with _worker_settings():  # the first semaphore starts the resource tracker
            super().__init__(workers, self._context, _initialise_worker, (setup,))

    def submit(self, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
        # In the main thread, Ctrl-C could leave a worker, or the executor's own thread, half started.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(super().submit, function, *arguments, **keywords).result()

    def kill(self) -> None:
        """Shut down at once, without waiting for the calls that are running."""
        self._context.kill_workers()
        self.shutdown(cancel_futures=True)


class _ResultQueue(SimpleQueue):  # type: ignore[type-arg]
    _writer: Any

    def enlarge(self) -> None:
        if sys.platform == "linux":
            import fcntl

            with suppress(OSError):
                fcntl.fcntl(self._writer, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)

    def close_writer(self) -> None:
        with _LOCK:
            self._writer.close()

    def close(self) -> None:
        self.close_writer()
        super().close()


class _Context(SpawnContext):
    """Makes one pool's processes and its queue of results."""

    def __init__(self) -> None:
        self._workers: list[SpawnProcess] = []
        self._is_killed = False

    def SimpleQueue(self) -> _ResultQueue:
        self._results = _ResultQueue(ctx=self)
        self._results.enlarge()
        return self._results

    def Process(self, **arguments: Any) -> SpawnProcess:  # type: ignore[override]
        return _Worker(self._watch, **arguments)

    def kill_workers(self) -> None:
        """A worker may die halfway through sending a result. The executor then waits for the rest of it, until no
        process holds the pipe open."""
        self._is_killed = True
        for worker in self._workers:
            worker.kill()
        self._results.close_writer()

    def _watch(self, worker: SpawnProcess) -> None:
        def kill_all_when_it_ends() -> None:
            wait([worker.sentinel])
            self.kill_workers()

        self._workers.append(worker)
        if self._is_killed:
            worker.kill()
        threading.Thread(target=kill_all_when_it_ends, daemon=True).start()


class _Worker(SpawnProcess):
    def __init__(self, on_start: Callable[[SpawnProcess], None], **arguments: Any) -> None:
        super().__init__(**arguments)
        self._on_start = on_start

    def start(self) -> None:
        on_start = vars(self).pop("_on_start")  # starting pickles this object
        with _worker_settings():
            super().start()
        on_start(self)


@contextmanager
def _worker_settings() -> Iterator[None]:
    """`multiprocessing` copies a worker's settings from this process, so they are changed here while one starts."""
    with _LOCK, ExitStack() as restore:
        for name, value in WORKER_ENVIRONMENT.items():
            if name in os.environ:
                restore.callback(os.environ.__setitem__, name, os.environ[name])
            else:
                restore.callback(os.environ.pop, name)
            os.environ[name] = value
        main = sys.modules["__main__"]
        restore.callback(setattr, main, "__spec__", getattr(main, "__spec__", None))
        main.__spec__ = ModuleSpec("__main__", None)  # a main module of this name is never imported again
        if multiprocessing.get_start_method(allow_none=True) is None:  # the caller may still want to choose one
            restore.callback(multiprocessing.set_start_method, None, force=True)
        if hasattr(signal, "pthread_sigmask"):
            # Ctrl-C must not reach a worker while it starts, and a closed terminal must not kill the resource tracker.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGHUP})
            restore.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


def _initialise_worker(setup: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    initializer, initargs = pickle.loads(setup)
    if initializer:
        initializer(*initargs)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(0)
