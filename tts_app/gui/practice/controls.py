"""The Practice tab's commands and widgets, and their layout."""

import math

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from tts_app.gui.commands import GAP, Commands, CommandSet, Menus
from tts_app.gui.notices import WARNING, Notice, Notices
from tts_app.gui.practice.results import Results
from tts_app.gui.tabs import PAGE_MARGINS
from tts_app.gui.widgets import PLAY, RECORD, STOP, CommandButton, OneLineLabel, announce, chinese_font

_TEXT_SIZE = 16  # points
_MAX_CHARACTERS = 1000  # far above the tutor's own limit, which it reports; a pasted book would stall the field
_METER_RANGE = 60  # dB
_METER_SIZE = (160, 10)
_NOTE_OPACITY = 0.7


class PracticeCommands(CommandSet):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.open = self._action(self.tr("&Open Recording…"), "Ctrl+O", "Ctrl+Shift+O")
        self.save = self._action(self.tr("&Save My Recording…"), "Ctrl+S")
        self.save_corrected = self._action(self.tr("Save My Voice, &Corrected…"), "Ctrl+Shift+S")

        self.listen = self._action(self.tr("&Listen"), "F5", "Ctrl+Return", "Ctrl+Enter")
        self.record = self._action(self.tr("&Record"), "F6", "Ctrl+R")
        self.play = self._action(self.tr("&My Recording"), "F7")
        self.play_corrected = self._action(self.tr("My Voice, &Corrected"), "F8")
        self.stop = self._action(self.tr("S&top"), "Esc")
        self.slow = self._action(self.tr("&Slow"), "Ctrl+1")
        self.vary = self._action(self.tr("V&ary"), "Ctrl+2")
        self.find_microphone = self._action(self.tr("Look &for a Microphone"))
        for command in (self.listen, self.record, self.play, self.play_corrected):
            command.setAutoRepeat(False)

    def show_recording(self, is_recording: bool) -> None:
        self.record.setText(self.tr("&Done") if is_recording else self.tr("&Record"))

    def menus(self, common: Commands) -> Menus:
        return {
            self.tr("&File"): [self.open, self.save, self.save_corrected, GAP, common.quit],
            self.tr("&Edit"): [common.dictionary, GAP, common.preferences],
            self.tr("&Practice"): [
                self.listen, self.record, self.play, self.play_corrected, self.stop, GAP,
                self.slow, self.vary, GAP, self.find_microphone,
            ],
            self.tr("&View"): [common.switch_tab],
            self.tr("&Help"): [common.about],
        }  # fmt: skip


class PracticeControls(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.commands = commands = PracticeCommands(self)
        self.text = QLineEdit(maxLength=_MAX_CHARACTERS)
        self.slow, self.vary = _check_box(commands.slow), _check_box(commands.vary)
        self.listen_button = CommandButton(commands.listen, PLAY).enlarge()
        self.notices, self.no_microphone = Notices(), Notice(WARNING)
        self.find_button = CommandButton(commands.find_microphone)
        self.status, self.meter = OneLineLabel(), QProgressBar(maximum=_METER_RANGE, textVisible=False)
        self.results = Results()
        self.record_button = CommandButton(commands.record, RECORD).enlarge()
        self.stop_button = CommandButton(commands.stop, STOP, named=False).enlarge()
        self.play_button = CommandButton(commands.play, PLAY).enlarge()
        self.corrected_button = CommandButton(commands.play_corrected, PLAY).enlarge()
        self.open_button, self.save_button = CommandButton(commands.open), QPushButton(self.tr("Save"))
        self._set_up_widgets()
        self._lay_out()
        self.setFocusProxy(self.text)

    def show_level(self, peak: float) -> None:
        self.meter.setValue(max(round(_METER_RANGE + 20 * math.log10(peak)), 0) if peak > 0 else 0)

    def set_status(self, words: str, details: str = "", *, aloud: bool = True) -> None:
        """Show `words` in the status line. The `details` are only for screen readers."""
        self.status.show_message(words)
        announce(self.status, f"{words}\n{details}".strip(), aloud=aloud)

    def show_microphone_problem(self, problem: str | None) -> None:
        if problem:
            self.no_microphone.show_message(problem)
        else:
            self.no_microphone.hide()

    def _set_up_widgets(self) -> None:
        font = chinese_font(self.font())
        font.setPointSize(_TEXT_SIZE)
        self.text.setFont(font)
        self.text.setPlaceholderText(self.tr("A word or a short sentence"))
        self.text.setAccessibleName(self.tr("Words to practise"))
        self.slow.setToolTip(self.tr("The target is said more slowly"))
        self.vary.setToolTip(self.tr("The target is said a little differently each time"))
        self.meter.setAccessibleName(self.tr("Microphone level"))
        menu = QMenu(self.save_button)
        menu.addActions([self.commands.save, self.commands.save_corrected])
        self.save_button.setMenu(menu)

    def _lay_out(self) -> None:
        self.text.setTextMargins(4, 0, 4, 0)
        self.text.setMinimumHeight(self.listen_button.minimumHeight())
        self.meter.setFixedSize(*_METER_SIZE)
        self.no_microphone.add_button(self.find_button)
        self.notices.addWidget(self.no_microphone)
        privacy = OneLineLabel(_NOTE_OPACITY)
        privacy.show_message(self.tr("Recordings stay in memory, and are kept only if you save them."))
        page = QVBoxLayout(self)
        page.setContentsMargins(*PAGE_MARGINS)
        page.setSpacing(6)
        page.addLayout(_row(self.text, self.slow, self.vary, self.listen_button, stretched=self.text))
        page.addLayout(self.notices)
        page.addWidget(self.results, stretch=1)
        plays = (self.play_button, self.corrected_button)
        spacer = QLabel()
        page.addLayout(_row(self.status, self.meter, stretched=self.status))
        page.addLayout(_row(self.record_button, self.stop_button, spacer, *plays, stretched=spacer))
        page.addLayout(_row(privacy, self.open_button, self.save_button, stretched=privacy))


def _check_box(command: QAction) -> QCheckBox:
    box = QCheckBox(command.text())
    command.setCheckable(True)
    command.toggled.connect(box.setChecked)
    box.toggled.connect(command.setChecked)
    return box


def _row(*parts: QWidget, stretched: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.setSpacing(8)
    for part in parts:
        row.addWidget(part, stretch=part is stretched)
    return row
