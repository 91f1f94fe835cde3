"""Builds a Script from the notation typed in a text: SSML, or else braces, bold, wraps, dividers and headings."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

from tts_app.core.errors import TTSError
from tts_app.core.script import LONGEST_TEXT, Chapter, Code, Cue, Emphasis, Mark, Markup, Script, Span
from tts_app.markup.bold import bold_marks, typed_bold
from tts_app.markup.braces import covered, inline_marks
from tts_app.markup.dividers import divider_marks
from tts_app.markup.headings import chapter_marks
from tts_app.markup.ssml import is_ssml, ssml_marks
from tts_app.markup.wraps import wrap_marks
from tts_app.text.typed_pinyin import typed_readings

_BACKTICKS = r"(?s:```.*?```)|`[^`\r\n]+`"  # code, as Markdown has it


def build_script(text: str, marks: tuple[Mark, ...]) -> Script:
    """A Script with `marks`, and with those that are typed in the text."""
    if len(text) > LONGEST_TEXT:
        raise TTSError("text-too-long", count=len(text), limit=LONGEST_TEXT)
    kinds, own = set(map(type, marks)), Script(text, marks)
    typed = _typed_marks(text, Cue in kinds, Chapter in kinds, tuple(mark.span for mark in own.marked(Code)))
    return Script(text, (*marks, *(_overridden(typed, own.marked(Emphasis)) if Emphasis in kinds else typed)))


@lru_cache(maxsize=2)  # an editor asks about the same book again after every edit
def _typed_marks(text: str, has_cues: bool, has_chapters: bool, code: tuple[Span, ...]) -> tuple[Mark, ...]:
    if is_ssml(text):
        marks = ssml_marks(text)
    elif has_cues:
        marks = [*inline_marks(text)]
    else:
        quoted = [match.span() for match in re.finditer(_BACKTICKS, text)] if "`" in text else []
        prose, wraps = covered(text, sorted([*code, *quoted]), "\ufffc"), wrap_marks(text)
        bold = [*typed_bold(covered(prose, (mark.span for mark in wraps)))] if "**" in prose else []
        markers = [span for start, end in bold for span in ((start - 2, start), (end, end + 2))]
        marks = [*inline_marks(covered(text, markers)), *wraps, *(() if has_chapters else chapter_marks(text))]
        marks += [*map(Markup, markers), *bold_marks(text, bold), *divider_marks(prose)]
    return (*marks, *typed_readings(text))


def _overridden(typed: Iterable[Mark], own: list[Emphasis]) -> Iterator[Mark]:
    """The typed marks, without the parts of their emphasis that a Document's own emphasis covers."""
    for mark in typed:
        if not isinstance(mark, Emphasis):
            yield mark
            continue
        start, end = mark.span
        index = bisect_right(own, start, key=lambda each: each.span[1])
        while start < end:
            stop, resume = own[index].span if index < len(own) else (end, end)
            if start < stop:
                yield replace(mark, span=(start, min(stop, end)))
            start, index = resume, index + 1
