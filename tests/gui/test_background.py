import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
from PySide6.QtCore import QObject

from tests.gui.driving import PATIENCE, wait_until
from tts_app.core.errors import SkippedTextWarning, TTSError, TTSWarning, warn
from tts_app.gui.background import SHORT_TASKS, Lazy, TaskRunner, WorkerPool, close_runners, current_task
from tts_app.markup.dictionary import Dictionary

anywhere = pytest.mark.parametrize("pool", [None, SHORT_TASKS], ids=["thread", "process"])
needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


@pytest.fixture
def runner(qapp):
    """With a list of what it has signalled."""
    runner = TaskRunner()
    runner.events = []
    for name in ("failed", "warned", "skipped"):
        getattr(runner, name).connect(lambda text, name=name: runner.events.append((name, text)))
    runner.cancelled.connect(lambda: runner.events.append("cancelled"))
    yield runner
    runner.close()


def results(runner, function, *args, **options):
    found = []
    runner.start(function, *args, on_done=found.append, **options)
    wait_until(lambda: not runner.busy)
    return found


def run_until_cancelled():
    while True:
        current_task().progress(0.5)
        current_task().cancelled.wait(0.01)


def complain():
    warn(TTSWarning("export-name-missing"))
    for characters in ("の한", "の국"):
        warn(SkippedTextWarning("skipped", characters=characters))
    raise TTSError("export-name-is-recording", name="a.wav")


def report_twice():
    current_task().report(1)
    current_task().report(2)
    return 3


def dictionary_path():
    return Dictionary().path


