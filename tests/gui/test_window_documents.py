"""Opening, editing and saving, in the whole window."""

import sys

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QContextMenuEvent, QDragEnterEvent, QDropEvent, QInputMethodEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from tests.formats.samples import epub, page, zipped
from tests.gui.driving import SENTENCE, play_through, press, settle, told, wait_until
from tests.gui.files_window import name_file, shown
from tests.sound_capture import assert_heard
from tts_app import Synthesizer, read_document
from tts_app.gui.rate_slider import position_of

pytestmark = pytest.mark.filterwarnings("ignore::tts_app.core.errors.UnreadableTextWarning")

TEXT = "😀他在银行工作。"
BOOK = "".join(f"第{number}章 <b>标题</b>\n{SENTENCE * 30}\n" for number in "一二三")
BOOK_NAME = "书.txt" if sys.platform == "win32" else "书[*].txt"  # Windows forbids *


@pytest.fixture
def book(tmp_path):
    (tmp_path / BOOK_NAME).write_text(BOOK, encoding="gb18030")
    return tmp_path / BOOK_NAME


def type_by_input_method(window, text):
    QApplication.sendEvent(window.text_box, QInputMethodEvent("ni'hao", []))
    commit = QInputMethodEvent()
    commit.setCommitString(text)
    QApplication.sendEvent(window.text_box, commit)


def choose(window, *titles):
    menu = QApplication.activePopupWidget()
    settle(window)
    for title in titles:
        (item,) = (item for item in menu.actions() if item.text().replace("&", "").startswith(title))
        QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(item).center())
        if menu := next((each for each in menu.findChildren(QMenu) if each.menuAction() is item), None):
            wait_until(menu.isVisible)
    settle(window)


def test_a_dropped_file_opens_with_its_chapters(open_window, book):
    window, data = open_window(), QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(book))])
    how = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(window.text_box.viewport(), QDragEnterEvent(QPointF(50, 50), *how))
    QApplication.sendEvent(window.text_box.viewport(), QDropEvent(QPointF(50, 50), *how))
    wait_until(window.chapters.isVisible)
    assert window.model.document.text == BOOK
    assert window.windowHandle().title().startswith(f"{BOOK_NAME} – ")
    press(window, "Ctrl+PgDown")
    assert window.text_box.position() == BOOK.index("第二章")


def test_it_reopens_where_the_reading_stopped(open_window, device, book):
    window = open_window(book)
    window.text_box.move_to(BOOK.index("第三章"))
    device.hold_at = 24000 * 4
    press(window, "F5")
    wait_until(lambda: device.is_held() and window.player.place and window.player.place.word[0] > BOOK.rindex(">"))
    word = window.player.place.word
    window.close()
    window = open_window()
    assert (window.files.path, window.text_box.position()) == (book, word[0])
    assert window.text_box.viewport().rect().contains(window.text_box.cursorRect())


def test_a_file_that_cannot_be_read_costs_no_typed_text(open_window, tmp_path):
    (tmp_path / "a.docx").write_bytes(b"%PDF-1.4")
    window = open_window("")
    type_by_input_method(window, "你好")
    press(window, "Ctrl+O")
    name_file(window, tmp_path / "a.docx")
    wait_until(lambda: told(window.notices.error))
    assert window.model.document.text == "你好" and window.isWindowModified()


def test_unsaved_text_is_there_at_the_next_launch(open_window):
    window = open_window("")
    type_by_input_method(window, "你好")
    assert window.close()
    window = open_window()
    assert window.text_box.toPlainText() == "你好" and window.isWindowModified()


def test_an_edit_is_heard_undone_redone_and_saved_with_its_text(open_window, device, synthesizer, tmp_path):
    window = open_window(TEXT)
    press(window, "Ctrl+3")
    wait_until(lambda: window.panel.follower.is_settled and window.panel.editor.columns)
    for keys in ("Home", "Right", "Up"):
        press(window, keys)
    wait_until(lambda: device.used_streams() and not window.player.busy)
    assert_heard(device.used_streams()[0].heard(), synthesizer.say(window.model.document).samples)
    press(window, "Ctrl+Z")
    assert not window.model.document.edited_spans
    press(window, "Ctrl+Y")
    window.text_box.move_to(0)
    type_by_input_method(window, "𠮷，你好。")
    window.rate_slider.slider.setValue(position_of(3))
    press(window, "Ctrl+S")
    name_file(window, tmp_path / "a.tts")
    wait_until(lambda: not window.isWindowModified())
    saved = read_document(tmp_path / "a.tts")
    assert [(saved.text[slice(*span)], saved.edit_of(span).pitch) for span in saved.edited_spans] == [("在", 0.5)]
    window.text_box.move_to(0)
    play_through(window)
    assert saved.rate == 3
    assert_heard(device.used_streams()[-1].heard(), synthesizer.say(saved).samples)


def test_a_right_click_chooses_a_reading_here_and_clear_edits_takes_it_back(open_window, device, synthesizer):
    window = open_window(TEXT[1:])
    box = window.text_box
    box.move_to(3)
    point = box.cursorRect().center() + QPoint(8, 0)
    QApplication.sendEvent(box.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, point))
    choose(window, "xíng")
    assert synthesizer.plan(window.model.document).syllables[3].lexical == "xing2"
    wait_until(device.used_streams)
    window.commands.clear_edits.trigger()
    assert not window.model.document.edited_spans and not window.commands.clear_edits.isEnabled()


def test_the_keyboard_chooses_a_reading_for_always(open_window):
    window = open_window(TEXT)
    press(window, "Ctrl+1")
    window.text_box.move_to(4)
    press(window, "F2")
    choose(window, "Always", "yín xíng")
    assert Synthesizer().dictionary.entries() == {"银行": "yin2 xing2"}
    wait_until(lambda: "xíng" in [place.text for place in window.text_box.pinyin_places()])
    window.commands.dictionary.trigger()
    assert shown(window, type(window.dialogs.dictionary))


def test_preferences_list_the_sound_devices(open_window):
    window = open_window()
    press(window, "Ctrl+,")
    wait_until(lambda: window.dialogs.preferences.device.findText("Headphones") > 0)


def test_every_warning_of_a_file_is_shown(open_window, tmp_path):
    pages = {"a.xhtml": page("<img/>"), "b.xhtml": page("<img/>"), "c.xhtml": page("文<video/>")}
    titles = {"a.xhtml": "第一章", "b.xhtml": "第二章", "c.xhtml": "第三章"}
    (tmp_path / "book.epub").write_bytes(zipped(epub(pages, titles)))
    notice = told(open_window(tmp_path / "book.epub").notices.warning)
    assert all(part in notice for part in ("第一章", "第二章", "not read"))
