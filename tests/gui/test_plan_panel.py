import math
from dataclasses import replace
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QToolButton, QVBoxLayout, QWidget

from tests.gui.driving import click, settle, wait_until
from tts_app import Document
from tts_app.gui.background import TaskRunner, close_runners
from tts_app.gui.plan.panel import PlanPanel
from tts_app.gui.plan.sentence import LONGEST_SHOWN
from tts_app.markup.dictionary import Dictionary

pytestmark = pytest.mark.filterwarnings("ignore::tts_app.core.errors.TTSWarning")

FIRST = "他在银行工作了38年，下个月就要退休了。"
TEXT = FIRST + "好的。我们走吧。"
RATE = 5.0
LEFT, Key, SHIFT = Qt.MouseButton.LeftButton, Qt.Key, Qt.KeyboardModifier.ShiftModifier


class User:
    """Works the panel, which lies under a text box as it does in the window."""

    def __init__(self, model, synthesizer):
        self.model, self.synthesizer = model, synthesizer
        self.window, self.text_box = QWidget(), QLineEdit()
        self.panel = PlanPanel(model)
        self.editor, self.heard, self.visited = self.panel.editor, [], []
        self.panel.audition.connect(lambda span: self.heard.append(model.document.text[slice(*span)]))
        self.panel.sentence_chosen.connect(self.visited.append)
        self.panel.sentence_chosen.connect(self.panel.show_sentence_at)
        rows = QVBoxLayout(self.window)
        rows.addWidget(self.text_box)
        rows.addWidget(self.panel)
        self.window.resize(800, 300)

    def open(self, text, position=0):
        self.model.load(Document(text, RATE) if isinstance(text, str) else text)
        self.panel.show_sentence_at(position)
        self.settle()

    def settle(self):
        wait_until(lambda: self.panel.follower.is_settled)

    def shown(self):
        return "".join(column.syllable.text for column in self.editor.columns)

    def chosen(self):
        return self.editor.columns[self.editor.chosen].syllable.text

    def planned(self, text):
        return next(each for each in self.synthesizer.plan(self.model.document).syllables if each.text == text)

    def point(self, text, progress=0.5):
        axes, column = self.editor.axes(), self.editor.columns[self.shown().index(text)]
        return QPoint(round(axes.x(column.time_at(progress))), round((axes.pitch.top + axes.pitch.bottom) / 2))

    def choose(self, text):
        QTest.mouseClick(self.editor.viewport(), LEFT, pos=self.point(text))

    def press(self, *keys, modifier=Qt.KeyboardModifier.NoModifier):
        for key in keys:
            QTest.keyClick(self.editor, key, modifier)

    def hold(self, start, right=0, up=0):
        QTest.mousePress(self.editor.viewport(), LEFT, pos=start)
        for share in (0.5, 1):
            self.pointer = start + QPoint(right, -up) * share
            QTest.mouseMove(self.editor.viewport(), self.pointer)

    def release(self):
        QTest.mouseRelease(self.editor.viewport(), LEFT, pos=self.pointer)

    def drag(self, start, right=0, up=0):
        self.hold(start, right, up)
        self.release()
        self.settle()

    def double_click(self, point):
        QTest.mouseDClick(self.editor.viewport(), LEFT, pos=point)
        self.settle()

    def play(self, position, progress=0.0):
        self.panel.set_playhead(SimpleNamespace(span=(position, position + 1), part=0, progress=progress))

    def sees(self, seconds):
        axes = self.editor.axes()
        return axes.pitch.left <= axes.x(seconds) <= axes.pitch.right


@pytest.fixture
def user(qtbot, model, synthesizer):
    user = User(model, synthesizer)
    qtbot.addWidget(user.window)
    with qtbot.waitActive(user.window):
        user.window.show()
        user.window.activateWindow()
    user.open(TEXT)
    yield user
    close_runners(user.panel)


