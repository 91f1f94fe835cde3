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
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

from tts_app.acoustic.model import AcousticModel
from tts_app.core.frames import FRAME_RATE
from tts_app.engine.renderer import Phrase, Samples, Sounded, sound, sounded

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

_LONG_TEXT = 1500  # characters; a shorter one is spoken before workers would have paid for starting
_MOST_WORKERS = 8  # one process reads, plans and writes, and cannot keep more than this busy
_BATCH_FRAMES = 8 * FRAME_RATE
_BATCH_PHRASES = 32  # silences have no frames
_AHEAD = 4  # batches for each worker: enough to last while the next sentences are planned

_Sounds = list[list[Samples]]


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def workers_for(characters: int) -> int:
    # In a frozen or an embedding program, `sys.executable` is that program.
    has_interpreter = Path(sys.executable or "").name.lower().startswith("python")
    return min(cores(), _MOST_WORKERS) if has_interpreter and characters >= _LONG_TEXT and cores() > 1 else 0


class Workers:
    """They start when first needed. Whatever they fail to make is made in this process, and is the same."""

    def __init__(self, acoustic: AcousticModel, count: int) -> None:
        self._acoustic = acoustic
        self._count = count
        self._processes: list[subprocess.Popen[bytes]] = []
        self._idle: SimpleQueue[tuple[subprocess.Popen[bytes], bool]] = SimpleQueue()  # and whether it has the model
        self._threads = ThreadPoolExecutor(max(count, 1), type(self).__name__)  # each only waits on a pipe
        self._are_working = count > 0

    def sounded(self, phrases: Iterable[Phrase]) -> Iterator[Sounded]:
        """Each with its sound, in order. Only a few batches are held at once."""
        if not self._are_working:
            yield from sounded(self._acoustic, phrases)
            return
        waiting: deque[tuple[list[Phrase], Future[_Sounds | None]]] = deque()
        for batch in _batches(phrases):
            waiting.append((batch, self._submit(batch)))
            if len(waiting) >= _AHEAD * self._count:
                yield from self._collect(*waiting.popleft())
        while waiting:
            yield from self._collect(*waiting.popleft())

    def close(self) -> None:
        self._are_working = False
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            with suppress(OSError), process:  # closes its pipes, and waits
                pass

    def _submit(self, batch: list[Phrase]) -> "Future[_Sounds | None]":
        try:
            while self._are_working and len(self._processes) < self._count:
                self._processes.append(_start())
                self._idle.put((self._processes[-1], False))
            return self._threads.submit(self._ask, batch)
        except (OSError, RuntimeError):  # the system allows no more processes, or no more threads
            self._are_working = False
            nothing: Future[_Sounds | None] = Future()
            nothing.set_result(None)
            return nothing

    def _ask(self, batch: list[Phrase]) -> _Sounds | None:
        if not self._are_working:
            return None
        process, has_model = self._idle.get()
        assert process.stdin and process.stdout
        try:
            for message in [batch] if has_model else [self._acoustic, batch]:
                pickle.dump(message, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except Exception:  # a broken pickle may raise anything; a fault of ours is raised again in this process
            self._are_working = False
            process.kill()
            return None
        finally:
            self._idle.put((process, True))

    def _collect(self, batch: list[Phrase], made: "Future[_Sounds | None]") -> Iterable[Sounded]:
        sounds = made.result()
        return sounded(self._acoustic, batch) if sounds is None else zip(batch, sounds, strict=True)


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
        env={
            **os.environ,
            **ONE_THREAD,
            "PYTHONPATH": os.pathsep.join(str(Path(each).absolute()) for each in sys.path),
        },
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def serve() -> None:
    """A worker's whole life: it takes the model, and then answers each batch until its input ends."""
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    acoustic = pickle.load(requests)
    with suppress(EOFError):
        while True:
            sounds = [list(sound(acoustic, phrase)) for phrase in pickle.load(requests)]
            pickle.dump(sounds, answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
