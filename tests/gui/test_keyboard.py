"""What the keyboard must do on each desktop."""

import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QInputMethodQueryEvent, QKeySequence, QShortcut
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QMenu

from tests.gui.driving import SENTENCE, press, settle
from tts_app.gui.commands import Commands
from tts_app.gui.readings.menu import ReadingPrompt

ARROWS = ("Left", "Right", "Up", "Down")
# In Qt's names: on macOS, Ctrl is Command, Alt is Option and Meta is Control.
RESERVED = {
    "darwin": [
        *("Ctrl+Tab", "Ctrl+Shift+Tab", "Ctrl+`", "Ctrl+Space", "Meta+Space", "Ctrl+H", "Ctrl+M", "Ctrl+Shift+Q"),
        *("Ctrl+Shift+3", "Ctrl+Shift+4", "Ctrl+Shift+5", "Ctrl+Meta+Q", "Ctrl+Meta+F", "Ctrl+F5", "F11", "F12"),
        *(f"{held}+{arrow}" for held in ("Ctrl", "Ctrl+Shift", "Meta") for arrow in ARROWS),
    ],
    "win32": [
        *("Alt+Tab", "Alt+Space", "Alt+Esc", "Alt+F4", "Ctrl+Esc", "Ctrl+Shift+Esc", "F10", "Shift+F10"),
        *("Ctrl+Space", "Shift+Space", "Ctrl+.", "Ctrl+Shift+F", "Ctrl+Shift+B"),  # Microsoft Pinyin's
    ],
    "linux": [
        *("Alt+Tab", "Alt+Space", "Alt+F2", "Alt+F4", "Ctrl+Alt+T", "Ctrl+Space", "Ctrl+Shift+U", "Ctrl+Shift+F"),
        *(f"Ctrl+Alt+{arrow}" for arrow in ARROWS),
    ],
}
# Option types a character or moves by words, Ctrl+Alt is AltGr, and the Windows key is the desktop's.
RESERVED_MODIFIERS = {"darwin": ("Alt+",), "win32": ("Meta+", "Ctrl+Alt+"), "linux": ("Meta+",)}


@pytest.fixture
def window_on(open_window, monkeypatch):
    """The window with all its parts made, and with the keys that it has on that system."""

    def opened(system):
        def commands(parent):
            with monkeypatch.context() as patch:
                patch.setattr(sys, "platform", system)
                return Commands(parent)

        monkeypatch.setattr("tts_app.gui.window.Commands", commands)
        window = open_window(SENTENCE)
        assert window.tabs.practice and window.dialogs.export and window.dialogs.dictionary
        assert window.dialogs.preferences
        return window

    return opened


def wants_input_method(field):
    """As each platform asks before it hands a key to the input method."""
    query = QInputMethodQueryEvent(Qt.InputMethodQuery.ImEnabled | Qt.InputMethodQuery.ImHints)
    QApplication.sendEvent(field, query)
    return query.value(Qt.InputMethodQuery.ImEnabled)


def test_pinyin_fields_bypass_the_input_method(open_window):
    window = open_window(SENTENCE)
    dictionary, prompt = window.dialogs.dictionary, ReadingPrompt("单", "", window)
    for field in (dictionary.pinyin, prompt.pinyin):
        assert wants_input_method(field) is False
        QTest.keyClicks(field, "shan4")
        assert field.text() == "shan4"
    assert all(map(wants_input_method, (dictionary.word, dictionary.search, window.text_box)))


@pytest.mark.parametrize("system", RESERVED)
def test_no_shortcut_takes_a_key_of_the_system(window_on, system):
    window = window_on(system)
    keys = [key for action in window.findChildren(QAction) for key in action.shortcuts()]
    keys += [key for shortcut in window.findChildren(QShortcut) for key in shortcut.keys()]  # noqa: SIM118
    names = {key.toString() for key in keys}
    assert len(names) > 50 and not names & {QKeySequence(key).toString() for key in RESERVED[system]}
    assert not [name for name in names if any(held in name for held in RESERVED_MODIFIERS[system])]
    readers = [key.toString() for action in window.commands.findChildren(QAction) for key in action.shortcuts()]
    assert len(readers) == len(set(readers))


def test_nothing_relies_on_a_mnemonic_alone(window_on):
    window = window_on("darwin")
    in_menus = {action for menu in window.findChildren(QMenu) for action in menu.actions()}
    for commands in (window.commands, window.tabs.practice.commands):
        assert set(commands.findChildren(QAction)) <= in_menus
    with_keys = {action.text() for action in in_menus if action.shortcuts()}
    assert {each.text() for each in window.tabs.findChildren(QAbstractButton) if "&" in each.text()} <= with_keys
    assert [label.buddy() for label in window.tabs.findChildren(QLabel) if label.buddy()] == [window.rate_slider.slider]
    controls = [label.buddy() for label in window.findChildren(QLabel) if label.buddy()]
    controls += [button for button in window.findChildren(QAbstractButton) if "&" in button.text()]
    assert all(control.focusPolicy() & Qt.FocusPolicy.TabFocus for control in controls)


def test_the_keys_that_stand_for_mnemonics_work(window_on):
    window = window_on("darwin")
    press(window, "Ctrl+L")
    assert window.focusWidget() is window.rate_slider.slider
    press(window, "Meta+Tab")
    tab = window.tabs.practice
    press(window, "Ctrl+1")
    press(window, "Ctrl+2")
    settle(window)
    assert tab.isVisible() and tab.slow.isChecked() and tab.vary.isChecked() and window.settings.practice_slow
    tab.slow.click()
    assert not tab.commands.slow.isChecked()
