"""Measures the speed and memory of synthesis, without the OPENBLAS_* variables, which users do not set."""

import filecmp
import json
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import threading
import time
import warnings
import wave
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, nullcontext
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import CACHE, run
from tts_app import Document, Synthesizer
from tts_app.audio.writing import SOUND_SUFFIXES
from tts_app.core.arrays import Floats
from tts_app.core.frames import SAMPLE_RATE
from tts_app.session.passage import LiveText
from tts_app.session.session import Session

PIPER = ("piper-tts>=1.3,<2", "huggingface_hub")
ENGLISH = (
    "The little town had only just woken, and the old teahouse by the river was already full of early risers. "
    "They drank their tea and talked about the sudden rain of the night before. Have you heard? "
    "The new road opens next month, and then the fruit from the hills will reach the market on the same day."
)
NAMES = {"voice": "tts-app", "hmm": "tts-app, HMM alone", "espeak": "eSpeak NG (cmn)", "piper": "Piper (in English)"}
OTHER_RATES = (3.0, 14.0)
ROUNDS, OPENINGS = 5, 20
PASSAGE, OPENING = 700, 80  # characters
MIN_CHARACTERS = (ROUNDS + len(OTHER_RATES)) * (PASSAGE + OPENING) + (OPENINGS + 1) * 2 * OPENING
IMPORTS = "import numpy, scipy.linalg, jieba, pypinyin"
LENGTHS = (5_000, 50_000)  # characters, for `scaling`
SIZES = ((5, 21), (3_000, 3))  # the least characters of a text, and how many such texts, for `interfaces`
SAY = ("-m", "tts_app", "say")


class Worker(subprocess.Popen[str]):
    """One synthesizer, loaded in a speed_worker.py process."""

    def __init__(self, name: str) -> None:
        python = piper_python() if name == "piper" else sys.executable
        command = [str(python), str(Path(__file__).with_name("speed_worker.py")), name]
        with one_core():
            super().__init__(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self._name = NAMES[name]
        self._answer()

    def time(self, text: str, rate: float | None = None) -> list[float]:
        print(json.dumps([text, rate]), file=self.stdin, flush=True)
        return json.loads(self._answer())

    def speed(self, text: str, rate: float | None = None) -> float:
        seconds, taken, _ = self.time(text, rate)
        return seconds / taken

    def _answer(self) -> str:
        assert self.stdout
        return self.stdout.readline() or sys.exit(f"{self._name} failed: see the error above")


class UnreadText:
    """Hands out a text from its start, each part from the start of a sentence."""

    def __init__(self, text: str) -> None:
        self.rest = text

    def take(self, characters: int) -> str:
        if len(self.rest) < characters:
            sys.exit("the text is too short")
        stop = re.compile(r"[。！？\n]+[”」]?").search(self.rest, characters, characters + OPENING)
        end = stop.end() if stop else characters
        part, self.rest = self.rest[:end], self.rest[end:]
        return part


class InstantSink:
    """A Session's sink that hears everything at once."""

    def __init__(self, thread: Executor) -> None:
        self.thread = thread
        self.sounded, self.finished = threading.Event(), threading.Event()

    def play(self, slices: Iterator[Floats], stopped: threading.Event) -> Iterator[float]:
        seconds = 0.0
        try:
            for each in slices:
                if not self.sounded.is_set() and each.any():
                    self.sounded.set()
                seconds += len(each) / SAMPLE_RATE
                yield seconds
        finally:
            self.sounded.set()
            self.finished.set()


class Usage(NamedTuple):
    wall: float  # seconds
    processor: float  # seconds, its workers' included
    megabytes: float


def compare(text_file: Path) -> None:
    """Time tts-app beside eSpeak NG and Piper, on Linux.

    The file is Chinese prose in UTF-8, and no synthesizer reads any part of it twice. Speed is seconds of sound per
    second of processor time, on one core. eSpeak NG must be installed. The first run installs Piper in the user's cache
    folder; it speaks English, in the voice en_US-ljspeech-medium.
    """
    text = text_file.read_text(encoding="utf-8")
    if len(text) < MIN_CHARACTERS:
        sys.exit(f"the text has {len(text)} characters: give {MIN_CHARACTERS} or more")
    if sys.platform != "linux" or not shutil.which("espeak-ng"):
        sys.exit("this needs Linux and eSpeak NG: on Debian, run apt install espeak-ng")
    unread = UnreadText(text)
    with ExitStack() as stack:
        workers = {name: stack.enter_context(Worker(name)) for name in NAMES}
        first_sound(workers["voice"], workers["hmm"], unread)
        speeds(workers, unread)
    with tempfile.TemporaryDirectory() as folder:
        whole_process(Path(folder))


def export(text_file: Path, *, characters: int = 20_000, rounds: int = 3) -> None:
    """Time `tts-app say` to each format on all cores, and to WAV and MP3 on one. Linux only.

    Each time is the least of the rounds, start-up included. It fails if a file depends on the number of cores.
    """
    cores = len(os.sched_getaffinity(0))
    cases = [(suffix, cores) for suffix in SOUND_SUFFIXES] + [(".wav", 1), (".mp3", 1)]
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "text.txt")
        source.write_text(text_file.read_text(encoding="utf-8")[:characters], encoding="utf-8")

        def usage(suffix: str, count: int) -> Usage:
            with one_core() if count == 1 else nullcontext():
                return run_python([*SAY, "-f", source, "-o", Path(folder, f"{count}{suffix}")])

        run_python([*SAY, "你好", "-o", Path(folder, "compile.mp3")])
        timed = [[usage(*case) for case in cases] for _ in range(rounds)]
        best = [min(each) for each in zip(*timed, strict=True)]
        seconds = duration(Path(folder, "1.wav"))
        print(f"{seconds:.0f} s of speech\n       cores  wall s  processor s    MB  times real time  times WAV's wall")
        for (suffix, count), (wall, processor, megabytes) in zip(cases, best, strict=True):
            figures = f"{wall:8.2f}{processor:13.2f}{megabytes:6.0f}{seconds / wall:17.0f}{wall / best[0].wall:18.2f}"
            print(f"{suffix:7}{count:5}{figures}")
        for suffix in (".wav", ".mp3"):
            if not filecmp.cmp(Path(folder, f"1{suffix}"), Path(folder, f"{cores}{suffix}"), shallow=False):
                sys.exit(f"the {suffix} files of one core and of {cores} differ")


