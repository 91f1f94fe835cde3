import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtWidgets import QMessageBox

from tests.gui.driving import wait_until
from tests.gui.files_window import answer, launcher, name_file
from tts_app import read_document
from tts_app.gui.files.drafts import drafts_folder

launch = pytest.fixture(launcher)

ENDLESS_TYPING = """
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from tests.gui.files_window import FilesWindow

application = QApplication([])
window = FilesWindow()
window.type("银行😀")
window.model.apply(window.model.document.edited((0, 1), pitch=3), 0)
timer = QTimer(interval=20, timeout=lambda: window.type("好"))
timer.start()
QTimer.singleShot(120_000, application.quit)
application.exec()
"""
FIRST_FORMAT = {
    **{"type": "tts-app document", "format": 1, "rate": 5, "pitch": 0, "voice": None, "text": "你好", "marks": []},
    "draft": {"format": 1, "origin": "/a.txt", "stamp": "", "encoding": None, "position": 1},
}


def drafts():
    return sorted(drafts_folder().glob("*.tts"))


def leave(whole):
    drafts_folder().mkdir(parents=True, exist_ok=True)
    (path := drafts_folder() / "left.tts").write_text(json.dumps(whole))
    return path


def test_text_and_edits_survive_being_killed_in_the_middle_of_typing(launch):
    with subprocess.Popen([sys.executable, "-c", ENDLESS_TYPING], cwd=Path(__file__).parents[2]) as program:
        try:
            wait_until(lambda: drafts() or program.poll() is not None)
            os.utime(f"{drafts()[0]}.lock", (0, 0))  # as if it had been running for days
            assert launch().examples
        finally:
            program.kill()
    window = launch()
    assert window.text.startswith("银行😀好") and window.model.is_modified
    assert window.model.document.edit_of((0, 1)).pitch == 3


def test_quitting_asks_nothing_and_the_next_launch_goes_on(launch, tmp_path):
    (path := tmp_path / "a.txt").write_text("第一句。", encoding="utf-8")
    window = launch(path)
    window.type("第二句。")
    window.files.remember(5)
    assert window.close() and not window.findChildren(QMessageBox)
    for _ in range(2):
        window = launch()
        assert (window.text, window.files.path, window.opened) == ("第一句。第二句。", path, [5])
        assert window.model.is_modified and not window.warned and window.close()
    assert read_document(*drafts()).text == window.text


def test_saving_or_undoing_removes_the_draft(launch, tmp_path):
    window = launch()
    window.type("你好")
    wait_until(drafts)
    window.files.save()
    name_file(window, tmp_path / "a")
    wait_until(lambda: not drafts())
    window.type("吗")
    wait_until(drafts)
    window.model.undo_stack.undo()
    window.close()
    assert not list(drafts_folder().iterdir())


def test_two_windows_keep_their_own_and_both_can_be_recovered(launch):
    one = launch()
    one.type("甲")
    wait_until(drafts)
    other = launch()
    assert other.examples and not other.files.recover_action.isEnabled()
    other.type("乙")
    assert one.close() and other.close()
    window = launch()
    first = window.text
    assert window.files.recover_action.isEnabled() and "Recover Unsaved Text" in window.warned[0]
    for label in ("Cancel", "Discard"):
        window.files.recover_action.trigger()
        answer(window, label)
    assert {first, window.settle().text} == {"甲", "乙"} and not window.files.recover_action.isEnabled()
    window.close()
    assert read_document(*drafts()).text == window.text


def test_starting_on_another_file_leaves_the_draft_waiting(launch, tmp_path):
    leave(FIRST_FORMAT)
    (path := tmp_path / "b.txt").write_text("别的。", encoding="utf-8")
    launch(path).close()
    window = launch(path)
    assert window.text == "别的。" and len(window.warned) == 1
    window.files.recover_action.trigger()
    assert (window.settle().text, window.files.title, window.opened[-1]) == ("你好", "a.txt", 1)


def test_unknown_keys_are_kept(launch):
    path = leave(FIRST_FORMAT | {"later": 1, "draft": FIRST_FORMAT["draft"] | {"zoom": 2}})
    window = launch()
    window.type("吗")
    window.close()
    whole = json.loads(path.read_bytes())
    assert (whole["text"], whole["later"], whole["draft"]["zoom"]) == ("你好吗", 1, 2)


@pytest.mark.parametrize("change", [{"format": 3}, {"draft": {"format": 2}}])
def test_a_newer_draft_is_left_alone(launch, change):
    path = leave(FIRST_FORMAT | change)
    window = launch()
    assert window.examples and len(window.warned) == 1 and "newer" in window.warned[0]
    window.close()
    assert json.loads(path.read_bytes()) == FIRST_FORMAT | change


def test_a_damaged_draft_is_set_aside(launch):
    leave(damaged := FIRST_FORMAT | {"marks": 3})
    window = launch()
    (aside,) = drafts_folder().iterdir()
    assert json.loads(aside.read_bytes()) == damaged
    assert window.examples and str(aside) in window.warned[0]


@pytest.mark.parametrize("label", ["Save", "Discard"])
def test_quitting_asks_only_if_the_draft_cannot_be_written(launch, tmp_path, label):
    drafts_folder().parent.mkdir(parents=True)
    drafts_folder().write_text("in the way")
    window = launch()
    window.type("你好")
    wait_until(lambda: window.failed)
    assert not window.close()
    answer(window, "Cancel")
    assert window.isVisible() and not window.close()
    answer(window, label)
    if label == "Save":
        name_file(window, tmp_path / "a.tts")
    wait_until(lambda: not window.isVisible())
    assert len(window.failed) == 1 and (tmp_path / "a.tts").exists() == (label == "Save")
