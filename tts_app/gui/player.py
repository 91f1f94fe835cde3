"""Reads the open document aloud, and knows its place in it."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from tts_app.core.script import Span
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.loudspeaker import Loudspeaker
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.session.events import Place, State
from tts_app.session.passage import LiveText, Passage

if TYPE_CHECKING:
    from tts_app.session.stream import Recital

_TICK = 33  # ms between places


class Player(Loudspeaker):
    """An aside is a short interruption. It emits no `finished`, and leaves the reading paused at its place."""

    state_changed = Signal(object)  # a State
    place_changed = Signal(object)  # a Place, or None
    finished = Signal()  # the reading has reached its end

    def __init__(self, model: DocumentModel, voice: VoiceLoader, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.state = State.STOPPED
        self.place: Place | None = None
        self._model, self._voice = model, voice
        self._text = LiveText(model.spoken)
        self._recital: Recital | None = None  # what is sounding
        self._reading: Passage | None = None  # what is left of a paused reading
        self._other: Passage | None = None  # and of another text, if that was paused
        self._timer = QTimer(self, interval=_TICK, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._publish)
        self._ended.connect(self._end)
        model.replaced.connect(self._follow_text)
        model.changed.connect(self._follow)
        model.loaded.connect(self._start_afresh)
        model.recording_changed.connect(self._start_afresh)

    def play(self, span: tuple[int, int | None] = (0, None)) -> None:
        """An end of None is the end of the text, wherever that is by then."""
        self._begin(self._passage(*span))

    def audition(self, span: Span) -> None:
        """Play a part of the document as an aside."""
        self._begin(replace(self._passage(*span), is_aside=True))

    def speak(self, text: str) -> None:
        """Say another text as an aside, in the document's rate, pitch and voice."""
        other = LiveText(replace(self._model.document, text=text, marks=()))
        self._begin(Passage(other, other.revision, 0, is_aside=True))

    def pause(self) -> None:
        """An audition or a repeat just ends. Another text, which may be long, can be resumed."""
        if self._recital:
            self._hold()
            self._publish()

    def resume(self) -> None:
        """Go on from the start of the word that was interrupted."""
        if passage := self._other or self._reading:
            self._begin(passage.current())

    def stop(self) -> None:
        self._hold()
        self._reading = self._other = None
        self._publish()

    def step(self, count: int, position: int) -> None:
        """Read on from the sentence `count` away from the reading's, or if there is none, the one at `position`."""
        self._hold()
        here = self._here(position)
        steps = (1 if count > 0 else -1,) * abs(count) or (0,)
        self._begin(replace(here, steps=here.steps + steps))

    def repeat(self, position: int) -> None:
        """Say the sentence again. Reading that is under way goes on after it; otherwise it is an aside."""
        if self._recital and not self._recital.rest().is_aside:
            self.step(0, position)
        else:
            here = self._here(position)
            self._begin(replace(here, steps=(*here.steps, 0), is_aside=True, is_one_sentence=True))

    def set_device(self, name: str | None) -> None:
        """None is the default one. Speech moves to it from the start of the word."""
        if name != self._device:
            self._device = name
            if self._recital:
                self._begin(self._recital.rest())

    def refresh(self) -> None:
        """Obey a change to the personal dictionary, from the next phrase."""
        if not self._model.recording:
            self._text.renew(self._model.document)

    def close(self) -> None:
        self._timer.stop()
        self._recital = self._reading = self._other = None
        self.state, self.place = State.STOPPED, None
        super().close()

    def _passage(self, start: int, end: int | None = None) -> Passage:
        return Passage(self._text, self._text.revision, start, end)

    def _here(self, position: int) -> Passage:
        """The paused reading, starting at the syllable that was heard last."""
        here = self._reading.current() if self._reading else self._passage(position)
        return replace(here, start=here.place.span[0], place=None) if here.place else here

    def _begin(self, passage: Passage) -> None:
        from tts_app.session.stream import Recital  # it imports numpy, which the window does not wait for

        if self._is_closed:
            return
        self._hold()
        self._other = None
        if not passage.is_aside:
            self._reading = None
        self._recital = Recital(passage, self._voice)
        self._timer.start()
        self._sound(self._recital)
        self._publish()

    def _hold(self) -> None:
        """Fall silent, and keep what is left."""
        if self._recital:
            self.cancel()
            self._keep(self._recital.rest())
        self._recital = None
        self._timer.stop()

    def _keep(self, rest: Passage) -> None:
        if not rest.is_aside:
            self._reading = rest
        elif rest.text is not self._text:
            self._other = rest

    def _end(self, recital: "Recital", is_whole: bool) -> None:
        if recital is not self._recital:
            return
        self._recital = None
        self._timer.stop()
        rest = recital.rest()
        if not is_whole and (rest.has_begun or rest.steps):
            self._keep(rest)
        self._publish()
        if is_whole and not rest.is_aside:
            self.finished.emit()

    def _publish(self) -> None:
        """A listener may call back in, so each signal is worked out just before it is emitted."""
        waiting = State.PAUSED if self._reading or self._other else State.STOPPED
        if (state := State.PLAYING if self._recital else waiting) != self.state:
            self.state = state
            self.state_changed.emit(state)
        rest = self._recital.rest() if self._recital else self._reading and self._reading.current()
        if (place := rest.place if rest and rest.text is self._text else None) != self.place:
            self.place = place
            self.place_changed.emit(place)

    def _follow_text(self, start: int, end: int, text: str) -> None:
        self._text.renew(self._model.document, (start, end, len(text)))

    def _follow(self) -> None:
        document = self._model.document
        self._text.follow(self._model.spoken)
        rest = self._recital.rest() if self._recital else self._other
        if rest and rest.text is not self._text:
            rest.text.follow(replace(document, text=rest.revision.document.text, marks=()))
        self._publish()

    def _start_afresh(self) -> None:
        self.stop()
        self._text = LiveText(self._model.spoken)
