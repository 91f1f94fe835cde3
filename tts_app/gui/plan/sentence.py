"""One sentence of a Document with its Plan, and how other edits would change that Plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from tts_app.core.plan import Plan
from tts_app.core.script import Edit, Span
from tts_app.gui.document_model import recording_of
from tts_app.gui.plan.columns import SEMITONE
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
    from tts_app.engine.planner import LAST_PAUSE  # slow to import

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
