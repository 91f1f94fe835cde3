import threading

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu, QWidget
from shiboken6 import delete

from tests.gui.driving import told, wait_until
from tts_app import Document, Synthesizer
from tts_app.gui.background import TaskRunner
from tts_app.gui.readings.menu import ReadingMenu


class MenuWindow(QWidget):
    def __init__(self, model):
        super().__init__()
        self.model, self.tts = model, Synthesizer()
        self.heard, self.errors, self.changes = [], [], []
        self.voice_is_loaded = threading.Event()
        self.voice_is_loaded.set()
        self.readings = ReadingMenu(model, self)
        self.readings.audition.connect(self.heard.append)
        self.readings.failed.connect(self.errors.append)
        self.readings.dictionary_changed.connect(lambda: self.changes.append(None))

    def synthesizer(self, voice):
        self.voice_is_loaded.wait()
        return self.tts

    def settle(self):
        wait_until(lambda: not any(tasks.busy for tasks in self.findChildren(TaskRunner)))

    def right_click(self, position, text=None):
        if text:
            self.model.load(Document(text))
        menu = QMenu(self)
        menu.addAction("Paste")
        self.readings.add_to(menu, position)
        menu.popup(QPoint(20, 20))
        if self.voice_is_loaded.is_set():
            self.settle()
        return menu

    def choose(self, menu, *path):
        for title in path:
            (item,) = (item for item in menu.actions() if item.text().replace("&", "").startswith(title))
            QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(item).center())
            if menu := next((each for each in menu.findChildren(QMenu) if each.menuAction() is item), None):
                wait_until(menu.isVisible)
        self.settle()

    def type(self, pinyin):
        prompt = QApplication.activeModalWidget()
        prompt.pinyin.selectAll()
        QTest.keyClicks(prompt.pinyin, pinyin)
        QTest.keyClick(prompt.pinyin, Qt.Key.Key_Return)
        self.settle()
        return prompt

    def said(self, text=None):
        return " ".join(each.pinyin for each in self.tts.phrasing(text or self.model.document).syllables)

    def finish(self):
        self.voice_is_loaded.set()
        for menu in self.findChildren(QMenu):
            menu.close()
        for tasks in self.findChildren(TaskRunner):
            tasks.close()


@pytest.fixture
def window(qtbot, model, monkeypatch):
    window = MenuWindow(model)
    monkeypatch.setattr("tts_app.gui.readings.menu.load_synthesizer", window.synthesizer)
    qtbot.addWidget(window, before_close_func=MenuWindow.finish)
    window.show()
    return window


def titles(menu):
    return [item.text() for item in menu.actions() if not item.isSeparator()]


def ticked(menu):
    return [item.text() for item in menu.actions() if item.isChecked()]


def test_a_reading_is_chosen_here_heard_undone_and_given_back(window, model):
    menu = window.right_click(3, "😀𠀀银行，银行")
    assert titles(menu)[:2] == ["xíng", "háng"] and ticked(menu) == ["háng"] and titles(menu)[-1] == "Paste"
    window.choose(menu, "xíng")
    assert window.said().endswith("yin2 xing2 yin2 hang2") and window.heard == [(2, 4)]
    menu = window.right_click(3)
    assert ticked(menu) == ["xíng"]
    window.choose(menu, "Automatic")
    assert not model.document.marks
    model.undo_stack.undo()
    assert "xing2" in window.said()


def test_always_adds_the_word_and_takes_the_place_of_a_reading_here(window, model):
    model.load(Document("去銀行").with_reading((2, 3), "heng2"))
    window.choose(window.right_click(2), "Always Read 銀行 As", "yín xíng")
    assert window.tts.dictionary.entries() == {"銀行": "yin2 xing2"} and window.changes and window.heard == [(1, 3)]
    assert window.said() == "qu4 yin2 xing2" and not model.document.marks


def test_a_reading_for_this_book_is_one_undo_and_gives_way_to_always(window, model):
    model.load(Document("银行，银行").with_reading((1, 2), "heng2"))
    window.choose(window.right_click(1), "In This Book, Read 银行 As", "yín xíng")
    assert window.said() == "yin2 xing2 yin2 xing2" and not model.document.marks and window.heard == [(0, 2)]
    assert not window.tts.dictionary.entries() and not window.changes and model.undo_stack.count() == 1
    window.choose(window.right_click(1), "In This Book", "Other Reading")
    window.type("yin2 hang4")
    assert model.document.word_readings == (("银行", "yin2 hang4"),)
    window.choose(window.right_click(1), "Always Read 银行 As", "yín háng")
    assert window.said() == "yin2 hang2 yin2 hang2" and not (model.document.word_readings or model.document.marks)


