from itertools import pairwise

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QInputMethodEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractSlider, QApplication

from tests.gui.driving import SENTENCE, wait_until
from tts_app.gui.background import TaskRunner, close_runners
from tts_app.gui.text.box import EXAMPLE, TextBox
from tts_app.markup.document import Document

BOOK = f"😀{SENTENCE * 6}\n" * 400

pytestmark = [pytest.mark.qt_log_level_fail("WARNING"), pytest.mark.qt_log_ignore("This plugin does not support")]


@pytest.fixture
def hidden_box(qtbot, model):
    box = TextBox(model)
    box.resize(700, 400)
    qtbot.addWidget(box)
    yield box
    close_runners(box)


@pytest.fixture
def box(qtbot, hidden_box):
    with qtbot.waitExposed(hidden_box):
        hidden_box.show()
    return hidden_box


def settle(box):
    box.viewport().repaint()
    wait_until(lambda: box.phrasing.is_settled)


def clear_marks(box):
    return [place.position for place in box.pause_places() if not place.punctuated]


def in_view(box):
    points = (QPoint(x, y) for y in range(0, box.viewport().height() - 20, 25) for x in range(0, 700, 15))
    return set(map(box.position_at, points))


def picture(box):
    return box.viewport().grab().toImage()


def test_the_marks_are_the_pauses_that_are_spoken_at_each_rate(box, model, synthesizer):
    model.load(Document(f"😀𠮷{EXAMPLE}", rate=9.0))
    counts = []
    for rate in (9.0, 2.5, None):
        model.set_delivery(rate=rate)
        settle(box)
        phrasing = synthesizer.phrasing(model.document)
        spoken = {
            each.span[1]: pause for each, pause in zip(phrasing.syllables, phrasing.pauses(), strict=True) if pause
        }
        assert {place.position: place.seconds for place in box.pause_places()} == pytest.approx(spoken)
        counts.append(len(clear_marks(box)))
    assert counts[1] > counts[2] >= counts[0]
    assert not model.is_modified


def test_a_mark_stands_between_its_characters_and_can_be_hidden(box, model):
    model.load(Document(f"😀{SENTENCE}").edited((1, 2), pause=2))
    settle(box)
    middle, marked = box.pause_places()[0].rect.center().toPoint(), picture(box)
    assert [box.position_at(middle + QPoint(step, 0)) for step in (-6, 6)] == [1, 2]
    box.set_pauses_shown(False)
    assert box.pause_places() == [] and picture(box).pixel(middle) != marked.pixel(middle)


def test_marks_move_with_the_text_while_it_is_typed(box, model):
    model.load(Document(EXAMPLE, rate=2.5))
    settle(box)
    before = clear_marks(box)
    QTest.keyClicks(box, "  ")
    assert before and clear_marks(box) == [position + 2 for position in before]


def test_marks_make_way_for_what_an_input_method_is_composing(box, model):
    model.load(Document(SENTENCE).edited((0, 1), pause=2).edited((1, 2), pause=2))
    settle(box)
    box.move_to(1)
    before, cursor = box.pause_places(), box.cursorRect().x()
    QApplication.sendEvent(box, QInputMethodEvent("ni hao", []))
    after, width = box.pause_places(), box.cursorRect().x() - cursor
    assert after[0] == before[0] and width > 20
    assert after[1].rect.x() == pytest.approx(before[1].rect.x() + width, abs=1.5)
    assert box.position_at(after[1].rect.center().toPoint() - QPoint(6, 0)) == 1


def test_half_typed_markup_has_no_marks_until_it_is_whole(box, model):
    failures = []
    box.findChild(TaskRunner).failed.connect(failures.append)
    model.load(Document(f"<speak>{SENTENCE}</speak"))
    settle(box)
    assert box.pause_places() == []
    box.move_to(len(model.document.text))
    QTest.keyClicks(box, ">")
    wait_until(box.pause_places)
    assert failures == []


