"""Plays and records for the Practice tab. Both use the Player's device thread, so no two sounds ever overlap."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from tts_app.core.errors import TTSError
from tts_app.core.plan import Plan
from tts_app.gui.background import TaskRunner, current_task
from tts_app.gui.messages import translated
from tts_app.gui.player import Player, SessionPlayer
from tts_app.session.events import Place

if TYPE_CHECKING:  # it imports numpy, which the window does not wait for
    from tts_app.core.arrays import Floats


class ClipPlayer(SessionPlayer):
    moved = Signal(object)  # how many syllables have been heard, with the fraction; None outside the speech

    def __init__(self, player: Player, parent: QObject | None = None) -> None:
        super().__init__(player.playback, parent)
        self._syllables = 0
        self.place_changed.connect(self._move)
        player.closing.connect(self.close)

    def play(self, samples: "Floats", plan: Plan) -> None:
        from tts_app.audio.speech import Speech
        from tts_app.core.frames import SAMPLE_RATE

        self._syllables = len(plan.syllables)
        self._session.play([Speech(samples.astype("float32"), SAMPLE_RATE, plan)])
        self._publish()

    def _move(self, place: Place | None) -> None:
        heard = place.index + min(place.progress, 1) if place else self._syllables
        self.moved.emit(heard if heard < self._syllables else None)


class Microphone(QObject):
    changed = Signal()
    checked = Signal(object)  # why nothing can be recorded, or None
    heard = Signal(float)  # the latest peak, from 0 to 1
    recorded = Signal(object)  # the samples

    def __init__(self, player: Player, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.is_available = self.is_recording = False
        self._tasks = TaskRunner(self, player.playback.thread)
        self.failed, self.warned = self._tasks.failed, self._tasks.warned
        self.recorded.connect(self._end)
        self.failed.connect(self._recover)
        player.closing.connect(self._tasks.close)

    def check(self) -> None:
        self.discard()
        self._tasks.start(_check, on_done=self._show_checked)

    def record(self) -> None:
        self.is_recording = True
        self._tasks.start(_record, on_report=self.heard.emit, on_done=self.recorded.emit)
        self.changed.emit()

    def cancel(self) -> None:
        """End the recording early. What was heard is still `recorded`."""
        self._tasks.cancel()

    def discard(self) -> None:
        if self.is_recording:
            self._tasks.abandon()
            self._end()

    def _show_checked(self, fault: TTSError | None) -> None:
        self.is_available = fault is None
        self.changed.emit()
        self.checked.emit(fault and translated(fault))

    def _end(self) -> None:
        self.is_recording = False
        self.changed.emit()

    def _recover(self) -> None:
        if self.is_recording:
            self.check()


def _check() -> TTSError | None:
    from tts_app.audio.microphone import why_no_microphone

    return why_no_microphone()


def _record() -> "Floats":
    from tts_app.audio.microphone import record
    from tts_app.core.frames import SAMPLE_RATE

    task = current_task()
    return record(SAMPLE_RATE, task.cancelled, task.report)
