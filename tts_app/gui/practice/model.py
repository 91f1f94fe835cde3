"""Asks the tutor in the background, and keeps its answers for as long as they hold."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.worker import Job, Worker
from tts_app.markup.document import Document

if TYPE_CHECKING:  # these import numpy, which the window does not wait for
    from tts_app.audio.speech import Speech
    from tts_app.core.arrays import Floats
    from tts_app.tutor.exercise import Attempt, Exercise

Use = Callable[["Speech"], None]

_TYPING = 0.3  # seconds that a new text waits for the next key


@dataclass(frozen=True)
class ExerciseOptions:
    text: str = ""
    voice: str | None = None
    rate: str | None = None
    variety: int | None = None


class ExerciseModel(Worker):
    """Works out one thing at a time: the target, the verdicts, and then whatever sound has been asked for."""

    changed = Signal()
    _done = Signal(object)  # what the UI thread is to do with a result

    def __init__(self, voice: VoiceLoader, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.lesson = ExerciseOptions()
        self.exercise: Exercise | None = None
        self.samples: Floats | None = None  # the learner's, even if they could not be judged
        self.attempt: Attempt | None = None
        self._voice = voice
        self._target: Speech | None = None  # None while the exercise is out of date
        self._corrected: Speech | None = None
        self._unjudged: Path | Floats | None = None
        self._wants_target: Use | None = None
        self._wants_corrected: list[Use] = []
        self._done.connect(self._take)
        self.failed.connect(self._give_up)

    @property
    def has_words(self) -> bool:
        """Whether there is an exercise, or soon may be."""
        return self.exercise is not None or (self.busy and bool(self.lesson.text.strip()))

    @property
    def is_judging(self) -> bool:
        return self._unjudged is not None and self.attempt is None

    def set_text(self, text: str) -> None:
        self.lesson = replace(self.lesson, text=text)
        self.exercise = self._target = self._wants_target = None
        self._forget_recording()
        self._advance(after=_TYPING)

    def renew(self, **choices: Any) -> None:
        """Make the target anew, and judge the recording again. The last verdicts stand meanwhile."""
        self.lesson = replace(self.lesson, **choices)
        self._target = self._corrected = None
        if self.attempt:
            self._unjudged = self.samples
        self._advance()

    def judge(self, audio: "Path | Floats | None") -> None:
        """None only forgets the last recording."""
        self._forget_recording()
        self._unjudged, self.samples = audio, None if isinstance(audio, Path) else audio
        self._advance()

    def with_target(self, use: Use) -> None:
        self._wants_target = use
        self._advance()

    def with_corrected(self, use: Use) -> None:
        self._wants_corrected.append(use)
        self._advance()

    def _forget_recording(self) -> None:
        self.samples = self.attempt = self._corrected = self._unjudged = None
        self._wants_corrected = []

    def _advance(self, after: float = 0.0) -> None:
        self._hand_over()
        if self._target is None and self.lesson.text.strip():
            self._start(partial(self._prepare, self.lesson, after))
        elif self.exercise and self._unjudged is not None:
            self._start(partial(self._judge, self.exercise, self._unjudged))
        elif self.attempt and self._wants_corrected:
            self._start(partial(self._correct, self.attempt))
        else:
            self._abandon()
        self.changed.emit()

    def _hand_over(self) -> None:
        if self._target and (use := self._wants_target):
            self._wants_target = None
            use(self._target)
        while self._corrected and self._wants_corrected:
            self._wants_corrected.pop(0)(self._corrected)

    def _prepare(self, lesson: ExerciseOptions, after: float, job: Job) -> None:
        if not job.cancelled.wait(after):
            from tts_app.tutor.exercise import Exercise  # slow to import

            synthesizer = self._voice.synthesizer(Document(voice=lesson.voice))
            exercise = Exercise(synthesizer, lesson.text, lesson.rate, lesson.variety)
            job.report(self._done, partial(self._keep_target, exercise, exercise.say()))

    def _judge(self, exercise: "Exercise", audio: "Path | Floats", job: Job) -> None:
        if not job.cancelled.is_set():
            job.report(self._done, partial(self._keep_attempt, exercise.judge(audio)))

    def _correct(self, attempt: "Attempt", job: Job) -> None:
        if not job.cancelled.is_set():
            job.report(self._done, partial(self._keep_corrected, attempt.corrected()))

    def _take(self, keep: Callable[[], None]) -> None:
        keep()
        self._advance()

    def _keep_target(self, exercise: "Exercise", speech: "Speech") -> None:
        self.exercise, self._target = exercise, speech

    def _keep_attempt(self, attempt: "Attempt") -> None:
        self.attempt, self.samples, self._unjudged = attempt, attempt.samples, None

    def _keep_corrected(self, speech: "Speech") -> None:
        self._corrected = speech

    def _give_up(self) -> None:
        if self._target is None:
            self.exercise = None
        if self._unjudged is not None:
            self.attempt = None
        self._unjudged, self._wants_target, self._wants_corrected = None, None, []
        self.changed.emit()
