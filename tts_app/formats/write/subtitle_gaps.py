"""What is written between two spoken words, such as marks and emoji, and which word it is shown with."""

import re
from collections.abc import Set
from itertools import takewhile
from typing import NamedTuple

from tts_app.core.script import Script
from tts_app.text.lines import LINE_BREAKS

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
