"""Chooses what is dubbed from timed text, and when. A faulty time costs no words."""

import re
from html import unescape

from tts_app.core.errors import TTSError
from tts_app.core.plan import LONGEST_SILENCE
from tts_app.formats.read.coverage import CHINESE, Coverage, Omission
from tts_app.formats.read.formulas import raised
from tts_app.formats.read.paragraphs import BOUNDARY, WRAP, Paragraph
from tts_app.formats.read.plain_text import warn_unreadable
from tts_app.formats.read.timed_text import Event, timed_events
from tts_app.text.tables import word_list
from tts_app.text.traditional import simplify

_TAG = re.compile(
    r"<(r[tp])\b[^<>]*>[^<]*(?:</\1>)?|</?(?:[biucvp]|em|strong|font|span|div|lang|ruby|rb|sub|sup)(?:[.\s][^<>]*)?>"
    r"|<[\d:]+\.\d+>|\{/?[biu]\}|\{\\[^{}]*\}",
    re.IGNORECASE,
)
_DASH = re.compile(r"[-–－]\s*(?![\d\s.-])|[-–－]\s+")
_BRACKETS = re.compile(
    r"[\[［【(（*]([^\[\]［］【】()（）*\n]{1,24})[\]］】)）*]|[♪♫♬♩]+(?: *\w{0,4}音[乐樂] *(?:[♪♫♬♩]+|$))?"
)
_SPEECH = re.compile(r"[我你您吗呢吧。！？!?\d]")  # what no description of a sound holds
_AFTER_A_SOUND = re.compile(r"(?:[着了中地道]|起来?|不[断止]|继续|结束|停止|播放|渐[弱强起])?[….\s]*$")
_OTHER_SCRIPT = re.compile("[ぁ-ヺ가-힣]")
_SENTENCE = re.compile(r"[A-Za-z][,']? [a-z]|[a-z][.?!]$|[^ -~]")  # and not a name such as MacBook Pro
_ENGLISH_ENDING = re.compile(r"(?<=[\u3000-\u9fff\uff00-\uff5e])[ /|]++(?=[A-Z][ -~’]{1,200}$)")
_BILINGUAL = 0.6  # the share of Chinese cues that have a line in another language
_NEARBY = 3  # cues
_SECONDS_A_CHARACTER = 0.3  # for a cue with no end


def cue_paragraphs(text: str, coverage: Coverage) -> list[Paragraph]:
    """One for each cue, with a line for each speaker in it."""
    coverage.expect(text)
    events = _mended(list(timed_events(text, coverage)), coverage.source)
    if not events:
        raise TTSError(f"{coverage.source} has no cues: check the file, or end its name in .txt if it is plain text")
    events = sorted((event._replace(text=_words(event.text, coverage)) for event in events), key=lambda e: e.start)
    events = _in_chinese(_once(events, coverage), coverage)
    return [Paragraph(_turns(event.text), slot=(event.start, event.end)) for event in events]


def _mended(events: list[Event], source: str) -> list[Event]:
    """A cue whose time is unreadable, backward or hours from both its neighbours' goes between those."""
    mended, faults, starts = list[Event](), [], [float("inf")]
    for event in reversed(events):
        starts.append(event.start if event.start >= 0 else starts[-1])
    for event, following in zip(events, starts[-2::-1], strict=False):
        start, end, last = event.start, event.end, mended[-1] if mended else Event(0, 0, "", 0)
        is_faulty = not 0 <= start <= end
        if start > max(last.start, following) + LONGEST_SILENCE or (is_faulty and not last.start <= start <= following):
            start, is_faulty = min(last.end, max(following, last.start)), True
        if is_faulty or end == float("inf"):
            end = start + 1 + _SECONDS_A_CHARACTER * len(event.text)
            end = min(end, following) if following > start else end
        faults += [event.line] if is_faulty else []
        mended.append(event._replace(start=start, end=end))
    if faults:
        where = f"line {faults[0]}" + (f" and {len(faults) - 1} more" if faults[1:] else "")
        warn_unreadable(f"{source} has a faulty time at {where}: each such cue is spoken between its neighbours")
    return mended


def _words(text: str, coverage: Coverage) -> str:
    """Without tags and descriptions of sounds."""

    def without_sound(match: re.Match[str]) -> str:
        begins_line = match.string[match.start() - 1 : match.start()] in f"\n- {BOUNDARY}"
        if match[1] and not _is_sound(match[1], match[0][0] in "[［", begins_line):
            return match[0]
        coverage.omit(Omission.SOUND_CAPTION, match[0])
        return BOUNDARY

    text = re.sub("<sup>([^<]*)</sup>", lambda power: raised(power[1], "0", False, coverage), text)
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
    named, sounds = _AFTER_A_SOUND.sub("", simplify(words), count=1), word_list("sound-captions.txt")
    is_inside = begins_line and (named[1:2] == "声" or any(sound in named for sound in sounds if len(sound) > 1))
    return (is_square and begins_line and "，" not in words) or is_inside or named.endswith(tuple(sounds))


def _once(events: list[Event], coverage: Coverage) -> list[Event]:
    """A line that is drawn in several layers, or again for each step of an effect, is one cue."""
    kept, latest = list[Event](), dict[str, int]()
    for event in events:
        earlier = kept[latest[event.text]] if event.text in latest else None
        reach = 0.05 if earlier and (event.has_effect or earlier.has_effect) else -0.001  # seconds
        if earlier and (event.start <= earlier.end + reach or event.start == earlier.start):
            kept[latest[event.text]] = earlier._replace(end=max(earlier.end, event.end))
            coverage.omit(Omission.REPEAT, event.text)
        elif event.text:
            latest[event.text] = len(kept)
            kept.append(event)
    return kept


def _in_chinese(events: list[Event], coverage: Coverage) -> list[Event]:
    """In a bilingual file, a foreign line that is shown with a Chinese one is its translation."""
    lines = [_ENGLISH_ENDING.sub("\n", event.text).split("\n") for event in events]
    foreign = [[line for line in each if _is_foreign(line)] for each in lines]
    is_chinese = [any(CHINESE.search(line) and not _is_foreign(line) for line in each) for each in lines]
    pairs = [
        (at, other)
        for at, event in enumerate(events)
        for other in range(max(at - _NEARBY, 0), min(at + _NEARBY + 1, len(events)))
        if is_chinese[at]
        and foreign[other]
        and (at == other or (not is_chinese[other] and _coincide(event, events[other])))
    ]
    translated = {other for _, other in pairs}
    is_sure = len(pairs) > 1 or any(_SENTENCE.search(line) for at in translated for line in foreign[at])
    if not is_sure or len({at for at, _ in pairs}) < _BILINGUAL * sum(is_chinese):
        return events
    for at in translated:
        coverage.omit(Omission.TRANSLATION, "".join(foreign[at]))
        events[at] = events[at]._replace(text="\n".join(line for line in lines[at] if line not in foreign[at]))
    return events


def _is_foreign(line: str) -> bool:
    return bool(_OTHER_SCRIPT.search(line)) or (not CHINESE.search(line) and any(map(str.isalpha, line)))


def _coincide(one: Event, other: Event) -> bool:
    return (
        one.start == other.start
        or 2 * (min(one.end, other.end) - max(one.start, other.start)) > other.end - other.start
    )


def _turns(text: str) -> str:
    """A cue's lines are joined, unless a dash gives one to another speaker."""
    lines = (line.strip() for line in text.split("\n"))
    return "".join(f"\n{line[dash.end() :]}" if (dash := _DASH.match(line)) else WRAP + line for line in lines)
