"""Plays and records for the tab. Both share the Player's thread, so no two of the three can ever overlap."""

from bisect import bisect_right
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from tts_app.core.plan import Plan
from tts_app.gui.loudspeaker import Loudspeaker
from tts_app.gui.worker import Job, Worker

if TYPE_CHECKING:  # it imports numpy, which the window does not wait for
    from tts_app.core.arrays import Floats


class Playback(Worker):
    moved = Signal(object)  # how many syllables have been heard, with the fraction; None outside the speech

    def __init__(self, loudspeaker: Loudspeaker, parent: QObject | None = None) -> None:
        super().__init__(parent, thread_of=loudspeaker)
        self._loudspeaker = loudspeaker

    def play(self, samples: "Floats", plan: Plan) -> None:
        self._start(partial(self._play, samples, plan))

    def _play(self, samples: "Floats", plan: Plan, job: Job) -> None:
        from tts_app.audio.devices import SLICES_A_SECOND
        from tts_app.core.frames import SAMPLE_RATE

        if job.cancelled.is_set():
            return
        size = SAMPLE_RATE // SLICES_A_SECOND
        slices = (samples[start : start + size] for start in range(0, len(samples), size))
        try:
            self._loudspeaker.sound(slices, job.cancelled, lambda seconds: job.report(self.moved, _at(plan, seconds)))
        finally:
            job.report(self.moved, None)


def _at(plan: Plan, seconds: float) -> float | None:
    index = bisect_right(plan.syllables, seconds, key=lambda syllable: syllable.start) - 1
    if index < 0:
        return None
    syllable = plan.syllables[index]
    place = index + min((seconds - syllable.start) / syllable.duration, 1)
    return place if place < len(plan.syllables) else None


class Microphone(Worker):
    changed = Signal()
    checked = Signal(object)  # why nothing can be recorded, or None
    heard = Signal(float)  # the latest peak, from 0 to 1
    recorded = Signal(object)  # the samples

    def __init__(self, loudspeaker: Loudspeaker, parent: QObject | None = None) -> None:
        super().__init__(parent, thread_of=loudspeaker)
        self.is_there = self.is_recording = False
        self.checked.connect(self._note)
        self.recorded.connect(self._end)
        self.failed.connect(self._recover)

    def check(self) -> None:
        self.discard()
        self._start(self._check)

    def record(self) -> None:
        """`cancel` ends it early, and what was heard is still `recorded`."""
        self.is_recording = True
        self._start(self._record)
        self.changed.emit()

    def discard(self) -> None:
        if self.is_recording:
            self._abandon()
            self._end()

    def _check(self, job: Job) -> None:
        from tts_app.audio.microphone import why_no_microphone

        job.report(self.checked, why_no_microphone())

    def _record(self, job: Job) -> None:
        from tts_app.audio.microphone import record
        from tts_app.core.frames import SAMPLE_RATE

        job.report(self.recorded, record(SAMPLE_RATE, job.cancelled, partial(job.report, self.heard)))

    def _note(self, problem: str | None) -> None:
        self.is_there = problem is None
        self.changed.emit()

    def _end(self) -> None:
        self.is_recording = False
        self.changed.emit()

    def _recover(self) -> None:
        if self.is_recording:
            self.check()
