"""The main window: lays out the parts, and connects them to one another."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QIcon
from PySide6.QtWidgets import QMainWindow

from tts_app.audio.suffixes import is_sound
from tts_app.core.resources import resource
from tts_app.gui.background import close_runners
from tts_app.gui.chapter_list import ChapterList
from tts_app.gui.commands import Commands
from tts_app.gui.dialogs import Dialogs
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.export.exporter import Exporter, ExportRequest, ExportStatus
from tts_app.gui.files.files import Files
from tts_app.gui.menus import EditMenu, ViewMenu
from tts_app.gui.notices import Notices
from tts_app.gui.plan.panel import PlanPanel
from tts_app.gui.player import Player
from tts_app.gui.rate_slider import RateSlider, TimeEstimate
from tts_app.gui.recording_bar import RecordingBar, RecordingOpener
from tts_app.gui.settings.settings import Settings
from tts_app.gui.tabs import ReaderPage, Tabs
from tts_app.gui.text.box import EXAMPLE, TextBox
from tts_app.gui.transport import Transport
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.widgets import CommandButton

_SIZE, _LEAST_SIZE = (860, 600), (640, 480)


class Window(QMainWindow):
    def __init__(self, settings: Settings, path: Path | None = None) -> None:
        super().__init__()
        self.settings = settings
        self._is_starting = True
        self._first_recording = path if path and is_sound(path) else None  # to match the restored text
        self.commands = Commands(self)
        self.model = DocumentModel(self)
        self.voice = VoiceLoader(self.model, self)
        self.player = Player(self.model, self)
        self.exporter = Exporter(self)
        self.estimate = TimeEstimate(self.model, self)
        self.files = Files(self.model, settings, self)
        self.opener = RecordingOpener(self.model, self)

        self.notices = Notices()
        self.recording_bar = RecordingBar(self.commands, self.model, self.opener)
        self.chapters = ChapterList(self.model)
        self.text_box = TextBox(self.model)
        self.panel = PlanPanel(self.model)
        self.rate_slider = RateSlider(self.model)
        self.transport = Transport(self.commands, self.model, self.player, self.text_box)
        self.export_status = ExportStatus(self.exporter)
        self.export_button = CommandButton(self.commands.export).enlarge()

        self.edit_menu = EditMenu(self.commands, self.model, self.text_box)
        self.dialogs = Dialogs(self.commands, self.model, settings, self.files, self)
        self.view_menu = ViewMenu(self.commands, settings, self.text_box, self.panel, self.chapters)
        self.tabs = Tabs(self.commands, self.model, self.player, settings, self.menuBar())

        self._lay_out()
        self._connect_files()
        self._connect_speech()
        self._connect_recordings()
        self._connect_notices()
        self._start_up(path)

    def open_file(self, path: Path) -> None:
        """Open a file for the desktop, which may ask while the window is still starting."""
        if self._is_starting and is_sound(path):
            self._first_recording = path
        else:
            self.files.open(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.settings.geometry = bytes(self.saveGeometry().data())
        self.settings.splitter = bytes(self._rows.saveState().data())
        if not self.files.close():
            event.ignore()
            return
        self.player.close()
        close_runners(self)
        self.settings.close()
        super().closeEvent(event)

    def _lay_out(self) -> None:
        self.setWindowIcon(QIcon(str(resource("assets", "icon.svg"))))
        reader = ReaderPage(self.notices, self.recording_bar, self.chapters, self.text_box, self.panel)
        reader.add_controls(self.rate_slider, self.transport, self.export_status, self.export_button)
        self._rows = reader.rows
        self.tabs.fill(reader, self.commands.menus(self.files), self.view_menu)
        self.setCentralWidget(self.tabs)
        self.setMinimumSize(*_LEAST_SIZE)
        self.resize(*_SIZE)
        self.restoreGeometry(self.settings.geometry)
        self._rows.restoreState(self.settings.splitter)

    def _connect_files(self) -> None:
        commands, files = self.commands, self.files
        commands.new.triggered.connect(files.new)
        commands.open.triggered.connect(files.choose)
        commands.save.triggered.connect(files.save)
        commands.save_as.triggered.connect(files.save_as)
        commands.quit.triggered.connect(self.close)
        files.opened.connect(self.text_box.move_to)
        files.title_changed.connect(self._show_title)
        self.model.modified_changed.connect(self._show_title)
        self.dialogs.export_chosen.connect(self._export)
        self.exporter.tasks.busy_changed.connect(self._enable_export)

    def _connect_speech(self) -> None:
        commands = self.commands
        commands.slower.triggered.connect(self.rate_slider.slower)
        commands.faster.triggered.connect(self.rate_slider.faster)
        commands.normal_rate.triggered.connect(self.rate_slider.reset)
        commands.go_to_slider.triggered.connect(lambda: self.rate_slider.slider.setFocus())
        commands.previous_chapter.triggered.connect(lambda: self.chapters.step(-1))
        commands.next_chapter.triggered.connect(lambda: self.chapters.step(1))
        self.voice.loaded.connect(self.rate_slider.set_own_rate)
        self.voice.edited.connect(self.estimate.refresh)
        self.estimate.estimated.connect(self.rate_slider.set_seconds)
        for follow in (self.files.remember, self.chapters.set_position, self.panel.show_sentence_at):
            self.transport.reached.connect(follow)
        self.player.place_changed.connect(self.panel.set_playhead)
        self.player.devices_found.connect(self.dialogs.set_devices)
        self.dialogs.devices_wanted.connect(self.player.check_device)
        self.dialogs.speak.connect(self.player.speak)
        self.dialogs.place_chosen.connect(self.text_box.select)
        self.chapters.chosen.connect(self.transport.jump)
        self.panel.sentence_chosen.connect(self.transport.jump)
        self.panel.audition.connect(self.player.audition)
        self.edit_menu.readings.audition.connect(self.player.audition)
        for changed in (self.edit_menu.readings.dictionary_changed, self.dialogs.dictionary_changed, self.voice.edited):
            for reader in (self.text_box, self.panel, self.player, self.tabs):
                changed.connect(reader.refresh)
        self.settings.changed.connect(self._set_sound)

    def _connect_recordings(self) -> None:
        opener, files = self.opener, self.files
        self.commands.open_recording.triggered.connect(self._choose_recording)
        files.recording_chosen.connect(self.player.stop)
        files.recording_chosen.connect(opener.open)
        opener.changed.connect(self._enable_export)
        opener.mismatched.connect(self.text_box.select)
        opener.warned.connect(self.notices.recording.show_message)
        opener.attempted.connect(self.notices.recording.hide)
        self.model.recording_changed.connect(self._follow_recording)

    def _connect_notices(self) -> None:
        notices = self.notices
        for source in (
            self.voice.tasks,
            self.player,
            self.exporter.tasks,
            self.files,
            self.opener,
            self.edit_menu.readings,
            self.edit_menu.emphasis,
        ):
            source.failed.connect(notices.error.show_message)
        for part in (self.voice.tasks, self.player, self.exporter, self.files):
            part.warned.connect(notices.warning.show_message)
        self.settings.failed.connect(notices.warning.show_message)
        for reader in (self.player, self.exporter.tasks, self.opener):
            reader.skipped.connect(notices.show_skipped)
        self.player.no_sound.connect(notices.no_sound.show_message)
        self.transport.attempted.connect(notices.no_sound.hide)  # a device may have been plugged in since
        for attempt in (self.transport.attempted, self.opener.attempted, self.dialogs.export_chosen, self.files.opened):
            attempt.connect(notices.clear_last_attempt)

    def _start_up(self, path: Path | None) -> None:
        self._show_title()
        self.text_box.setFocus()
        if not self.text_box.can_show_chinese():
            self.notices.show_no_font()
        self._set_sound()
        self.files.accept_drops(self)
        # One after another: each thread that is importing makes painting wait longer for the interpreter lock.
        self.files.nothing_restored.connect(lambda: self.files.show_text("" if self._first_recording else EXAMPLE))
        self.files.restore(None if self._first_recording else path)
        self.files.busy_changed.connect(self._finish_starting)
        self.voice.loaded.connect(self.player.check_device, Qt.ConnectionType.SingleShotConnection)

    def _finish_starting(self, is_opening: bool) -> None:
        if not is_opening:
            self._is_starting = False
            self.files.busy_changed.disconnect(self._finish_starting)
            self.voice.load()
            if self._first_recording:
                self.files.open(self._first_recording)

    def _show_title(self) -> None:
        # Qt reads "[*]" in a title as its own marker, unless it is doubled.
        name = self.files.title.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – " + self.tr("Mandarin Text to Speech"))
        self.setWindowModified(self.model.is_modified)

    def _set_sound(self, name: str | None = None) -> None:
        if name in (None, "volume"):
            self.player.set_volume(self.settings.volume)
        if name in (None, "device"):
            self.player.set_device(self.settings.device)

    def _choose_recording(self) -> None:
        if self.opener.has_words():
            self.files.choose_recording()

    def _follow_recording(self) -> None:
        if self.model.recording:
            self.settings.plan_shown = True
        else:
            self.notices.recording.hide()

    def _enable_export(self) -> None:
        """Export is off during an export, and while a recording is analysed, since that changes what is exported."""
        self.commands.export.setEnabled(not (self.exporter.tasks.busy or self.opener.awaited))

    def _export(self, request: ExportRequest) -> None:
        self.exporter.export(self.model.spoken, request)
