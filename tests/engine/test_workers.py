"""Exports that are shared among processes."""

import errno
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import islice
from types import SimpleNamespace

import pytest
import soundfile

from tests.support import PARAGRAPH
from tts_app import TTSError
from tts_app.core import processes
from tts_app.engine.renderer import ParallelRenderer, workers_for

BOOK = f"第一章 开始\n\n{PARAGRAPH * 4}{{5s}}好。\n\n第二章 结束\n\n再见。\n"
LONG_BOOK = BOOK + " " * 4000
# It has no __main__ guard, and its last export runs after the main thread has ended.
SCRIPT = f"""
import threading
from tts_app import Synthesizer
from tts_app.core import processes

made = []

class Listed(processes.Worker):
    def __init__(self):
        super().__init__()
        made.append(self)

def export(path):
    counts = set()
    count = lambda done: counts.add(sum(worker.is_alive() for worker in made))
    Synthesizer().export({BOOK!r} + " " * 1500, path, progress=count)
    print(max(counts))

processes.Worker = Listed
processes.usable_cores = lambda: 2
export("a.wav")
threading.Thread(target=lambda: threading.main_thread().join() or export("b.wav")).start()
"""


@pytest.fixture
def workers(monkeypatch):
    """Any text now gets two workers. This lists those that start, and checks that they end."""
    made = []

    class Listed(processes.Worker):
        def __init__(self):
            super().__init__()
            made.append(self)

    monkeypatch.setattr(processes, "usable_cores", lambda: 2)
    monkeypatch.setattr(processes, "Worker", Listed)
    monkeypatch.setattr("tts_app.synthesizer.workers_for", lambda characters: workers_for(10_000))
    yield made
    assert not any(worker.is_alive() for worker in made)


@pytest.fixture(scope="module")
def said(synthesizer, tmp_path_factory):
    file = tmp_path_factory.mktemp("said") / "book.wav"
    synthesizer.say(BOOK).save(file)
    return file.read_bytes()


def test_workers_give_the_samples_of_say_from_any_thread(synthesizer, said, workers, tmp_path, monkeypatch):
    monkeypatch.setattr("tts_app.engine.renderer.render_phrase", None)  # so that this process can make no sound
    with ThreadPoolExecutor(1) as thread:
        thread.submit(synthesizer.export, BOOK, tmp_path / "a.wav").result()
    assert len(workers) == 2 and (tmp_path / "a.wav").read_bytes() == said


