"""Emphasis in the real window."""

from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.gui.driving import SENTENCE, press, settle, wait_until
from tts_app import Document


def emphasised(window):
    settle(window)
    document = window.model.document
    return [document.text[slice(*span)] for span in document.emphasised_spans]


def picture(window):
    window.text_box.clearFocus()
    window.text_box.set_pauses_shown(False)
    return window.text_box.viewport().grab().toImage()


def test_the_selection_is_toggled_and_undone(open_window):
    window = open_window("😀" + SENTENCE)
    window.text_box.select((3, 7))
    press(window, "Ctrl+B")
    assert emphasised(window) == ["天气很好"] and window.commands.emphasise.isChecked() and window.model.is_modified
    window.text_box.select((3, 5))
    press(window, "Ctrl+B")
    assert emphasised(window) == ["很好"] and not window.commands.emphasise.isChecked()
    press(window, "Ctrl+Z")
    assert emphasised(window) == ["天气很好"]
    window.commands.clear_edits.trigger()
    assert emphasised(window) == []


def test_without_a_selection_the_word_is_toggled_and_follows_typing(open_window):
    window = open_window(SENTENCE)
    window.text_box.move_to(SENTENCE.index("园"))
    press(window, "Ctrl+B")
    assert emphasised(window) == ["公园"]
    window.text_box.move_to(0)
    QTest.keyClicks(window.text_box, "OK ")
    window.text_box.move_to(len(SENTENCE) + 2)  # before the full stop
    press(window, "Ctrl+B")
    assert emphasised(window) == ["公园散步"]
    press(window, "Ctrl+B")
    assert emphasised(window) == ["公园"]


def test_the_context_menu_acts_on_the_word_that_was_clicked(open_window):
    window = open_window(SENTENCE)
    box = window.text_box
    box.move_to(SENTENCE.index("园"))
    point = box.cursorRect().center()
    box.move_to(0)
    QApplication.sendEvent(box.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, point))
    menu = QApplication.activePopupWidget()
    next(action for action in menu.actions() if action.text().startswith("Empha&sise")).trigger()
    menu.close()
    assert emphasised(window) == ["公园"]


def test_a_file_shows_its_bold_and_rules_and_they_can_be_removed(open_window, tmp_path):
    (tmp_path / "a.md").write_text("这很**重要**。\n\n---\n\n完。", encoding="utf-8")
    window = open_window(tmp_path / "a.md")
    opened = picture(window)
    window.text_box.select((2, 4))
    window.commands.emphasise.trigger()
    window.text_box.move_to(0)
    assert emphasised(window) == []
    with_rule = picture(window)
    window.model.load(Document(window.model.document.text))
    assert opened != with_rule != picture(window)


def test_typed_bold_is_toggled_too(open_window):
    window = open_window("这很**重要**。")
    window.text_box.select((4, 6))
    for expected in (True, False, True, False):
        assert window.commands.emphasise.isChecked() == window.model.document.is_emphasised((4, 6)) == expected
        assert window.commands.clear_edits.isEnabled() != expected
        press(window, "Ctrl+B")


def test_emphasis_comes_back_with_unsaved_text(open_window):
    window = open_window(SENTENCE)
    window.text_box.select((2, 4))
    press(window, "Ctrl+B")
    window.close()
    assert emphasised(open_window()) == ["天气"]


def test_the_speech_editor_toggles_the_chosen_word(open_window):
    window = open_window(SENTENCE)
    press(window, "Ctrl+3")
    panel = window.panel
    wait_until(lambda: panel.editor.sentence)
    for keys, expected in (("B", ["散步"]), ("Ctrl+B", [])):
        press(window, "End")
        press(window, keys)
        wait_until(lambda: panel.follower.is_settled)
        assert emphasised(window) == expected and ("emphasised" in panel.readout.text()) == bool(expected)
