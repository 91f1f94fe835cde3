"""Writes captions as SRT, WebVTT or LRC.

Only WebVTT can escape a character. In the others, one that a player would obey is written in its full-width form.
"""

import html
import re
from abc import ABC, abstractmethod
from typing import IO

from tts_app.formats.write.display import clock_time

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
