"""Writes the timings of speech, as it is spoken, to SRT, WebVTT, LRC or a Praat TextGrid.

A caption is a sentence, or a part of one that fits a screen. Only WebVTT can escape markup, so in SRT and LRC a
character that a player would interpret is written in its full-width form.
"""

import html
import math
import re
import shutil
from collections.abc import Callable, Iterator, Set
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import accumulate, takewhile
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from tts_app.core.display import clock_time, display_width, printable
from tts_app.core.errors import TTSError, quoted
from tts_app.core.files import PathLike, atomic_file, unwritable
from tts_app.core.plan import BREAK_NAMES, Plan, PlannedSyllable
from tts_app.core.script import Script, Span
from tts_app.text.folding import LINE_BREAKS

CAPTION_SUFFIXES = (".srt", ".vtt", ".lrc")
SUBTITLE_SUFFIXES = (*CAPTION_SUFFIXES, ".textgrid")

_TAG_START = r"<(?=[/A-Za-z])"
_CLOCK_COLON = r"(?<=\d):(?=\d\d?:\d\d?[.,]\d)"  # some parsers take any line with two such times for a cue's start
_SRT_MARKUP = re.compile(rf"{_TAG_START}|{_CLOCK_COLON}|[{{}}]|\\(?=[Nnh])|(?<=--)>|&(?=#?\w{{1,32}};)")
_LRC_MARKUP = re.compile(r"[\[\]]")

MAX_CAPTION_WIDTH = 56  # columns, of which a Chinese character takes two
_MIN_CAPTION_WIDTH = 10  # columns; a narrower caption is avoided

_SEARCH_WINDOW = 2000  # characters of the source that are searched for a neighbour, enough to see past its tags
_MAX_UNSPOKEN = 40  # characters that are not spoken, at each end of a caption
_SEPARATOR_AFTER_BREAK = {"B3": " ", "B4": "\n"}
_OPENERS = "“‘「『（(【\\[《〈〔〖｛{«‹"
_CLOSERS = "”’」』）)】]》〉〕〗｝}»›"
_OPENER = re.compile(f"[{_OPENERS}]")
_NEXT_WORD_START = re.compile(rf"[{_OPENERS}]|[^\W_]|(?<=[\s:：])'|(?<=\s)[*_#@]|<")
_NOTE_MARKS = re.compile(r"[”’」』]*(?:[\[【〔][\^注]?[0-9][-–,，0-9]*[\]】〕])+")  # shown with the word before
_FULL_STOP = re.compile("[。｡！？!?…⋯‼⁇⁈⁉.．]")
_PAUSE_MARK = re.compile("[，,；;：:、—–―~～]")
_LINE_END = re.compile(f"[{LINE_BREAKS}]")

_TICKS = 1_000_000  # per second. A TextGrid's times are kept as integers, so that its intervals meet exactly.


class Subtitles:
    """An open subtitle file, as `subtitle_file` yields it."""

    def __init__(self, path: PathLike, writer: "_CaptionWriter | TextGridWriter") -> None:
        self._path = path
        self._writer = writer
        self.seconds = 0.0  # of speech added so far

    def add(self, plan: Plan) -> None:
        """Adds the next piece of the speech, which starts where the last one ended."""
        skipped = "".join(item.text for item in plan.skipped)
        try:
            for syllable in plan.syllables:
                self._writer.add(syllable, self.seconds + syllable.start, skipped)
                skipped = ""
        except OSError as error:
            raise unwritable(self._path, error) from error
        self.seconds += plan.duration


