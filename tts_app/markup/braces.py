"""Finds inline braces: a reading such as 行{hang2}, a pause such as {500ms}, or {*emphasis*}. Others stay text."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from tts_app.core.errors import TTSError
from tts_app.core.script import LONGEST_PAUSE, MODERATE, STRONG, Emphasis, Mark, Markup, Pause, Reading, Span
from tts_app.text.erhua import is_erhua
from tts_app.text.pinyin import HANZI
from tts_app.text.typed_pinyin import parse_pinyin

_BRACES = re.compile(r"[{｛]([^{}｛｝\n]{1,200})[}｝]")
# Readings and pauses may stand inside an emphasis.
_EMPHASIS = re.compile(r"([{｛][*＊]++)((?:[^{}｛｝]++|[{｛][^{}｛｝]{1,200}+[}｝])++)(?<=[*＊])[}｝]")
_HIDDEN = "\u200b"  # stands for each character of an emphasis's opening or closing
_DURATION = re.compile(r" *([0-9]+\.?[0-9]*|\.[0-9]+) *(ms|毫秒|s|秒) *", re.IGNORECASE)
_MAX_READING_LENGTH = 100  # characters before a brace that its reading may cover
_CHARACTER = f"(?:[{HANZI}々][\\r\\n\u200b\ufeff\ufe00-\ufe0f]*)"
_OTHER_WORD = re.compile(rf"(?:[^\W{HANZI}_]+[+#]*|[^\w\s，。！？、；：,.!?;:{_HIDDEN}]+){_HIDDEN}*\Z")


def inline_marks(text: str) -> Iterator[Mark]:
    markers: list[Span] = []
    for match in _EMPHASIS.finditer(text):
        opening, closing = match.span(1), (match.start(2) + len(match[2].rstrip("*＊")), match.end())
        yield from (Markup(opening), Markup(closing))
        yield Emphasis(match.span(), STRONG if len(match[1]) > len("{*") else MODERATE)
        markers += [opening, closing]
    yield from _readings_and_pauses(covered(text, markers))


def covered(text: str, spans: Iterable[Span], filler: str = _HIDDEN) -> str:
    """The text with `filler` for each character of the spans, which are in order."""
    parts, done = [], 0
    for start, end in spans:
        parts += [text[done:start], filler * (end - max(start, done))]
        done = max(done, end)
    return "".join([*parts, text[done:]])


def _readings_and_pauses(text: str) -> Iterator[Mark]:
    previous_end = 0
    for match in _BRACES.finditer(text):
        if duration := _DURATION.fullmatch(unicodedata.normalize("NFKC", match[1])):
            seconds = float(duration[1]) / (1000 if duration[2].lower() in ("ms", "毫秒") else 1)
            if seconds > LONGEST_PAUSE:
                raise TTSError("inline-pause-too-long", pause=match[0], limit=LONGEST_PAUSE)
            yield from (Markup(match.span()), Pause(match.span(), seconds))
        elif pinyin := parse_pinyin(match[1]):
            start = _reading_start(text, max(previous_end, match.start() - _MAX_READING_LENGTH), match.start(), pinyin)
            yield Markup(match.span())
            yield Reading((start, match.start()) if start < match.start() else match.span(), pinyin)
        else:
            continue
        previous_end = match.end()


def _reading_start(text: str, earliest: int, end: int, pinyin: tuple[str, ...]) -> int:
    """Where the text that a reading applies to begins.

    That is one Chinese character for each syllable, or else the Latin word, number or sign before the brace.
    """
    wanted = "".join(f"{_CHARACTER}[儿兒]?" if is_erhua(syllable) else _CHARACTER for syllable in pinyin)
    for pattern in (re.compile(rf"{wanted}\Z"), re.compile(rf"{_CHARACTER}+\Z"), _OTHER_WORD):
        if match := pattern.search(text, earliest, end):
            return match.start()
    return end
