"""Writes a Praat TextGrid: intervals for words and syllables, and a point for each break."""

import shutil
from collections.abc import Callable
from typing import IO

from tts_app.core.plan import PlannedSyllable
from tts_app.formats.write.display import printable

_BLOCK = 1 << 16  # characters
_TICKS = 1_000_000  # a second. Times are whole numbers of these, so that neighbours meet exactly.


def _seconds(ticks: int) -> str:
    return f"{ticks / _TICKS:.6f}".rstrip("0").rstrip(".")


def _quoted(text: str) -> str:
    return '"' + printable(text).replace('"', '""') + '"'


class _Tier:
    """Its entries wait in a file of their own, because their number is written before them."""

    kind, entries = "TextTier", "points"

    def __init__(self, name: str, spool: IO[str]) -> None:
        self._name = name
        self._spool = spool
        self._size = 0

    def put(self, **fields: str) -> None:
        self._size += 1
        self._spool.write(f"        {self.entries} [{self._size}]:\n")
        self._spool.writelines(f"            {name} = {value}\n" for name, value in fields.items())

    def copy_to(self, out: IO[str], end: int) -> None:
        out.write(
            f'        class = "{self.kind}"\n        name = "{self._name}"\n'
            f"        xmin = 0\n        xmax = {_seconds(end)}\n        {self.entries}: size = {self._size}\n"
        )
        self._spool.seek(0)
        shutil.copyfileobj(self._spool, out, _BLOCK)


class _IntervalTier(_Tier):
    kind, entries = "IntervalTier", "intervals"
    _reached = 0

    def fill(self, end: int, text: str = "") -> None:
        """The interval from the last one's end, unless it has no length."""
        if end > self._reached:
            self.put(xmin=_seconds(self._reached), xmax=_seconds(end), text=_quoted(text))
            self._reached = end


class TextGrid:
    """Words are in the characters that are spoken, and syllables in pinyin after sandhi."""

    def __init__(self, out: IO[str], new_spool: Callable[[], IO[str]]) -> None:
        self._out = out
        self._words = _IntervalTier("words", new_spool())
        self._syllables = _IntervalTier("syllables", new_spool())
        self._breaks = _Tier("breaks", new_spool())
        self._word: list[str] = []
        self._reached = 0

    def add(self, syllable: PlannedSyllable, start: float, skipped: str) -> None:
        first = max(round(start * _TICKS), self._reached)
        self._reached = max(round((start + syllable.duration) * _TICKS), first + 1)
        self._syllables.fill(first)
        self._syllables.fill(self._reached, syllable.pinyin)
        self._breaks.put(number=_seconds(self._reached), mark=_quoted(syllable.break_type))
        if not self._word:
            self._words.fill(first)
        self._word.append(syllable.text)
        if syllable.ends_word:
            self._end_word()

    def _end_word(self) -> None:
        self._words.fill(self._reached, "".join(self._word))
        self._word.clear()

    def finish(self, end: float) -> None:
        last = max(round(end * _TICKS), self._reached, 1)
        self._end_word()
        self._words.fill(last)
        self._syllables.fill(last)
        self._out.write(
            'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
            f"xmin = 0\nxmax = {_seconds(last)}\ntiers? <exists>\nsize = 3\nitem []:\n"
        )
        for number, tier in enumerate((self._words, self._syllables, self._breaks), 1):
            self._out.write(f"    item [{number}]:\n")
            tier.copy_to(self._out, last)
