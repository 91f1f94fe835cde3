"""The sentence that the plan panel shows: its Plan, previews of edits to it, and planning it in the background."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from tts_app.core.errors import TTSError
from tts_app.core.plan import Plan
from tts_app.core.script import Edit, Span
from tts_app.gui.background import TaskRunner
from tts_app.gui.document_model import DocumentModel, recording_of
from tts_app.gui.messages import translated
from tts_app.gui.plan.columns import SEMITONE
from tts_app.gui.voice_loader import load_speaker, pool_for
from tts_app.markup.document import Document

if TYPE_CHECKING:
    from tts_app.retiming.recording import Recording
    from tts_app.synthesizer import Synthesizer

LONGEST_SHOWN = 300  # characters; a sentence that runs on is shown in pieces, so that it is quick to plan and draw


_REPLAN_MS = 50  # changes within this time share one new Plan


@dataclass(frozen=True)
class PlannedSentence:
    document: Document  # the spans refer to its text, and the Plan includes its edits
    span: Span
    plan: Plan
    rate: float
    model_pauses: list[float]  # the seconds that follow each syllable if its pause is not edited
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
        """The document's Edit for each syllable. A pause that has no effect is left out."""
        marks = {(mark.span, mark.part): mark for mark in document.marks if isinstance(mark, Edit)}
        edits = [marks.get((each.span, each.part)) or Edit(each.span, each.part) for each in self.plan.syllables]
        return [*edits[:-1], replace(edits[-1], pause=None)] if self.ends_text else edits

    def pause_in_syllables(self, index: int, edit: Edit) -> float:
        """The pause after a syllable that has this edit, in syllable lengths: seconds times the rate."""
        return self.model_pauses[index] * self.rate if edit.pause is None else edit.pause

    def previewed(self, edits: Sequence[Edit]) -> Plan:
        """The Plan with other edits, at once. It is approximate: planning again also re-phrases round a new pause."""
        plan = Plan(self.plan.syllables, self.plan.lead)
        for index, (syllable, old, new) in enumerate(
            zip(plan.syllables, self.edits_in(self.document), edits, strict=True)
        ):
            if new != old:
                syllable.pitch = (syllable.pitch[0] + (new.pitch - old.pitch) * SEMITONE, *syllable.pitch[1:])
                syllable.duration *= new.length / old.length
            if new.pause != old.pause:
                syllable.pause = self.pause_in_syllables(index, new) / self.rate
        return plan

    def phrases_around(self, first: int, last: int) -> Span:
        """The span from the last pause before syllable `first` to the first pause after syllable `last`."""
        syllables = self.plan.syllables
        while first > 0 and not syllables[first - 1].pause:
            first -= 1
        while last < len(syllables) - 1 and not syllables[last].pause:
            last += 1
        spans = [each.span for each in syllables[first : last + 1]]
        return min(start for start, _ in spans), max(end for _, end in spans)


@dataclass(frozen=True)
class _Request:
    document: Document
    position: int
    step: int
    known: Span | None  # a sentence that is already planned


@dataclass(frozen=True)
class _Answer:
    span: Span | None = None
    sentence: PlannedSentence | None = None  # None if it is the known one. Its document is left empty
    error: TTSError | None = None


