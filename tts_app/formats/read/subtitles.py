"""Reads timed text for dubbing: SRT, WebVTT, ASS, LRC and Whisper's transcripts.

The cues are parsed, their faulty times are repaired, and what should not be spoken is removed: tags, sound captions,
duplicates and translations. A faulty time never loses a cue's words. The parsers are our own, since pysubs2 loses
content of the files in our tests.
"""

import json
import math
import re
from bisect import bisect_right
from collections.abc import Iterator
from html import unescape
from typing import NamedTuple

from tts_app.core.errors import Message, TTSError, UnreadableTextWarning, warn
from tts_app.core.input_files import Source, check_limit
from tts_app.core.plan import LONGEST_SILENCE
from tts_app.formats.read.formulas import superscript
from tts_app.formats.read.paragraphs import BOUNDARY, CHINESE, WRAP, Coverage, Omission, Paragraph
from tts_app.markup.braces import inline_marks
from tts_app.text.lexicon import word_list
from tts_app.text.traditional import simplify

_MAX_CUES = 200_000

_TIME = r"(?:(\d{1,3})[:：] ?)?([0-5０-５]?\d)[:：] ?([0-5０-５]?\d)(?:[,.:，．] ?(\d{1,9}))?(?![\d:])"
_ARROW = r"(?:[-–—－]{1,3} ?[>＞]|--&gt;|→|(?<=\.\d{3}),)"
_TIMING = re.compile(rf"(?P<start>{_TIME})\s*{_ARROW}\s*(?P<end>{_TIME})(?P<rest>(?:\s.*)?)")
_FAULTY_TIMING = re.compile(
    r"(?=[^>]{0,30}-->\s*-?\d+[:：]|-?\d+:\w+:[\w,. ]+-->|\d+:\d+:\d+[,.]\d+(?![^ \d:,.>-]))"
    r"(?P<start>[^\s>]*?)(?P<end>(?:\s|--)[ -~]*|)(?P<rest>[^ -~].*|)"
)
_TIMED_START = re.compile(rf"\s*+(?:WEBVTT\b(?=(?s:.*)-->|\s*$)|(?:\d{{1,9}}\s++)?\d+:\d+:\d+[,.]\d+\s*{_ARROW})")
_VTT_METADATA = re.compile(r"(?:\AWEBVTT|(?<=\n\n)(?:NOTE|STYLE|REGION))(?!\S).*(?:\n(?!.*-->).+)*")
_ASS_START = re.compile(r"\s*+(?:;.*\n\s*+)*+\[(?:Script Info|V4\+? Styles|Events)\]", re.IGNORECASE)
_ASS_FIELDS = ["layer", "start", "end", "style", "name", "marginl", "marginr", "marginv", "effect", "text"]
_LRC_TIME = re.compile(r"\[(\d{1,3}):(\d\d?)(?:[.:](\d{1,3}))?\]")
_LRC_TAG = re.compile(r"\[([A-Za-z#_]+):([^\]\n]*)\]")
_LRC_START = re.compile(rf"\s*+(?:(?:{_LRC_TAG.pattern}\s*+)++\[\d+:\d|\[\d+:\d\d\.\d+\]|\[00:[\d:]+\].*\s+\[0\d:)")
# Whisper prints [00:01.000 --> 00:03.000], faster-whisper [1.00s -> 3.00s], and their TSV has milliseconds.
_SEGMENT = re.compile(r"\[ *([\d:.,]+)s? *-+> *([\d:.,]+)s? *\]|(\d{1,9})\t(\d{1,9})\t")
_TRANSCRIPT_START = re.compile(r"(?:[ -~]*\n){0,5}?\[ *[\d:.,]+s? *-+> *[\d:.,]+s? *\]|start\tend\ttext\n")
_JSON_START = re.compile(r'\s*\{(?=.*"segments"\s*:\s*\[\s*\{[^{}]*"start")', re.DOTALL)

