import random

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import (
    QAction,
    QContextMenuEvent,
    QDragEnterEvent,
    QDropEvent,
    QInputMethodEvent,
    QKeySequence,
    QTextCursor,
)
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QVBoxLayout, QWidget

from tts_app.gui.background import close_runners
from tts_app.gui.text.box import TextBox
from tts_app.gui.text.editor import editor_form
from tts_app.gui.text.rows import Utf16Index
from tts_app.markup.document import Document

Key, CONTROL, SHIFT = Qt.Key, Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
AWKWARD = ["\r", "\r\n", "\u2028", "\u2029", "\xa0", "\ufeff", "\ud83d", "\ude00", "\0", "\ufdd0", "\ufdd1", "\ufffc"]
PIECES = [*AWKWARD, "\ufffe", "\uffff", "\t", "\n", "好", "好好", "😀", "𠮷", "a", "<b>", "e\u0301", "👩‍👧"]

pytestmark = [pytest.mark.qt_log_level_fail("WARNING"), pytest.mark.qt_log_ignore("This plugin does not support")]
# Older versions of Qt have no other.
pytestmark += [pytest.mark.filterwarnings("ignore:Function. .QDragEnterEvent")]


@pytest.fixture
def box(qtbot, model):
    window, box = QWidget(), TextBox(model)
    box.set_pauses_shown(False)
    layout = QVBoxLayout(window)
    layout.addWidget(box)
    layout.addWidget(QLineEdit())
    qtbot.addWidget(window)
    with qtbot.waitActive(window):
        window.resize(600, 400)
        window.show()
        window.activateWindow()
    box.setFocus()
    yield box
    close_runners(box)
    QApplication.clipboard().clear()  # offscreen, data that Python made would crash it at exit


def units(box, model, position):
    return len(editor_form(model.document.text[:position]).encode("utf-16-le")) // 2


def select(box, model, start, end):
    cursor = box.textCursor()
    cursor.setPosition(units(box, model, start))
    cursor.setPosition(units(box, model, end), QTextCursor.MoveMode.KeepAnchor)
    box.setTextCursor(cursor)


def compose(box, composing="", commit="", replacing=0):
    event = QInputMethodEvent(composing, [])
    event.setCommitString(commit, -replacing, replacing)
    QApplication.sendEvent(box, event)


def point_before(box, model, position):
    cursor = box.textCursor()
    cursor.setPosition(units(box, model, position))
    return box.cursorRect(cursor).center() + QPoint(3, 0)


def held(box):
    return box.document().toRawText().replace("\u2029", "\n")


def assert_in_step(box, model):
    text = editor_form(model.document.text)
    assert box.document().characterCount() - 1 == len(text.encode("utf-16-le")) // 2
    assert held(box) == text


@pytest.mark.parametrize("seed", range(4))
def test_the_view_and_the_model_agree_after_any_edits(box, model, seed):
    chance = random.Random(seed)

    def some():
        return "".join(chance.choices(PIECES, k=chance.randint(1, 4)))

    def span():
        start = chance.randint(0, len(model.document.text))
        return start, min(start + chance.choice((0, 0, 1, 4)), len(model.document.text))

    def paste():
        QApplication.clipboard().setText(some())
        QTest.keyClick(box, Key.Key_V, CONTROL)

    def use_input_method():
        compose(box, "ni")
        compose(box, commit=chance.choice(("好", "😀", "你好")))

    acts = [
        paste,
        use_input_method,
        model.undo_stack.undo,
        model.undo_stack.redo,
        lambda: model.replace(span(), some()),
        lambda: QTest.keyClick(box, Key.Key_X, CONTROL),
        lambda: QTest.keyClick(box, chance.choice((Key.Key_A, Key.Key_Return, Key.Key_Backspace, Key.Key_Delete))),
    ]
    original = "".join(PIECES)
    model.load(Document(original))
    for _ in range(200):
        start, end = span()
        select(box, model, start, end)
        assert (box.position(), box.selection()) == (end, (start, end) if start < end else None)
        chance.choice(acts)()
        assert_in_step(box, model)
    model.undo_stack.setIndex(0)
    assert model.document.text == original
    assert_in_step(box, model)


@pytest.mark.parametrize("position", range(1, 5))
def test_a_character_typed_among_its_like_keeps_their_edits(box, model, position):
    model.load(Document("😀好好好").edited((1, 2), pitch=1).edited((2, 3), pitch=2).edited((3, 4), pitch=3))
    box.move_to(position)
    compose(box, "hao")
    assert model.document.text == "😀好好好" and not model.is_modified
    compose(box, commit="好")
    assert [start for start, _ in model.document.edited_spans] == [each for each in range(1, 5) if each != position]


def test_an_input_method_that_erases_half_a_character_leaves_the_two_in_step(box, model):
    model.load(Document("好😀好"))
    box.move_to(2)
    compose(box, commit="a", replacing=1)
    QApplication.processEvents()
    assert_in_step(box, model)


def test_lines_keep_their_height_when_everything_is_typed_afresh(box, model):
    model.load(Document("你好"))
    look = box.document().firstBlock().begin().fragment().charFormat()
    for erase in (lambda: QTest.keyClick(box, Key.Key_Delete), lambda: None):
        QTest.keyClick(box, Key.Key_A, CONTROL)
        erase()
        compose(box, commit="再见")
        QTest.keyClick(box, Key.Key_Return, SHIFT)
        QTest.keyClick(box, Key.Key_A)
        assert model.document.text == "再见\na"
        blocks = box.document().firstBlock(), box.document().lastBlock()
        assert [block.begin().fragment().charFormat() for block in blocks] == [look, look]


