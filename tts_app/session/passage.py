"""What is to be read, in a text that may change meanwhile."""

from dataclasses import dataclass, replace

from tts_app.core.script import Span
from tts_app.markup.document import Document
from tts_app.session.events import Place

Replacement = tuple[int, int, int]  # the start and end of the old text, and the length of the new


@dataclass(frozen=True, eq=False)
class Revision:
    """A Document as it stood after so many replacements."""

    document: Document
    count: int


class LiveText:
    """Only the UI thread changes it, and any thread may read it."""

    def __init__(self, document: Document) -> None:
        self.revision = Revision(document, 0)
        self.rate = document.rate
        self._replacements: list[Replacement] = []

    def follow(self, document: Document) -> None:
        """A change of rate alone makes no new edition, because a stream can follow that."""
        self.rate = document.rate
        if replace(self.revision.document, rate=document.rate) != document:
            self.renew(document)

    def renew(self, document: Document, *replacements: Replacement) -> None:
        self._replacements += replacements
        self.revision = Revision(document, len(self._replacements))

    def between(self, old: Revision, new: Revision) -> list[Replacement]:
        return self._replacements[old.count : new.count]


@dataclass(frozen=True)
class Passage:
    """Its positions are those of its `edition`."""

    text: LiveText
    revision: Revision
    start: int
    end: int | None = None  # None is the end of the text, wherever that comes to be
    is_aside: bool = False
    steps: tuple[int, ...] = ()  # moves from sentence to sentence that `start` has yet to make
    is_one_sentence: bool = False  # whether it ends with the sentence that the steps lead to
    has_begun: bool = False  # if so, it is no error that nothing is left
    place: Place | None = None  # what was heard last

    @property
    def span(self) -> Span | None:
        """None for a whole text from the top, in which subtitles keep their times."""
        if (self.start, self.end, self.has_begun) == (0, None, False):
            return None
        return self.start, len(self.revision.document.text) if self.end is None else self.end

    @property
    def is_current(self) -> bool:
        return self.revision is self.text.revision

    def current(self) -> "Passage":
        """The same passage in the latest edition."""
        revision, start, end, place = self.text.revision, self.start, self.end, self.place
        for change in self.text.between(self.revision, revision):
            start = _moved(start, change)
            end = None if end is None else _moved(end, change)
            place = place and _moved_place(place, change)
        return replace(self, revision=revision, start=start, end=end, place=place)

    def rest(self, start: int) -> "Passage":
        """What is left from `start` on, in the latest edition."""
        start = max(start, self.start) if self.end is None else min(max(start, self.start), self.end)
        return replace(self, start=start, place=None, has_begun=True).current()


def _moved(position: int, change: Replacement) -> int:
    """It stays in front of what is typed at it, and of what takes the place of the text around it."""
    start, end, length = change
    return position + length - (end - start) if position > start and position >= end else min(position, start)


def _moved_span(span: Span, change: Replacement) -> Span:
    start, end, length = change
    return span[0] + length - (end - start) if span[0] >= end else min(span[0], start), _moved(span[1], change)


def _moved_place(place: Place, change: Replacement) -> Place | None:
    """None once its characters are gone."""
    if change[0] <= place.span[0] and place.span[1] <= change[1]:
        return None
    return replace(place, span=_moved_span(place.span, change), word=_moved_span(place.word, change))