@pytest.mark.parametrize("size", [10, 16, 31])
def test_pinyin_stands_above_its_characters_and_never_overlaps(box, model, size):
    model.load(Document("😀装窗，一个绿女，你好，有12345678人。" * 2))
    box.set_text_size(size)
    box.set_pinyin_shown(True)
    settle(box)
    places = box.pinyin_places()
    assert [place.text for place in places[:8]] == ["zhuāng", "chuāng", "yí", "gè", "lǜ", "nǚ", "nǐ", "hǎo"]
    assert not any(one.rect.intersects(other.rect) for one, other in pairwise(places))
    for place in places:
        assert place.span[0] <= box.position_at(place.rect.center().toPoint()) < place.span[1]
    box.set_pinyin_shown(False)
    assert box.pinyin_places() == []


def test_a_screenful_of_pinyin_is_painted_to_its_last_row(box, model):
    model.load(Document(SENTENCE * 24))
    box.set_text_size(11)
    box.set_pinyin_shown(True)
    settle(box)
    box.clearFocus()
    box.set_text_size(10)
    for _ in range(20):
        QApplication.processEvents()
    unasked = box.screen().grabWindow(box.winId()).toImage()
    for _ in range(20):
        box.repaint()
    assert len(box.pinyin_places()) == 360 and box.screen().grabWindow(box.winId()).toImage() == unasked


def test_a_chosen_reading_is_shown_and_underlined(box, model):
    model.load(Document("银行"))
    box.set_pauses_shown(False)
    plain = picture(box)
    model.apply(model.document.with_reading((1, 2), "xing2"), 1)
    assert picture(box) != plain
    box.set_pinyin_shown(True)
    settle(box)
    assert [place.text for place in box.pinyin_places()] == ["yín", "xíng"]
    model.undo_stack.undo()
    settle(box)
    assert [place.text for place in box.pinyin_places()] == ["yín", "háng"]


def test_only_the_part_of_a_book_that_is_in_view_is_read(box, model):
    model.load(Document(BOOK))
    box.move_to(len(BOOK))
    settle(box)
    assert box.pause_places()[-1].position == len(BOOK) - 2
    assert box.phrasing.annotations(0, len(BOOK) // 2) == []


def test_a_place_given_before_the_box_is_shown_is_in_view(qtbot, hidden_box, model):
    hidden_box.set_pauses_shown(False)
    model.load(Document(BOOK))
    hidden_box.move_to(20_000)
    with qtbot.waitExposed(hidden_box):
        hidden_box.show()
    assert hidden_box.position() == 20_000 and 20_000 in in_view(hidden_box)


def test_the_top_of_the_view_stays_when_the_type_changes(box, model):
    box.set_pauses_shown(False)
    model.load(Document(BOOK))
    box.move_to(20_000)
    top = min(in_view(box) - {None})
    box.set_text_size(30)
    QApplication.processEvents()
    assert top in in_view(box)


def test_the_view_follows_the_speech_except_just_after_the_user_scrolls(box, model, qtbot, monkeypatch):
    box.set_pauses_shown(False)
    model.load(Document(BOOK))
    box.select((0, 1))
    for start in (*range(30_000, 30_600, 37), len(BOOK) - 3, 5):
        box.highlight((start, start + 1))
        assert start in in_view(box) or BOOK[start] == "\n"
    assert box.selection() == (0, 1)
    box.verticalScrollBar().triggerAction(QAbstractSlider.SliderAction.SliderSingleStepAdd)
    box.highlight((9000, 9002))
    assert 9000 not in in_view(box)
    monkeypatch.setattr("tts_app.gui.text.box.FOLLOW_AGAIN_MS", 0)
    box.verticalScrollBar().triggerAction(QAbstractSlider.SliderAction.SliderSingleStepAdd)
    qtbot.wait(10)
    box.highlight((9002, 9004))
    assert 9002 in in_view(box)


def test_the_highlight_is_on_its_word_after_wide_characters(box, model):
    box.set_pauses_shown(False)
    model.load(Document("😀𠮷😀今天天气"))
    plain = picture(box)
    box.highlight((3, 5))
    lit, y = picture(box), box.cursorRect().center().y()
    tinted = [x for x in range(lit.width()) if lit.pixel(x, y) != plain.pixel(x, y)]
    assert {box.position_at(QPoint(x, y)) for x in tinted[4:]} == {3, 4}
    box.highlight(None)
    assert picture(box) == plain
