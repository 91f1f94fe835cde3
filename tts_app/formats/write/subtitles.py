"""Writes captions as SRT, WebVTT or LRC.

Only WebVTT can escape a character. In the others, one that a player would obey is written in its full-width form.
"""

import html
import math
import re
import shutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Set
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import accumulate, takewhile
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from tts_app.core.display import clock_time, display_width, printable
from tts_app.core.errors import TTSError, quoted, reason
from tts_app.core.files import PathLike, atomic_file, unwritable
from tts_app.core.plan import BREAK_NAMES, Plan, PlannedSyllable
from tts_app.core.script import Script, Span
from tts_app.text.folding import LINE_BREAKS

_TAG_START = r"<(?=[/A-Za-z])"
_CLOCK_COLON = r"(?<=\d):(?=\d\d?:\d\d?[.,]\d)"  # some parsers take any line with two such times for a cue's start
_SRT_MARKUP = re.compile(rf"{_TAG_START}|{_CLOCK_COLON}|[{{}}]|\\(?=[Nnh])|(?<=--)>|&(?=#?\w{{1,32}};)")
_LRC_MARKUP = re.compile(r"[\[\]]")


def _defused(text: str, markup: re.Pattern[str]) -> str:
    if 0 <= text.find("<") < text.rfind(">"):
        text = text.replace("<", "＜").replace(">", "＞")
    return markup.sub(lambda found: chr(ord(found[0]) + 0xFEE0), text)


class CaptionFormat(ABC):
    header = ""
    ticks = 1000  # a second

    def __init__(self, out: IO[str]) -> None:
        self._out = out
        self._count = 0
        self._reached = 0
        out.write(self.header)

    def write(self, start: float, end: float, text: str) -> None:
        """`text` is one line. Rounding never makes a caption overlap the last, or leaves it with no length."""
        first = max(round(start * self.ticks), self._reached)
        self._reached = max(round(end * self.ticks), first + 1)
        self._count += 1
        self._out.write(self._entry(first, self._reached, text))

    def ending(self) -> str:
        return ""

    @abstractmethod
    def _entry(self, start: int, end: int, text: str) -> str: ...


class _Srt(CaptionFormat):
    def _entry(self, start: int, end: int, text: str) -> str:
        return f"{self._count}\n{clock_time(start, ',')} --> {clock_time(end, ',')}\n{_defused(text, _SRT_MARKUP)}\n\n"


class _Vtt(CaptionFormat):
    header = "WEBVTT\n\n"

    def _entry(self, start: int, end: int, text: str) -> str:
        return f"{clock_time(start, '.')} --> {clock_time(end, '.')}\n{html.escape(text, quote=False)}\n\n"


class _Lrc(CaptionFormat):
    ticks = 100

    def _entry(self, start: int, end: int, text: str) -> str:
        return f"[{start // 6000:02}:{start // 100 % 60:02}.{start % 100:02}]{_defused(text, _LRC_MARKUP)}\n"

    def ending(self) -> str:
        """A line lasts until the next, so an empty one ends the last."""
        return self._entry(self._reached, self._reached, "")


CAPTION_FORMATS: dict[str, type[CaptionFormat]] = {".srt": _Srt, ".vtt": _Vtt, ".lrc": _Lrc}


# MERGED: Gathers spoken syllables into captions: sentences, or parts of one that fit a screen.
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
        unit.width = max(1, display_width(text))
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


# MERGED: What is written between two spoken words, such as marks and emoji, and which word it is shown with.
_REACH = 2000  # characters of the source that are searched for a neighbour, enough to see past its tags
_MOST_SHOWN = 40  # characters that are not spoken, at each end of a caption
_OPENERS = "“‘「『（(【\\[《〈〔〖｛{«‹"
_CLOSERS = "”’」』）)】]》〉〕〗｝}»›"
_OPENER = re.compile(f"[{_OPENERS}]")
_NEXT_BEGINS = re.compile(rf"[{_OPENERS}]|[^\W_]|(?<=[\s:：])'|(?<=\s)[*_#@]|<")
_FULL_STOP = re.compile("[。｡！？!?…⋯‼⁇⁈⁉.．]")
_PAUSE_MARK = re.compile("[，,；;：:、—–―~～]")
_LINE_END = re.compile(f"[{LINE_BREAKS}]")


class Gap(NamedTuple):
    tail: str  # shown after the word before
    head: str  # shown before the word after
    ends_line: bool = False

    @property
    def has_full_stop(self) -> bool:
        return bool(_FULL_STOP.search(self.tail))

    @property
    def has_mark(self) -> bool:
        return self.has_full_stop or bool(_PAUSE_MARK.search(self.tail))


