"""The Script: what the user wants said. A string, a document, SSML and inline braces all become one.

A split export knows its finished chapters by a digest of their Scripts' `repr`. After a class or a field here is
renamed, users' next exports therefore synthesise every chapter again.
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from tts_app.core.errors import TTSWarning

Span = tuple[int, int]

LONGEST_TEXT = 20_000_000  # characters
LONGEST_PAUSE = 600.0  # seconds
REDUCED, MODERATE, STRONG = -1.0, 1.0, 1.5  # levels of emphasis; 0 is plain


def overlap(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


@dataclass(frozen=True)
class Mark:
    span: Span  # in the Script's text


@dataclass(frozen=True)
class Markup(Mark):
    """The span is markup, such as a tag or a wrapped line's end. It is shown and spoken as `text`."""

    text: str = ""


@dataclass(frozen=True)
class Alias(Mark):
    """The span is shown as it is written, and spoken as `text`. It hides any Markup inside it."""

    text: str


@dataclass(frozen=True)
class Reading(Mark):
    """Pinyin such as ("yin2", "hang2"), before sandhi. With one syllable for each Chinese character of the span,
    word segmentation is unchanged. Otherwise these syllables are spoken in the span's place."""

    pinyin: tuple[str, ...]


@dataclass(frozen=True)
class WholeWord(Mark):
    """The Chinese characters of the span are one word."""


@dataclass(frozen=True)
class Pause(Mark):
    """A pause of fixed length after the last syllable that starts before the span's end. Several in a row add up."""

    seconds: float


@dataclass(frozen=True)
class Style(Mark):
    """Changes the syllables that start in the span. Styles that overlap are all applied."""

    rate: float = 1.0  # a factor
    pitch: float = 0.0  # semitones
    volume: float = 0.0  # dB


@dataclass(frozen=True)
class Emphasis(Mark):
    """Stresses the syllables that overlap the span. Where several marks do, the innermost applies."""

    level: float = MODERATE


def emphasis_level(marks: Iterable[Emphasis], span: Span) -> float:
    """The level of the shortest mark that overlaps the span, or 0."""
    found = [mark for mark in marks if overlap(mark.span, span)]
    return min(found, key=lambda mark: mark.span[1] - mark.span[0]).level if found else 0.0


@dataclass(frozen=True)
class SceneBreak(Mark):
    """A scene ends before the span, which may be empty. Its silence is longer than a paragraph's, at every rate."""


@dataclass(frozen=True)
class Code(Mark):
    """The span is literal: its asterisks are not bold, and its line is not a divider."""


@dataclass(frozen=True)
class Edit(Mark):
    """Changes the syllable that has this span and part. Each value is relative, so it holds at every rate."""

    part: int = 0
    pitch: float = 0.0  # semitones
    length: float = 1.0  # a factor
    pause: float | None = None  # after it, in mean syllable lengths (seconds times the rate); None for no change


@dataclass(frozen=True)
class Chapter(Mark):
    """Runs from the span's start to the next Chapter's. The span is its heading, and may be empty."""

    title: str


@dataclass(frozen=True)
class Cue(Mark):
    """A subtitle: the span is spoken in this slot, in seconds. Cues take whole lines, in order of `start`."""

    start: float
    end: float


@dataclass(frozen=True)
class IndexMark(Mark):
    """A named position, such as SSML's <mark>, that a Session reports when speech reaches it."""

    name: str


@dataclass(frozen=True)
class Unsupported(Mark):
    """The span asks for something that cannot be done. The front end gives this warning when it reads the Script."""

    warning: TTSWarning = field(compare=False)


M = TypeVar("M", bound=Mark)


@dataclass(frozen=True)
class Script:
    text: str
    marks: tuple[Mark, ...] = ()

    def marked(self, kind: type[M]) -> list[M]:
        """The marks of one kind, in the order of the text."""
        return sorted((mark for mark in self.marks if isinstance(mark, kind)), key=lambda mark: mark.span)

    def part(self, start: int, end: int) -> "Script":
        """A part of the Script, with spans that count from `start`."""
        marks = (
            replace(mark, span=(max(mark.span[0], start) - start, min(mark.span[1], end) - start))
            for mark in self.marks
            if start <= mark.span[0] < end or mark.span[0] < start < mark.span[1]
        )
        return Script(self.text[start:end], tuple(marks))

    def shown(self, start: int, end: int) -> str:
        """A part of the text as a reader should see it, without its markup."""
        parts, markup = [], self._markup
        index = bisect_right(markup, start, key=lambda mark: mark.span[1])
        while index < len(markup) and markup[index].span[0] < end:
            parts += [self.text[start : markup[index].span[0]], markup[index].text]
            start, index = markup[index].span[1], index + 1
        return "".join([*parts, self.text[start:end]])

    @cached_property
    def _markup(self) -> list[Markup]:
        return self.marked(Markup)
