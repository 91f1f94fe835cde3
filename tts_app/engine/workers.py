"""Makes the sound of a long text's phrases in other processes, a batch at a time.

A worker is a plain interpreter at the end of two pipes. Unlike one of `multiprocessing`, it neither forks a threaded
process nor runs the caller's script again. Unlike one of loky, it ends with this process, however that is killed.
"""

import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from tts_app.core.frames import FRAME_RATE
from tts_app.engine.renderer import FrameSource, Phrase, Sounded, sound, sounded

_SETTINGS = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"),
    # Or glibc gives each block's arrays back to the system, and an eighth of the time goes on getting them again.
    **dict.fromkeys(("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"), str(1 << 25)),
}

_LONG_TEXT = 1500  # characters; a shorter one is spoken before workers would have paid for starting
_MOST_WORKERS = 8  # one process reads, plans and writes, and cannot keep more than this busy
_BATCH_FRAMES = 8 * FRAME_RATE
_BATCH_PHRASES = 32  # silences have no frames
_AHEAD = 4  # batches for each worker: enough to last while the next sentences are planned
_PIPE_BYTES = 1 << 20  # a batch's sound, where the system lets a pipe hold that


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def workers_for(characters: int) -> int:
    # In a frozen or an embedding program, `sys.executable` is that program.
    has_interpreter = Path(sys.executable or "").name.lower().startswith("python")
    return min(cores(), _MOST_WORKERS) if has_interpreter and characters >= _LONG_TEXT and cores() > 1 else 0


class Workers:
    """They start when first needed, and take batches in turn. If one fails, this process makes the rest."""

    def __init__(self, source: FrameSource, count: int) -> None:
        self._source = source
        self._count = count
        self._processes: list[subprocess.Popen[bytes]] = []

    def sounded(self, phrases: Iterable[Phrase]) -> Iterator[Sounded]:
        """Each with its sound, in order. Only a few batches are held at once. Take them all, or else `close`."""
        if not self._count:
            yield from sounded(self._source, phrases)
            return
        waiting: deque[tuple[int, list[Phrase]]] = deque()
        for turn, batch in enumerate(_batches(phrases)):
            self._ask(turn, batch)
            waiting.append((turn, batch))
            if len(waiting) >= _AHEAD * self._count:
                yield from self._collect(*waiting.popleft())
        while waiting:
            yield from self._collect(*waiting.popleft())

    def close(self) -> None:
        self._count = 0
        for process in self._processes:
            process.kill()
        while self._processes:
            with suppress(OSError), self._processes.pop():  # closes its pipes, and waits
                pass

    def _ask(self, turn: int, batch: list[Phrase]) -> None:
        with self._closing_on_failure():
            if not self._processes:
                self._processes.extend(_start() for _ in range(self._count))
                for process in self._processes:
                    _send(process.stdin, pickle.dumps(self._source))
            if self._count:
                _send(self._processes[turn % self._count].stdin, pickle.dumps(batch))

    def _collect(self, turn: int, batch: list[Phrase]) -> Iterable[Sounded]:
        with self._closing_on_failure():
            if self._count and (answers := self._processes[turn % self._count].stdout):
                return list(zip(batch, pickle.load(answers), strict=True))
        return sounded(self._source, batch)

    @contextmanager
    def _closing_on_failure(self) -> Iterator[None]:
        try:
            yield
        except Exception:  # a broken pickle may raise anything; a fault of ours will be raised again in this process
            self.close()


def _batches(phrases: Iterable[Phrase]) -> Iterator[list[Phrase]]:
    batch, frames = [], 0
    for phrase in phrases:
        batch.append(phrase)
        frames += sum(phrase.lengths)
        if frames >= _BATCH_FRAMES or len(batch) >= _BATCH_PHRASES:
            yield batch
            batch, frames = [], 0
    if batch:
        yield batch


def _start() -> "subprocess.Popen[bytes]":
    """It imports from where this process does, and is silent: Ctrl-C reaches it too."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **_SETTINGS, "PYTHONPATH": os.pathsep.join(str(Path(each).absolute()) for each in sys.path)},
        pipesize=_PIPE_BYTES,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _send(pipe: IO[bytes] | None, message: bytes) -> None:
    assert pipe
    pipe.write(message)
    pipe.flush()


def serve() -> None:
    """A worker's whole life: it takes the model, and then answers each batch until its input ends.

    A thread sends the answers. So the work goes on while they wait to be read, and neither side can block the other.
    """
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    try:
        source, sender = pickle.load(requests), ThreadPoolExecutor(1)
        while True:
            sounds = [list(sound(source, phrase)) for phrase in pickle.load(requests)]
            sender.submit(_send, answers, pickle.dumps(sounds))
    finally:
        os._exit(0)  # without waiting to send what may never be read