def interfaces(text_file: Path) -> None:
    """Time the library, the command and a Session, on a sentence and on 3,000 characters.

    Each is the median wall time of some texts, and only the command's includes loading. No part of the file is read
    twice, so it needs 80,000 characters.
    """
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pool.submit(time_interfaces, UnreadText(text_file.read_text(encoding="utf-8"))).result()


def time_interfaces(unread: UnreadText) -> None:
    warnings.simplefilter("ignore")
    tts = Synthesizer()
    with tempfile.TemporaryDirectory() as folder:
        source, file = Path(folder, "text.txt"), Path(folder, "out.wav")

        def command(text: str) -> None:
            source.write_text(text, encoding="utf-8")
            run_python([*SAY, "-f", source, "-o", file])

        calls: dict[str, Callable[[str], object]] = {
            "plan": tts.plan,
            "say": tts.say,
            "stream, to its first sound": lambda text: next(tts.stream(text)),
            "stream": lambda text: sum(1 for _ in tts.stream(text)),
            "export": lambda text: tts.export(text, file),
            "Session, to its first sound": lambda text: listen(tts, text, to_end=False),
            "Session": lambda text: listen(tts, text, to_end=True),
            "tts-app say": command,
        }
        command("你好")  # it compiles
        print(f"{'ms':30}sentence    long")
        for name, call in calls.items():
            times = (median(wall_time(call, unread.take(size)) for _ in range(count)) for size, count in SIZES)
            print(f"{name:30}" + "".join(f"{1000 * each:8.1f}" for each in times))


def scaling(text_file: Path) -> None:
    """Compare the export of 50,000 characters with that of 5,000, each in a process of its own.

    Time is CPU time after loading, the workers' included. Memory is the highest peak of the process or any worker.
    """
    text = text_file.read_text(encoding="utf-8")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        short, long = pool.map(export_cost, (text[:length] for length in LENGTHS))
    for length, (seconds, megabytes) in zip(LENGTHS, (short, long), strict=True):
        print(f"{length:6} characters  {seconds:6.1f} s  {megabytes:4.0f} MB")
    print(f"ratio              {long[0] / short[0]:6.1f}    {long[1] / short[1]:4.2f}")


