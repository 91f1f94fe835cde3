import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.gui.driving import wait_until
from tts_app import Document
from tts_app.core.script import Chapter
from tts_app.gui.background import close_runners
from tts_app.gui.chapter_list import ChapterList

BOOK = "😀前面的话。\n第一章 风起\n天黑了。\n第二章 <b>云涌</b>\n下雨了。\n第三章 雨停\n天亮了。\n"
STARTS = [BOOK.index(f"第{number}章") for number in "一二三"]


@pytest.fixture
def chapters(qtbot, model):
    view = ChapterList(model)
    view.jumps, view.news = [], []
    view.chosen.connect(view.jumps.append)
    view.available_changed.connect(view.news.append)
    qtbot.addWidget(view)
    view.show()
    load(view, model, Document(BOOK))
    yield view
    close_runners(view)


def load(view, model, document):
    model.load(document)
    wait_until(lambda: not view.busy)


def click_row(view, row):
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.visualRect(view.model().index(row)).center())


def test_a_click_or_enter_chooses_and_the_arrows_only_browse(chapters):
    assert chapters.model().stringList() == ["第一章 风起", "第二章 <b>云涌</b>", "第三章 雨停"]
    click_row(chapters, 1)
    QTest.keyClick(chapters, Qt.Key.Key_Down)
    chapters.set_position(STARTS[1] + 3)
    assert chapters.jumps == [STARTS[1]]
    QTest.keyClick(chapters, Qt.Key.Key_Return)
    assert chapters.jumps == STARTS[1:]


def test_the_mark_follows_the_position(chapters):
    for position, rows in ((STARTS[2], [2]), (STARTS[2] - 1, [1]), (0, [])):
        chapters.set_position(position)
        assert [index.row() for index in chapters.selectedIndexes()] == rows
    assert not chapters.jumps


def test_stepping_stops_at_the_ends(chapters):
    for count in (-1, 1, 1, 1, 1, -1, -1, -1):
        chapters.step(count)
    assert chapters.jumps == [*STARTS, STARTS[1], STARTS[0], STARTS[0]]


def test_positions_are_right_at_once_after_typing_and_a_new_heading_appears(chapters, model):
    model.replace((0, 1), "序\n很久以前，")
    click_row(chapters, 2)
    assert chapters.jumps == [model.document.text.index("第三章")]
    wait_until(lambda: chapters.model().rowCount() == 4)
    assert chapters.currentIndex().data() == "第三章 雨停"


@pytest.mark.parametrize("text", ["第一章 风起\n只有一章。", "<speak>没写完<", ""])
def test_it_is_available_with_two_or_more(chapters, model, text):
    load(chapters, model, Document(text))
    assert chapters.news == [True, False] and not chapters.available


def test_thousands_of_chapters_and_ones_with_no_title(chapters, model):
    load(chapters, model, Document("好。" * 5000, marks=tuple(Chapter((2 * n, 2 * n), "") for n in range(5000))))
    chapters.set_position(9999)
    assert chapters.currentIndex().data() == "Chapter 5000"
    assert chapters.viewport().rect().intersects(chapters.visualRect(chapters.currentIndex()))
