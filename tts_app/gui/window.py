"""The main window: lays out the controls, and connects them to the work done in the background."""

from pathlib import Path

from PySide6.QtGui import QCloseEvent, QIcon
from PySide6.QtWidgets import QHBoxLayout, QMainWindow, QVBoxLayout, QWidget

from tts_app.core.resources import resource
from tts_app.gui.command_button import PLAY, STOP, CommandButton
from tts_app.gui.commands import Commands
from tts_app.gui.export_dialog import ExportDialog
from tts_app.gui.export_status import ExportStatus
from tts_app.gui.exporter import Exporter
from tts_app.gui.notices import Notices
from tts_app.gui.player import Player
from tts_app.gui.rate_slider import RateSlider
from tts_app.gui.text_box import TextBox
from tts_app.gui.voice_loader import VoiceLoader


class Window(QMainWindow):
    def __init__(self, text: str | None = None) -> None:
        super().__init__()
        self.commands = Commands(self)
        self.voice = VoiceLoader(self)
        self.player = Player(self.voice, self)
        self.exporter = Exporter(self.voice, self)

        self.notices = Notices()
        self.text_box = TextBox(text)
        self.rate_slider = RateSlider()
        self.play_button = CommandButton(self.commands.play, PLAY)
        self.stop_button = CommandButton(self.commands.stop, STOP)
        self.export_button = CommandButton(self.commands.export)
        self.export_status = ExportStatus()
        self._export_dialog = ExportDialog(self)

        self._lay_out()
        self._connect_commands()
        self._connect_workers()
        self._start_up()

    def closeEvent(self, event: QCloseEvent) -> None:
        workers = (self.player, self.exporter, self.voice)
        for worker in workers:
            worker.cancel()  # all at once, before waiting for any
        for worker in workers:
            worker.close()
        super().closeEvent(event)

    def _lay_out(self) -> None:
        self.setWindowTitle(self.tr("Mandarin Text to Speech"))
        self.setWindowIcon(QIcon(str(resource("assets", "icon.svg"))))
        self.commands.fill(self.menuBar())
        buttons = QHBoxLayout()
        buttons.setSpacing(8)
        buttons.addWidget(self.play_button)
        buttons.addWidget(self.stop_button)
        buttons.addWidget(self.export_status, stretch=1)
        buttons.addWidget(self.export_button)
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(16, 12, 16, 16)
        column.setSpacing(14)
        column.addLayout(self.notices)
        column.addWidget(self.text_box, stretch=1)
        column.addWidget(self.rate_slider)
        column.addLayout(buttons)
        self.setCentralWidget(page)
        self.setMinimumSize(560, 420)
        self.resize(760, 500)

    def _connect_commands(self) -> None:
        self.commands.play.triggered.connect(self._play)
        self.commands.stop.triggered.connect(self.player.cancel)
        self.commands.slower.triggered.connect(self.rate_slider.slower)
        self.commands.faster.triggered.connect(self.rate_slider.faster)
        self.commands.normal_rate.triggered.connect(self.rate_slider.reset)
        self.commands.export.triggered.connect(self._export_dialog.open)
        self.commands.quit.triggered.connect(self.close)
        self._export_dialog.chosen.connect(self._export)
        self.export_status.cancel_button.clicked.connect(self.exporter.cancel)

    def _connect_workers(self) -> None:
        for worker in (self.voice, self.player, self.exporter):
            worker.failed.connect(self.notices.error.tell)
        for reader in (self.player, self.exporter):
            reader.skipped.connect(self.notices.tell_skipped)
        self.voice.loaded.connect(self.rate_slider.set_own_rate)
        self.player.no_sound.connect(self.notices.no_sound.tell)
        self.player.speaking_changed.connect(self.commands.stop.setEnabled)
        self.exporter.busy_changed.connect(self.commands.export.setDisabled)
        self.exporter.busy_changed.connect(self.export_status.set_running)
        self.exporter.progressed.connect(self.export_status.set_share)
        self.exporter.saved.connect(self.export_status.show_saved)
        self.exporter.cancelled.connect(self.export_status.show_cancelled)

    def _start_up(self) -> None:
        self.text_box.setFocus()
        if not self.text_box.can_show_chinese():
            self.notices.tell_no_font()
        self.player.check_device()
        self.voice.load()

    def _play(self) -> None:
        self.notices.clear_last_attempt()
        self.notices.no_sound.hide()  # a device may have been plugged in since
        self.player.speak(self.text_box.toPlainText(), self.rate_slider.rate)

    def _export(self, path: Path) -> None:
        self.notices.clear_last_attempt()
        self.exporter.export(self.text_box.toPlainText(), self.rate_slider.rate(), path)