_TAG = re.compile(
    r"<(r[tp])\b[^<>]*>[^<]*(?:</\1>)?|</?(?:[biucvp]|em|strong|font|span|div|lang|ruby|rb|sub|sup)(?:[.\s][^<>]*)?>"
    r"|<[\d:]+\.\d+>|\{/?[biu]\}|\{\\[^{}]*\}",
    re.IGNORECASE,
)
_DASH = re.compile(r"[-–－]\s*(?![\d\s.-])|[-–－]\s+")
_BRACKETS = re.compile(
    r"[\[［【(（*]([^\[\]［］【】()（）*\n]{1,24})[\]］】)）*]|[♪♫♬♩]+(?: *\w{0,4}音[乐樂] *(?:[♪♫♬♩]+|$))?"
)
_SPEECH = re.compile(r"[我你您吗呢吧。！？!?\d]")  # found in speech, never in a sound caption
_SOUND_SUFFIX = re.compile(r"(?:[着了中地道]|起来?|不[断止]|继续|结束|停止|播放|渐[弱强起])?[….\s]*$")
_OTHER_SCRIPT = re.compile("[ぁ-ヺ가-힣]")
_SENTENCE = re.compile(r"[A-Za-z][,']? [a-z]|[a-z][.?!]$|[^ -~]")  # unlike a name such as MacBook Pro
_ENGLISH_ENDING = re.compile(r"(?<=[\u3000-\u9fff\uff00-\uff5e])[ /|]++(?=[A-Z][ -~’]{1,200}$)")
_BILINGUAL_SHARE = 0.6  # of Chinese cues that have a foreign line, above which a file is bilingual
_TRANSLATION_WINDOW = 3  # cues on each side that are searched for a translation
_SECONDS_PER_CHARACTER = 0.3  # for a cue with no end


class _Event(NamedTuple):
    """A cue as the file gives it."""

    start: float  # seconds; nan if it cannot be read
    end: float  # inf if the format gives none
    text: str
    line: int
    has_effect: bool = False  # of ASS, which may repeat the line for each step of the effect


def is_timed_text(text: str) -> bool:
    return any(start.match(text) for start in (_TIMED_START, _ASS_START, _LRC_START, _TRANSCRIPT_START, _JSON_START))


def subtitle_paragraphs(text: str, coverage: Coverage) -> list[Paragraph]:
    """A paragraph for each cue, with a line for each speaker in it."""
    coverage.expect(text)
    events = _repair_times(list(_parse_events(text, coverage)), coverage.source)
    if not events:
        raise TTSError("subtitles-no-cues", source=coverage.source)
    events = [event._replace(text=_spoken_text(event.text, coverage)) for event in events]
    events.sort(key=lambda event: event.start)
    events = _drop_translations(_merge_duplicates(events, coverage), coverage)
    return [Paragraph(_join_lines(event.text), slot=(event.start, event.end)) for event in events]


def _parse_events(text: str, coverage: Coverage) -> Iterator[_Event]:
    check_limit(max(map(text.count, ("->", "\nDialogue:", "\n["))), _MAX_CUES, Message("limit-cues"), coverage.source)
    text = "\n".join(line.strip(" \t\u3000") for line in text.split("\n"))
    if _ASS_START.match(text) or ("-->" not in text and "Dialogue:" in text):
        return _ass_events(text, coverage)
    if _JSON_START.match(text):
        return _json_events(text, coverage)
    if _TRANSCRIPT_START.match(text):
        return _transcript_events(text)
    return _lrc_events(text, coverage) if "-->" not in text and _LRC_TIME.search(text) else _srt_events(text, coverage)