def gap_between(script: Script, start: int, end: int) -> Gap:
    return _divide(script, script.shown(start, end), end) if start < end else Gap("", "")


def tail_after(script: Script, start: int, skipped: Set[str]) -> str:
    """For a word whose neighbour in the text is not spoken next. `skipped` are the characters with no reading."""
    following = script.shown(start, start + _REACH) + "\n"
    text = _unspoken(following, skipped)
    return _divide(script, text, start, starts_there=True).tail


def head_before(script: Script, end: int, skipped: Set[str]) -> str:
    """For a word whose neighbour in the text was not spoken last."""
    preceding = "\n" + script.shown(max(0, end - _REACH), end)
    return _divide(script, _unspoken(preceding[::-1], skipped)[::-1], end).head


def _unspoken(text: str, skipped: Set[str]) -> str:
    return "".join(takewhile(lambda character: character in skipped or not character.isalnum(), text))


def _divide(script: Script, text: str, place: int, starts_there: bool = False) -> Gap:
    """`text` ends at `place` in the Script, or starts there."""
    lines = _LINE_END.split(text)
    if len(lines) > 1:
        return Gap(lines[0][:_MOST_SHOWN], lines[-1][-_MOST_SHOWN:], ends_line=True)
    curled = text
    if '"' in text:  # it opens if an even number precede it in its line
        line = _LINE_END.split(script.shown(max(0, place - _REACH), place))[-1]
        first, *rest = text.split('"')
        earlier = line.count('"') - (0 if starts_there else len(rest))
        curled = first + "".join("“”"[index % 2] + part for index, part in enumerate(rest, earlier))
    cut = _cut(curled)
    return Gap(text[:cut][:_MOST_SHOWN], text[cut:][-_MOST_SHOWN:])


def _cut(text: str) -> int:
    """Before the first thing that begins after the strongest mark, or before a bracket that stays open."""
    left_open = _OPENER.search(text, max(map(text.rfind, _CLOSERS)) + 1)
    end = left_open.start() if left_open else len(text)
    mark = _FULL_STOP.search(text, 0, end) or _PAUSE_MARK.search(text, 0, end)
    begins = _NEXT_BEGINS.search(text, mark.end() if mark else 0, end)
    return begins.start() if begins else end


# MERGED: Writes a Praat TextGrid: intervals for words and syllables, and a point for each break.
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


# MERGED: Writes the timings of speech, as it is spoken, to subtitles or a TextGrid.
SUBTITLE_SUFFIXES = (*CAPTION_FORMATS, ".textgrid")


class Subtitles:
    def __init__(self, path: PathLike, writer: Captioner | TextGrid) -> None:
        self._path = path
        self._writer = writer
        self.seconds = 0.0  # added so far

    def add(self, plan: Plan) -> None:
        """The next piece of the speech, which starts where the last one ended."""
        skipped = "".join(item.text for item in plan.skipped)
        try:
            for syllable in plan.syllables:
                self._writer.add(syllable, self.seconds + syllable.start, skipped)
                skipped = ""
        except OSError as error:
            raise unwritable(self._path, reason(error)) from error
        self.seconds += plan.duration


@contextmanager
def subtitle_file(path: PathLike, script: Script) -> Iterator[Subtitles]:
    """SRT, VTT, LRC or a Praat TextGrid, by the extension. It replaces `path` only if the block ends without an error.

    The spans of the Plans that are added point into `script`.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in SUBTITLE_SUFFIXES:
        known = ", ".join([*CAPTION_FORMATS, ".TextGrid"])
        raise TTSError(f"cannot write {quoted(path)} (unknown subtitle format): end the name in one of {known}")
    callers_error = None
    try:
        with atomic_file(path) as scratch, ExitStack() as files:

            def kept(file: IO[str]) -> IO[str]:
                files.callback(_abandon, file)
                return file

            def spool() -> IO[str]:
                return kept(TemporaryFile("w+", encoding="utf-8", dir=scratch.parent))

            out = kept(scratch.open("w", encoding="utf-8", newline="\n"))
            captions = CAPTION_FORMATS[suffix](out) if suffix in CAPTION_FORMATS else None
            writer = Captioner(script, captions.write) if captions else TextGrid(out, spool)
            subtitles = Subtitles(path, writer)
            try:
                yield subtitles
            except OSError as error:
                callers_error = error
                raise
            writer.finish(subtitles.seconds)
            out.write(captions.ending() if captions else "")
            out.close()
    except TTSError:
        if callers_error:  # such as a closed pipe, which whole_file has blamed on this file
            raise callers_error from None
        raise


def _abandon(file: IO[str]) -> None:
    """Close a file without hiding the error that ended its use."""
    with suppress(OSError):
        file.close()