@contextmanager
def one_core() -> Iterator[None]:
    """Pin the processes that start inside the block to one core. Their libraries then start one thread each."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def piper_python() -> Path:
    """The interpreter of Piper's own environment. Piper is under the GPL, so it is not a dependency."""
    folder = CACHE / "piper"
    python, installed = folder / "bin" / "python", folder / "installed"
    if not installed.exists():
        print(f"installing Piper in {folder}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "--quiet", *PIPER], check=True)
        installed.touch()
    return python


def first_sound(worker: Worker, hmm_worker: Worker, unread: UnreadText) -> None:
    """Print the latency to the first sound. `hmm_worker` reads the same texts, so that the two caches stay equal."""
    texts = [unread.take(OPENING) for _ in range(OPENINGS + 1)]
    first, *later = (1000 * worker.time(text)[2] for text in texts)
    hmm_worker.time("".join(texts))
    print(f"first sound: {first:.0f} ms on the first call; then median {median(later):.0f}, most {max(later):.0f}")


def speeds(workers: dict[str, Worker], unread: UnreadText) -> None:
    """The synthesizers take turns, so that a change in the machine's load affects them all alike."""
    rounds = []
    for _ in range(ROUNDS):
        passage = unread.take(PASSAGE)
        rounds.append({name: each.speed(ENGLISH if name == "piper" else passage) for name, each in workers.items()})
    print(f"\none core, median of {ROUNDS} rounds   times real time   times eSpeak NG   times Piper")
    for name in workers:
        espeak, piper = (median(each[name] / each[peer] for each in rounds) for peer in ("espeak", "piper"))
        print(f"{NAMES[name]:31}{median(each[name] for each in rounds):15.1f}{espeak:18.2f}{piper:14.1f}")
    for rate in OTHER_RATES:
        speed = workers["voice"].speed(unread.take(PASSAGE), rate)
        print(f"{f'tts-app, {rate:g} syllables a second':31}{speed:15.1f}")


def run_python(arguments: Sequence[str | Path]) -> Usage:
    """Run a whole Python process, with compiled modules as an installation has."""
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(CACHE / "compiled")}
    started = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], env=environment, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr
        errors = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(errors)
    return Usage(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def whole_process(folder: Path) -> None:
    commands: list[list[str | Path]] = [["-c", IMPORTS], [*SAY, "你好", "-o", folder / "x.wav"]]
    _, *rounds = ([run_python(command) for command in commands] for _ in range(ROUNDS + 1))  # the first one compiles
    imports, said = (median(each.wall for each in runs) for runs in zip(*rounds, strict=True))
    megabytes = max(each.megabytes for _, each in rounds)
    print(f"\ntts-app say 你好 -o x.wav: {said:.2f} s, {megabytes:.0f} MB")
    print(f"  {said / imports:.2f} times the {imports:.2f} s to {IMPORTS}")


def duration(file: Path) -> float:
    with wave.open(str(file)) as sound:
        return sound.getnframes() / sound.getframerate()


def wall_time(call: Callable[[str], object], text: str) -> float:
    started = time.perf_counter()
    call(text)
    return time.perf_counter() - started


def listen(tts: Synthesizer, text: str, *, to_end: bool) -> None:
    with ThreadPoolExecutor(1) as thread:
        sink = InstantSink(thread)
        with closing(Session(sink, lambda event: None)) as session:
            session.play(LiveText(Document(text), lambda document: tts).passage())
            (sink.finished if to_end else sink.sounded).wait()


def export_cost(text: str) -> tuple[float, float]:
    """The CPU seconds and peak megabytes of an export."""
    warnings.simplefilter("ignore")
    tts = Synthesizer()
    tts.say("你好")
    with tempfile.TemporaryDirectory() as folder:
        started = sum(os.times()[:4])
        tts.export(text, Path(folder, "out.wav"), subtitles=Path(folder, "out.srt"))
        seconds = sum(os.times()[:4]) - started
    unit = 1 if sys.platform == "darwin" else 1024
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return seconds, peak * unit / 1e6


if __name__ == "__main__":
    for variable in [name for name in os.environ if name.startswith("OPENBLAS_")]:
        del os.environ[variable]  # whatever is timed runs in a child process
    run(compare, export, interfaces, scaling)
