import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.gui.driving import click, settle, told, wait_until
from tts_app import Document, read_document, review
from tts_app.markup.dictionary import Dictionary

TEXT = "😀解雨臣来了。查文乐看着解雨臣。"
FIXED = (("解雨臣", "hai4 yu3 chen2"),)


@pytest.fixture
def window(open_window):
    return reviewed(open_window(TEXT))


def reviewed(window):
    window.commands.review.trigger()
    settle(window)
    return window


def rows(window):
    table = window.dialogs.review.table
    return [[table.item(row, column).text() for column in range(4)] for row in range(table.rowCount())]


def enter(window, pinyin):
    window.dialogs.review.pinyin.setText(pinyin)
    QTest.keyClick(window.dialogs.review.pinyin, Qt.Key.Key_Return)


def test_it_lists_the_librarys_words_and_says_one(window):
    assert [(row[0], row[2], row[3].lower()) for row in rows(window)] == [
        (word.text, str(word.count), word.why) for word in review(TEXT)
    ]
    dialog, heard = window.dialogs.review, []
    dialog.speak.connect(heard.append)
    dialog.pinyin.setText("hài yǔ chén")
    click(dialog.hear_button)
    assert 'ph="hai4 yu3 chen2">解雨臣<' in heard[0]
    settle(window)


def test_find_goes_to_each_place_in_turn_even_after_typing(window):
    def found():
        click(window.dialogs.review.find_button)
        return window.text_box.selection()

    assert [found(), found(), found()] == [(1, 4), (12, 15), (1, 4)]
    window.model.replace((0, 2), "他")
    assert [found(), found()] == [(11, 14), (11, 14)]


def test_a_reading_for_the_book_is_undone_redone_and_removed(window):
    model = window.model
    enter(window, "hài yǔ chén")
    assert model.document.word_readings == FIXED and model.is_modified and not Dictionary().entries()
    assert rows(window)[0] == ["解雨臣", "hài yǔ chén", "2", "Kept for this book"]
    model.replace((0, 0), "好")
    model.undo_stack.undo()
    assert model.document.word_readings == FIXED
    model.undo_stack.undo()
    assert not model.document.word_readings and not model.is_modified and rows(window)[0][3].startswith("Name")
    model.undo_stack.redo()
    click(window.dialogs.review.again_button)
    settle(window)
    assert rows(window)[-1] == ["解雨臣", "hài yǔ chén", "", "Kept for this book"]
    window.dialogs.review.table.selectRow(len(rows(window)) - 1)
    click(window.dialogs.review.remove_button)
    assert not model.document.word_readings


def test_the_pinyin_above_the_text_follows_the_books_readings(window):
    def is_shown():
        return "hài" in [place.text for place in window.text_box.pinyin_places()]

    window.settings.pinyin_shown = True
    wait_until(window.text_box.pinyin_places)
    enter(window, "hai4 yu3 chen2")
    wait_until(is_shown)
    window.model.undo_stack.undo()
    wait_until(lambda: not is_shown())


def test_the_dictionary_takes_the_place_of_the_books_reading(window, qtbot):
    enter(window, "hai4 yu3 chen2")
    window.dialogs.review.pinyin.setText("jiě yǔ chén")
    with qtbot.waitSignal(window.dialogs.dictionary_changed):
        click(window.dialogs.review.dictionary_button)
    assert Dictionary().entries() == {"解雨臣": "jie3 yu3 chen2"} and not window.model.document.word_readings
    assert rows(window)[0][1:] == ["jiě yǔ chén", "2", "In the dictionary"]


def test_bad_pinyin_is_explained(window):
    enter(window, "xie4")
    assert "3 characters" in told(window.dialogs.review.error) and not window.model.is_modified


def test_the_books_readings_come_back_from_a_draft_and_are_saved(open_window, tmp_path):
    Document(TEXT).save(path := tmp_path / "book.tts")
    window = reviewed(open_window(path))
    enter(window, "hai4 yu3 chen2")
    window.close()
    window = open_window()
    assert window.model.document.word_readings == FIXED and window.model.is_modified
    window.files.save()
    assert read_document(path).word_readings == FIXED


def test_another_document_is_reviewed_when_it_opens(window):
    window.files.show_text("你好。")
    wait_until(lambda: window.dialogs.review.status.text() == "No word is in doubt.")
    assert rows(window) == [] and not window.dialogs.review.book_button.isEnabled()


def test_the_reasons_are_in_the_windows_language(in_chinese, open_window):
    assert rows(reviewed(open_window(TEXT)))[0][3].startswith("名字：")
