"""Measures the analysis of recordings: its cost, and whether it notices a wrong text."""

import os
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, takewhile
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import butter, sosfiltfilt

from benchmarks import run
from benchmarks.clips import groups, join
from tts_app import TTSError, analyze
from tts_app.audio.reading import read_sound
from tts_app.core.errors import TTSWarning
from tts_app.training.layouts import Row

_MINUTES = (1, 10)
_TELEPHONE = butter(4, (300, 3400), "bandpass", fs=8000, output="sos")
# A child's peak memory starts from its parent's, so the command is started from this small process.
_WATCHER = """
import os, subprocess, sys
_, status, used = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
print(status, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


def analysis(speech: Path) -> None:
    """Compare the cost of analysing ten minutes of `strangers` with that of one, and count refusals of wrong texts.

    The cost is that of the whole `tts-app analyze` command, with its start-up, on a 48 kHz stereo WAV.
    Every third clip is then analysed with its own text, the same through a telephone's band at 8 kHz, another clip's
    text, and its own with 1, 2 or 4 characters changed.
    """
    rows = groups(speech)["strangers"]
    with tempfile.TemporaryDirectory() as folder:
        costs = [cost(rows, minutes, Path(folder)) for minutes in _MINUTES]
        for length, seconds, megabytes in costs:
            print(f"{length:4.0f} s: {seconds:5.1f} s, {length / seconds:.0f} times real time, {megabytes:.0f} MB")
        print("ratios: {:.1f} in length, {:.1f} in time, {:.1f} in memory".format(*np.divide(costs[1], costs[0])))
        for name, counts in verdicts(rows[::3], Path(folder)).items():
            print(f"{name}: {dict(counts)}")


def cost(rows: Sequence[Row], minutes: int, folder: Path) -> tuple[float, float, float]:
    """Seconds of sound, seconds of CPU time, and peak megabytes."""
    ends = accumulate(soundfile.info(row.audio).duration for row in rows)
    chosen = rows[: 1 + len(list(takewhile(lambda end: end < 60 * minutes, ends)))]
    audio, text = folder / "long.wav", folder / "long.txt"
    text.write_text(join(chosen, audio), encoding="utf-8")
    soundfile.write(audio, np.repeat(read_sound(audio, 48000).astype(np.float32)[:, None], 2, axis=1), 48000)
    command = [sys.executable, "-m", "tts_app", "analyze", str(audio), "-f", str(text), "-o", str(folder / "out.json")]
    one_core = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    status, seconds, peak = subprocess.check_output([sys.executable, "-c", _WATCHER, *command], env=one_core).split()
    if int(status):
        sys.exit("the recording was refused")
    return soundfile.info(audio).duration, float(seconds), int(peak) / (1e6 if sys.platform == "darwin" else 1e3)


def verdict(audio: Path, text: str) -> str:
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            analyze(audio, text)
        except TTSError:
            return "refused"
    return "warned of" if any(each.category is TTSWarning for each in caught) else "accepted"


def verdicts(rows: Sequence[Row], folder: Path) -> dict[str, Counter[str]]:
    found: dict[str, Counter[str]] = {}
    for row, other in zip(rows, [*rows[1:], rows[0]], strict=True):
        audio, call = Path(str(row.audio)), folder / "call.wav"
        soundfile.write(call, 0.5 * sosfiltfilt(_TELEPHONE, read_sound(audio, 8000)), 8000, "ULAW")
        other_characters, middle = "".join(filter(str.isalnum, other.text)), len(row.text) // 2
        cases = {"its own text": (audio, row.text), "the same, by telephone": (call, row.text)}
        cases["another clip's text"] = audio, other.text
        for count in (1, 2, 4):
            changed = row.text[:middle] + other_characters[:count] + row.text[middle + count :]
            cases[f"{count} characters changed"] = audio, changed
        for name, case in cases.items():
            found.setdefault(name, Counter())[verdict(*case)] += 1
    return found


if __name__ == "__main__":
    run(analysis)