@contextmanager
def subtitle_file(path: PathLike, script: Script) -> Iterator[Subtitles]:
    """Opens a file of the format that its suffix names. It replaces `path` only if the block ends without an error.

    The spans of the Plans that are added point into `script`.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in SUBTITLE_SUFFIXES:
        raise TTSError("subtitle-format-unknown", path=quoted(path), suffixes=[*CAPTION_SUFFIXES, ".TextGrid"])
    callers_error = None
    try:
        with atomic_file(path) as scratch, ExitStack() as files:

            def closed_on_exit(file: IO[str]) -> IO[str]:
                files.callback(_close_quietly, file)
                return file

            def spool() -> IO[str]:
                return closed_on_exit(TemporaryFile("w+", encoding="utf-8", dir=scratch.parent))

            out = closed_on_exit(scratch.open("w", encoding="utf-8", newline="\n"))
            writer = _CaptionWriter(out, suffix, script) if suffix in CAPTION_SUFFIXES else TextGridWriter(out, spool)
            subtitles = Subtitles(path, writer)
            try:
                yield subtitles
            except OSError as error:
                callers_error = error
                raise
            writer.finish(subtitles.seconds)
            out.close()
    except TTSError:
        if callers_error:  # such as a closed pipe, which atomic_file has blamed on this file
            raise callers_error from None
        raise


def transcribed(plan: Plan) -> tuple[Plan, Script]:
    """Makes up a text from the spoken characters, a sentence a line, and a copy of the Plan that points into it."""
    syllables, pieces, offset = [], [], 0
    for syllable in plan.syllables:
        shown = syllable.text or syllable.pinyin
        syllables.append(replace(syllable, span=(offset, offset + len(shown))))
        pieces.append(shown + _SEPARATOR_AFTER_BREAK.get(syllable.break_type, ""))
        offset += len(pieces[-1])
    return Plan(syllables, plan.lead), Script("".join(pieces))


def _close_quietly(file: IO[str]) -> None:
    """Closes a file without hiding the error that ended its use."""
    with suppress(OSError):
        file.close()


@dataclass
class _Unit:
    """Text that is never split between captions: a word, or the words that share a span, as a number's do."""

    span: Span
    start: float
    end: float
    head: str  # the punctuation before it
    spoken: str = ""  # the spoken characters, as many as a screen holds
    tail: str = ""  # the punctuation after it
    width: int = 0
    has_punctuation: bool = False  # this and the next two describe the boundary after the unit
    has_pause: bool = False
    break_strength: int = 0


class _CaptionWriter:
    """Groups syllables into captions, and writes them. It buffers at most two screens of text."""

    def __init__(self, out: IO[str], suffix: str, script: Script) -> None:
        self._out, self._suffix, self._script = out, suffix, script
        self._count = 0  # of the captions written
        self._last_end = 0
        self._skipped: set[str] = set()
        self._units: list[_Unit] = []
        self._first_syllable: PlannedSyllable | None = None  # of the current sentence
        self._last: PlannedSyllable | None = None
        if suffix == ".vtt":
            out.write("WEBVTT\n\n")

    def add(self, syllable: PlannedSyllable, start: float, skipped: str) -> None:
        self._skipped.update(skipped)
        first, last = syllable.span
        if self._last is None or self._is_repeat(self._last, syllable):
            self._end_sentence()
            self._start_unit(syllable, start, _head_before(self._script, first, self._skipped))
        elif first >= self._units[-1].span[1] and self._last.ends_word:
            gap = _gap_between(self._script, self._units[-1].span[1], first)
            self._units[-1].has_punctuation = gap.has_punctuation
            # An ASCII dot may belong to a URL or an abbreviation, so it ends a sentence only at a B4 break.
            stops = gap.has_full_stop and (self._last.break_type == "B4" or not gap.tail.isascii())
            self._end_unit(gap.tail, ends_sentence=stops or gap.ends_line)
            self._start_unit(syllable, start, gap.head)
        unit = self._units[-1]
        unit.span, unit.end = (unit.span[0], max(unit.span[1], last)), start + syllable.duration
        unit.spoken = (unit.spoken + syllable.text)[:MAX_CAPTION_WIDTH]
        unit.has_pause, unit.break_strength = syllable.pause > 0, BREAK_NAMES.index(syllable.break_type)
        self._last = syllable

    def finish(self, end: float) -> None:
        self._end_sentence()
        if self._suffix == ".lrc":  # an LRC line lasts until the next one, so an empty line ends the last
            self._out.write(_format_caption(".lrc", self._count, self._last_end, self._last_end, ""))

    def _end_sentence(self) -> None:
        if self._units:
            self._end_unit(_tail_after(self._script, self._units[-1].span[1], self._skipped), ends_sentence=True)

    def _is_repeat(self, last: PlannedSyllable, syllable: PlannedSyllable) -> bool:
        """Whether a repeat of the sentence begins: the span goes back, or a one-span sentence such as 好 recurs."""
        opening = self._first_syllable or last
        is_opening = (syllable.span, syllable.text) == (opening.span, opening.text)
        return syllable.span[0] < last.span[0] or (is_opening and last.break_type == "B4")

    def _start_unit(self, syllable: PlannedSyllable, start: float, head: str) -> None:
        if not self._units:
            self._first_syllable = syllable
        self._units.append(_Unit(syllable.span, start, start, head))

    def _end_unit(self, tail: str, ends_sentence: bool) -> None:
        unit = self._units[-1]
        unit.tail = tail
        text = unit.head + self._script.shown(*unit.span) + tail
        unit.width = max(1, display_width(text))
        kept_width = 0 if ends_sentence else 2 * MAX_CAPTION_WIDTH
        while sum(unit.width for unit in self._units) > kept_width:
            count = _caption_length(self._units)
            self._write(self._units[:count])
            del self._units[:count]

    def _write(self, units: list[_Unit]) -> None:
        """Writes one caption. Rounding never makes it overlap the last, or leaves it with no length."""
        first, last = units[0], units[-1]
        written = printable(self._script.shown(first.span[0], last.span[1])) or "".join(unit.spoken for unit in units)
        text = printable(first.head + written + last.tail)
        ticks = 100 if self._suffix == ".lrc" else 1000
        start = max(round(first.start * ticks), self._last_end)
        self._last_end = max(round(last.end * ticks), start + 1)
        self._count += 1
        self._out.write(_format_caption(self._suffix, self._count, start, self._last_end, text))


