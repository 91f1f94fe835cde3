"""The state of the current exercise. The tutor computes it in a worker process."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal

from tts_app.core.errors import warnings_to
from tts_app.core.plan import Plan
from tts_app.gui.background import SHORT_TASKS, TaskRunner
from tts_app.gui.voice_loader import load_synthesizer

if TYPE_CHECKING:  # these import numpy, which the window does not wait for
    from tts_app.audio.speech import Speech
    from tts_app.core.arrays import Floats
    from tts_app.tutor.exercise import Attempt, Exercise

SpeechCallback = Callable[["Speech"], None]

_TYPING_DELAY_MS = 300  # a new text waits this long for the next key


@dataclass(frozen=True)
class ExerciseOptions:
    text: str = ""
    voice: str | None = None
    rate: str | None = None
    variety: int | None = None


class ExerciseModel(QObject):
    """Computes one missing result at a time: the target, then the verdicts, then the corrected voice if it is wanted.

    Each result is kept until the options or the recording change.
    """

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.options = ExerciseOptions()
        self.target: Plan | None = None
        self.samples: Floats | None = None  # the learner's, even if they could not be judged
        self.attempt: Attempt | None = None
        self._target_speech: Speech | None = None  # None while `target` is out of date
        self._corrected: Speech | None = None
        self._unjudged: Path | Floats | None = None
        self._on_target: SpeechCallback | None = None
        self._on_corrected: list[SpeechCallback] = []
        self._typing_timer = QTimer(self, singleShot=True, interval=_TYPING_DELAY_MS)
        self._typing_timer.timeout.connect(self._advance)
        self.tasks = TaskRunner(self)
        self.tasks.failed.connect(self._on_failed)
        self.tasks.busy_changed.connect(self.changed)

    @property
    def busy(self) -> bool:
        return self.tasks.busy or self._typing_timer.isActive()

    @property
    def has_words(self) -> bool:
        """Whether there is a target, or soon may be."""
        return self.target is not None or (self.busy and bool(self.options.text.strip()))

    @property
    def is_judging(self) -> bool:
        return self._unjudged is not None and self.attempt is None

    def set_text(self, text: str) -> None:
        self.options = replace(self.options, text=text)
        self.target = self._target_speech = self._on_target = None
        self._forget_recording()
        self.tasks.abandon()
        self._typing_timer.start()
        self.changed.emit()

    def update(self, **options: Any) -> None:
        """Change any options, recompute the target, and judge the recording again. The old verdicts stay meanwhile."""
        self.options = replace(self.options, **options)
        self._target_speech = self._corrected = None
        if self.attempt:
            self._unjudged = self.samples
        self._advance()

    def judge(self, audio: "Path | Floats | None") -> None:
        """Judge a sound file or samples. None only forgets the last recording."""
        self._forget_recording()
        self._unjudged, self.samples = audio, None if isinstance(audio, Path) else audio
        self._advance()

    def request_target(self, callback: SpeechCallback) -> None:
        """Call back with the target's speech once it is ready. This replaces an earlier request."""
        self._on_target = callback
        self._advance()

    def request_corrected(self, callback: SpeechCallback) -> None:
        """Call back with the learner's corrected voice once it is ready."""
        self._on_corrected.append(callback)
        self._advance()

    def _forget_recording(self) -> None:
        self.samples = self.attempt = self._corrected = self._unjudged = None
        self._on_corrected = []

    def _advance(self) -> None:
        """Answer the requests that can be answered, and start on the next missing result."""
        self._typing_timer.stop()
        if self._target_speech and (callback := self._on_target):
            self._on_target = None
            callback(self._target_speech)
        while self._corrected and self._on_corrected:
            self._on_corrected.pop(0)(self._corrected)

        if self._target_speech is None and self.options.text.strip():
            self.tasks.start(_make_target, self.options, pool=SHORT_TASKS, on_done=self._set_target)
        elif self.target is not None and self._unjudged is not None:
            self.tasks.start(_judge, self.options, self._unjudged, pool=SHORT_TASKS, on_done=self._set_attempt)
        elif self.attempt and self._on_corrected:
            self.tasks.start(self.attempt.corrected, pool=SHORT_TASKS, on_done=self._set_corrected)
        else:
            self.tasks.abandon()
        self.changed.emit()

    def _set_target(self, target: "tuple[Plan, Speech]") -> None:
        self.target, self._target_speech = target
        self._advance()

    def _set_attempt(self, attempt: "Attempt") -> None:
        self.attempt, self.samples, self._unjudged = attempt, attempt.samples, None
        self._advance()

    def _set_corrected(self, speech: "Speech") -> None:
        self._corrected = speech
        self._advance()

    def _on_failed(self) -> None:
        if self._target_speech is None:
            self.target = None
        if self._unjudged is not None:
            self.attempt = None
        self._unjudged, self._on_target, self._on_corrected = None, None, []
        self.changed.emit()


def _make_target(options: ExerciseOptions) -> "tuple[Plan, Speech]":
    exercise = _exercise(options)
    return exercise.target, exercise.say()


def _judge(options: ExerciseOptions, audio: "Path | Floats") -> "Attempt":
    with warnings_to(lambda warning: None):  # `_make_target` has given the text's warnings already
        exercise = _exercise(options)
    return exercise.judge(audio)


def _exercise(options: ExerciseOptions) -> "Exercise":
    """An Exercise holds a voice, and so cannot leave the worker. The same options always give the same one."""
    from tts_app.tutor.exercise import Exercise  # slow to import

    return Exercise(load_synthesizer(options.voice), options.text, options.rate, options.variety)