def test_a_script_needs_no_guard_and_may_export_after_its_main_thread_ends(said, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    result = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert (result.stdout.split(), result.stderr) == (["2", "2"], "")
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes() == said


def test_every_encoder_goes_on_after_the_main_thread_ends(synthesizer, tmp_path):
    texts = {"a.flac": "你好", "a.ogg": "你好", "a.mp3": "你好", "long.mp3": "你好".ljust(4000)}
    script = f"""
import threading
from tts_app import Synthesizer

def export():
    threading.main_thread().join()
    for path, text in {texts!a}.items():
        Synthesizer().export(text, path)

threading.Thread(target=export).start()
"""
    result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert result.stderr == ""
    assert {len(soundfile.read(tmp_path / path)[0]) for path in texts} == {len(synthesizer.say("你好").samples)}


def test_chapters_share_workers_and_a_finished_book_starts_none(synthesizer, workers, tmp_path):
    for _ in range(2):
        files = synthesizer.export(BOOK, tmp_path / "book", split=True)
    synthesizer.say(BOOK[BOOK.index("第二章") :]).save(tmp_path / "last.wav")
    assert len(workers) == 2 and files[-1].read_bytes() == (tmp_path / "last.wav").read_bytes()


def test_workers_are_only_a_few_batches_ahead_of_the_writer(synthesizer, voice):
    plans = iter([synthesizer.plan("今天天气很好。")] * 1000)
    with closing(ParallelRenderer(voice.acoustic, 1)) as renderer:
        assert len(list(islice(renderer.render_plans(plans), 20))) == 20
    assert len(list(plans)) >= 1000 - 5 * 8  # five batches of eight


def test_a_workers_exception_is_raised_in_the_caller(synthesizer):
    with closing(ParallelRenderer(SimpleNamespace(frames=divmod), 1)) as renderer, pytest.raises(TypeError) as caught:
        next(renderer.render_plans([synthesizer.plan("你好。")]))
    assert "in render_phrase" in caught.value.__notes__[0]  # the worker's own traceback


def test_the_export_goes_on_when_a_worker_dies(synthesizer, said, workers, tmp_path):
    killed = []

    def kill_one(done):
        if not killed:
            killed.append(workers[0].submit(os.getpid).result())
            os.kill(killed[0], signal.SIGTERM)

    synthesizer.export(BOOK, tmp_path / "a.wav", progress=kill_one)
    assert killed and (tmp_path / "a.wav").read_bytes() == said


@pytest.mark.parametrize("interpreter", ["missing/python", "frozen-app", None])
def test_the_export_goes_on_with_no_interpreter(synthesizer, said, workers, tmp_path, monkeypatch, interpreter):
    monkeypatch.setattr(sys, "executable", interpreter)
    synthesizer.export(BOOK, tmp_path / "a.wav")
    assert not workers and (tmp_path / "a.wav").read_bytes() == said


def test_the_export_goes_on_when_the_system_refuses_a_process(synthesizer, said, workers, tmp_path, monkeypatch):
    start = subprocess.Popen

    def start_only_one(*arguments, **options):
        if workers:
            raise OSError(errno.EAGAIN, "too many processes")
        return start(*arguments, **options)

    monkeypatch.setattr(subprocess, "Popen", start_only_one)
    synthesizer.export(BOOK, tmp_path / "a.wav")
    assert workers and (tmp_path / "a.wav").read_bytes() == said


def test_an_interrupted_export_ends_its_workers_and_leaves_the_file(synthesizer, workers, tmp_path):
    def interrupt(done):
        raise KeyboardInterrupt

    (tmp_path / "a.wav").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        synthesizer.export(BOOK, tmp_path / "a.wav", progress=interrupt)
    assert workers and [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("interpreter", "count"), [(sys.executable, 3), ("missing/python", 0)])
def test_a_long_mp3_is_the_same_with_or_without_a_process_of_its_own(
    synthesizer, workers, tmp_path, monkeypatch, interpreter, count
):
    synthesizer.say(LONG_BOOK).save(tmp_path / "said.mp3")
    monkeypatch.setattr(sys, "executable", interpreter)
    synthesizer.export(LONG_BOOK, tmp_path / "a.mp3")
    assert len(workers) == count and (tmp_path / "a.mp3").read_bytes() == (tmp_path / "said.mp3").read_bytes()


@pytest.mark.parametrize("error", [KeyboardInterrupt, TTSError])
def test_a_long_mp3_leaves_the_old_file_if_it_is_interrupted_or_its_encoder_dies(synthesizer, workers, tmp_path, error):
    def fail(done):
        if error is KeyboardInterrupt:
            raise error
        if workers[2].is_alive():
            workers[2].submit(partial(os._exit, 1)).exception()

    (tmp_path / "a.mp3").write_text("old")
    with pytest.raises(error, match=None if error is KeyboardInterrupt else "as MP3"):
        synthesizer.export(LONG_BOOK, tmp_path / "a.mp3", progress=fail)
    assert len(workers) == 3 and [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("allowed", "characters", "count"), [(4, 100, 0), (4, 10_000, 4), (1, 10_000, 0)])
def test_only_long_texts_get_workers_and_only_for_the_cores_allowed(monkeypatch, allowed, characters, count):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: set(range(allowed)), raising=False)
    assert workers_for(characters) == count
