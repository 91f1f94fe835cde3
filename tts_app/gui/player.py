"""Drives a Session from the window: its events become Qt signals, and it follows the open document."""

from dataclasses import replace

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from tts_app.core.errors import SkippedTextWarning, TTSError
from tts_app.core.script import Span
from tts_app.gui.background import as_tts_error
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.messages import translated
from tts_app.gui.voice_loader import load_speaker
from tts_app.markup.document import Document
from tts_app.session.events import Ended, Event, Place, Started, State, Warned
from tts_app.session.passage import LiveText, Passage
from tts_app.session.playback import Playback
from tts_app.session.session import Session

_TICK_MS = 33  # between updates of the place


class SessionPlayer(QObject):
    """A Session whose state, place and events arrive on the UI thread."""

    state_changed = Signal(object)  # a State
    busy_changed = Signal()
    place_changed = Signal(object)  # a Place, or None
    finished = Signal()  # an item that is not an aside has been heard to its end
    failed = Signal(str)
    warned = Signal(str)
    skipped = Signal(str)  # every character of the item that has no reading, once each
    _posted = Signal(object)

    def __init__(self, playback: Playback, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.state = State.STOPPED
        self.place: Place | None = None
        self.playback = playback
        self._session = Session(playback, self._post)
        self._started = self._ended = 0
        self._skipped: dict[str, None] = {}
        self._is_closed = False
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._publish)
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        """Until the device has been released, and every event delivered."""
        return self._started > self._ended and not self._is_closed

    def stop(self) -> None:
        self._session.cancel()
        self._publish()

    def close(self) -> None:
        self._is_closed = True
        self._timer.stop()
        self._session.close()
        self.state, self.place = State.STOPPED, None

    def _place(self) -> Place | None:
        return self._session.place

    def _publish(self) -> None:
        """A listener may call back in, so each value is read just before its signal is emitted."""
        if (state := self._session.state) != self.state:
            self.state = state
            if state == State.PLAYING:
                self._timer.start()
            else:
                self._timer.stop()
            self.state_changed.emit(state)
        if (place := self._place()) != self.place:
            self.place = place
            self.place_changed.emit(place)

    def _post(self, event: Event) -> None:
        self._started += isinstance(event, Started)
        self._posted.emit(event)

    def _deliver(self, event: Event) -> None:
        if self._is_closed:
            return
        match event:
            case Started():
                self._skipped = {}
                self.busy_changed.emit()
            case Warned(SkippedTextWarning(characters=characters)):
                self._skipped |= dict.fromkeys(characters)
                self.skipped.emit("".join(self._skipped))
            case Warned(warning):
                self.warned.emit(translated(warning))
            case Ended(is_finished, is_aside, error):
                self._ended += 1
                self._publish()
                self.busy_changed.emit()
                if error:
                    self.failed.emit(translated(as_tts_error(error)))
                elif is_finished and not is_aside and self.state != State.PLAYING:
                    self.finished.emit()


class Player(SessionPlayer):
    """Reads the open document aloud, and owns the sound device."""

    no_sound = Signal(str)  # why nothing can be played
    devices_found = Signal(list)  # their names
    closing = Signal()
    _devices_listed = Signal(list, object)

    def __init__(self, model: DocumentModel, parent: QObject | None = None) -> None:
        super().__init__(Playback(), parent)
        self._model = model
        self._other: LiveText | None = None  # the last text given to `speak`
        self._start_afresh()
        self._devices_listed.connect(self._show_devices, Qt.ConnectionType.QueuedConnection)
        model.replaced.connect(self._follow_text)
        model.changed.connect(self._follow)
        model.loaded.connect(self._start_afresh)
        model.recording_changed.connect(self._start_afresh)

    def play(self, span: tuple[int, int | None] = (0, None)) -> None:
        """An end of None is the end of the text, wherever that is by then."""
        self._session.play(self._text.passage(*span))
        self._publish()

    def audition(self, span: Span) -> None:
        """Play a part of the document as an aside."""
        self._session.interject(self._text.passage(*span))
        self._publish()

    def speak(self, text: str) -> None:
        """Say another text as an aside, in the document's rate, pitch and voice. It may be long, so it can resume."""
        self._other = LiveText(self._aside(text), load_speaker)
        self._session.interject(self._other.passage(), resumable=True)
        self._publish()

    def pause(self) -> None:
        self._session.pause()
        self._publish()

    def resume(self) -> None:
        self._session.resume()
        self._publish()

    def step(self, count: int, position: int) -> None:
        """Read on from the sentence `count` away from the one being read, or else from the one at `position`."""
        self._session.pause()
        self._session.play(self._here(position).with_steps(count))
        self._publish()

    def repeat(self, position: int) -> None:
        """Say the sentence again. Reading that is under way goes on after it; otherwise it is an aside."""
        if self._session.state == State.PLAYING and not self._session.is_in_aside:
            self.step(0, position)
        else:
            self._session.interject(replace(self._here(position).with_steps(0), is_one_sentence=True))
            self._publish()

    def set_volume(self, level: float) -> None:
        self.playback.volume = min(max(level, 0.0), 1.0)

    def set_device(self, name: str | None) -> None:
        """None is the default device. Speech moves to it from the start of the word."""
        if name != self.playback.device:
            self.playback.device = name
            self._session.restart()

    def check_device(self) -> None:
        """Emit `devices_found`, and `no_sound` if there is no way to play sound."""
        if not self._is_closed:
            self.playback.list_devices(self._devices_listed.emit)

    def refresh(self) -> None:
        """Follow a change to the personal dictionary or the voice, from the next phrase."""
        if not self._model.recording:
            self._text.revise(self._model.document)

    def close(self) -> None:
        super().close()
        self.closing.emit()
        self.playback.close()

    def _aside(self, text: str) -> Document:
        return replace(self._model.document, text=text, marks=(), word_readings=())

    def _here(self, position: int) -> Passage:
        return self._session.paused_passage or self._text.passage(position)

    def _place(self) -> Place | None:
        passage = self._session.passage
        return passage.place if passage and passage.text is self._text else None

    def _show_devices(self, names: list[str], fault: TTSError | None) -> None:
        if not self._is_closed:
            if fault:
                self.no_sound.emit(translated(fault))
            self.devices_found.emit(names)

    def _follow_text(self, start: int, end: int, text: str) -> None:
        self._text.revise(self._model.document, (start, end, len(text)))

    def _follow(self) -> None:
        self._session.rate = self._model.spoken.rate
        self._text.update(self._model.spoken)
        if other := self._other:
            other.update(self._aside(other.revision.document.text))
        self._publish()

    def _start_afresh(self) -> None:
        self._text = LiveText(self._model.spoken, load_speaker)
        self._session.rate = self._model.spoken.rate
        self.stop()
