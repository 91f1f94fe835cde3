"""What a Session reads: a Passage of a text that may be edited meanwhile, and the Speaker that says it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

from tts_app.core.rate import Rate
from tts_app.core.script import Span
from tts_app.markup.document import Document
from tts_app.session.events import Place

if TYPE_CHECKING:  # it imports numpy, which the window does not wait for
    from tts_app.audio.speech import Speech

Replacement = tuple[int, int, int]  # the start and end of the old text, and the length of the new


class Speaker(Protocol):
    """Says a Document: a Synthesizer, or a Recording of that text."""

    # Seconds before a phrase is due that it must be asked for. The less, the sooner a new rate is heard.
    lookahead: float

    def stream(self, text: Document, rate: Callable[[], Rate], /, *, span: Span | None) -> Iterator["Speech"]:
        """Calls `rate` before each phrase. If that returns None, the speaker's own rate is used."""

    def sentence_at(self, text: Document, position: int, step: int = 0, /) -> Span | None:
        """The sentence at `position`, or the one `step` sentences away. None if there is no such sentence."""


@dataclass(frozen=True, eq=False)
class Revision:
    document: Document
    replacements: int  # how many had been made when this revision was current


class LiveText:
    """A Document with its history of edits. One thread may edit it while others read it."""

    def __init__(self, document: Document, speaker_for: Callable[[Document], Speaker]) -> None:
        """`speaker_for` is called on the Session's thread, so it may be slow."""
        self.revision = Revision(document, 0)
        self.speaker_for = speaker_for
        self._replacements: list[Replacement] = []

    def passage(self, start: int = 0, end: int | None = None) -> "Passage":
        return Passage(self, self.revision, start, end)

    def update(self, document: Document) -> None:
        """Take new marks, pitch or voice. A new rate needs no revision: the Session has its own."""
        if replace(self.revision.document, rate=document.rate) != document:
            self.revise(document)

    def revise(self, document: Document, *replacements: Replacement) -> None:
        """Speech follows the new revision from its next phrase."""
        self._replacements += replacements
        self.revision = Revision(document, len(self._replacements))

    def replacements_between(self, old: Revision, new: Revision) -> list[Replacement]:
        return self._replacements[old.replacements : new.replacements]


@dataclass(frozen=True)
class Passage:
    """The part of a text that is still to be read. Its positions are those of its `revision`."""

    text: LiveText
    revision: Revision
    start: int
    end: int | None = None  # None is the end of the text, even if that grows
    steps: tuple[int, ...] = ()  # moves from sentence to sentence that `start` has yet to make
    is_one_sentence: bool = False  # whether it ends with the sentence that the steps lead to
    has_begun: bool = False  # it continues a reading, so it is no error if nothing is left
    place: Place | None = None  # what was heard last

    @property
    def span(self) -> Span | None:
        """The span to speak. None for the whole text from its start, since subtitles then keep their times."""
        if (self.start, self.end, self.has_begun) == (0, None, False):
            return None
        return self.start, len(self.revision.document.text) if self.end is None else self.end

    @property
    def speaker(self) -> Speaker:
        return self.text.speaker_for(self.revision.document)

    @property
    def is_current(self) -> bool:
        return self.revision is self.text.revision

    def current(self) -> "Passage":
        """The same passage in the latest revision."""
        revision, start, end, place = self.text.revision, self.start, self.end, self.place
        for change in self.text.replacements_between(self.revision, revision):
            start = _moved(start, change)
            end = None if end is None else _moved(end, change)
            place = place and _moved_place(place, change)
        return replace(self, revision=revision, start=start, end=end, place=place)

    def rest(self, start: int) -> "Passage":
        """What is left from `start` on, in the latest revision."""
        start = max(start, self.start) if self.end is None else min(max(start, self.start), self.end)
        return replace(self, start=start, place=None, has_begun=True).current()

    def with_steps(self, count: int) -> "Passage":
        """A Passage that will start `count` sentences from the one heard last. Finding it is left to `after_step`."""
        steps = (1 if count > 0 else -1,) * abs(count) or (0,)
        return replace(
            self, start=self.place.span[0] if self.place else self.start, place=None, steps=self.steps + steps
        )

    def after_step(self) -> "Passage":
        """The Passage after its first step. A step past either end of the text stays in the same sentence."""
        document, steps, find = self.revision.document, self.steps[1:], self.speaker.sentence_at
        found = find(document, self.start, self.steps[0]) or find(document, self.start)
        if found is None:
            return replace(self, steps=())
        if self.is_one_sentence:
            return replace(self, start=found[0], end=found[1], steps=steps)
        end = self.end if self.end is not None and found[0] < self.end else None
        return replace(self, start=found[0], end=end, steps=steps, has_begun=True)


def _moved(position: int, change: Replacement) -> int:
    """A position stays in front of text that is typed at it, or that replaces the text around it."""
    start, end, length = change
    return position + length - (end - start) if position > start and position >= end else min(position, start)


def _moved_span(span: Span, change: Replacement) -> Span:
    start, end, length = change
    return span[0] + length - (end - start) if span[0] >= end else min(span[0], start), _moved(span[1], change)


def _moved_place(place: Place, change: Replacement) -> Place | None:
    """The place after an edit, or None if its characters have been deleted."""
    if change[0] <= place.span[0] and place.span[1] <= change[1]:
        return None
    return replace(place, span=_moved_span(place.span, change), word=_moved_span(place.word, change))