def test_always_holds_here_against_a_reading_in_braces(window):
    window.choose(window.right_click(1, "银行{heng2}"), "Always Read 银行 As", "yín xíng")
    assert window.said() == window.said("银行") == "yin2 xing2"


@pytest.mark.parametrize(
    ("text", "position", "title", "said"),
    [("一行", 1, "yì háng", "yi4 hang2"), ("花儿", 1, "huā ér", "hua1 er2"), ("花儿", 0, "huā er", "huar1")],
)
def test_always_keeps_the_rest_of_the_word_as_it_is_spoken(window, text, position, title, said):
    window.choose(window.right_click(position, text), f"Always Read {text} As", title)
    assert window.said(text) == said


@pytest.mark.parametrize(("text", "position"), [("学SQL吧", 2), ("学2024吧", 4), ("学𠮷吧", 1), ("学3.5%吧", 1)])
def test_pinyin_can_be_typed_for_anything_that_could_be_read(window, text, position):
    window.choose(window.right_click(position, text), "Other Reading")
    window.type("xi1 kou4")
    assert window.said() == "xue2 xi1 kou4 ba5" and not QApplication.activeModalWidget()


def test_bad_pinyin_is_explained_in_the_prompt(window, model):
    window.choose(window.right_click(0, "行"), "Other Reading")
    prompt = window.type("hang")
    assert "not pinyin" in told(prompt.error) and prompt.pinyin.text() == "hang" and not model.document.marks
    prompt.reject()


def test_a_typed_reading_for_always_is_checked_and_then_kept(window):
    window.choose(window.right_click(0, "银行"), "Always", "Other Reading")
    assert "2 characters" in told(window.type("yin2").error) and not window.errors
    window.type("yin1 hang1")
    assert window.tts.dictionary.entries() == {"银行": "yin1 hang1"} and not QApplication.activeModalWidget()


def test_a_damaged_dictionary_is_reported_and_kept(window):
    path = window.tts.dictionary.path
    path.parent.mkdir()
    path.write_text("乐乐\n", encoding="utf-8")
    window.choose(window.right_click(1, "银行"), "Always", "yín xíng")
    assert "line 1" in window.errors[0] and path.read_text(encoding="utf-8") == "乐乐\n" and not window.changes


@pytest.mark.parametrize("position", [-1, 1, 2, 5, 10, 11])
def test_nothing_is_offered_on_spaces_punctuation_or_notation(window, position):
    assert [item.text() for item in window.right_click(position, "好， {500ms}\n").actions()] == ["Paste"]


def test_a_menu_of_its_own_works_from_the_keyboard_and_stays_on_the_screen(window, model):
    model.load(Document("银行"))
    room = window.screen().availableGeometry()
    window.readings.open_at(1, room.bottomRight() - QPoint(5, 5))
    window.settle()
    menu = QApplication.activePopupWidget()
    assert room.contains(menu.geometry())
    QTest.keyClick(menu, Qt.Key.Key_Up)
    QTest.keyClick(menu, Qt.Key.Key_Return)
    assert window.said() == "yin2 xing2"


def test_the_menu_fills_when_the_voice_arrives_and_an_earlier_one_has_gone(window):
    window.voice_is_loaded.clear()
    delete(window.right_click(0, "银行"))
    menu = window.right_click(1)
    assert not menu.actions()[0].isEnabled()
    window.voice_is_loaded.set()
    window.settle()
    assert ticked(menu) == ["háng"]


def test_a_menu_may_go_before_its_readings_arrive(window):
    window.voice_is_loaded.clear()
    delete(window.right_click(0, "银行"))
    window.voice_is_loaded.set()
    window.settle()
    assert not window.errors


def test_the_choices_go_when_the_text_changes(window, model):
    menu = window.right_click(1, "银行")
    model.replace((0, 0), "去")
    assert titles(menu) == ["Paste"]


def test_a_text_that_cannot_be_read_is_explained(window):
    assert titles(window.right_click(7, "<speak>行</oops>")) == ["Paste"] and window.errors
