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
def own(tmp_path):
    path = tmp_path / "own.tts"
    Document("银行在哪里？", rate=3.0, pitch=2.0).edited((0, 1), pitch=1).save(path)
    return path


def pick(menu, words):
    menu.popup(QPoint())
    action = next(action for action in menu.actions() if action.isVisible() and words in action.text())
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())


def test_a_first_launch_restores_nothing(launch):
    desk = launch()
    assert (desk.examples, desk.files.title, desk.files.path) == ([True], "Untitled", None)
    assert not desk.files.recent_menu.isEnabled() and not desk.files.encoding_menu.isEnabled()


def test_the_dialog_offers_every_type_and_opens_the_file(launch, book):
    desk = launch()
    desk.files.choose()
    assert all(f"*{suffix}" in shown(desk, QFileDialog).nameFilters()[0] for suffix in SUFFIXES)
    name_file(desk, book)
    wait_until(lambda: desk.opened)
    assert (desk.text, desk.files.path, desk.files.title) == (SENTENCE, book, "书.txt")
    assert not desk.model.is_modified


def test_each_file_reopens_where_reading_stopped(launch, book, own):
    desk = launch(own)
    desk.files.remember(2)
    desk.open(book).files.remember(9)
    assert desk.close()
    desk = launch()
    assert (desk.text, desk.opened, desk.examples) == (SENTENCE, [9], [])
    book.write_text("短了。", encoding="utf-8")
    assert desk.open(own).open(book).opened == [9, 2, 3]


def test_a_file_that_cannot_be_read_leaves_the_text_and_asks_nothing(launch, tmp_path):
    desk = launch()
    desk.type("还没保存")
    (tmp_path / "bad.tts").write_text("{")
    desk.open(tmp_path / "bad.tts").open(tmp_path / "gone.txt").open(tmp_path)
    assert len(desk.failed) == 3 and desk.text == "还没保存"
    assert not desk.findChildren(QMessageBox)


def test_a_last_file_that_has_gone_is_told_of(launch, book):
    launch(book).close()
    book.unlink()
    desk = launch()
    assert desk.examples and "书.txt" in desk.warned[0]


def test_a_tts_file_brings_its_delivery_and_other_documents_take_the_last(launch, book, own):
    desk = launch(book)
    desk.model.set_delivery(rate=8.0)
    desk.files.new()
    assert desk.model.document == Document(rate=8.0)
    assert desk.open(own).model.document == read_document(own)
    assert desk.open(book).model.document == Document(SENTENCE, rate=3.0, pitch=2.0)


@pytest.mark.parametrize("last", ["book", "own", None])
def test_the_rate_is_still_there_at_the_next_launch(launch, request, last):
    desk = launch(last and request.getfixturevalue(last))
    desk.model.set_delivery(rate=7.5)
    desk.close()
    assert launch().model.document.rate == 7.5


def test_a_voice_that_has_gone_gives_way_to_the_default(launch, book, tmp_path):
    desk = launch(book)
    desk.model.set_delivery(voice=str(tmp_path / "gone"))
    desk.close()
    desk = launch()
    assert desk.model.document.voice is None and "gone" in desk.warned[0]
    Document("你好", voice=str(tmp_path)).save(tmp_path / "a.tts")
    assert desk.open(tmp_path / "a.tts").model.document.voice is None and len(desk.warned) == 2


def test_saving_never_touches_the_source(launch, book):
    desk = launch(book)
    desk.type("好。")
    desk.files.save()
    name_file(desk, book)
    saved = book.with_name("书.txt.tts")
    wait_until(saved.exists)
    assert book.read_text(encoding="utf-8") == SENTENCE
    assert desk.files.path == saved and not desk.model.is_modified
    desk.type("再见。")
    desk.files.save()
    assert read_document(saved) == desk.model.document


def test_saving_keeps_the_keys_of_a_later_release(launch, own):
    own.write_text(json.dumps(json.loads(own.read_bytes()) | {"later": [1]}))
    desk = launch(own)
    desk.type("好。")
    desk.close()
    launch().files.save()
    whole = json.loads(own.read_bytes())
    assert whole["text"].endswith("好。") and whole["later"] == [1] and "draft" not in whole


def test_save_as_asks_before_replacing(launch, book, own):
    desk, before = launch(book), read_document(own)
    for label, expected in (("Cancel", before), ("Replace", desk.model.document)):
        desk.files.save_as()
        name_file(desk, own.with_suffix(""))
        assert "own.tts" in answer(desk, label)
        assert read_document(own) == expected