def _caption_length(units: list[_Unit]) -> int:
    """How many units the next caption takes: all if they fit, or else those up to the best boundary that fits."""
    widths = list(accumulate(unit.width for unit in units))
    total = widths[-1]
    even_width = total / math.ceil(total / MAX_CAPTION_WIDTH)

    def score(index: int) -> tuple[float, ...]:
        unit, width = units[index], widths[index]
        is_wide = min(width, total - width) >= _MIN_CAPTION_WIDTH
        strength = 0 if unit.has_punctuation else unit.break_strength
        return unit.has_punctuation or unit.has_pause, is_wide, unit.has_punctuation, strength, -abs(width - even_width)

    if total <= MAX_CAPTION_WIDTH:
        return len(units)
    return 1 + max((index for index, width in enumerate(widths) if width <= MAX_CAPTION_WIDTH), key=score, default=0)


class _Gap(NamedTuple):
    """What is written between two spoken words, such as punctuation and emoji."""

    tail: str  # shown after the word before
    head: str  # shown before the word after
    ends_line: bool = False

    @property
    def has_full_stop(self) -> bool:
        return bool(_FULL_STOP.search(self.tail))

    @property
    def has_punctuation(self) -> bool:
        return self.has_full_stop or bool(_PAUSE_MARK.search(self.tail))


def _gap_between(script: Script, start: int, end: int) -> _Gap:
    return _divide_gap(script, script.shown(start, end), end) if start < end else _Gap("", "")


def _tail_after(script: Script, start: int, skipped: Set[str]) -> str:
    """The punctuation after a word, when the text's next word is not spoken next. `skipped` have no reading."""
    following = script.shown(start, start + _SEARCH_WINDOW) + "\n"
    text = _unspoken(following, skipped)
    return _divide_gap(script, text, start, starts_there=True).tail


def _head_before(script: Script, end: int, skipped: Set[str]) -> str:
    """The punctuation before a word, when the text's previous word was not spoken last."""
    preceding = "\n" + script.shown(max(0, end - _SEARCH_WINDOW), end)
    return _divide_gap(script, _unspoken(preceding[::-1], skipped)[::-1], end).head


def _unspoken(text: str, skipped: Set[str]) -> str:
    return "".join(takewhile(lambda character: character in skipped or not character.isalnum(), text))


def _divide_gap(script: Script, text: str, place: int, starts_there: bool = False) -> _Gap:
    """Divides unspoken `text` between its two neighbours. It ends at `place` in the Script, or starts there."""
    lines = _LINE_END.split(text)
    if len(lines) > 1:
        return _Gap(lines[0][:_MAX_UNSPOKEN], lines[-1][-_MAX_UNSPOKEN:], ends_line=True)
    with_curly_quotes = text
    if '"' in text:  # a straight quote opens if an even number of them precede it in its line
        line = _LINE_END.split(script.shown(max(0, place - _SEARCH_WINDOW), place))[-1]
        first, *rest = text.split('"')
        earlier = line.count('"') - (0 if starts_there else len(rest))
        with_curly_quotes = first + "".join("“”"[index % 2] + part for index, part in enumerate(rest, earlier))
    cut = _split_point(with_curly_quotes)
    return _Gap(text[:cut][:_MAX_UNSPOKEN], text[cut:][-_MAX_UNSPOKEN:])