class SentenceFollower(QObject):
    """Keeps the Plan of the sentence at one position up to date.

    A running task is left to finish: if each change cancelled it, a stream of changes would show nothing.
    """

    planned = Signal()  # `sentence` or `problem` is new
    stepped = Signal(int)  # the start of the sentence that a step has reached

    def __init__(self, model: DocumentModel, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.sentence: PlannedSentence | None = None
        self.problem = ""  # why there is no sentence, unless the text has none
        self.position = 0
        self._model = model
        self._reusable: PlannedSentence | None = None  # the last sentence, while the document is unchanged
        self._steps = 0  # sentences still to move by; negative is backwards
        self._is_due, self._is_active = True, False
        self._timer = QTimer(self, singleShot=True, interval=_REPLAN_MS)
        self._timer.timeout.connect(self._ask)
        self._tasks = TaskRunner(self)
        self._tasks.failed.connect(self._fail)
        self._tasks.busy_changed.connect(self._schedule)
        model.changed.connect(self.refresh)
        model.replaced.connect(self._shift)
        model.loaded.connect(self._reset)
        model.recording_changed.connect(self._forget)

    @property
    def current(self) -> PlannedSentence | None:
        """The sentence, unless the text has changed since, and its spans can no longer be trusted."""
        return self.sentence if self.sentence and self._is_current(self.sentence.document) else None

    @property
    def is_settled(self) -> bool:
        return not (self._tasks.busy or self._is_due)

    def set_active(self, is_active: bool) -> None:
        """While inactive, the follower plans and reports nothing, but remembers what it was asked."""
        self._is_active = is_active
        self._schedule()

    def go_to(self, position: int) -> None:
        if position != self.position:
            self.position, self._steps = position, 0
            if not (self.current and self.current.covers(position)):
                self._request_plan()

    def step_forward(self) -> None:
        self._steps += 1
        self._request_plan()

    def step_back(self) -> None:
        self._steps -= 1
        self._request_plan()

    def refresh(self) -> None:
        self._reusable = None
        self._request_plan()

    def _shift(self, start: int, end: int, text: str) -> None:
        self.position = shifted_position(self.position, start, end, text)

    def _reset(self) -> None:
        self.position = self._steps = 0
        self._forget()

    def _forget(self) -> None:
        self._publish(None, "")

    def _is_current(self, document: Document) -> bool:
        return document.text == self._model.document.text and recording_of(document) is self._model.recording

    def _request_plan(self) -> None:
        self._is_due = True
        self._schedule()

    def _schedule(self) -> None:
        if self._is_due and self._is_active and not self._tasks.busy and not self._timer.isActive():
            self._timer.start()

    def _ask(self) -> None:
        if not self._is_active:
            return
        self._is_due = False
        document, known = self._model.spoken, self._reusable
        request = _Request(document, self.position, max(-1, min(self._steps, 1)), known.span if known else None)
        receive = partial(self._receive, request, known)
        if document.text:
            self._tasks.start(_answer, request, pool=pool_for(document), on_done=receive)
        else:
            receive(_Answer())

    def _receive(self, request: _Request, known: PlannedSentence | None, answer: _Answer) -> None:
        has_moved = request.position != self.position
        is_elsewhere = has_moved and not (answer.span and answer.span[0] <= self.position < answer.span[1])
        if is_elsewhere or not self._is_active or not self._is_current(request.document):
            self._is_due = True
            return
        is_step = bool(request.step and self._steps) and not has_moved
        if is_step:
            self._steps -= request.step
            self.position = answer.span[0] if answer.span else self.position
        sentence = answer.sentence and replace(answer.sentence, document=request.document)
        if known and known.span == answer.span:
            sentence = known
        self._reusable = None if self._is_due else sentence
        self._is_due |= bool(self._steps)
        self._publish(sentence, translated(answer.error) if answer.error else "")
        if is_step and answer.span:
            self.stepped.emit(self.position)

    def _fail(self, problem: str) -> None:
        self._publish(None, problem)

    def _publish(self, sentence: PlannedSentence | None, problem: str) -> None:
        self.sentence, self.problem = sentence, problem
        self.planned.emit()


def shifted_position(position: int, start: int, end: int, text: str) -> int:
    """Where a character is once `text` has replaced those from `start` to `end`."""
    return position + len(text) - (end - start) if position >= end else min(position, start)


def _find_sentence(speaker: "Synthesizer | Recording", document: Document, position: int, step: int) -> Span | None:
    """Like `sentence_at` with a step of -1, 0 or 1, but a long sentence is split, and a step past an end stays put."""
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


def _plan_sentence(speaker: "Synthesizer | Recording", document: Document, span: Span) -> PlannedSentence:
    from tts_app.engine.sentence_planner import LAST_PAUSE  # slow to import

    plan = speaker.plan(document, span=span)
    paused = {(mark.span, mark.part) for mark in document.marks if isinstance(mark, Edit) and mark.pause is not None}
    pauses = [each.pause for each in plan.syllables]
    if edited := [index for index, each in enumerate(plan.syllables) if (each.span, each.part) in paused]:
        plain = replace(document, marks=tuple(mark for mark in document.marks if not isinstance(mark, Edit)))
        unedited = speaker.plan(plain, span=span).syllables
        for index in edited:
            pauses[index] = unedited[index].pause
    # The sentences that follow may have nothing that can be read.
    ends_text = pauses[-1] == LAST_PAUSE or _find_sentence(speaker, document, span[0], 1) == span
    return PlannedSentence(document, span, plan, document.rate or speaker.rate, pauses, ends_text)


def _piece(sentence: Span, position: int) -> Span:
    """The piece of the sentence at `position`. Pieces are equally long, so the last is never just a full stop."""
    start, end = sentence
    count = -(-(end - start) // LONGEST_SHOWN)
    size = -(-(end - start) // count)
    first = start + (min(max(position, start), end - 1) - start) // size * size
    return first, min(first + size, end)


def _answer(request: _Request) -> _Answer:
    document, span = request.document, None
    try:
        speaker = load_speaker(document)
        span = _find_sentence(speaker, document, min(request.position, len(document.text)), request.step)
        if span is None or span == request.known:
            return _Answer(span)
        return _Answer(span, replace(_plan_sentence(speaker, document, span), document=Document()))
    except TTSError as error:
        return _Answer(span, error=error)