def _srt_events(text: str, coverage: Coverage) -> Iterator[_Event]:
    """Parses SRT or WebVTT. Blank lines are not relied on, since real files lack them or have them everywhere."""
    if is_vtt := text.lstrip().startswith("WEBVTT"):
        coverage.omit(Omission.MARKUP, "".join(_VTT_METADATA.findall(text)))
        text = _VTT_METADATA.sub(lambda block: "\n" * block[0].count("\n"), text)
    lines = text.split("\n")
    matches = (_TIMING.fullmatch(line) or _FAULTY_TIMING.fullmatch(line) for line in lines)
    timings = {place: match.groupdict() for place, match in enumerate(matches) if match}
    for at in range(min(timings, default=0) + 2, len(lines) - 1):  # a cue with a number, and no times at all
        is_cue_number = lines[at].isdecimal() and lines[at + 1] and not lines[at - 1]
        if is_cue_number and timings.keys().isdisjoint((at - 2, at + 1)):
            timings[at] = dict.fromkeys(("start", "end", "rest"), "")
    places = sorted(timings)
    head = lines[: places[0]] if places else []
    coverage.omit(Omission.MARKUP, "".join(head[-1:]) if is_vtt else "")
    is_numbered = any(map(str.isdecimal, head))
    is_rolling = is_vtt and re.search(r"\d><c>", text)  # automatic captions show each line again as the next is added
    shown: list[str] = []
    for place, following in zip(places, [*places[1:], None], strict=False):
        timing, body = timings[place], lines[place + 1 : following]
        spoken = [line for line in body if line]
        if following and spoken and _is_label(body, spoken, is_vtt, is_numbered):
            coverage.omit(Omission.MARKUP, spoken.pop())
        if is_rolling:
            before, shown = shown[-1:], [re.sub("<[^<>]*>", "", line) for line in spoken] or shown
            coverage.omit(Omission.REPEAT, spoken.pop(0) if spoken and shown[:1] == before else "")
        if is_vtt or not CHINESE.search(timing["rest"]):
            coverage.omit(Omission.MARKUP, timing["rest"])
        else:
            spoken.insert(0, timing["rest"])
        yield _Event(_seconds(timing["start"]), _seconds(timing["end"]), "\n".join(spoken), place + 1)


def _is_label(body: list[str], spoken: list[str], is_vtt: bool, is_numbered: bool) -> bool:
    """Whether the last line before a timing is that cue's number or name, and not the words of the cue before."""
    stands_apart = body[-1] and body[-2:-1] == [""]
    if spoken[-1].rstrip(".").isdecimal():
        return bool(stands_apart or (is_numbered and (body[-1] or not body[0])))
    return bool(stands_apart and is_vtt)


def _ass_events(text: str, coverage: Coverage) -> Iterator[_Event]:
    """Parses ASS. Karaoke is drawn a syllable at a time, so its lines are taken from the comments that keep them."""
    fields, has_karaoke = _ASS_FIELDS, re.search(r"^Comment:.*,karaoke,", text, re.MULTILINE)
    for number, line in enumerate(text.split("\n"), 1):
        kind, _, rest = line.partition(":")
        values, kind = rest.split(",", len(fields) - 1), kind.lower()
        row = dict(zip(fields[: len(values) - 1], map(str.strip, values), strict=False))
        if kind == "format" and {"start", "end", "text"} <= set(names := rest.lower().replace(" ", "").split(",")):
            fields = names
        is_spoken = kind == "dialogue"
        if has_karaoke and row.get("effect") in ("karaoke", "fx"):
            is_spoken = row["effect"] == "karaoke"
        if is_spoken:
            coverage.omit(Omission.MARKUP, "".join([*row.values(), *re.findall(r"\{[^{}]*\}", values[-1])]))
            has_effect = bool("{\\" in values[-1] or row.get("effect"))
            words = _without_overrides(values[-1]) if len(values) == len(fields) or not values[-1].isascii() else ""
            yield _Event(_seconds(row.get("start", "")), _seconds(row.get("end", "")), words, number, has_effect)
        elif kind.isascii() or line.startswith(";"):  # any other line may be a mistyped cue, and is reported
            coverage.omit(Omission.MARKUP, line)


def _without_overrides(text: str) -> str:
    """Removes ASS's override blocks and vector drawings. Braces that hold a typed reading or pause are kept."""
    kept, is_drawing = [], False
    for index, piece in enumerate(re.split(r"(\{[^{}]*\})", text)):
        if index % 2 and (scales := re.findall(r"\\p(\d+)", piece)):
            is_drawing = bool(scales[-1].strip("0"))
        elif index % 2 and re.search(r"\\s[01]", piece):
            kept.append("<s>")
        elif not is_drawing and (index % 2 == 0 or any(inline_marks(piece))):
            kept.append(piece)
    return "".join(kept)


