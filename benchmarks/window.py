"""Times the real window on a book:

    xvfb-run -s "-screen 0 1920x1080x24 -noreset" python -m benchmarks.window TEXT_FILE

It needs xdotool, PulseAudio and ALSA's plugin for it. Each figure is also given as a share of its limit.

A stall is the longest gap between the ticks of a 5 ms timer on the UI thread. Play and Stop are timed at the output of
a private PulseAudio server, from 20 random places in the text. Each export is watched for its first 20 s.
"""

import compileall
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer

import tts_app
from benchmarks.sound_server import loud_times, sound_server
from tts_app.gui.app import make_window, start_qt
from tts_app.gui.export.exporter import ExportRequest
from tts_app.gui.window import Window

ON_SCREEN, STALL, SLIDING_STALL, PLAY, STOP, CLOSE = 1.5, 0.1, 0.06, 0.15, 0.1, 1.0  # limits, in seconds
LAUNCHES, PLAYS = 5, 20
SIZES = ((800, 560), (1920, 1080))


def report(name: str, seconds: list[float], limit: float, *, with_median: bool = True) -> None:
    median = f"median {1000 * np.median(seconds):4.0f} ms" if with_median else ""
    print(f"  {name:<46}{median:<17}worst {1000 * max(seconds):4.0f} ms   {max(seconds) / limit:.2f} of the limit")


def wait(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec()


def launch(book: Path) -> float:
    began = time.monotonic()
    with subprocess.Popen([sys.executable, "-m", "tts_app", book]) as program:
        search = ["xdotool", "search", "--onlyvisible", "--name", "Mandarin Text to Speech"]
        while subprocess.run(search, capture_output=True).returncode:
            time.sleep(0.01)
        seconds = time.monotonic() - began
        program.terminate()
    return seconds


@contextmanager
def stalls(name: str, limit: float = STALL) -> Iterator[None]:
    """Report the longest gap between the ticks of a 5 ms timer."""
    ticks = [time.monotonic()]
    timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.monotonic()))
    timer.start()
    yield
    timer.stop()
    report(f"stall while it {name}", np.diff(ticks).tolist(), limit, with_median=False)


def plays(window: Window, folder: Path, name: str) -> None:
    """Time Play and Stop from random places, each a second after the cursor has moved there."""
    chance, starts, stops = random.Random(1), [], []
    for _ in range(PLAYS):
        window.text_box.move_to(chance.randrange(len(window.model.document.text) - 200))
        wait(1.0)
        played = pressed(window.commands.play.trigger, 0.7)
        stopped = pressed(window.commands.stop.trigger, 0.3)
        loud = loud_times(folder)
        starts.append(loud[loud > played][0] - played)
        stops.append(max(loud[-1] - stopped, 0))
    report(f"Play to sound{name}", starts, PLAY)
    report(f"Stop to silence{name}", stops, STOP)


def pressed(command: Callable[[], None], then: float) -> float:
    """Give the command, wait `then` seconds, and return the time at which it was given."""
    now = time.monotonic()
    command()
    wait(then)
    return now


def sweep(window: Window) -> None:
    slider = window.rate_slider.slider
    for position in [*range(slider.maximum(), -1, -1), *range(slider.maximum() // 2)]:
        slider.setValue(position)
        wait(0.03)


def measure(window: Window, book: Path, folder: Path) -> None:
    with stalls("loads"):
        window.show()
        wait(6)
    with stalls("opens the book again"):
        window.files.open(Path(shutil.copy(book, folder)))
        wait(4)
    with stalls("plays"):
        window.commands.play.trigger()
        wait(15)
    with stalls("plays, and the slider moves", SLIDING_STALL):
        sweep(window)
    window.commands.stop.trigger()
    plays(window, folder, "")
    for name, request in (
        ("exports", ExportRequest(folder / "book.mp3", folder / "book.srt")),
        ("exports to a fitted length", ExportRequest(folder / "book.wav", fit=len(window.model.document.text) / 5)),
    ):
        with stalls(name):
            window.exporter.export(window.model.document, request)
            wait(20)
    window.exporter.saved.connect(lambda: window.exporter.export(window.model.document, request))  # never idle
    window.exporter.export(window.model.document, request)
    plays(window, folder, ", while exporting")
    assert window.exporter.tasks.busy, "the export failed"
    began = time.monotonic()
    window.close()
    report("close, while exporting", [time.monotonic() - began], CLOSE, with_median=False)


def main() -> None:
    book = Path(sys.argv[1])
    compileall.compile_dir(Path(tts_app.__file__).parent, quiet=1)  # as pip does on installing
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["XDG_CONFIG_HOME"] = str(folder / "launches")
        with sound_server(folder):
            report("launch to a window on screen", [launch(book) for _ in range(LAUNCHES)], ON_SCREEN)
            application = start_qt()
            for size, shows_all in zip(SIZES, (False, True), strict=True):
                print(f"{size[0]}×{size[1]}", "with pinyin and the editor" if shows_all else "")
                os.environ["XDG_CONFIG_HOME"] = str(folder / str(size[0]))
                window = make_window(application, book)
                window.settings.pinyin_shown = window.settings.plan_shown = shows_all
                window.resize(*size)
                measure(window, book, folder)


if __name__ == "__main__":
    main()
