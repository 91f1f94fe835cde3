"""The real program, in a process of its own."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
from PySide6.QtCore import QLibraryInfo

from tests.gui.driving import PATIENCE, SENTENCE, wait_until
from tests.sound_capture import SoundCapture, assert_heard, needs_portaudio
from tts_app import Document, read_document

PROGRAM = [sys.executable, "-m", "tts_app"]
WITHOUT_CONSOLE = [
    *(sys.executable, "-c"),
    "import runpy, sys; sys.stdin = sys.stdout = sys.stderr = None; runpy.run_module('tts_app.gui', None, '__main__')",
]
DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "XDG_SESSION_TYPE", "QT_QPA_PLATFORM")

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these use X11 and Linux's loader")


@pytest.fixture
def capture(tmp_path):
    capture = SoundCapture(tmp_path)
    for name in DISPLAY_VARIABLES:
        capture.environment.pop(name, None)
    return capture


@pytest.fixture
def x11_plugin():
    plugin = f"{QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath)}/platforms/libqxcb.so"
    load = [sys.executable, "-c", "import ctypes, sys; ctypes.CDLL(sys.argv[1])", plugin]
    if subprocess.run(load, capture_output=True).returncode:
        pytest.skip("the system libraries of Qt's X11 plugin are not installed")


@pytest.fixture
def display(x11_plugin, capture):
    """Starts a private X server, and points `capture` at it."""
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("Xvfb and xdotool are not both installed")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1024x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            number = server.stdout.readline().strip()
            assert number, "Xvfb did not start"
            capture.environment["DISPLAY"] = f":{number}"
            yield
        finally:
            server.terminate()


@contextmanager
def window_open(capture, *arguments, program=PROGRAM):
    """Yields the program's process once its window has the keyboard."""

    title = f"{arguments[0].name if arguments else ''}.*Mandarin Text to Speech"

    def find():
        assert process.poll() is None, process.stderr.read()
        return capture.run("xdotool", "search", "--onlyvisible", "--name", title).stdout

    command = [*program, *arguments]
    with subprocess.Popen(command, env=capture.environment, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_until(find)
            capture.run("xdotool", "windowfocus", "--sync", find().split()[0], check=True)
            yield process
        finally:
            process.kill()


def ending(process):
    """The exit status, and the lines on stderr other than Qt's remark on a bare container."""
    complaints = process.communicate(timeout=PATIENCE)[1].splitlines()
    return process.returncode, [line for line in complaints if "XDG_RUNTIME_DIR" not in line]


def refusal(capture, **variables):
    capture.environment |= variables
    result = capture.run(*PROGRAM)
    (line,) = result.stderr.splitlines()
    assert result.returncode > 0
    assert line.startswith("tts-app: ") and "tts-app say" in line
    return line


@needs_portaudio
@pytest.mark.filterwarnings("ignore::tts_app.core.errors.UnreadableTextWarning")
def test_a_file_is_heard_exactly_as_the_library_says_it(display, capture, synthesizer, tmp_path):
    text = SENTENCE + "我の书。"
    (tmp_path / "text.txt").write_text(text, encoding="utf-8")
    expected = synthesizer.say(text).samples
    with window_open(capture, tmp_path / "text.txt") as process:
        capture.run("xdotool", "key", "ctrl+Return", check=True)
        wait_until(lambda: len(np.trim_zeros(capture.samples())) >= len(np.trim_zeros(expected)))
        capture.run("xdotool", "key", "ctrl+q", check=True)
        assert ending(process) == (0, [])
    assert_heard(capture.samples(), expected)


@needs_portaudio
def test_an_edit_made_by_keyboard_is_heard_saved_and_said_alike(display, capture, synthesizer, tmp_path):
    path, expected = tmp_path / "text.tts", Document(SENTENCE).edited((1, 2), pitch=0.5)
    Document(SENTENCE).save(path)

    def edit_has_been_saved():
        capture.run("xdotool", "key", "Home", "Right", "Delete", "Up", "ctrl+s", check=True)
        return read_document(path).edit_of((1, 2)).pitch  # the editor ignores keys until its sentence is planned

    with window_open(capture, path) as process:
        capture.run("xdotool", "key", "ctrl+3", check=True)
        wait_until(edit_has_been_saved)
        wait_until(lambda: capture.samples().any())
        capture.run("xdotool", "key", "ctrl+q", check=True)
        assert ending(process) == (0, [])
    assert read_document(path).edit_of((1, 2)) == expected.edit_of((1, 2))
    capture.run(*PROGRAM, "say", "-f", path, check=True)
    assert_heard(capture.samples(), synthesizer.say(read_document(path)).samples)


def test_the_window_opens_a_file_with_no_console_and_bears_its_launchers_name(display, capture, tmp_path):
    (tmp_path / "100% a.txt").write_text(SENTENCE, encoding="utf-8")
    with window_open(capture, tmp_path / "100% a.txt", program=WITHOUT_CONSOLE) as process:
        assert capture.run("xdotool", "search", "--onlyvisible", "--class", "^tts-app$").stdout
        capture.run("xdotool", "key", "ctrl+q", check=True)
        assert ending(process) == (0, [])


@pytest.mark.parametrize("variables", [{}, {"QT_QPA_PLATFORM": "nonesuch"}])
def test_with_no_console_a_failure_to_start_is_a_dialog(capture, tmp_path, variables):
    (tmp_path / "zenity").write_text('#!/bin/sh\necho "$@"\n')
    (tmp_path / "zenity").chmod(0o755)
    capture.environment |= variables | {"PATH": str(tmp_path)}
    result = capture.run(*WITHOUT_CONSOLE)
    assert result.returncode == 1 and "--error" in result.stdout and "tts-app say" in result.stdout


def test_a_file_that_is_not_there_is_one_line(capture, tmp_path):
    result = capture.run(*PROGRAM, tmp_path / "gone.txt")
    assert result.returncode == 1 and "gone.txt" in result.stderr and len(result.stderr.splitlines()) == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_from_the_terminal_closes_it_cleanly(display, capture, number):
    with window_open(capture) as process:
        process.send_signal(number)
        assert ending(process) == (128 + number, [])


def test_the_window_is_built_without_the_engine_or_numpy(capture):
    check = "import sys, tts_app.gui.window; print({'numpy', 'scipy'} & set(sys.modules))"
    assert capture.run(sys.executable, "-c", check).stdout.strip() == "set()"


def test_no_display_is_one_line(capture):
    assert "no display" in refusal(capture)


def test_a_display_that_is_not_there_is_one_line(x11_plugin, capture):
    assert "'nowhere' cannot be reached" in refusal(capture, DISPLAY="nowhere")


def test_an_unknown_platform_is_one_line(capture):
    assert "QT_QPA_PLATFORM" in refusal(capture, QT_QPA_PLATFORM="nonesuch")


@pytest.mark.parametrize("library", ["libEGL.so.1", "libxcb-icccm.so.4"])
def test_a_system_library_that_cannot_load_is_named(x11_plugin, capture, tmp_path, library):
    (tmp_path / library).touch()  # the loader finds this empty one first
    search = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("LD_LIBRARY_PATH")]))
    assert f"system library {library}" in refusal(capture, DISPLAY="nowhere", LD_LIBRARY_PATH=search)
