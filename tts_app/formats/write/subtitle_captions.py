"""Gathers spoken syllables into captions: sentences, or parts of one that fit a screen."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate

from tts_app.core.plan import BREAK_NAMES, PlannedSyllable
from tts_app.core.script import Script, Span
from tts_app.formats.write.display import columns, printable
from tts_app.formats.write.subtitle_gaps import gap_between, head_before, tail_after

WIDEST = 56  # columns, of which a Chinese character takes two
_NARROWEST = 10  # a part narrower than this is avoided


@dataclass
class _Unit:
    """What is never cut: a word, or the words that share a span."""

    span: Span
    start: float
    end: float
    head: str
    spoken: str = ""  # only as much as a screen holds
    tail: str = ""
    width: int = 0
    mark: bool = False  # these three are of the boundary after it
    pause: bool = False
    strength: int = 0


class Captioner:
    """Calls `write` with each caption's start, end and text. It holds back at most two screens of text."""

    def __init__(self, script: Script, write: Callable[[float, float, str], None]) -> None:
        self._script = script
        self._write = write
        self._skipped: set[str] = set()
        self._units: list[_Unit] = []
        self._opening: PlannedSyllable | None = None  # of this sentence
        self._last: PlannedSyllable | None = None

    def add(self, syllable: PlannedSyllable, start: float, skipped: str) -> None:
        self._skipped.update(skipped)
        first, last = syllable.span
        if self._last is None or self._starts_again(self._last, syllable):
            self.finish(start)
            self._open(syllable, start, head_before(self._script, first, self._skipped))
        elif first >= self._units[-1].span[1] and self._last.ends_word:
            gap = gap_between(self._script, self._units[-1].span[1], first)
            self._units[-1].mark = gap.has_mark
            # The dots of an address or an abbreviation are no full stops, and the speech knows which those are.
            stops = gap.has_full_stop and (self._last.break_type == "B4" or not gap.tail.isascii())
            self._close(gap.tail, ends_sentence=stops or gap.ends_line)
            self._open(syllable, start, gap.head)
        unit = self._units[-1]
        unit.span, unit.end = (unit.span[0], max(unit.span[1], last)), start + syllable.duration
        unit.spoken = (unit.spoken + syllable.text)[:WIDEST]
        unit.pause, unit.strength = syllable.pause > 0, BREAK_NAMES.index(syllable.break_type)
        self._last = syllable

    def finish(self, end: float) -> None:
        if self._units:
            self._close(tail_after(self._script, self._units[-1].span[1], self._skipped), ends_sentence=True)

    def _starts_again(self, last: PlannedSyllable, syllable: PlannedSyllable) -> bool:
        """Whether the sentence is being repeated. One such as 好 or 100 is all one span, so it cannot go back."""
        opening = self._opening or last
        is_opening = (syllable.span, syllable.text) == (opening.span, opening.text)
        return syllable.span[0] < last.span[0] or (is_opening and last.break_type == "B4")

    def _open(self, syllable: PlannedSyllable, start: float, head: str) -> None:
        if not self._units:
            self._opening = syllable
        self._units.append(_Unit(syllable.span, start, start, head))

    def _close(self, tail: str, ends_sentence: bool) -> None:
        unit = self._units[-1]
        unit.tail = tail
        text = unit.head + self._script.shown(*unit.span) + tail
        unit.width = max(1, columns(text))
        held = 0 if ends_sentence else 2 * WIDEST
        while sum(unit.width for unit in self._units) > held:
            count = _first_part(self._units)
            self._show(self._units[:count])
            del self._units[:count]

    def _show(self, units: list[_Unit]) -> None:
        first, last = units[0], units[-1]
        written = printable(self._script.shown(first.span[0], last.span[1])) or "".join(unit.spoken for unit in units)
        self._write(first.start, last.end, printable(first.head + written + last.tail))


def _first_part(units: list[_Unit]) -> int:
    """How many units the next caption takes: all if they fit, or else up to the best boundary that does."""
    widths = list(accumulate(unit.width for unit in units))
    total = widths[-1]
    even = total / math.ceil(total / WIDEST)

    def merit(index: int) -> tuple[float, ...]:
        unit, width = units[index], widths[index]
        is_wide = min(width, total - width) >= _NARROWEST
        return unit.mark or unit.pause, is_wide, unit.mark, 0 if unit.mark else unit.strength, -abs(width - even)

    if total <= WIDEST:
        return len(units)
    return 1 + max((index for index, width in enumerate(widths) if width <= WIDEST), key=merit, default=0)
