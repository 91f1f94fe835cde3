"""Worker processes, and what they guarantee beyond a standard pool's."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor
from functools import partial
from pathlib import Path

import pytest

from tts_app.core.processes import Worker, ask_parent

needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="it looks for processes in /proc")

# It has no __main__ guard. It prints the ids of its busy workers, and waits to be stopped.
SCRIPT = """
import os, signal, sys, time
from functools import partial
from tts_app.core.processes import Worker

for number in (signal.SIGINT, signal.SIGHUP):
    signal.signal(number, signal.default_int_handler)
print("script", flush=True)
workers = [Worker(), Worker()]
try:
    for worker in workers:
        if sys.argv[1] == "started":
            worker.submit(os.getpid).result()
        worker.submit(partial(time.sleep, 600))
    print(open(f"/proc/self/task/{os.getpid()}/children").read(), flush=True)
    time.sleep(600)
except KeyboardInterrupt:
    time.sleep(0.5)
    for worker in workers:
        worker.kill()
"""


@pytest.fixture
def worker():
    worker = Worker()
    yield worker
    worker.kill()


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


def have_ended(pids):
    deadline = time.monotonic() + 60
    while any(map(is_running, pids)) and time.monotonic() < deadline:
        time.sleep(0.02)
    return not any(map(is_running, pids))


def test_a_worker_has_one_blas_thread_and_this_environment_is_never_changed(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "7")
    with monkeypatch.context() as patch:
        patch.setattr(os, "putenv", None)
        worker = Worker()
        assert worker.submit(partial(os.getenv, "OMP_NUM_THREADS")).result() == "1"
    worker.kill()


def test_an_exception_or_a_result_that_does_not_pickle_is_raised_and_the_worker_goes_on(worker):
    futures = [worker.submit(function) for function in (partial(int, "x"), threading.Lock, partial(abs, -1))]
    assert [type(future.exception()) for future in futures[:2]] == [ValueError, TypeError]
    assert futures[2].result() == 1


def test_a_function_can_ask_its_caller(worker):
    assert worker.call(partial(ask_parent, 20), lambda question: question + 1) == 21


def test_a_worker_that_gets_no_answer_is_ended(worker):
    with pytest.raises(BrokenExecutor):
        worker.call(partial(ask_parent, 0), lambda question: 1 / question)
    assert not worker.is_alive()


@pytest.mark.parametrize("stop", ["SIGTERM", "SIGKILL"])
def test_a_worker_that_dies_while_sending_a_result_is_reported_and_nothing_hangs(worker, stop):
    pid = worker.submit(os.getpid).result()
    futures = [worker.submit(partial(bytes, 20_000_000)) for _ in range(20)]
    futures[0].result()
    os.kill(pid, getattr(signal, stop, signal.SIGTERM))
    assert isinstance(futures[-1].exception(60), BrokenExecutor)
    assert isinstance(worker.submit(os.getpid).exception(60), BrokenExecutor)


@needs_proc
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_worker_that_is_starting_at_ctrl_c_ends_too(monkeypatch):
    children = Path(f"/proc/self/task/{threading.get_native_id()}/children")
    others, pids = children.read_text().split(), []

    def interrupted(*arguments):
        pids.extend(pid for pid in children.read_text().split() if pid not in others)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(os, "read", interrupted)  # Popen waits here for the new process to start
        Worker()
    assert pids and have_ended(pids)


@needs_proc
@pytest.mark.parametrize("workers", ["starting", "started"])
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT", "SIGHUP"])
def test_workers_end_quietly_with_an_unguarded_script(tmp_path, stop, workers):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "socket.py").write_text("print('a library was shadowed')")
    command = [sys.executable, tmp_path / "script.py", workers]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(command, cwd=tmp_path / "work", start_new_session=True, **pipes) as script:
        assert script.stdout.readline() == b"script\n"
        pids = script.stdout.readline().decode().split()
        were_running = list(map(is_running, pids))
        if stop == "SIGKILL":
            script.kill()
        else:
            os.killpg(script.pid, getattr(signal, stop))  # as a terminal does
        assert script.communicate(timeout=60) == (b"", b"") and were_running == [True, True]
    assert have_ended(pids)


@pytest.mark.parametrize("name", ["frozen-app", "missing/python3"])
def test_a_worker_needs_a_python_interpreter(monkeypatch, tmp_path, name):
    (tmp_path / "frozen-app").symlink_to(sys.executable)
    monkeypatch.setattr(sys, "executable", str(tmp_path / name))
    with pytest.raises(BrokenExecutor):
        Worker()
