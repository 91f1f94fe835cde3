import json
import sys

import pytest
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from tests.gui.driving import SENTENCE, wait_until
from tests.gui.files_window import answer, launcher, name_file, shown
from tts_app import Document, read_document
from tts_app.formats.read.opening import SUFFIXES

launch = pytest.fixture(launcher)


@pytest.fixture
def book(tmp_path):
    path = tmp_path / "书.txt"
    path.write_text(SENTENCE, encoding="utf-8")
    return path


@pytest.fixture
def tts_file(tmp_path):
    path = tmp_path / "own.tts"
    Document("银行在哪里？", rate=3.0, pitch=2.0).edited((0, 1), pitch=1).save(path)
    return path


def pick(menu, words):
    menu.popup(QPoint())
    action = next(action for action in menu.actions() if action.isVisible() and words in action.text())
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())


def test_a_first_launch_restores_nothing(launch):
    window = launch()
    assert (window.examples, window.files.title, window.files.path) == ([True], "Untitled", None)
    assert not window.files.recent_menu.isEnabled() and not window.files.encoding_menu.isEnabled()


def test_the_dialog_offers_every_type_and_opens_the_file(launch, book):
    window = launch()
    window.files.choose()
    assert all(f"*{suffix}" in shown(window, QFileDialog).nameFilters()[0] for suffix in SUFFIXES)
    name_file(window, book)
    wait_until(lambda: window.opened)
    assert (window.text, window.files.path, window.files.title) == (SENTENCE, book, "书.txt")
    assert not window.model.is_modified


def test_each_file_reopens_where_reading_stopped(launch, book, tts_file):
    window = launch(tts_file)
    window.files.remember(2)
    window.open(book).files.remember(9)
    assert window.close()
    window = launch()
    assert (window.text, window.opened, window.examples) == (SENTENCE, [9], [])
    book.write_text("短了。", encoding="utf-8")
    assert window.open(tts_file).open(book).opened == [9, 2, 3]


def test_a_file_that_cannot_be_read_leaves_the_text_and_asks_nothing(launch, tmp_path):
    window = launch()
    window.type("还没保存")
    (tmp_path / "bad.tts").write_text("{")
    window.open(tmp_path / "bad.tts").open(tmp_path / "gone.txt").open(tmp_path)
    assert len(window.failed) == 3 and window.text == "还没保存"
    assert not window.findChildren(QMessageBox)


def test_a_last_file_that_has_gone_is_reported(launch, book):
    launch(book).close()
    book.unlink()
    window = launch()
    assert window.examples and "书.txt" in window.warned[0]


def test_a_tts_file_brings_its_delivery_and_other_documents_take_the_last(launch, book, tts_file):
    window = launch(book)
    window.model.set_delivery(rate=8.0)
    window.files.new()
    assert window.model.document == Document(rate=8.0)
    assert window.open(tts_file).model.document == read_document(tts_file)
    assert window.open(book).model.document == Document(SENTENCE, rate=3.0, pitch=2.0)


@pytest.mark.parametrize("last", ["book", "tts_file", None])
def test_the_rate_is_still_there_at_the_next_launch(launch, request, last):
    window = launch(last and request.getfixturevalue(last))
    window.model.set_delivery(rate=7.5)
    window.close()
    assert launch().model.document.rate == 7.5


def test_a_voice_that_has_gone_is_replaced_by_the_default(launch, book, tmp_path):
    window = launch(book)
    window.model.set_delivery(voice=str(tmp_path / "gone"))
    window.close()
    window = launch()
    assert window.model.document.voice is None and "gone" in window.warned[0]
    Document("你好", voice=str(tmp_path)).save(tmp_path / "a.tts")
    assert window.open(tmp_path / "a.tts").model.document.voice is None and len(window.warned) == 2


def test_saving_never_touches_the_source(launch, book):
    window = launch(book)
    window.type("好。")
    window.files.save()
    name_file(window, book)
    saved = book.with_name("书.txt.tts")
    wait_until(saved.exists)
    assert book.read_text(encoding="utf-8") == SENTENCE
    assert window.files.path == saved and not window.model.is_modified
    window.type("再见。")
    window.files.save()
    assert read_document(saved) == window.model.document


def test_saving_keeps_the_keys_of_a_later_release(launch, tts_file):
    tts_file.write_text(json.dumps(json.loads(tts_file.read_bytes()) | {"later": [1]}))
    window = launch(tts_file)
    window.type("好。")
    window.close()
    launch().files.save()
    whole = json.loads(tts_file.read_bytes())
    assert whole["text"].endswith("好。") and whole["later"] == [1] and "draft" not in whole


def test_save_as_asks_before_replacing(launch, book, tts_file):
    window, before = launch(book), read_document(tts_file)
    for label, expected in (("Cancel", before), ("Replace", window.model.document)):
        window.files.save_as()
        name_file(window, tts_file.with_suffix(""))
        assert "own.tts" in answer(window, label)
        assert read_document(tts_file) == expected


