"""Exports that are shared among processes."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import islice
from pathlib import Path

import pytest

from tests.support import PARAGRAPH
from tts_app.engine import workers
from tts_app.engine.renderer import split_phrases

BOOK = f"第一章 开始\n\n{PARAGRAPH}{{5s}}好。\n\n第二章 结束\n\n再见。\n"
# It has no __main__ guard. It prints its workers' numbers, and waits to be killed.
SCRIPT = f"""
import sys, time
from tts_app import Synthesizer
from tts_app.engine import workers

start, workers.cores = workers._start, lambda: 2
def announced():
    process = start()
    print(process.pid, end=" ")
    return process
def progress(done):
    print(flush=True)
    time.sleep(60)
workers._start = announced
Synthesizer().export({PARAGRAPH!r} * 100, sys.argv[1], progress=progress)
"""


@pytest.fixture
def started(monkeypatch):
    """Any text now gets two workers. These are their processes."""
    processes, start = [], workers._start
    monkeypatch.setattr(workers, "_LONG_TEXT", 0)
    monkeypatch.setattr(workers, "_BATCH_FRAMES", 200)
    monkeypatch.setattr(workers, "cores", lambda: 2)
    monkeypatch.setattr(workers, "_start", lambda: processes.append(start()) or processes[-1])
    yield processes
    assert all(process.returncode is not None for process in processes)


@pytest.fixture(scope="module")
def said(synthesizer, tmp_path_factory):
    file = tmp_path_factory.mktemp("said") / "book.wav"
    synthesizer.say(BOOK).save(file)
    return file.read_bytes()


def test_workers_give_the_samples_of_say_from_any_thread(synthesizer, said, started, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "sounded", None)  # so that this process can make none of them
    with ThreadPoolExecutor(1) as thread:
        thread.submit(synthesizer.export, BOOK, tmp_path / "a.wav").result()
    assert len(started) == 2 and (tmp_path / "a.wav").read_bytes() == said


def test_chapters_share_workers_and_a_finished_book_starts_none(synthesizer, started, tmp_path):
    for _ in range(2):
        files = synthesizer.export(BOOK, tmp_path / "book", split=True)
    synthesizer.say(BOOK[BOOK.index("第二章") :]).save(tmp_path / "last.wav")
    assert len(started) == 2 and files[-1].read_bytes() == (tmp_path / "last.wav").read_bytes()


def test_workers_are_only_a_few_batches_ahead_of_the_writer(synthesizer, voice, started):
    plans = iter([synthesizer.plan("今天天气很好。")] * 1000)
    with closing(workers.Workers(voice.acoustic, 1)) as pool:
        assert len(list(islice(pool.sounded(split_phrases(plans)), 10))) == 10
    assert len(list(plans)) > 980


def test_the_export_goes_on_when_a_worker_dies(synthesizer, said, started, tmp_path):
    synthesizer.export(BOOK, tmp_path / "a.wav", progress=lambda done: started[0].kill())
    assert (tmp_path / "a.wav").read_bytes() == said


@pytest.mark.parametrize("interpreter", ["missing/python", "frozen-app", None])
def test_the_export_goes_on_when_none_can_start(synthesizer, said, started, tmp_path, monkeypatch, interpreter):
    monkeypatch.setattr(sys, "executable", interpreter)
    synthesizer.export(BOOK, tmp_path / "a.wav")
    assert not started and (tmp_path / "a.wav").read_bytes() == said


def test_an_interrupted_export_ends_its_workers_and_leaves_the_file(synthesizer, started, tmp_path):
    def interrupt(done):
        raise KeyboardInterrupt

    (tmp_path / "a.wav").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        synthesizer.export(BOOK, tmp_path / "a.wav", progress=interrupt)
    assert started and [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_b56_a_worker_opens_no_console_on_windows(monkeypatch):
    options = {}
    monkeypatch.setattr(sys, "executable", "pythonw.exe")
    monkeypatch.setattr(workers, "cores", lambda: 2)
    monkeypatch.setattr(subprocess, "CREATE_NO_WINDOW", 0x08000000, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda command, **given: options.update(given))
    workers._start()
    assert workers.workers_for(10_000) == 2 and options["creationflags"] == subprocess.CREATE_NO_WINDOW
    assert all(options[stream] is not None for stream in ("stdin", "stdout", "stderr"))  # it has none to hand down


def is_running(number):
    try:
        return Path(f"/proc/{number}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="it looks for processes in /proc")
def test_workers_end_with_a_script_that_is_killed(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    (tmp_path / "a.wav").write_text("old")
    command = [sys.executable, tmp_path / "script.py", tmp_path / "a.wav"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as script:
        numbers = script.stdout.readline().decode().split()
        were_running = list(map(is_running, numbers))
        script.send_signal(signal.SIGKILL)
        assert script.communicate() == (b"", b"") and were_running == [True, True]
    deadline = time.monotonic() + 60
    while any(map(is_running, numbers)) and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not any(map(is_running, numbers)) and (tmp_path / "a.wav").read_text() == "old"


@pytest.mark.parametrize(("allowed", "characters", "count"), [(4, 100, 0), (4, 10_000, 4), (1, 10_000, 0)])
def test_only_long_texts_get_workers_and_only_for_the_cores_allowed(monkeypatch, allowed, characters, count):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: set(range(allowed)), raising=False)
    assert workers.workers_for(characters) == count
