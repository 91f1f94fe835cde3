"""Reads SRT, WebVTT and ASS subtitles as cues. A time that cannot be read is an error, never a lost line."""

import re
from collections.abc import Iterator
from html import unescape
from typing import NamedTuple

from tts_app.core.errors import TTSError
from tts_app.core.script import Cue, Script
from tts_app.documents.inline import inline_marks
from tts_app.documents.limits import MOST_CUES, check_limit
from tts_app.documents.paragraphs import one_line

_TIME = r"(?:(\d{1,3})[:：] ?)?([0-5０-５]?\d)[:：] ?([0-5０-５]?\d)(?:[,.:，．] ?(\d{1,9}))?(?![\d:])"
_CLOCK = re.compile(_TIME)
_ARROW = r"(?:[-–—－]{1,3} ?[>＞]|--&gt;|→)"
_TIMING = re.compile(rf"(?P<start>{_TIME})\s*{_ARROW}\s*(?P<end>{_TIME})(?:\s+[A-Za-z]\w*:\S+)*")
_MEANT_AS_TIMING = re.compile(r"[^>]{0,30}-->\s*-?\d+[:：]|-?\d+:\w+:[\w,. ]+-->|\d+:\d+:\d+[,.]\d+(?![^ \d:,.>-])")
_TIMED_START = re.compile(rf"\s*+(?:WEBVTT\b|(?:\d{{1,9}}\s++)?\d+:\d+:\d+[,.]\d+\s*{_ARROW})")
_ASS_START = re.compile(r"\s*+(?:;.*\n\s*+)*+\[(?:Script Info|V4\+? Styles|Events)\]", re.IGNORECASE)
_ASS_FIELDS = ["layer", "start", "end", "style", "name", "marginl", "marginr", "marginv", "effect", "text"]
_VTT_ASIDE = re.compile(r"(?<=\n\n)(?:NOTE|STYLE|REGION)(?!\S).*(?:\n(?!.*-->).+)*")

_RUBY_NOTE = re.compile(r"<(r[tp])\b[^<>]*>[^<]*(?:</\1>)?", re.IGNORECASE)
_TAG = re.compile(
    r"</?(?:[biuscvp]|em|strong|font|span|div|lang|ruby|rb)(?:[.\s][^<>]*)?>|<[\d:]+\.\d+>|\{/?[biu]\}", re.IGNORECASE
)
_NEW_LINE = re.compile(r"\\[Nn]|<br ?/?>", re.IGNORECASE)
_OVERRIDE = re.compile(r"\{\\[^{}]*\}")
_DRAWING = re.compile(r"\\p(\d+)")
_DASH = re.compile(r"[-–－]\s*(?![\d\s.-])|[-–－]\s+")


class _Event(NamedTuple):
    start: float
    end: float
    text: str


def is_subtitles(text: str) -> bool:
    return bool(_TIMED_START.match(text) or _ASS_START.match(text))


def subtitle_script(text: str, source: str) -> Script:
    """One line for each cue, or for each speaker in it. A cue that is drawn in several layers is said once."""
    check_limit(max(text.count("-->"), text.count("\nDialogue:")), MOST_CUES, "cues", source)
    is_ass = _ASS_START.match(text) or ("-->" not in text and "Dialogue:" in text)
    events = list(_ass_events(text, source) if is_ass else _timed_events(text, source))
    if not events:
        raise TTSError(f"{source} has no subtitle cues: check the file, or end its name in .txt if it is plain text")
    lines, cues, place = [], [], 0
    spoken = dict.fromkeys(event._replace(text=_words(event.text)) for event in events)
    for start, end, words in sorted(spoken, key=lambda event: event.start):
        if words:
            lines.append(words)
            cues.append(Cue((place, place + len(words)), start, end))
            place += len(words) + 1
    return Script("\n".join(lines), tuple(cues))


