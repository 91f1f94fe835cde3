"""Runs the steps of training: in parallel, with progress bars, and cached so that an interrupted run resumes."""

import hashlib
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import joblib
from platformdirs import user_cache_path
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from tts_app.core.errors import TTSError
from tts_app.core.files import atomic_file
from tts_app.core.version import __version__

T = TypeVar("T")
_MISSING = object()


@dataclass(frozen=True)
class Checkpoint:
    """The latest state of a step that is too long to start again."""

    entry: Path

    def load(self) -> Any:
        """None if there is none."""
        state = _load(self.entry)
        return None if state is _MISSING else state

    def save(self, state: object) -> None:
        _store(self.entry, state)


class Runner:
    """Runs work on this machine's cores, and caches the results on disk.

    A cache key must hold the step's inputs and its version number. The release's version is added to it here.
    """

    def __init__(self, cache: Path | None = None, jobs: int = -1) -> None:
        self._cache = cache or user_cache_path("tts-app", appauthor=False) / "training"
        self._jobs = jobs
        try:
            self._cache.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise TTSError("cache-unusable", path=self._cache, reason=error) from error

    def log(self, message: str) -> None:
        tqdm.write(message, file=sys.stderr)

    def progress(self, title: str, items: Iterable[T], total: int | None = None, done: int = 0) -> Iterator[T]:
        interval = 0.2 if sys.stderr.isatty() else 20
        yield from tqdm(items, title, total, file=sys.stderr, mininterval=interval, initial=done)

    def parallel(self, function: Callable[..., T], calls: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        """The result of each call, in order. A call may run on another machine, so it may read only those files
        that are among its arguments, as Paths."""
        return self.parallel_local(function, calls)

    def parallel_local(self, function: Callable[..., T], calls: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        """`parallel`, but always on this machine."""
        run = joblib.Parallel(self._jobs, return_as="generator", max_nbytes=None)
        return run(joblib.delayed(_call_on_one_thread)(function, *arguments) for arguments in calls)

    def parallel_cached(
        self, title: str, function: Callable[..., T], calls: Sequence[tuple[Any, ...]], keys: Sequence[object]
    ) -> list[T]:
        """`parallel`, with each result cached on its own under its key."""
        entries = [self._entry(title, key) for key in keys]
        results = [_load(entry) for entry in entries]
        missing = [i for i, result in enumerate(results) if result is _MISSING]
        if cached := len(entries) - len(missing):
            self.log(f"{title}: {cached} of {len(entries)} found in the cache")
        if missing:
            computed = self.progress(title, self.parallel(function, (calls[i] for i in missing)), len(missing))
            for result, i in zip(computed, missing, strict=True):
                results[i] = _store(entries[i], result)
        return results

    def step(self, title: str, key: object, function: Callable[[], T]) -> T:
        """The result of `function`, from the cache if a step of this title and key has finished before."""
        entry = self._entry(title, key)
        result = _load(entry)
        self.log(f"{title}..." if result is _MISSING else f"{title}: found in the cache")
        return _store(entry, function()) if result is _MISSING else result

    def checkpoint(self, title: str, key: object) -> Checkpoint:
        return Checkpoint(self._entry(title, key))

    def _entry(self, title: str, key: object) -> Path:
        folder = self._cache / title.lower().replace(" ", "-")
        folder.mkdir(exist_ok=True)
        return folder / hashlib.sha256(ascii((__version__, key)).encode()).hexdigest()


def one_blas_thread() -> AbstractContextManager[object]:
    """Limit BLAS to one thread, from now on or until the end of a `with` block.

    The last bits of a matrix product depend on the number of threads, and would otherwise differ between machines.
    """
    return _thread_pools(len(sys.modules)).limit(limits=1)


@cache
def _thread_pools(modules: int) -> ThreadpoolController:
    """Scanning for thread pools is slow, so it is repeated only when the number of imported `modules` changes."""
    return ThreadpoolController()


def _call_on_one_thread(function: Callable[..., T], *arguments: Any) -> T:
    with one_blas_thread():
        return function(*arguments)


def _load(entry: Path) -> Any:
    with suppress(Exception):  # an entry that is missing or damaged in any way is computed again
        return joblib.load(entry)
    return _MISSING


def _store(entry: Path, result: T) -> T:
    with atomic_file(entry, keep=False) as scratch:
        joblib.dump(result, scratch)
    return result
