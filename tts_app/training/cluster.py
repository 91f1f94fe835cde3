"""A Workshop whose parallel work runs on a Dask cluster. Workers need no file or folder of ours."""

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

from tts_app.core.errors import TTSError, reason
from tts_app.core.version import __version__
from tts_app.training.runner import Runner, code_digest, one_blas_thread

T = TypeVar("T")

_CONNECTING, _WAITING_FOR_WORKERS = 10, 20  # seconds
_LONGEST_TASK = 600  # seconds; joblib would wait for ever for a task that Dask has given up on
_LOST = (CancelledError, CommClosedError, TimeoutError, multiprocessing.TimeoutError)
_LOADING = threading.Lock()  # one thread must not list the libraries while another loads one


class _ClusterRunner(Runner):
    def __init__(self, client: Any, address: str, cache: Path | None, jobs: int) -> None:
        super().__init__(cache, jobs)
        self._client, self._address = client, address

    def parallel(self, function: Callable[..., T], calls: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        try:
            with joblib.parallel_config("dask", client=self._client, wait_for_workers_timeout=_WAITING_FOR_WORKERS):
                run = joblib.Parallel(-1, return_as="generator", timeout=_LONGEST_TASK)
            for result in run(joblib.delayed(_run)(_parcel(function, arguments)) for arguments in calls):
                yield pickle.loads(result)
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, _LOST):
                raise
            raise TTSError(
                f"the cluster at {self._address!r} stopped answering: check its scheduler and workers, "
                "and run the same command again to resume"
            ) from error


def _parcel(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    """A call, with the files that it names. As bytes, because Dask would look inside anything else for its own keys."""
    files = {i: path.read_bytes() for i, path in enumerate(arguments) if isinstance(path, Path)}
    return pickle.dumps((function, list(arguments), files))


def _run(parcel: bytes) -> bytes:
    with _LOADING:
        function, arguments, files = pickle.loads(parcel)
        one_blas_thread()  # never undone, because the worker's other threads may be in the middle of a task
    with tempfile.TemporaryDirectory(prefix="tts-app-") as scratch:
        for i, data in files.items():
            arguments[i] = Path(scratch, str(i), arguments[i].name)
            arguments[i].parent.mkdir()
            arguments[i].write_bytes(data)
        return pickle.dumps(function(*arguments))


@contextmanager
def cluster_runner(address: str, cache: Path | None = None, jobs: int = -1) -> Iterator[Runner]:
    """Checks first that the scheduler answers, has workers, and that they all run this very code."""
    for name in ("distributed", "distributed.client"):  # they log a traceback for each fault that we explain
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with _connect(address) as client:
        _check(client, address)
        yield _ClusterRunner(client, address, cache, jobs)


def _connect(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_CONNECTING, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, ImportError, AssertionError, TypeError) as error:
        raise TTSError(
            f"cannot reach a Dask scheduler at {address!r} ({reason(error)}): "
            "give the address that 'dask scheduler' prints, such as tcp://HOST:8786"
        ) from error


def release() -> tuple[str, str]:
    return __version__, code_digest("**/*.py")


def _check(client: Any, address: str) -> None:
    def ask() -> tuple[str, str] | str:
        """Nested, so that it travels by value to a machine that may lack this module."""
        try:
            import tts_app.analysis.world  # noqa: F401
            import tts_app.training.cluster as theirs
        except ImportError as error:
            return str(error)
        return theirs.release()

    try:
        client.wait_for_workers(1, timeout=_WAITING_FOR_WORKERS)
    except TimeoutError as error:
        raise TTSError(
            f"the scheduler at {address!r} has no workers: start some with 'dask worker {address}'"
        ) from error
    found = {f"the worker {name}": answer for name, answer in client.run(ask).items()}
    found[f"the scheduler at {address!r}"] = client.run_on_scheduler(ask)
    ours = release()
    for name, answer in found.items():
        if isinstance(answer, str):
            raise TTSError(f"{name} cannot run tts-app ({answer}): install it there with the cluster extra")
        if tuple(answer) != ours:
            raise TTSError(
                f"{name} has tts-app {answer[0]}, whose code differs from this {__version__}: "
                "install the same release there, and restart it"
            )
