"""Worker processes, for long exports and for the window, that are safe to start from inside anyone's program.

A worker is a new interpreter at the end of two pipes. It never gets Ctrl-C, and it ends with this process, however that
is killed.

The process pools of the standard library and of loky both hang if a worker dies halfway through sending a result. The
standard one also runs the caller's script again, and can set a worker's environment only by changing this process's,
which crashes any thread that is reading it, as Qt's do.
"""

import os
import pickle
import select
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, NoReturn, TypeVar

T = TypeVar("T")

_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"),
    # Otherwise glibc returns each freed array to the system, and an eighth of the time goes on getting it back.
    **dict.fromkeys(("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"), str(1 << 25)),
    "PYTHONSAFEPATH": "1",  # a script in the working folder cannot shadow a library
}
_PIPE_BYTES = 1 << 20  # a worker can leave a result of this size without waiting for it to be read
_SIGNALS_TO_END = 200  # a worker has 20 seconds to clean up once its parent has gone
_NO_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)  # on Windows
_LOW_PRIORITY = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)

_from_parent: IO[bytes]  # these two are set only in a worker
_to_parent: IO[bytes]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerThread:
    """A thread that calls functions in order. A ThreadPoolExecutor refuses them once the main thread has ended."""

    def __init__(self) -> None:
        self._calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="worker", daemon=True)

    def submit(self, function: Callable[[], T]) -> Future[T]:
        if not self._thread.ident:
            self._thread.start()
        future: Future[T] = Future()
        self._calls.put((function, future))
        return future

    def close(self) -> None:
        """Wait for the calls, and end the thread."""
        self._calls.put(None)
        if self._thread.ident:
            self._thread.join()

    def _run(self) -> None:
        for function, future in iter(self._calls.get, None):
            try:
                future.set_result(function())
            except BaseException as error:
                future.set_exception(error)


class Worker:
    """A process with one BLAS thread, which calls functions in order. Use it from one thread at a time.

    A function must pickle, and cannot be defined in `__main__`. Its exception is raised here, with the worker's
    traceback as a note. BrokenExecutor means that the process could not start, or has died.
    """

    def __init__(self, niceness: int = 0) -> None:
        if not Path(sys.executable or "").name.lower().startswith("python") or getattr(sys, "frozen", False):
            raise BrokenExecutor("sys.executable is a frozen or embedding program")
        self._receiver = WorkerThread()
        search_path = os.pathsep.join(str(Path(each).absolute()) for each in sys.path)
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-c", f"from {__name__} import _serve; _serve({niceness})"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pipesize=_PIPE_BYTES,
                env={**os.environ, **_ENVIRONMENT, "PYTHONPATH": search_path},
                process_group=0,  # the terminal's signals reach only this process
                creationflags=_NO_CONSOLE | (_LOW_PRIORITY if niceness else 0),
            )
        except OSError as error:
            raise BrokenExecutor("the system refused a process") from error

    def is_alive(self) -> bool:
        """Whether it answers, after any queued calls. The system reports a death only once every thread has ended."""
        return self._process.poll() is None and self.submit(int).exception() is None

    def call(self, function: Callable[[], T], answer: Callable[[Any], object]) -> T:
        """Wait for the function's result. Meanwhile, `answer` replies to each of its calls of `ask_parent`."""
        self._send(function)
        return self._result(answer)

    def submit(self, function: Callable[[], T]) -> Future[T]:
        """Queue the function, so that the worker need not wait between calls. It must not call `ask_parent`."""
        self._send(function)
        return self._receiver.submit(self._result)

    def kill(self) -> None:
        self._process.kill()
        self._receiver.close()
        with suppress(OSError), self._process:  # closes the pipes, and waits
            pass

    def _send(self, value: object) -> None:
        assert self._process.stdin
        data = pickle.dumps(value)
        with suppress(OSError):  # the worker has died, which `_result` reports
            _write(self._process.stdin, data)

    def _result(self, answer: Callable[[Any], object] = lambda question: None) -> Any:
        assert self._process.stdout
        try:
            kind, value = pickle.loads(_read(self._process.stdout))
            while kind == "question":
                self._send(answer(value))
                kind, value = pickle.loads(_read(self._process.stdout))
        except Exception as error:  # the pipe is broken, or the two ends are out of step
            self._process.kill()
            self._process.wait()
            raise BrokenExecutor("the worker has ended") from error
        if kind == "error":
            raise value
        return value


def ask_parent(question: object) -> Any:
    """From a function that `Worker.call` is running: send a value to its `answer`, and return the reply."""
    return pickle.loads(_exchange(pickle.dumps(("question", question))))


def _serve(niceness: int) -> None:
    """A worker's main function."""
    global _from_parent, _to_parent
    _from_parent, _to_parent = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # nothing that a function prints may get among the results
    if hasattr(os, "nice"):
        os.nice(niceness)
    try:
        signal.signal(signal.SIGTERM, _unwind)
        if hasattr(select, "poll"):  # without it, the worker ends at its next use of a pipe
            threading.Thread(target=_end_with_parent, daemon=True).start()
        request = _read(_from_parent)
        while True:
            request = _exchange(_outcome(request))
    finally:
        os._exit(0)


def _outcome(request: bytes) -> bytes:
    try:
        return pickle.dumps(("result", pickle.loads(request)()))
    except Exception as error:
        error.add_note(traceback.format_exc())
        return pickle.dumps(("error", error))


def _exchange(data: bytes) -> bytes:
    """Send a message to the parent, and wait for its next."""
    try:
        _write(_to_parent, data)
        return _read(_from_parent)
    except (EOFError, OSError, pickle.UnpicklingError):
        _unwind()


def _end_with_parent() -> None:
    pipe = select.poll()
    pipe.register(_from_parent, select.POLLHUP)
    pipe.poll()
    # Python does not see a signal that comes just before a blocking call until that returns, so it is repeated.
    for _ in range(_SIGNALS_TO_END):
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(0.1)
    os._exit(0)  # something swallowed the exception


def _unwind(*_: object) -> NoReturn:
    """End the worker by an exception, and only once, so that an export can remove its unfinished file."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.exit()


def _write(pipe: IO[bytes], data: bytes) -> None:
    """Pickling the bytes frames them. A message is thus read whole before its slow or failing parts are unpickled."""
    pickle.dump(data, pipe)
    pipe.flush()


def _read(pipe: IO[bytes]) -> bytes:
    return pickle.load(pipe)
