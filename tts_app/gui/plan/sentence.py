"""One sentence of a Document with its Plan, and how other edits would change that Plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from tts_app.core.errors import TTSError
from tts_app.core.plan import Plan
from tts_app.core.script import Edit, Span
from tts_app.gui.document_model import DocumentModel, recording_of
from tts_app.gui.plan.columns import SEMITONE
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.worker import Job, Worker
from tts_app.markup.document import Document

if TYPE_CHECKING:
    from tts_app.retiming.recording import Recording
    from tts_app.synthesizer import Synthesizer

LONGEST_SHOWN = 300  # characters; a sentence that runs on is shown in pieces, so that it is quick to plan and draw


@dataclass(frozen=True)
class PlannedSentence:
    document: Document  # its spans are in this text, and its Plan has these edits
    span: Span
    plan: Plan
    rate: float
    own_pauses: list[float]  # the seconds that follow each syllable if its pause is not edited
    ends_text: bool

    @property
    def is_editable(self) -> bool:
        return recording_of(self.document) is None

    def covers(self, position: int) -> bool:
        return self.span[0] <= position < self.span[1]

    def index_at(self, position: int, part: int = 0) -> int:
        """The syllable at a place in the text, or else the next, or else the last."""
        syllables = self.plan.syllables
        found = (
            index
            for index, each in enumerate(syllables)
            if each.span[0] > position or (each.span[1] > position and each.part >= part)
        )
        return next(found, len(syllables) - 1)

    def can_pause(self, index: int) -> bool:
        return not (self.ends_text and index == len(self.plan.syllables) - 1)

    def edits_in(self, document: Document) -> list[Edit]:
        """One for each syllable. A pause that has no effect is left out."""
        marks = {(mark.span, mark.part): mark for mark in document.marks if isinstance(mark, Edit)}
        edits = [marks.get((each.span, each.part)) or Edit(each.span, each.part) for each in self.plan.syllables]
        return [*edits[:-1], replace(edits[-1], pause=None)] if self.ends_text else edits

    def beats(self, index: int, edit: Edit) -> float:
        """The pause after a syllable that has this edit."""
        return self.own_pauses[index] * self.rate if edit.pause is None else edit.pause

    def previewed(self, edits: Sequence[Edit]) -> Plan:
        """Nearly what planning again would give: a changed pause also re-phrases the syllables around it."""
        plan = Plan(self.plan.syllables, self.plan.lead)
        for index, (syllable, old, new) in enumerate(
            zip(plan.syllables, self.edits_in(self.document), edits, strict=True)
        ):
            if new != old:
                syllable.pitch = (syllable.pitch[0] + (new.pitch - old.pitch) * SEMITONE, *syllable.pitch[1:])
                syllable.duration *= new.length / old.length
            if new.pause != old.pause:
                syllable.pause = self.beats(index, new) / self.rate
        return plan

    def phrases_around(self, first: int, last: int) -> Span:
        """From the pause before one syllable to the pause after another."""
        syllables = self.plan.syllables
        while first > 0 and not syllables[first - 1].pause:
            first -= 1
        while last < len(syllables) - 1 and not syllables[last].pause:
            last += 1
        spans = [each.span for each in syllables[first : last + 1]]
        return min(start for start, _ in spans), max(end for _, end in spans)


def find_sentence(speaker: "Synthesizer | Recording", document: Document, position: int, step: int) -> Span | None:
    """As `sentence_at` with a step of -1, 0 or 1, but in pieces, and staying put at either end of the text."""
    whole = speaker.sentence_at(document, position)
    if whole is None:
        return None
    here = _piece(whole, position)
    beside = here[1] if step > 0 else here[0] - 1
    if not step:
        return here
    if whole[0] <= beside < whole[1]:
        return _piece(whole, beside)
    other = speaker.sentence_at(document, position, step)
    return _piece(other, beside) if other else here


def plan_sentence(speaker: "Synthesizer | Recording", document: Document, span: Span) -> PlannedSentence:
    from tts_app.engine.sentence_planner import LAST_PAUSE  # slow to import

    plan = speaker.plan(document, span=span)
    paused = {(mark.span, mark.part) for mark in document.marks if isinstance(mark, Edit) and mark.pause is not None}
    own = [each.pause for each in plan.syllables]
    if edited := [index for index, each in enumerate(plan.syllables) if (each.span, each.part) in paused]:
        plain = replace(document, marks=tuple(mark for mark in document.marks if not isinstance(mark, Edit)))
        unedited = speaker.plan(plain, span=span).syllables
        for index in edited:
            own[index] = unedited[index].pause
    # The sentences that follow may have nothing that can be read.
    ends_text = own[-1] == LAST_PAUSE or find_sentence(speaker, document, span[0], 1) == span
    return PlannedSentence(document, span, plan, document.rate or speaker.rate, own, ends_text)


def _piece(sentence: Span, position: int) -> Span:
    """Pieces are of equal length, so that the last is never just a full stop."""
    start, end = sentence
    count = -(-(end - start) // LONGEST_SHOWN)
    size = -(-(end - start) // count)
    first = start + (min(max(position, start), end - 1) - start) // size * size
    return first, min(first + size, end)


# MERGED: Keeps the Plan of the sentence at one place in the text up to date, in the background.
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