def test_save_asks_if_something_else_has_changed_the_file(launch, tts_file):
    window = launch(tts_file)
    tts_file.write_text(newer := '{"type": "tts-app document", "format": 2}')
    window.files.save()
    assert "has changed" in answer(window, "Cancel")
    assert tts_file.read_text() == newer


def test_a_save_that_fails_stops_what_was_waiting_for_it(launch, tmp_path):
    (tmp_path / "folder").mkdir()
    Document("你好").save(path := tmp_path / "folder" / "a.tts")
    window = launch(path)
    window.type("吗")
    path.unlink()
    path.parent.rmdir()
    window.files.new()
    answer(window, "Save")
    assert "Cannot write" in window.failed[0] and window.text == "你好吗" and window.model.is_modified


def test_opening_over_changes_asks(launch, book, tts_file):
    window = launch(tts_file)
    window.type("谢谢")
    window.open(book)
    QTest.keyClick(shown(window, QMessageBox), Qt.Key.Key_Escape)
    assert window.settle().text.endswith("谢谢")
    answer(window.open(book), "Save")
    wait_until(lambda: window.text == SENTENCE)
    assert read_document(tts_file).text.endswith("谢谢")
    window.type("不要")
    window.files.new()
    answer(window, "Discard")
    assert window.text == "" and window.close() and launch().examples


def test_reopening_the_same_file_shows_what_was_just_saved(launch, tts_file):
    window = launch(tts_file)
    window.type("谢谢")
    answer(window.open(tts_file), "Save")
    wait_until(lambda: len(window.opened) == 2)
    assert window.text.endswith("谢谢")


def test_new_wins_over_a_file_that_is_still_being_read(launch, book):
    window = launch()
    window.files.open(book)
    window.files.new()
    assert window.settle().text == ""


def test_a_large_file_opens_whole_with_its_warnings(launch, tmp_path):
    (path := tmp_path / "large.md").write_bytes((f"{SENTENCE}\n\n" * 12_000 + "好").encode()[:-1])
    window = launch(path)
    assert window.text.count(SENTENCE) == 12_000 and len(window.warned) == 1 and not window.failed


def test_an_encoding_can_be_named_after_a_failure_and_is_remembered(launch, book, tmp_path):
    path, text = tmp_path / "rare.txt", "龘靐齉爩鱻麤龗灪龖厵纞虋"
    path.write_bytes(text.encode("gb18030"))
    window = launch(book).open(path)
    assert window.text == SENTENCE
    assert "Reopen with Encoding" in window.failed[0] and "--encoding" not in window.failed[0]
    pick(window.files.encoding_menu, "GB18030")
    assert window.settle().text == text
    assert [action.isChecked() for action in window.files.encoding_menu.actions()] == [False, True, False, False]
    window.close()
    window = launch()
    assert window.text == text
    path.write_text(SENTENCE, encoding="utf-8")
    assert window.open(path).text == SENTENCE


def test_a_doubtful_encoding_is_a_warning(launch, book):
    book.write_bytes(SENTENCE.encode()[:-1])
    window = launch(book)
    assert window.text == SENTENCE[:-1] and "Reopen with Encoding" in window.warned[0]


def test_the_recent_menu_opens_forgets_and_clears(launch, book, tts_file, tmp_path):
    odd = tmp_path / ("a&b.txt" if sys.platform == "win32" else "a&b<i>.txt")  # Windows forbids <
    odd.write_text("你好。", encoding="utf-8")
    window = launch(book).open(odd).open(tts_file)
    menu = window.files.recent_menu
    assert [action.text() for action in menu.actions()[:3]] == ["&1 own.tts", f"&2 a&&{odd.name[2:]}", "&3 书.txt"]
    assert "<i>" not in menu.actions()[1].toolTip()
    pick(menu, "书")
    assert window.settle().text == SENTENCE
    tts_file.unlink()
    pick(menu, "own")
    assert "own.tts" in window.settle().failed[0]
    assert not any("own" in action.text() for action in menu.actions() if action.isVisible())
    pick(menu, "Clear")
    assert not menu.isEnabled()


def drop(widget, data):
    place = QPoint(5, 5), Qt.DropAction.MoveAction | Qt.DropAction.CopyAction, data
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(*place, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier)
        QApplication.sendEvent(widget, event)
    return event.dropAction()


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")  # older Qt has only this constructor
def test_a_dropped_file_opens_and_dropped_text_is_left_to_the_text_box(launch, book):
    window, file, words = launch(), QMimeData(), QMimeData()
    box = window.centralWidget()
    file.setUrls([QUrl.fromLocalFile(str(book))])
    words.setText("你好")
    assert drop(box.viewport(), file) == Qt.DropAction.CopyAction
    wait_until(lambda: window.text == SENTENCE)
    drop(box.viewport(), words)
    assert box.toPlainText() == "你好"