def semitones(after, before):
    return 12 * (after.pitch[0] - before.pitch[0]) / math.log(2)


def test_it_plans_with_the_loaded_voice(qtbot, model):
    panel = PlanPanel(model)
    qtbot.addWidget(panel)
    model.load(Document("你好。"))
    panel.show()
    wait_until(lambda: panel.follower.is_settled)
    close_runners(panel)
    assert panel.readout.text().startswith("你 ní · ")


def test_dragging_a_contour_is_previewed_then_heard_and_undone_in_one_step(user):
    before, per_semitone = user.planned("银"), user.editor.axes().per_semitone
    user.hold(user.point("银"), up=20)
    assert semitones(user.editor.columns[2].syllable, before) == pytest.approx(20 / per_semitone, abs=0.06)
    assert not user.heard
    user.release()
    after = user.planned("银")
    assert semitones(after, before) == pytest.approx(20 / per_semitone, abs=0.06)
    assert (after.duration, user.heard) == (before.duration, ["他在银行工作了38年"])
    user.model.undo_stack.undo()
    assert user.planned("银") == before and not user.model.is_modified and not user.editor.columns[2].is_edited
    user.model.undo_stack.redo()
    user.settle()
    assert user.editor.columns[2].syllable == after


def test_a_dragged_edge_stays_under_the_pointer(user):
    before, edge, per_second = user.planned("银"), user.point("银", 1), user.editor.axes().per_second
    user.drag(edge, right=30)
    assert user.planned("银").duration == pytest.approx(before.duration + 30 / per_second, abs=0.002)
    assert abs(user.point("银", 1).x() - edge.x() - 30) <= 1


def test_a_pause_is_dragged_longer_and_then_away(user):
    before, per_second = user.planned("年"), user.editor.axes().per_second
    user.drag(user.point("年", 2), right=25)
    assert user.planned("年").pause == pytest.approx(before.pause + 25 / per_second, abs=0.002)
    assert user.heard == [FIRST[:-1]]
    user.drag(user.point("年", 2), right=-200)
    assert user.planned("年").pause == 0 and "pause removed" in user.panel.readout.text()


def test_double_clicks_add_and_remove_pauses(user):
    own = user.planned("年").pause
    user.double_click(user.point("行", 1))
    assert user.planned("行").pause == pytest.approx(1 / RATE)
    user.double_click(user.point("行", 1.5))
    user.double_click(user.point("年", 1.5))
    assert (user.planned("行").pause, user.planned("年").pause) == (0, 0)
    user.double_click(user.point("年", 1))
    assert user.planned("年").pause == own and not user.model.document.marks


def test_a_click_or_a_drag_that_comes_back_changes_nothing(user):
    user.drag(user.point("银"), up=2)
    user.hold(start := user.point("行"), up=20)
    QTest.mouseMove(user.editor.viewport(), start)
    user.release()
    assert (user.chosen(), user.model.undo_stack.count(), user.heard) == ("行", 0, [])


def test_the_cursor_tells_what_a_drag_would_do(user):
    shapes = []
    for progress in (0.5, 1, 1.5, 2):
        QTest.mouseMove(user.editor.viewport(), user.point("年", progress))
        shapes.append(user.editor.viewport().cursor().shape().name)
    assert shapes == ["SizeVerCursor", "SizeHorCursor", "ArrowCursor", "SplitHCursor"]


def test_keys_change_pitch_length_and_pause_without_waiting_for_the_planner(user):
    before = user.planned("在")
    user.press(Key.Key_End, Key.Key_Home, Key.Key_Right, Key.Key_Right, Key.Key_Left)
    user.press(Key.Key_Up, Key.Key_Up, Key.Key_Up, Key.Key_Down, "+", "=", "+", "-")
    after = user.planned("在")
    assert (semitones(after, before), after.duration) == pytest.approx((1, before.duration * 1.2))
    user.press("p", "]", "]", "[")
    assert user.planned("在").pause == pytest.approx(1.25 / RATE)
    user.settle()
    words = user.panel.readout.text()
    assert all(each in words for each in ("在 zài", "Hz (+1 semitones)", "(×1.2)", "dB", "pause 250 ms (edited)"))
    assert user.editor.accessibleDescription() == words
    user.press(Key.Key_Delete)
    assert user.planned("在") == before