def test_the_clipboard_carries_plain_text(box, model):
    data = QMimeData()
    data.setHtml("<h1>大</h1>")
    data.setText("<b>一\xa0二</b>\r\n三")
    QApplication.clipboard().setMimeData(data)
    QTest.keyClick(box, Key.Key_V, CONTROL)
    assert model.document.text == "<b>一\xa0二</b>\n三"
    QTest.keyClick(box, Key.Key_A, CONTROL)
    QTest.keyClick(box, Key.Key_C, CONTROL)
    assert QApplication.clipboard().text() == model.document.text
    assert not QApplication.clipboard().mimeData().hasHtml()


@pytest.mark.parametrize("keys", ["Ctrl+Z", "Ctrl+Shift+Z", "Ctrl+Y", "Esc", "Ctrl+Return", "Ctrl+E", "Ctrl+D"])
def test_the_windows_shortcuts_reach_it(box, model, keys):
    model.load(Document("你好"))
    action, triggered = QAction(box.window(), shortcut=QKeySequence(keys)), []
    action.triggered.connect(lambda: triggered.append(keys))
    box.window().addAction(action)
    QTest.keySequence(box, QKeySequence(keys))
    assert triggered == [keys] and model.document.text == "你好"


def test_tab_moves_the_focus(box, model):
    QTest.keyClick(box, Key.Key_Tab)
    assert not box.hasFocus() and model.document.text == ""


def test_the_cursor_is_reported_and_follows_undo(box, model):
    model.load(Document("😀你好"))
    moves = []
    box.moved.connect(moves.append)
    QTest.keyClick(box, Key.Key_Right)
    QTest.keyClick(box, Key.Key_A)
    QTest.keyClick(box, Key.Key_End)
    model.undo_stack.undo()
    assert moves[:3] == [1, 2, 4] and moves[-1] == box.position() == 1


def drop(box, data, point, kind=QDropEvent):
    held_down = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    action = Qt.DropAction.CopyAction if kind is QDropEvent else Qt.DropAction.MoveAction
    events = QDragEnterEvent(point, action, data, *held_down), kind(QPointF(point), action, data, *held_down)
    box.dragEnterEvent(events[0])
    box.dropEvent(events[1])
    return [event.isAccepted() for event in events]


def test_dropped_text_is_inserted_and_dropped_files_are_left_to_the_window(box, model, tmp_path):
    model.load(Document("😀你好"))
    data = QMimeData()
    data.setText("们")
    assert all(drop(box, data, point_before(box, model, 2)))
    data.setUrls([QUrl.fromLocalFile(tmp_path / "book.txt")])
    assert not any(drop(box, data, point_before(box, model, 2)))
    assert model.document.text == "😀你们好"


def test_dragging_text_keeps_the_edits_that_it_passes_and_is_one_step(box, model):
    class OwnDrop(QDropEvent):
        def source(self):
            return box.viewport()

    model.load(Document("一二三四五").edited((2, 3), pitch=1))
    select(box, model, 0, 2)
    drop(box, box.createMimeDataFromSelection(), point_before(box, model, 4), OwnDrop)
    assert (model.document.text, model.document.edited_spans, box.selection()) == ("三四一二五", [(0, 1)], (2, 4))
    model.undo_stack.undo()
    assert held(box) == "一二三四五"


def open_menu(box, reason, point):
    opened = []
    box.menu_opening.connect(lambda menu, position: opened.append((menu, position)))
    target = box.viewport() if reason == QContextMenuEvent.Reason.Mouse else box
    QApplication.sendEvent(target, QContextMenuEvent(reason, point, target.mapToGlobal(point)))
    ((menu, position),) = opened
    assert menu.isVisible()
    return menu, position


def test_the_menu_is_for_the_character_clicked(box, model):
    model.load(Document("😀银行"))
    select(box, model, 0, 1)
    right_half = point_before(box, model, 2) - QPoint(9, 0)
    assert (box.position_at(right_half), box.position_at(right_half + QPoint(200, 0))) == (1, None)
    assert box.position_at(right_half + QPoint(0, 200)) is None
    menu, position = open_menu(box, QContextMenuEvent.Reason.Mouse, right_half)
    QTest.keyClick(menu, Key.Key_T)
    assert (position, model.document.text) == (1, "银行")


@pytest.mark.parametrize(("cursor", "character"), [(0, 0), (1, 1), (3, 2), (4, 4), (6, 5)])
def test_the_menu_key_is_for_the_character_by_the_cursor(box, model, cursor, character):
    model.load(Document("😀银行\n\n好"))
    box.move_to(cursor)
    menu, position = open_menu(box, QContextMenuEvent.Reason.Keyboard, QPoint())
    menu.close()
    assert position == character


def test_units_and_positions_agree_with_utf_16_after_any_replacements():
    chance, text, positions = random.Random(1), "😀a", Utf16Index("😀a")
    for _ in range(200):
        start = chance.randint(0, len(text))
        end, new = (
            min(start + chance.randint(0, 3), len(text)),
            "".join(chance.choices("a好😀𠮷", k=chance.randint(0, 3))),
        )
        text = text[:start] + new + text[end:]
        positions.replace(start, end, new)
        for position in range(len(text) + 1):
            units = len(text[:position].encode("utf-16-le")) // 2
            assert (positions.units(position), positions.position(units)) == (units, position)


def test_the_middle_of_a_character_counts_as_its_start():
    assert [Utf16Index("😀a𠮷").position(units) for units in range(6)] == [0, 0, 1, 2, 2, 3]