def test_save_asks_if_something_else_has_changed_the_file(launch, own):
    desk = launch(own)
    own.write_text(newer := '{"type": "tts-app document", "format": 2}')
    desk.files.save()
    assert "has changed" in answer(desk, "Cancel")
    assert own.read_text() == newer


def test_a_save_that_fails_stops_what_was_waiting_for_it(launch, tmp_path):
    (tmp_path / "folder").mkdir()
    Document("你好").save(path := tmp_path / "folder" / "a.tts")
    desk = launch(path)
    desk.type("吗")
    path.unlink()
    path.parent.rmdir()
    desk.files.new()
    answer(desk, "Save")
    assert "Cannot write" in desk.failed[0] and desk.text == "你好吗" and desk.model.is_modified


def test_opening_over_changes_asks(launch, book, own):
    desk = launch(own)
    desk.type("谢谢")
    desk.open(book)
    QTest.keyClick(shown(desk, QMessageBox), Qt.Key.Key_Escape)
    assert desk.settle().text.endswith("谢谢")
    answer(desk.open(book), "Save")
    wait_until(lambda: desk.text == SENTENCE)
    assert read_document(own).text.endswith("谢谢")
    desk.type("不要")
    desk.files.new()
    answer(desk, "Discard")
    assert desk.text == "" and desk.close() and launch().examples


def test_reopening_the_same_file_shows_what_was_just_saved(launch, own):
    desk = launch(own)
    desk.type("谢谢")
    answer(desk.open(own), "Save")
    wait_until(lambda: len(desk.opened) == 2)
    assert desk.text.endswith("谢谢")


def test_new_wins_over_a_file_that_is_still_being_read(launch, book):
    desk = launch()
    desk.files.open(book)
    desk.files.new()
    assert desk.settle().text == ""


def test_a_large_file_opens_whole_with_its_warnings(launch, tmp_path):
    (path := tmp_path / "large.md").write_bytes((f"{SENTENCE}\n\n" * 12_000 + "好").encode()[:-1])
    desk = launch(path)
    assert desk.text.count(SENTENCE) == 12_000 and len(desk.warned) == 1 and not desk.failed


def test_an_encoding_can_be_named_after_a_failure_and_is_remembered(launch, book, tmp_path):
    path, text = tmp_path / "rare.txt", "龘靐齉爩鱻麤龗灪龖厵纞虋"
    path.write_bytes(text.encode("gb18030"))
    desk = launch(book).open(path)
    assert desk.text == SENTENCE and "Reopen with Encoding" in desk.failed[0] and "--encoding" not in desk.failed[0]
    pick(desk.files.encoding_menu, "GB18030")
    assert desk.settle().text == text
    assert [action.isChecked() for action in desk.files.encoding_menu.actions()] == [False, True, False, False]
    desk.close()
    desk = launch()
    assert desk.text == text
    path.write_text(SENTENCE, encoding="utf-8")
    assert desk.open(path).text == SENTENCE


def test_a_doubt_about_the_encoding_is_a_warning(launch, book):
    book.write_bytes(SENTENCE.encode()[:-1])
    desk = launch(book)
    assert desk.text == SENTENCE[:-1] and "Reopen with Encoding" in desk.warned[0]


def test_the_recent_menu_opens_forgets_and_clears(launch, book, own, tmp_path):
    odd = tmp_path / ("a&b.txt" if sys.platform == "win32" else "a&b<i>.txt")  # Windows forbids <
    odd.write_text("你好。", encoding="utf-8")
    desk = launch(book).open(odd).open(own)
    menu = desk.files.recent_menu
    assert [action.text() for action in menu.actions()[:3]] == ["&1 own.tts", f"&2 a&&{odd.name[2:]}", "&3 书.txt"]
    assert "<i>" not in menu.actions()[1].toolTip()
    pick(menu, "书")
    assert desk.settle().text == SENTENCE
    own.unlink()
    pick(menu, "own")
    assert "own.tts" in desk.settle().failed[0]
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
    desk, file, words = launch(), QMimeData(), QMimeData()
    box = desk.centralWidget()
    file.setUrls([QUrl.fromLocalFile(str(book))])
    words.setText("你好")
    assert drop(box.viewport(), file) == Qt.DropAction.CopyAction
    wait_until(lambda: desk.text == SENTENCE)
    drop(box.viewport(), words)
    assert box.toPlainText() == "你好"
