"""Measures speed and memory on one core:  python benchmarks/speed.py [TEXT_FILE]

Speed is seconds of sound made in a second of the clock. Memory is the peak of the whole process.
"""

import os
import resource
import sys
import time
from collections.abc import Iterator
from pathlib import Path

PASSAGE = (
    "清晨的小镇刚刚醒来，河边那家开了三十多年的茶馆里已经坐满了早起的老人。"
    "他们一边喝茶，一边谈论昨天晚上那场突如其来的大雨。你听说了吗？新修的公路下个月就要通车了！"
    "到那时候，从镇上去县城只要25分钟，山里的水果当天就能运到市场。\n"
)
RATES = (3.0, None, 14.0)


def main() -> None:
    if hasattr(os, "sched_setaffinity"):  # before numpy loads, so that it starts no threads
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    text = Path(sys.argv[1]).read_text(encoding="utf-8") if len(sys.argv) > 1 else PASSAGE * 30

    started = time.perf_counter()
    from tts_app import Synthesizer
    from tts_app.text.frontend import remembered

    def durations(rate: float | None) -> Iterator[float]:
        for piece in tts.stream(text, rate):
            remembered.cache_clear()  # so that a sentence that comes again is read again
            yield piece.duration

    tts = Synthesizer()
    next(durations(None))
    print(f"import, load and first sound  {time.perf_counter() - started:.2f} s")
    started = time.perf_counter()
    next(durations(None))
    print(f"first sound, once loaded      {1000 * (time.perf_counter() - started):.0f} ms")

    for rate in RATES:
        started = time.perf_counter()
        seconds = sum(durations(rate))
        speed = seconds / (time.perf_counter() - started)
        print(f"{rate or tts.rate:4.1f} syllables a second       {speed:.0f} times real time, on {seconds:.0f} s")
    unit = 1 if sys.platform == "darwin" else 1024
    print(f"peak memory                   {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
