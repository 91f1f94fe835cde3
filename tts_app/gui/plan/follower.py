"""Keeps the Plan of the sentence at one place in the text up to date, in the background."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from tts_app.core.errors import TTSError
from tts_app.core.script import Span
from tts_app.gui.document_model import DocumentModel, recording_of
from tts_app.gui.plan.sentence import PlannedSentence, find_sentence, plan_sentence
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.worker import Job, Worker
from tts_app.markup.document import Document

_BREATHER = 50  # ms between plans, so that a moving slider leaves time for the sound to be made


@dataclass(frozen=True)
class _Request:
    document: Document
    position: int
    step: int
    known: PlannedSentence | None


@dataclass(frozen=True)
class _Answer:
    span: Span | None
    sentence: PlannedSentence | None
    problem: str


class SentenceFollower(Worker):
    """A running task is left to finish: if each change cancelled it, a stream of changes would show nothing."""

    planned = Signal()  # `sentence` or `problem` is new
    stepped = Signal(int)  # the start of the sentence that a step has reached
    _answered = Signal(object, object)

    def __init__(self, model: DocumentModel, voice: VoiceLoader, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.sentence: PlannedSentence | None = None
        self.problem = ""  # why there is no sentence, unless the text has none
        self.position = 0
        self._model, self._voice = model, voice
        self._reusable: PlannedSentence | None = None
        self._steps = 0
        self._is_due, self._is_active = True, False
        self._timer = QTimer(self, singleShot=True, interval=_BREATHER)
        self._timer.timeout.connect(self._ask)
        self._answered.connect(self._receive)
        self.failed.connect(self._fail)
        self.busy_changed.connect(self._schedule)
        model.changed.connect(self.refresh)
        model.replaced.connect(self._shift)
        model.loaded.connect(self._start_afresh)
        model.recording_changed.connect(self._forget)

    @property
    def current(self) -> PlannedSentence | None:
        """The sentence, unless the text has changed since, and its spans can no longer be trusted."""
        return self.sentence if self.sentence and self._is_current(self.sentence.document) else None

    @property
    def is_settled(self) -> bool:
        return not (self.busy or self._is_due)

    def set_active(self, is_active: bool) -> None:
        """While it is not, nothing is planned or reported, but it remembers what it was asked."""
        self._is_active = is_active
        self._schedule()

    def go_to(self, position: int) -> None:
        if position != self.position:
            self.position, self._steps = position, 0
            if not (self.current and self.current.covers(position)):
                self._want()

    def step_on(self) -> None:
        self._steps += 1
        self._want()

    def step_back(self) -> None:
        self._steps -= 1
        self._want()

    def refresh(self) -> None:
        self._reusable = None
        self._want()

    def _shift(self, start: int, end: int, text: str) -> None:
        self.position = shifted(self.position, start, end, text)

    def _start_afresh(self) -> None:
        self.position = self._steps = 0
        self._forget()

    def _forget(self) -> None:
        self._publish(None, "")

    def _is_current(self, document: Document) -> bool:
        return document.text == self._model.document.text and recording_of(document) is self._model.recording

    def _want(self) -> None:
        self._is_due = True
        self._schedule()

    def _schedule(self) -> None:
        if self._is_due and self._is_active and not self.busy and not self._timer.isActive():
            self._timer.start()

    def _ask(self) -> None:
        if self._is_active:
            self._is_due = False
            step = max(-1, min(self._steps, 1))
            self._start(partial(self._answer, _Request(self._model.spoken, self.position, step, self._reusable)))

    def _answer(self, request: _Request, job: Job) -> None:
        document, span, sentence, problem = request.document, None, None, ""
        try:
            if document.text:
                speaker = self._voice.speaker(document)
                span = find_sentence(speaker, document, min(request.position, len(document.text)), request.step)
                is_known = request.known and request.known.span == span
                sentence = request.known if is_known else span and plan_sentence(speaker, document, span)
        except TTSError as error:
            problem = str(error)
        job.report(self._answered, request, _Answer(span, sentence, problem))

    def _receive(self, request: _Request, answer: _Answer) -> None:
        has_moved = request.position != self.position
        is_elsewhere = has_moved and not (answer.span and answer.span[0] <= self.position < answer.span[1])
        if is_elsewhere or not self._is_active or not self._is_current(request.document):
            self._is_due = True
            return
        is_step = bool(request.step and self._steps) and not has_moved
        if is_step:
            self._steps -= request.step
            self.position = answer.span[0] if answer.span else self.position
        self._reusable = None if self._is_due else answer.sentence
        self._is_due |= bool(self._steps)
        self._publish(answer.sentence, answer.problem)
        if is_step and answer.span:
            self.stepped.emit(self.position)

    def _fail(self, problem: str) -> None:
        self._publish(None, problem)

    def _publish(self, sentence: PlannedSentence | None, problem: str) -> None:
        self.sentence, self.problem = sentence, problem
        self.planned.emit()


def shifted(position: int, start: int, end: int, text: str) -> int:
    """Where a character is once `text` has replaced those from `start` to `end`."""
    return position + len(text) - (end - start) if position >= end else min(position, start)