def _lrc_events(text: str, coverage: Coverage) -> Iterator[_Event]:
    """Parses LRC. A line is sung at each of its time stamps, or else at the last one before it, until the next."""
    tags = _LRC_TAG.findall(text)
    coverage.omit(Omission.MARKUP, str(tags))
    offset = next((int(ms) / 1000 for name, ms in tags if name == "offset" and re.fullmatch(r"[-+]?\d{1,7}", ms)), 0)
    has_hours = not tags and re.match(r"\s*\[00:00:", text) and not re.search(r":\d\d:[6-9]", text)  # a transcript
    lines, times = list[tuple[float, str, int]](), [0.0]
    for number, line in enumerate(_LRC_TAG.sub("", text).split("\n"), 1):
        stamps = re.match(rf"(?:{_LRC_TIME.pattern} *)*", line)
        assert stamps
        parts = _LRC_TIME.findall(stamps[0])
        found = [
            _seconds(":".join(p)) if has_hours and p[2] else 60 * int(p[0]) + float(f"{p[1]}.{p[2]}") for p in parts
        ]
        times = [max(time - offset, 0.0) for time in found] or times[-1:]
        lines += [(time, _LRC_TIME.sub("", line), number) for time in times if line]
    check_limit(len(lines), _MAX_CUES, Message("limit-cues"), coverage.source)
    starts = [*sorted(time for time, _, _ in lines), math.inf]
    for time, words, number in sorted(lines, key=lambda line: line[0]):
        yield _Event(time, starts[bisect_right(starts, time)], words, number)


def _transcript_events(text: str) -> Iterator[_Event]:
    for number, line in enumerate(text.split("\n"), 1):
        if segment := _SEGMENT.match(line):
            start, end = (int(segment[at + 2]) / 1000 if segment[3] else _seconds(segment[at]) for at in (1, 2))
            yield _Event(start, end, line[segment.end() :], number)
        elif CHINESE.search(line):
            yield _Event(math.nan, math.nan, line, number)


def _json_events(text: str, coverage: Coverage) -> Iterator[_Event]:
    """Parses Whisper's JSON, which repeats the segments' text as a whole and word by word."""
    coverage.omit(Omission.REPEAT, text)
    try:
        for each in json.loads(text, parse_float=str, parse_int=str)["segments"]:
            yield _Event(_seconds(each["start"]), _seconds(each["end"]), each["text"].strip(), 1)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise TTSError("transcript-damaged", source=coverage.source, reason=error) from None


def _seconds(clock: str) -> float:
    if match := re.fullmatch(_TIME, clock):
        hours, minutes, seconds, fraction = match.groups("0")
        return float(f"{3600 * int(hours) + 60 * int(minutes) + int(seconds)}.{fraction}")
    return float(clock) if re.fullmatch(r"\d{1,6}(?:\.\d+)?", clock) else math.nan


def _repair_times(events: list[_Event], source: Source) -> list[_Event]:
    """Places a cue between its neighbours if its time is unreadable, runs backward, or is hours after both."""
    repaired, faults, starts = list[_Event](), [], [math.inf]  # `starts`: the next readable one, from the end back
    for event in reversed(events):
        starts.append(event.start if event.start >= 0 else starts[-1])
    for event, following in zip(events, starts[-2::-1], strict=False):
        start, end, last = event.start, event.end, repaired[-1] if repaired else _Event(0, 0, "", 0)
        is_faulty = not 0 <= start <= end
        if start > max(last.start, following) + LONGEST_SILENCE or (is_faulty and not last.start <= start <= following):
            start, is_faulty = min(last.end, max(following, last.start)), True
        if is_faulty or end == math.inf:
            end = start + 1 + _SECONDS_PER_CHARACTER * len(event.text)
            end = min(end, following) if following > start else end
        faults += [event.line] if is_faulty else []
        repaired.append(event._replace(start=start, end=end))
    if faults:
        lines = Message("items-and-more", items=faults[:1], count=len(faults) - 1) if faults[1:] else faults[0]
        warn(UnreadableTextWarning("subtitles-faulty-time", source=source, lines=lines))
    return repaired