def _split_point(text: str) -> int:
    """Where the next word's part of a gap begins: at an opener after the strongest punctuation, or an open bracket."""
    left_open = _OPENER.search(text, max(map(text.rfind, _CLOSERS)) + 1)
    end = left_open.start() if left_open else len(text)
    mark = _FULL_STOP.search(text, 0, end) or _PAUSE_MARK.search(text, 0, end)
    after = _NOTE_MARKS.match(text, mark.end() if mark else 0, end) or mark
    begins = _NEXT_WORD_START.search(text, after.end() if after else 0, end)
    return begins.start() if begins else end


def _format_caption(suffix: str, number: int, start: int, end: int, text: str) -> str:
    """`text` is one line. Times are in hundredths of a second for LRC, and otherwise in thousandths."""
    if suffix == ".lrc":
        return f"[{start // 6000:02}:{start // 100 % 60:02}.{start % 100:02}]{_escape_markup(text, _LRC_MARKUP)}\n"
    if suffix == ".vtt":
        return f"{clock_time(start, '.')} --> {clock_time(end, '.')}\n{html.escape(text, quote=False)}\n\n"
    return f"{number}\n{clock_time(start, ',')} --> {clock_time(end, ',')}\n{_escape_markup(text, _SRT_MARKUP)}\n\n"


def _escape_markup(text: str, markup: re.Pattern[str]) -> str:
    if 0 <= text.find("<") < text.rfind(">"):
        text = text.replace("<", "＜").replace(">", "＞")
    return markup.sub(lambda found: chr(ord(found[0]) + 0xFEE0), text)


class TextGridWriter:
    """Writes three tiers: words in their spoken characters, syllables in pinyin after sandhi, and breaks."""

    def __init__(self, out: IO[str], new_spool: Callable[[], IO[str]]) -> None:
        self._out = out
        self._words = _IntervalTier("words", new_spool())
        self._syllables = _IntervalTier("syllables", new_spool())
        self._breaks = _Tier("breaks", new_spool())
        self._word: list[str] = []
        self._last_end = 0

    def add(self, syllable: PlannedSyllable, start: float, skipped: str) -> None:
        first = max(round(start * _TICKS), self._last_end)
        self._last_end = max(round((start + syllable.duration) * _TICKS), first + 1)
        self._syllables.fill(first)
        self._syllables.fill(self._last_end, syllable.pinyin)
        self._breaks.put(number=_praat_time(self._last_end), mark=_praat_string(syllable.break_type))
        if not self._word:
            self._words.fill(first)
        self._word.append(syllable.text)
        if syllable.ends_word:
            self._end_word()

    def _end_word(self) -> None:
        self._words.fill(self._last_end, "".join(self._word))
        self._word.clear()

    def finish(self, end: float) -> None:
        last = max(round(end * _TICKS), self._last_end, 1)
        self._end_word()
        self._words.fill(last)
        self._syllables.fill(last)
        self._out.write(
            'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
            f"xmin = 0\nxmax = {_praat_time(last)}\ntiers? <exists>\nsize = 3\nitem []:\n"
        )
        for number, tier in enumerate((self._words, self._syllables, self._breaks), 1):
            self._out.write(f"    item [{number}]:\n")
            tier.copy_to(self._out, last)


class _Tier:
    """A point tier. Its entries are spooled to a temporary file, because their count is written before them."""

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
            f"        xmin = 0\n        xmax = {_praat_time(end)}\n        {self.entries}: size = {self._size}\n"
        )
        self._spool.seek(0)
        shutil.copyfileobj(self._spool, out)


class _IntervalTier(_Tier):
    kind, entries = "IntervalTier", "intervals"
    _last_end = 0

    def fill(self, end: int, text: str = "") -> None:
        """Adds an interval from the end of the last one to `end`, unless it would be empty."""
        if end > self._last_end:
            self.put(xmin=_praat_time(self._last_end), xmax=_praat_time(end), text=_praat_string(text))
            self._last_end = end


def _praat_time(ticks: int) -> str:
    return f"{ticks / _TICKS:.6f}".rstrip("0").rstrip(".")


def _praat_string(text: str) -> str:
    return '"' + printable(text).replace('"', '""') + '"'