def test_a_held_key_stops_at_the_limit_and_is_one_step_heard_once(user):
    for count in range(30):
        event = QKeyEvent(QEvent.Type.KeyPress, Key.Key_Up, Qt.KeyboardModifier.NoModifier, "", count > 0)
        QApplication.sendEvent(user.editor, event)
    wait_until(lambda: user.heard)
    assert (user.model.document.edit_of((0, 1)).pitch, user.model.undo_stack.count(), len(user.heard)) == (12, 1, 1)


def test_drags_stop_at_the_limits(user):
    user.drag(user.point("他"), up=-900)
    user.drag(user.point("他", 1), right=-300)
    user.drag(user.point("年", 2), right=9000)
    assert [(each.pitch, each.length, each.pause) for each in user.model.document.marks] == [
        (-12, 0.25, None),
        (0, 1, 40),
    ]


def test_resetting_a_sentence_keeps_its_readings_and_other_sentences(user):
    kept = Document(TEXT, RATE).with_reading((3, 4), "xing2").edited((len(FIRST), len(FIRST) + 1), pitch=2)
    user.open(kept.edited((0, 1), pitch=1).edited((5, 6), pause=2))
    user.press(Key.Key_Delete, modifier=SHIFT)
    assert user.model.document == kept


def test_edits_survive_a_new_rate_and_typing_before_them(user):
    user.choose("银")
    user.press(Key.Key_Up, Key.Key_Up, "+")
    user.model.set_delivery(rate=12.0)
    user.model.replace((0, 0), "😀𠮷你好。")
    user.settle()
    plain = user.synthesizer.plan(replace(user.model.document, marks=())).syllables
    before, after = next(each for each in plain if each.text == "银"), user.planned("银")
    assert (semitones(after, before), after.duration) == pytest.approx((1, before.duration * 1.1))
    assert user.editor.columns[user.editor.chosen].syllable == after


def test_the_syllables_of_a_number_are_edited_apart_after_emoji(user):
    user.open("😀😀好。😀有38年。", 6)
    before = [user.planned(each) for each in "三十八"]
    user.choose("十")
    user.press(Key.Key_Up)
    user.settle()
    user.press(Key.Key_Right, Key.Key_Down, Key.Key_Down)
    assert [semitones(user.planned(each.text), each) for each in before] == pytest.approx([0, 0.5, -1])
    assert user.model.document.edited_spans == [(6, 8)]


def test_nothing_is_edited_from_the_plan_of_an_older_text(user):
    user.hold(user.point("银"), up=20)
    user.model.replace((0, 0), "今天")
    user.release()
    user.press(Key.Key_Up, "p", Key.Key_Space)
    assert not user.model.document.marks and not user.heard
    user.settle()
    user.press(Key.Key_Up)
    assert user.model.document.edited_spans == [(4, 5)]


@pytest.mark.parametrize("text", ["好的。", "好的。Привет."])
def test_the_pause_that_ends_the_text_is_fixed(user, text):
    user.open(text)
    user.press(Key.Key_End, "p", "]")
    user.double_click(user.point("的", 1))
    assert not user.model.document.marks and not user.panel.pause_button.isEnabled()


def test_page_keys_go_through_the_sentences_and_stop_at_the_ends(user):
    user.press(Key.Key_PageDown, Key.Key_PageDown, Key.Key_PageDown)
    user.settle()
    assert (user.shown(), user.visited[-1]) == ("我们走吧", TEXT.index("我"))
    user.press(Key.Key_PageUp)
    user.settle()
    user.press(Key.Key_Space, Key.Key_Return)
    assert (user.visited[-1], user.heard) == (len(FIRST), ["好的", "好的"])