def _timed_events(text: str, source: str) -> Iterator[_Event]:
    """SRT and WebVTT. Blank lines are not relied on, since files lack them or have them everywhere."""
    is_vtt = text.lstrip().startswith("WEBVTT")
    text = "\n".join(line.strip() for line in text.split("\n"))
    if is_vtt:
        text = _VTT_ASIDE.sub(lambda aside: "\n" * aside[0].count("\n"), text)
    lines = text.split("\n")
    places = [index for index, line in enumerate(lines) if _TIMING.fullmatch(line) or _MEANT_AS_TIMING.match(line)]
    is_numbered = bool(places) and any(map(str.isdecimal, lines[: places[0]]))
    is_rolling = is_vtt and re.search(r"\d><c>", text)  # automatic captions show each line again as the next is added
    shown: list[str] = []
    for place, following in zip(places, [*places[1:], None], strict=False):
        timing = _TIMING.fullmatch(lines[place])
        if not timing:
            raise _bad_time(source, place, lines[place], "00:01:02,500 --> 00:01:04,000")
        body = lines[place + 1 : following]
        said = [line for line in body if line]
        if following and said and _is_label(body, said, is_vtt, is_numbered):
            said.pop()
        if is_rolling:
            before, shown = shown[-1:], [_words(line) for line in said] or shown
            said = said[1:] if shown[:1] == before else said
        yield _event(timing["start"], timing["end"], "\n".join(said), source, place)


def _is_label(body: list[str], said: list[str], is_vtt: bool, is_numbered: bool) -> bool:
    """Whether the last line before a timing is that cue's number or name, and not the words of the cue before."""
    stands_apart = body[-1] and body[-2:-1] == [""]
    if said[-1].rstrip(".").isdecimal():
        return bool(stands_apart or (is_numbered and (body[-1] or not body[0])))
    return bool(stands_apart and is_vtt)


def _ass_events(text: str, source: str) -> Iterator[_Event]:
    fields = _ASS_FIELDS
    for place, line in enumerate(text.split("\n")):
        kind, _, rest = line.strip().partition(":")
        if kind.lower() == "format":
            names = [name.strip() for name in rest.lower().split(",")]
            fields = names if {"start", "end", "text"} <= set(names) else fields
        elif kind.lower() == "dialogue":
            values = rest.split(",", len(fields) - 1)
            if len(values) < len(fields):
                raise TTSError(f"{source}, line {place + 1}, lacks some of its {len(fields)} fields: mend or remove it")
            row = dict(zip(fields, values, strict=True))
            yield _event(row["start"].strip(), row["end"].strip(), _without_overrides(row["text"]), source, place)


def _without_overrides(text: str) -> str:
    """In ASS all braces are hidden, and so is a drawing. A typed reading or pause is kept."""
    kept, is_drawing = [], False
    for index, piece in enumerate(re.split(r"(\{[^{}]*\})", text)):
        if index % 2 and (scales := _DRAWING.findall(piece)):
            is_drawing = bool(scales[-1].strip("0"))
        elif not is_drawing and (index % 2 == 0 or any(inline_marks(piece))):
            kept.append(piece)
    return "".join(kept)


def _event(start: str, end: str, text: str, source: str, place: int) -> _Event:
    event = _Event(_seconds(start, source, place), _seconds(end, source, place), text)
    if event.end < event.start:
        raise TTSError(f"{source}, line {place + 1}: the cue ends at {end}, before its start at {start}: correct it")
    return event


def _seconds(clock: str, source: str, place: int) -> float:
    match = _CLOCK.fullmatch(clock)
    if not match:
        raise _bad_time(source, place, clock, "0:01:02.50")
    hours, minutes, seconds, fraction = match.groups("0")
    return float(f"{3600 * int(hours) + 60 * int(minutes) + int(seconds)}.{fraction}")


def _bad_time(source: str, place: int, written: str, example: str) -> TTSError:
    return TTSError(f"{source}, line {place + 1}: cannot read the time {written[:60]!r}: write it as {example}")


def _words(text: str) -> str:
    """A cue's lines are joined, unless a dash gives one to another speaker."""
    text = _NEW_LINE.sub("\n", _TAG.sub("", _RUBY_NOTE.sub("", _OVERRIDE.sub("", text)))).replace(r"\h", " ")
    turns: list[list[str]] = [[]]
    for line in re.sub(r"&#?\w{1,30};", lambda entity: unescape(entity[0]), text).split("\n"):
        if dash := _DASH.match(line := line.strip()):
            turns.append([])
        turns[-1].append(line[dash.end() :] if dash else line)
    return "\n".join(filter(None, (one_line("\n".join(turn)) for turn in turns)))
