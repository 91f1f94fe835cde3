"""The plan panel's commands, with their names and keys."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence

_CONTROL, _ALT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.AltModifier


class PlanCommands(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.hear = self._command(self.tr("&Hear the phrase"), "Space", "Return", "Enter")
        self.higher = self._command(self.tr("H&igher"), "Up")
        self.lower = self._command(self.tr("&Lower"), "Down")
        self.longer = self._command(self.tr("L&onger"), "+", "=")
        self.shorter = self._command(self.tr("&Shorter"), "-")
        self.pause = self._command("", "P")
        self.longer_pause = self._command(self.tr("Lon&ger pause"), "]")
        self.shorter_pause = self._command(self.tr("Shor&ter pause"), "[")
        self.reset = self._command(self.tr("&Reset the syllable"), "Del", "Backspace")
        self.reset_sentence = self._command(self.tr("Reset the s&entence"), "Shift+Del", "Shift+Backspace")
        self.previous = self._command(self.tr("Pre&vious sentence"), "PgUp")
        self.next = self._command(self.tr("&Next sentence"), "PgDown")
        self.groups = (
            (self.hear,),
            (self.higher, self.lower, self.longer, self.shorter),
            (self.pause, self.longer_pause, self.shorter_pause),
            (self.reset, self.reset_sentence),
            (self.previous, self.next),
        )
        self.all = [command for group in self.groups for command in group]
        self.repeating = (*self.groups[1], self.longer_pause, self.shorter_pause, self.previous, self.next)
        self.hear.setIconText(self.tr("Hear"))
        self.reset.setIconText(self.tr("Reset"))
        self.reset_sentence.setIconText(self.tr("Reset sentence"))
        self.name_pause(has_pause=False)

    def name_pause(self, *, has_pause: bool) -> None:
        self.pause.setText(self.tr("Remove the &pause") if has_pause else self.tr("Add a &pause"))
        self.pause.setIconText(self.tr("Remove pause") if has_pause else self.tr("Add pause"))
        _set_tip(self.pause)

    def for_key(self, event: QKeyEvent) -> QAction | None:
        """Keys are matched here, because a shortcut does not say whether its key is being held down."""
        modifiers = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        # On some layouts + needs Shift, and [ needs AltGr, which Windows reports as Ctrl and Alt.
        is_typed = event.text().isprintable() and event.text() and bool(modifiers & _CONTROL) == bool(modifiers & _ALT)
        keys = QKeySequence(event.key() | (0 if is_typed else modifiers.value))
        return next((command for command in self.all if keys in command.shortcuts()), None)

    def _command(self, name: str, *keys: str) -> QAction:
        command = QAction(name, self)
        command.setShortcuts([QKeySequence(each) for each in keys])
        command.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        command.setShortcutVisibleInContextMenu(True)
        _set_tip(command)
        return command


def _set_tip(command: QAction) -> None:
    command.setToolTip("")  # which makes it the name, without its mnemonic
    command.setToolTip(f"{command.toolTip()} ({command.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")
