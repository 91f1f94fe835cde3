"""The process pool, and what it guarantees beyond the standard one."""

import multiprocessing.util
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor
from pathlib import Path

import pytest

from tts_app.core.processes import ProcessPool, can_start_workers

# It has no __main__ guard. It prints the ids of its busy workers, and waits to be stopped.
SCRIPT = """
import multiprocessing, os, signal, sys, time
from tts_app.core.processes import ProcessPool

for number in (signal.SIGINT, signal.SIGHUP):
    signal.signal(number, signal.default_int_handler)
print("script", flush=True)
pool = ProcessPool(2)
try:
    if sys.argv[1] == "started":
        pool.submit(os.getpid).result()
    for _ in range(4):
        pool.submit(time.sleep, 600)
    multiprocessing.set_start_method("spawn")
    print(*[child.pid for child in multiprocessing.active_children()], flush=True)
    time.sleep(600)
except KeyboardInterrupt:
    time.sleep(0.5)
    pool.kill()
"""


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


def test_a_worker_is_initialised_has_one_blas_thread_and_reports_its_exception(monkeypatch, tmp_path):
    monkeypatch.setenv("OMP_NUM_THREADS", "7")
    environment = dict(os.environ)
    with ProcessPool(1, os.chdir, (tmp_path,)) as pool:
        assert pool.submit(os.getcwd).result() == str(tmp_path.resolve())
        assert pool.submit(os.getenv, "OMP_NUM_THREADS").result() == "1"
        with pytest.raises(ValueError, match="invalid literal"):
            pool.submit(int, "x").result()
    assert os.environ == environment


def test_a_worker_that_dies_while_sending_a_result_breaks_the_pool_and_does_not_hang_it():
    pool = ProcessPool(2)
    pid = pool.submit(os.getpid).result()
    futures = [pool.submit(bytes, 20_000_000) for _ in range(20)]
    futures[0].result()
    os.kill(pid, signal.SIGTERM)
    assert isinstance(futures[-1].exception(60), BrokenExecutor)
    pool.shutdown()


@pytest.mark.skipif(sys.platform != "linux", reason="it looks for processes in /proc")
def test_a_worker_that_is_starting_at_ctrl_c_is_killed_too(monkeypatch):
    spawn, pids = multiprocessing.util.spawnv_passfds, []

    def interrupted(*arguments):
        pids.append(spawn(*arguments))
        signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
        time.sleep(0.2)
        return pids[-1]

    pool = ProcessPool(1)
    monkeypatch.setattr(multiprocessing.util, "spawnv_passfds", interrupted)
    before = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            pool.submit(os.getpid)
    finally:
        signal.signal(signal.SIGUSR1, before)
    pool.kill()
    assert pids and have_ended(pids)


@pytest.mark.skipif(sys.platform != "linux", reason="it looks for processes in /proc")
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


@pytest.mark.parametrize(("name", "can"), [("pythonw.exe", True), ("python3", True), ("frozen-app", False)])
def test_workers_need_a_python_interpreter(monkeypatch, tmp_path, name, can):
    monkeypatch.setattr(sys, "executable", str(tmp_path / name))
    assert not can_start_workers()
    (tmp_path / name).touch()
    assert can_start_workers() == can
