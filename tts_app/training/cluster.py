"""A Runner whose parallel work runs on a Dask cluster. The workers need no access to the corpus."""

import logging
import multiprocessing
import pickle
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import distributed
import joblib
from distributed.comm.core import CommClosedError

from tts_app.core.errors import Message, TTSError
from tts_app.core.version import __version__
from tts_app.training.runner import Runner, one_blas_thread

T = TypeVar("T")

CONNECT_TIMEOUT = 10  # seconds
WORKER_TIMEOUT = 20  # seconds to wait for the first worker
_TASK_TIMEOUT = 600  # seconds; joblib would wait for ever for a task that Dask has given up on
_CONNECTION_ERRORS = (CancelledError, CommClosedError, TimeoutError, multiprocessing.TimeoutError)
_IMPORT_LOCK = threading.Lock()  # one thread must not scan the shared libraries while another loads one


@contextmanager
def cluster_runner(address: str, cache: Path | None = None, jobs: int = -1) -> Iterator[Runner]:
    """Connect, and check that the scheduler has workers and that they all run the same code as this machine."""
    for name in ("distributed", "distributed.client"):  # they log a traceback for each fault that we explain
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with _connect(address) as client:
        _check_cluster(client, address)
        yield _ClusterRunner(client, address, cache, jobs)


def release() -> tuple[str, str]:
    """The version of tts-app on this machine, and a hash of its source files."""
    sources = sorted(Path(__file__).parent.parent.glob("**/*.py"))
    return __version__, joblib.hash([path.read_bytes() for path in sources])


class _ClusterRunner(Runner):
    def __init__(self, client: Any, address: str, cache: Path | None, jobs: int) -> None:
        super().__init__(cache, jobs)
        self._client, self._address = client, address

    def parallel(self, function: Callable[..., T], calls: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        try:
            with joblib.parallel_config("dask", client=self._client, wait_for_workers_timeout=WORKER_TIMEOUT):
                run = joblib.Parallel(-1, return_as="generator", timeout=_TASK_TIMEOUT)
            for result in run(joblib.delayed(_run_call)(_serialize_call(function, arguments)) for arguments in calls):
                yield pickle.loads(result)
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, _CONNECTION_ERRORS):
                raise
            raise TTSError("cluster-lost", address=self._address) from error


def _serialize_call(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    """Pickle a call with the files that it names. Dask would search any other object for its own task keys."""
    files = {i: path.read_bytes() for i, path in enumerate(arguments) if isinstance(path, Path)}
    return pickle.dumps((function, list(arguments), files))


def _run_call(call: bytes) -> bytes:
    with _IMPORT_LOCK:
        function, arguments, files = pickle.loads(call)
        one_blas_thread()  # never undone, because the worker's other threads may be in the middle of a task
    with tempfile.TemporaryDirectory(prefix="tts-app-") as scratch:
        for i, data in files.items():
            arguments[i] = Path(scratch, str(i), arguments[i].name)
            arguments[i].parent.mkdir()
            arguments[i].write_bytes(data)
        return pickle.dumps(function(*arguments))


def _connect(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, ImportError, AssertionError, TypeError) as error:
        raise TTSError("scheduler-unreachable", address=address, reason=error) from error


def _check_cluster(client: Any, address: str) -> None:
    def ask() -> tuple[str, str] | str:
        """A nested function is pickled by value, so it runs even on a machine that lacks this module."""
        try:
            import tts_app.analysis.world  # noqa: F401
            import tts_app.training.cluster as theirs
        except ImportError as error:
            return str(error)
        return theirs.release()

    try:
        client.wait_for_workers(1, timeout=WORKER_TIMEOUT)
    except TimeoutError as error:
        raise TTSError("scheduler-has-no-workers", address=address) from error
    found = {Message("cluster-worker", address=name): answer for name, answer in client.run(ask).items()}
    found[Message("cluster-scheduler", address=address)] = client.run_on_scheduler(ask)
    ours = release()
    for node, answer in found.items():
        if isinstance(answer, str):
            raise TTSError("cluster-node-lacks-package", node=node, reason=answer)
        if tuple(answer) != ours:
            raise TTSError("cluster-node-code-differs", node=node, theirs=answer[0], ours=__version__)
