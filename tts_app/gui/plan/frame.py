"""What surrounds the plan editor: a hint, a few buttons, a menu and the read-out."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QAction, QContextMenuEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolButton, QVBoxLayout, QWidget

from tts_app.gui.plan.commands import PlanCommands
from tts_app.gui.plan.editor import PlanEditor
from tts_app.gui.plan.readout import OneLine, announce, described

_HINT_OPACITY = 0.62


class PlanFrame(QWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.editor = PlanEditor()
        self.commands = commands = PlanCommands(self)
        self.hint, self.readout = OneLine(_HINT_OPACITY), OneLine()
        self.hear_button, self.pause_button = self._button(commands.hear), self._button(commands.pause)
        self.reset_button = self._button(commands.reset)
        self.reset_sentence_button = self._button(commands.reset_sentence)
        self.menu = QMenu(self)
        for group in commands.groups:
            self.menu.addActions(group)
            self.menu.addSeparator()
        self._mouse_hint = self.tr("Drag a curve or an edge · Double-click an edge for a pause · Right-click for more")
        self._key_hint = self.tr("← → choose · ↑ ↓ pitch · + − length · P pause · [ ] its length · Space hear")
        self._recording_hint = self.tr("A recording cannot be edited · ← → choose · Space hear")
        self._hint = self._mouse_hint
        self._lay_out()
        self.setAccessibleName(self.tr("Speech editor"))
        self.setFocusProxy(self.editor)
        self.editor.installEventFilter(self)
        self.editor.viewport().installEventFilter(self)
        self.editor.choice_changed.connect(self.describe)

    @property
    def _is_editable(self) -> bool:
        return not self.editor.sentence or self.editor.sentence.is_editable

    def describe(self) -> None:
        """Bring the words and the commands into line with the chosen syllable."""
        editor, commands = self.editor, self.commands
        column = editor.columns[editor.chosen] if editor.columns else None
        for command in commands.all:
            is_usable = column is not None and (self._is_editable or command is commands.hear)
            command.setEnabled(is_usable or command in (commands.previous, commands.next))
        for button in (self.pause_button, self.reset_button, self.reset_sentence_button):
            button.setVisible(self._is_editable)
        if column and self._is_editable:
            can_pause = not editor.sentence or editor.sentence.can_pause(editor.chosen)
            commands.name_pause(has_pause=bool(column.syllable.pause))
            commands.pause.setEnabled(can_pause)
            commands.longer_pause.setEnabled(can_pause)
            commands.shorter_pause.setEnabled(can_pause and bool(column.syllable.pause))
            commands.reset.setEnabled(column.is_edited)
            commands.reset_sentence.setEnabled(any(each.is_edited for each in editor.columns))
        self.pause_button.setAccessibleName(commands.pause.iconText())
        self.readout.tell(described(column) if column else "")
        self._give_hint(self._hint)
        self._announce(self.readout.text() or editor.message)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyRelease and watched is self.editor:
            self._give_hint(self._key_hint)
        elif event.type() == QEvent.Type.MouseMove:
            self._give_hint(self._mouse_hint)
        elif isinstance(event, QContextMenuEvent) and self.editor.columns:
            by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
            self.menu.popup(event.globalPos() if by_mouse else self._under_choice())
            return True
        return False

    def _under_choice(self) -> QPoint:
        self.editor.reveal_choice()
        axes, column = self.editor.axes(), self.editor.columns[self.editor.chosen]
        return self.editor.viewport().mapToGlobal(QPoint(round(axes.x(column.end)), round(axes.labels.top)))

    def _give_hint(self, hint: str) -> None:
        self._hint, tip = hint, f"{self._mouse_hint}\n{self._key_hint}"
        if not (self.editor.columns and self._is_editable):
            hint = tip = self._recording_hint if self.editor.columns else ""
        if hint != self.hint.text():
            self.hint.tell(hint, tip)

    def _announce(self, words: str) -> None:
        editor = self.editor
        if not editor.is_held:
            announce(editor, words, aloud=editor.hasFocus() and editor.playhead is None)

    def _button(self, command: QAction) -> QToolButton:
        button = QToolButton()
        button.setDefaultAction(command)
        button.setAutoRaise(True)
        button.setAccessibleName(command.iconText())
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.clicked.connect(self._focus_editor)
        return button

    def _focus_editor(self) -> None:
        self.editor.setFocus()

    def _lay_out(self) -> None:
        # Wide enough for either name, so that its neighbours hold still.
        for has_pause in (True, False):
            self.commands.name_pause(has_pause=has_pause)
            self.pause_button.setMinimumWidth(
                max(self.pause_button.minimumWidth(), self.pause_button.sizeHint().width())
            )
        row, rows = QHBoxLayout(), QVBoxLayout(self)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.setSpacing(2)
        rows.addLayout(row)
        row.addWidget(self.hint, stretch=1)
        for button in (self.hear_button, self.pause_button, self.reset_button, self.reset_sentence_button):
            row.addWidget(button)
        rows.addWidget(self.editor, stretch=1)
        rows.addWidget(self.readout)