def test_a_sentence_that_runs_on_is_shown_in_pieces(user):
    user.open("我们走吧，" * 70)
    assert len(user.shown()) < LONGEST_SHOWN / 2
    user.press(Key.Key_PageDown)
    user.settle()
    assert user.visited == [175]


def test_the_choice_follows_the_text_cursor_but_not_while_the_panel_is_in_use(user):
    user.panel.show_sentence_at(3)
    assert user.chosen() == "行" and user.panel.follower.is_settled
    user.editor.setFocus()
    user.panel.show_sentence_at(5)
    assert user.chosen() == "行"


def test_the_view_follows_the_choice_and_the_playhead(user):
    user.press(Key.Key_End)
    assert user.sees(user.editor.columns[-1].end) and not user.sees(0)
    user.play(1, 0.5)
    assert user.editor.playhead == pytest.approx(user.planned("在").start + user.planned("在").duration / 2)
    assert user.sees(user.editor.playhead)
    user.play(9, 1.5)
    assert user.editor.playhead == pytest.approx(user.planned("下").start - user.planned("年").pause / 2)
    user.panel.set_playhead(None)
    assert user.editor.playhead is None


def test_the_playhead_changes_sentence_but_not_during_a_drag(user):
    user.hold(user.point("银"), up=20)
    user.play(len(FIRST))
    settle(user.panel)
    assert user.shown().startswith("他在") and user.editor.is_dragging
    user.release()
    user.settle()
    assert (user.shown(), user.editor.playhead, user.model.document.edited_spans) == ("好的", 0, [(2, 3)])


def test_buttons_and_the_menu_act_on_the_chosen_syllable(user):
    user.choose("行")
    click(user.panel.pause_button)
    assert user.planned("行").pause and user.panel.pause_button.text() == "Remove pause"
    click(user.panel.hear_button)
    click(user.panel.reset_button)
    assert not user.model.document.marks and len(user.heard) == 3
    QApplication.sendEvent(user.editor, QContextMenuEvent(QContextMenuEvent.Reason.Keyboard, QPoint(), QPoint()))
    assert user.panel.menu.isVisible()
    QTest.keyClick(user.panel.menu, "l")
    assert user.model.document.edit_of((3, 4)).pitch == -0.5
    click(user.panel.reset_sentence_button)
    assert not user.model.document.marks
    assert all(each.accessibleName() for each in (user.editor, *user.panel.findChildren(QToolButton)))


@pytest.mark.parametrize(("text", "words"), [("", "appear here"), ("……", "appear here"), ("<speak>好<b>", "SSML")])
def test_without_a_sentence_it_says_so_and_ignores_the_user(user, text, words):
    user.open(text)
    user.press(Key.Key_Right, Key.Key_Up, "p", Key.Key_Space, Key.Key_PageDown)
    user.drag(QPoint(100, 40), up=20)
    user.double_click(QPoint(100, 40))
    assert words in user.editor.message and words in user.editor.accessibleDescription()
    assert not (user.shown() or user.heard or user.model.is_modified or user.panel.hear_button.isEnabled())


def test_nothing_is_planned_while_it_is_hidden(user, qtbot):
    user.panel.hide()
    with qtbot.assertNotEmitted(user.panel.findChild(TaskRunner).busy_changed, wait=100):
        user.model.replace((0, 1), "她")
        user.panel.show_sentence_at(len(FIRST))
    user.panel.show()
    user.settle()
    assert user.shown() == "好的"


def test_refresh_takes_up_the_personal_dictionary(user):
    Dictionary().add("银行", "yin2 xing2")
    user.panel.refresh()
    user.settle()
    assert user.editor.columns[3].syllable.pinyin == "xing2"
