"""Compares the export of a text with that of its first tenth:  python -m benchmarks.scaling TEXT_FILE

Each runs in a process of its own. Time is the processor's, after loading, and counts the workers' too. Memory is the
peak of the process or of any worker, whichever is the most.
"""

import os
import resource
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from tts_app import Synthesizer

LENGTHS = (5_000, 50_000)  # characters


def export(text: str) -> tuple[float, float]:
    """Seconds and megabytes."""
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


def main() -> None:
    text = Path(sys.argv[1]).read_text(encoding="utf-8")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        short, long = pool.map(export, (text[:length] for length in LENGTHS))
    for length, (seconds, megabytes) in zip(LENGTHS, (short, long), strict=True):
        print(f"{length:6} characters  {seconds:6.1f} s  {megabytes:4.0f} MB")
    print(f"ratio              {long[0] / short[0]:6.1f}    {long[1] / short[1]:4.2f}")


if __name__ == "__main__":
    main()