def _spoken_text(text: str, coverage: Coverage) -> str:
    """A cue's text without tags and sound captions."""

    def without_sound(match: re.Match[str]) -> str:
        begins_line = match.string[match.start() - 1 : match.start()] in f"\n- {BOUNDARY}"
        if match[1] and not _is_sound(match[1], match[0][0] in "[［", begins_line):
            return match[0]
        coverage.omit(Omission.SOUND_CAPTION, match[0])
        return BOUNDARY

    text = re.sub("<sup>([^<]*)</sup>", lambda power: superscript(power[1], "0", False, coverage), text)
    text = re.sub(r"\\[Nn]|<br ?/?>", "\n", text).replace(r"\h", " ")
    text = re.sub(r"</?(?:s|del)>|(?=<v[ .])", BOUNDARY, text)
    coverage.omit(Omission.MARKUP, "".join(tag[0] for tag in _TAG.finditer(text)))
    text = re.sub(r"&#?\w{1,30};", lambda entity: unescape(entity[0]), _TAG.sub("", text))
    return _BRACKETS.sub(without_sound, text).strip(f"\n {BOUNDARY}")


def _is_sound(words: str, is_square: bool, begins_line: bool) -> bool:
    """Square brackets that begin a line are a caption by convention. Any others must name a sound."""
    if _SPEECH.search(words):
        return False
    if words.isascii():
        return begins_line and len(words) > 3 and words.replace(" ", "").isalpha()
    named, sounds = _SOUND_SUFFIX.sub("", simplify(words), count=1), word_list("sound-captions.txt")
    names_sound = begins_line and (named[1:2] == "声" or any(sound in named for sound in sounds if len(sound) > 1))
    return (is_square and begins_line and "，" not in words) or names_sound or named.endswith(tuple(sounds))


def _merge_duplicates(events: list[_Event], coverage: Coverage) -> list[_Event]:
    """Merges the copies of a line that is drawn in several layers, or again for each step of an effect."""
    kept, latest = list[_Event](), dict[str, int]()
    for event in events:
        earlier = kept[latest[event.text]] if event.text in latest else None
        max_gap = 0.05 if earlier and (event.has_effect or earlier.has_effect) else -0.001  # seconds
        if earlier and (event.start <= earlier.end + max_gap or event.start == earlier.start):
            kept[latest[event.text]] = earlier._replace(end=max(earlier.end, event.end))
            coverage.omit(Omission.REPEAT, event.text)
        elif event.text:
            latest[event.text] = len(kept)
            kept.append(event)
    return kept


def _drop_translations(events: list[_Event], coverage: Coverage) -> list[_Event]:
    """In a bilingual file, drops each foreign line that is shown at the same time as a Chinese one."""
    lines = [_ENGLISH_ENDING.sub("\n", event.text).split("\n") for event in events]
    foreign = [[line for line in each if _is_foreign(line)] for each in lines]
    is_chinese = [any(CHINESE.search(line) and not _is_foreign(line) for line in each) for each in lines]
    pairs = [
        (at, other)
        for at, event in enumerate(events)
        for other in range(max(at - _TRANSLATION_WINDOW, 0), min(at + _TRANSLATION_WINDOW + 1, len(events)))
        if is_chinese[at]
        and foreign[other]
        and (at == other or (not is_chinese[other] and _coincide(event, events[other])))
    ]
    translated = {other for _, other in pairs}
    is_translation = len(pairs) > 1 or any(_SENTENCE.search(line) for at in translated for line in foreign[at])
    if not is_translation or len({at for at, _ in pairs}) < _BILINGUAL_SHARE * sum(is_chinese):
        return events
    for at in translated:
        coverage.omit(Omission.TRANSLATION, "".join(foreign[at]))
        events[at] = events[at]._replace(text="\n".join(line for line in lines[at] if line not in foreign[at]))
    return events


def _is_foreign(line: str) -> bool:
    return bool(_OTHER_SCRIPT.search(line)) or (not CHINESE.search(line) and any(map(str.isalpha, line)))


def _coincide(one: _Event, other: _Event) -> bool:
    overlap = min(one.end, other.end) - max(one.start, other.start)
    return one.start == other.start or 2 * overlap > other.end - other.start


def _join_lines(text: str) -> str:
    """Joins a cue's lines, except where a dash starts another speaker's turn."""
    lines = (line.strip() for line in text.split("\n"))
    return "".join(f"\n{line[dash.end() :]}" if (dash := _DASH.match(line)) else WRAP + line for line in lines)
