"""The playback buttons and commands: decides what each one plays, and highlights the word that is being spoken."""

import re
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QHBoxLayout, QWidget

from tts_app.gui.commands import Commands
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.player import Player
from tts_app.gui.text.box import TextBox
from tts_app.gui.widgets import NEXT, PAUSE, PLAY, PREVIOUS, REPEAT, STOP, CommandButton
from tts_app.session.events import Place, State

_WORD = re.compile(r"[^\W_]")


class Transport(QWidget):
    attempted = Signal()  # the user has asked for sound
    reached = Signal(int)  # the position of the word being spoken, or of the cursor while nothing is

    def __init__(self, commands: Commands, model: DocumentModel, player: Player, text_box: TextBox) -> None:
        super().__init__()
        self._commands, self._model, self._player, self._text_box = commands, model, player, text_box
        self._word: tuple[int, int] | None = None
        self.play_button = CommandButton(commands.play, PLAY)
        self.stop_button = CommandButton(commands.stop, STOP, named=False)
        self.previous_button = CommandButton(commands.previous, PREVIOUS, named=False)
        self.repeat_button = CommandButton(commands.repeat, REPEAT, named=False)
        self.next_button = CommandButton(commands.next, NEXT, named=False)
        self._lay_out()
        self._connect()
        self._show_state()

    def jump(self, position: int) -> None:
        """Move the cursor, and the voice too if it is reading."""
        self._text_box.move_to(position)
        if self._player.state == State.PLAYING:
            self._player.play((position, None))

    def _lay_out(self) -> None:
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        for button in (self.play_button, self.stop_button, self.previous_button, self.repeat_button, self.next_button):
            row.addWidget(button.enlarge())
        row.insertSpacing(2, 10)

    def _connect(self) -> None:
        commands = self._commands
        for command, act in (
            (commands.play, self._play_or_pause),
            (commands.play_here, self._play_here),
            (commands.previous, partial(self._step, -1)),
            (commands.next, partial(self._step, 1)),
            (commands.repeat, self._repeat),
            (commands.speak_clipboard, self._speak_clipboard),
        ):
            command.triggered.connect(self.attempted)
            command.triggered.connect(act)
        commands.stop.triggered.connect(self._stop)
        self._player.state_changed.connect(self._show_state)
        self._player.place_changed.connect(self._show_place)
        self._player.finished.connect(partial(self._leave_cursor_in_view, None))
        self._text_box.moved.connect(self._follow_cursor)
        self._model.recording_changed.connect(self._enable_clipboard)

    def _play_or_pause(self) -> None:
        {State.STOPPED: self._play_here, State.PLAYING: self._player.pause, State.PAUSED: self._player.resume}[
            self._player.state
        ]()

    def _play_here(self) -> None:
        """Play the selection, or from the cursor. If no word follows the cursor, as after typing, play it all."""
        position = self._text_box.position()
        start = position if _WORD.search(self._model.document.text, position) else 0
        self._player.play(self._text_box.selection() or (start, None))

    def _step(self, sentences: int, _checked: bool = False) -> None:
        self._player.step(sentences, self._text_box.position())

    def _repeat(self) -> None:
        self._player.repeat(self._text_box.position())

    def _speak_clipboard(self) -> None:
        self._player.speak(QGuiApplication.clipboard().text())

    def _enable_clipboard(self) -> None:
        self._commands.speak_clipboard.setEnabled(not self._model.recording)

    def _stop(self) -> None:
        word = self._word
        self._player.stop()
        if word:
            self._leave_cursor_in_view(word[0])

    def _leave_cursor_in_view(self, position: int | None) -> None:
        """Move the cursor to where speech stopped, unless it is in view: a short text is replayed from the cursor."""
        if not self._text_box.viewport().rect().intersects(self._text_box.cursorRect()):
            self._text_box.move_to(len(self._model.document.text) if position is None else position)
        elif position is None:
            self.reached.emit(self._text_box.position())

    def _follow_cursor(self, position: int) -> None:
        if self._player.state == State.PAUSED:
            self._player.stop()  # the user has chosen another place
        if self._player.state == State.STOPPED:
            self.reached.emit(position)

    def _show_state(self) -> None:
        is_playing = self._player.state == State.PLAYING
        self._commands.show_playing(is_playing)
        self.play_button.set_shape(PAUSE if is_playing else PLAY)
        self._commands.stop.setEnabled(self._player.state != State.STOPPED)

    def _show_place(self, place: Place | None) -> None:
        word = place.word if place else None
        if word != self._word:
            self._word = word
            self._text_box.highlight(word)
            if word:
                self.reached.emit(word[0])