def is_running(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text("utf-8").rpartition(") ")[2][0] != "Z"
    return False


@anywhere
def test_reports_and_the_result_arrive_in_order_on_the_ui_thread(runner, pool):
    seen = []

    def note(value):
        seen.append((value, threading.current_thread()))

    runner.start(report_twice, pool=pool, on_report=note, on_done=note)
    wait_until(lambda: not runner.busy)
    assert seen == [(value, threading.main_thread()) for value in (1, 2, 3)]


@anywhere
def test_warnings_and_errors_are_signalled_in_the_windows_language(runner, pool, in_chinese):
    assert results(runner, complain, pool=pool) == []
    assert runner.events == [
        ("warned", "缺少文件名：请在文件夹后面输入"),
        ("skipped", "の한"),
        ("skipped", "の한국"),
        ("failed", "“a.wav”就是这段录音本身：请换一个文件名"),
    ]


@anywhere
def test_callbacks_get_the_messages_themselves_in_place_of_the_signals(runner, pool):
    messages = []
    results(runner, complain, pool=pool, on_warning=messages.append, on_error=messages.append)
    assert [message.code for message in messages] == ["export-name-missing", "export-name-is-recording"]
    assert {name for name, _ in runner.events} == {"skipped"}


@anywhere
def test_an_unexpected_error_is_reported(runner, pool):
    results(runner, int, "x", pool=pool)
    ((name, text),) = runner.events
    assert name == "failed" and text.startswith("Something went wrong (invalid literal")


@anywhere
def test_a_task_that_reports_progress_can_be_cancelled(runner, pool):
    shares = []
    runner.progressed.connect(shares.append)
    runner.progressed.connect(runner.cancel)
    assert results(runner, run_until_cancelled, pool=pool) == []
    assert runner.events == ["cancelled"] and set(shares) == {0.5}
    assert results(runner, abs, -1, pool=pool) == [1]


@anywhere
def test_the_newest_task_supersedes_the_others_silently(runner, pool):
    began, ran = [], []
    runner.progressed.connect(began.append)
    runner.start(run_until_cancelled, pool=pool)
    wait_until(lambda: began)
    runner.enqueue(ran.append, "never")
    assert results(runner, abs, -1, pool=pool) == [1] and not ran and not runner.events


def test_queued_tasks_all_run_in_order_and_can_be_waited_for(runner):
    ran = []
    for number in range(5):
        runner.enqueue(ran.append, number)
    runner.wait()
    assert ran == list(range(5))


@anywhere
def test_closing_stops_the_task_and_nothing_more_is_run_or_reported(qapp, pool):
    owner, seen = QObject(), []
    runner = TaskRunner(owner)
    runner.progressed.connect(seen.append)
    runner.cancelled.connect(lambda: seen.append("cancelled"))
    runner.start(run_until_cancelled, pool=pool)
    wait_until(lambda: seen)
    close_runners(owner)
    seen.clear()
    runner.start(seen.append, "ran")
    qapp.processEvents()
    assert not seen and not runner.busy


def test_runners_may_share_a_thread(qapp):
    with ThreadPoolExecutor(1) as executor:
        one, other = TaskRunner(executor=executor), TaskRunner(executor=executor)
        threads = results(one, threading.get_ident)
        one.close()
        assert results(other, threading.get_ident) == threads != [threading.get_ident()]


def test_a_worker_that_crashes_is_reported_and_replaced(runner):
    (first,) = results(runner, os.getpid, pool=SHORT_TASKS)
    assert results(runner, os.getpid, pool=SHORT_TASKS) == [first] != [os.getpid()]
    assert results(runner, os._exit, 1, pool=SHORT_TASKS) == []
    ((name, text),) = runner.events
    assert name == "failed" and "ended unexpectedly" in text
    assert results(runner, os.getpid, pool=SHORT_TASKS)[0] not in (first, os.getpid())


@needs_proc
@pytest.mark.parametrize("has_ended", [False, True])
def test_a_worker_that_was_killed_while_idle_is_replaced_silently(runner, has_ended):
    (pid,) = results(runner, os.getpid, pool=SHORT_TASKS)
    os.kill(pid, signal.SIGKILL)
    if has_ended:
        wait_until(lambda: not is_running(pid))
    assert results(runner, abs, -1, pool=SHORT_TASKS) == [1] and not runner.events


@needs_proc
def test_an_idle_worker_is_ended(runner):
    (pid,) = results(runner, os.getpid, pool=WorkerPool(1, idle_seconds=0.05))
    wait_until(lambda: not is_running(pid))


@pytest.mark.parametrize("function", [lambda: None, threading.Lock], ids=["function", "result"])
def test_what_does_not_pickle_is_an_error_and_the_worker_survives(runner, function):
    before = results(runner, os.getpid, pool=SHORT_TASKS)
    assert results(runner, function, pool=SHORT_TASKS) == [] and "pickle" in runner.events[0][1]
    assert results(runner, os.getpid, pool=SHORT_TASKS) == before


def test_starting_a_worker_leaves_the_environment_alone(runner, monkeypatch):
    """`setenv` on one thread crashes `getenv` on another, and Qt calls that while it paints."""
    changed = []
    monkeypatch.setattr(os, "putenv", lambda name, _: changed.append(name))
    assert results(runner, os.getpid, pool=WorkerPool(1, idle_seconds=0)) != [os.getpid()]
    assert not changed


def test_what_a_task_prints_does_no_harm(runner):
    assert results(runner, os.write, 1, b"noise", pool=SHORT_TASKS) == [5]


def test_where_no_process_can_start_the_task_runs_on_the_thread(runner, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert results(runner, os.getpid, pool=WorkerPool(1)) == [os.getpid()]


@anywhere
def test_a_task_finds_the_windows_dictionary(runner, pool):
    assert results(runner, dictionary_path, pool=pool) == [dictionary_path()]


def value_of(lazy):
    return lazy.get()


@anywhere
def test_a_lazy_value_is_computed_once(runner, pool):
    one, other = Lazy(os.urandom, 16), Lazy(os.urandom, 16)
    first, second, third = (results(runner, value_of, lazy, pool=pool) for lazy in (one, other, one))
    assert first == third != second


@needs_proc
@pytest.mark.parametrize("ending", ["pass", f"os.kill(os.getpid(), {int(signal.SIGTERM)})"])
def test_no_worker_outlives_the_program(ending):
    program = (
        "import os; from tts_app.gui.background import SHORT_TASKS, Task;"
        f"print(Task(print).run(lambda: SHORT_TASKS.call(os.getpid))[1], flush=True); {ending}"
    )
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=PATIENCE, text=True)
    assert not result.stderr
    wait_until(lambda: not is_running(int(result.stdout)))
