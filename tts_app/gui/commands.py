"""The actions of the window and its Reader tab: their names, their shortcuts and their places in the menus."""

import sys

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from tts_app.gui.files.files import Files

Menus = dict[str, list[QAction | QMenu | None]]  # by title

GAP = None  # a separator in a menu


class CommandSet(QObject):
    def _action(self, name: str, *keys: str) -> QAction:
        action = QAction(name, self)
        action.setShortcuts([QKeySequence(key) for key in keys])
        return action


class Commands(CommandSet):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        # On macOS, Qt's Ctrl is Command, Alt is Option and Meta is Control. Command+Tab switches programs there,
        # and Option with an arrow moves by words.
        is_mac = sys.platform == "darwin"
        self.new = self._action(self.tr("Ne&w"), "Ctrl+N")
        self.open = self._action(self.tr("&Open…"), "Ctrl+O")
        self.open_recording = self._action(self.tr("Open Recor&ding…"), "Ctrl+Shift+O")
        self.close_recording = self._action(self.tr("&Close Recording"), "Ctrl+W")
        self.save = self._action(self.tr("&Save"), "Ctrl+S")
        self.save_as = self._action(self.tr("Save &As…"), "Ctrl+Shift+S")
        self.export = self._action(self.tr("E&xport…"), "Ctrl+E")
        self.quit = self._action(self.tr("&Quit"), "Ctrl+Q")

        self.undo = self._action(self.tr("&Undo"), "Ctrl+Z")
        self.redo = self._action(self.tr("&Redo"), "Ctrl+Shift+Z", "Ctrl+Y")
        self.cut = self._action(self.tr("Cu&t"), "Ctrl+X")
        self.copy = self._action(self.tr("&Copy"), "Ctrl+C")
        self.paste = self._action(self.tr("&Paste"), "Ctrl+V")
        self.select_all = self._action(self.tr("Select &All"), "Ctrl+A")
        self.choose_reading = self._action(self.tr("C&hoose a Reading"), "F2")
        self.emphasise = self._action(self.tr("Empha&sise"), "Ctrl+B")
        self.clear_edits = self._action(self.tr("C&lear Edits"))
        self.review = self._action(self.tr("Re&view Readings…"), "Ctrl+Shift+R")
        self.dictionary = self._action(self.tr("Personal &Dictionary…"), "Ctrl+D")
        self.preferences = self._action(self.tr("Pr&eferences…"), "Ctrl+,")

        self.play = self._action(self.tr("&Play"), "Ctrl+Return", "Ctrl+Enter", "F5")
        self.play_here = self._action(self.tr("Play from the C&ursor or Selection"), "F6")
        self.stop = self._action(self.tr("S&top"), "Esc")
        self.previous = self._action(self.tr("Pre&vious Sentence"), "F7", "Ctrl+J" if is_mac else "Alt+Left")
        self.next = self._action(self.tr("Ne&xt Sentence"), "F8", "Ctrl+K" if is_mac else "Alt+Right")
        self.repeat = self._action(self.tr("&Repeat the Sentence"), "Ctrl+R")
        self.previous_chapter = self._action(self.tr("Previous C&hapter"), "Ctrl+PgUp")
        self.next_chapter = self._action(self.tr("Next Ch&apter"), "Ctrl+PgDown")
        self.speak_clipboard = self._action(self.tr("Speak the &Clipboard"), "F9")
        self.slower = self._action(self.tr("&Slower"), "Ctrl+[")
        self.faster = self._action(self.tr("&Faster"), "Ctrl+]")
        self.normal_rate = self._action(self.tr("&Normal Rate"), "Ctrl+0")
        self.go_to_slider = self._action(self.tr("&Go to the Slider"), "Ctrl+L")

        self.pinyin = self._action(self.tr("&Pinyin"), "Ctrl+1")
        self.pauses = self._action(self.tr("Pause &Marks"), "Ctrl+2")
        self.editor = self._action(self.tr("Speech &Editor"), "Ctrl+3")
        self.chapters = self._action(self.tr("&Chapters"), "Ctrl+4")
        self.larger = self._action(self.tr("&Larger Text"), "Ctrl++", "Ctrl+=")
        self.smaller = self._action(self.tr("&Smaller Text"), "Ctrl+-")
        self.switch_tab = self._action(self.tr("Switch &Tab"), "Ctrl+T", "Meta+Tab" if is_mac else "Ctrl+Tab")
        self.about = self._action(self.tr("&About"))

        self.play.setAutoRepeat(False)
        self.quit.setMenuRole(QAction.MenuRole.QuitRole)
        self.preferences.setMenuRole(QAction.MenuRole.PreferencesRole)
        self.about.setMenuRole(QAction.MenuRole.AboutRole)

    def show_playing(self, is_playing: bool) -> None:
        self.play.setText(self.tr("&Pause") if is_playing else self.tr("&Play"))

    def menus(self, files: Files) -> Menus:
        return {
            self.tr("&File"): [
                self.new, self.open, files.recent_menu, files.encoding_menu, files.recover_action, GAP,
                self.open_recording, self.close_recording, GAP,
                self.save, self.save_as, self.export, GAP, self.quit,
            ],
            self.tr("&Edit"): [
                self.undo, self.redo, GAP, self.cut, self.copy, self.paste, self.select_all, GAP,
                self.choose_reading, self.emphasise, self.clear_edits, self.review, self.dictionary, GAP,
                self.preferences,
            ],
            self.tr("&Speech"): [
                self.play, self.play_here, self.stop, self.speak_clipboard, GAP,
                self.previous, self.next, self.repeat, self.previous_chapter, self.next_chapter, GAP,
                self.slower, self.faster, self.normal_rate, self.go_to_slider,
            ],
            self.tr("&View"): [
                self.pinyin, self.pauses, self.editor, self.chapters, GAP,
                self.larger, self.smaller, GAP, self.switch_tab,
            ],
            self.tr("&Help"): [self.about],
        }  # fmt: skip
