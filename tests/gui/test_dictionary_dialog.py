import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from tests.gui.driving import click, told, wait_until
from tts_app.gui.background import TaskRunner
from tts_app.gui.readings.dictionary import DictionaryDialog
from tts_app.markup.dictionary import Dictionary


@pytest.fixture
def dialog(qapp):
    window = QWidget()
    dialog = DictionaryDialog(window)
    dialog.changes, dialog.spoken = [], []
    dialog.changed.connect(lambda: dialog.changes.append(None))
    dialog.speak.connect(dialog.spoken.append)
    yield dialog
    dialog.findChild(TaskRunner).close()
    dialog.close()


def write(lines):
    Dictionary().path.parent.mkdir(exist_ok=True)
    Dictionary().path.write_text(lines, encoding="utf-8")


def rows(dialog):
    wait_until(lambda: not dialog.findChild(TaskRunner).busy)
    model = dialog.table.model()
    return [tuple(model.index(row, column).data() for column in (0, 1)) for row in range(model.rowCount())]


def opened(dialog, lines=""):
    write(lines)
    dialog.open()
    return rows(dialog)


def enter(dialog, word, pinyin):
    dialog.word.setText(word)
    dialog.pinyin.selectAll()
    QTest.keyClicks(dialog.pinyin, pinyin)
    QTest.keyClick(dialog.pinyin, Qt.Key.Key_Return)


def pick(dialog, row):
    place = dialog.table.visualRect(dialog.table.model().index(row, 0)).center()
    QTest.mouseClick(dialog.table.viewport(), Qt.MouseButton.LeftButton, pos=place)


def test_words_are_added_at_the_top_even_in_quick_succession(dialog):
    dialog.open()
    enter(dialog, "单田芳", "shan4 tian2 fang1")
    enter(dialog, "<b>绿", "lv4")
    dialog.refresh()
    assert rows(dialog) == [("<b>绿", "lǜ"), ("单田芳", "shàn tián fāng")]
    assert len(Dictionary().entries()) == len(dialog.changes) == 2
    assert dialog.isVisible() and not dialog.word.text()


def test_a_picked_entry_is_changed(dialog):
    opened(dialog, "银行\tyin2 hang2\n乐乐\tle4 le4\n")
    pick(dialog, 1)
    assert (dialog.word.text(), dialog.pinyin.text()) == ("银行", "yin2 hang2")
    assert dialog.add_button.accessibleName() == "Change"
    enter(dialog, "银行", "yin2 xing2")
    assert rows(dialog) == [("银行", "yín xíng"), ("乐乐", "lè lè")]


def test_removals_are_undone_one_by_one(dialog):
    before = opened(dialog, "银行\tyin2 hang2\n乐乐\tle4 le4\n")
    pick(dialog, 0)
    QTest.keyClick(dialog.table, Qt.Key.Key_Delete)
    assert len(rows(dialog)) == 1
    pick(dialog, 0)
    click(dialog.remove_button)
    assert not rows(dialog) and not Dictionary().entries()
    for count in (1, 2):
        click(dialog.undo_button)
        assert len(rows(dialog)) == count
    assert rows(dialog) == before and not dialog.undo_button.isEnabled() and len(dialog.changes) == 4


@pytest.mark.parametrize("sought", ["银", "yinhang", "YIN2 H", "háng"])
def test_search_finds_a_word_by_any_spelling(dialog, sought):
    opened(dialog, "银行\tyin2 hang2\n" + "".join(f"词{number}\tci2\n" for number in range(2000)))
    dialog.search.setText(sought)
    QTest.keyClick(dialog.search, Qt.Key.Key_Return)
    assert rows(dialog) == [("银行", "yín háng")] and dialog.isVisible()


@pytest.mark.parametrize(("pinyin", "explained"), [("yin hang", "not pinyin"), ("yin2", "2 characters")])
def test_a_bad_entry_is_explained_and_kept(dialog, pinyin, explained):
    dialog.open()
    enter(dialog, "银行", pinyin)
    assert not rows(dialog) and explained in told(dialog.error) and not dialog.changes
    assert (dialog.word.text(), dialog.pinyin.text()) == ("银行", pinyin)


@pytest.mark.parametrize("word", ["银行", "SQL", "A股", "</speak>&{1s}", "ni3"])
def test_what_is_heard_is_the_pinyin_whatever_the_word(dialog, synthesizer, word):
    dialog.open()
    dialog.word.setText(word)
    dialog.pinyin.setText("yín xíng")
    click(dialog.hear_button)
    assert [each.pinyin for each in synthesizer.phrasing(*dialog.spoken).syllables] == ["yin2", "xing2"]


def test_bad_pinyin_is_not_spoken(dialog):
    dialog.open()
    dialog.word.setText("行")
    dialog.pinyin.setText('"/>')
    click(dialog.hear_button)
    assert not dialog.spoken and "not pinyin" in told(dialog.error)


def test_a_damaged_file_is_explained_and_left_until_it_is_repaired(dialog):
    assert not opened(dialog, "银行\tyin2 hang2\n乐乐\n")
    enter(dialog, "单", "shan4")
    assert not rows(dialog) and "line 2" in told(dialog.error)
    assert Dictionary().path.read_text(encoding="utf-8") == "银行\tyin2 hang2\n乐乐\n"
    write("银行\tyin2 hang2\n")
    click(dialog.retry_button)
    assert len(rows(dialog)) == 1 and not told(dialog.error) and dialog.add_button.isEnabled()
