"""What every structured format is reduced to, and how that becomes a Script."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from tts_app.core.script import Chapter, Script
from tts_app.documents.chapters import begin_chapters
from tts_app.documents.limits import check_length
from tts_app.documents.plain_text import visible
from tts_app.documents.wraps import joint, wrap_marks

PARAGRAPH_BREAK = "\n\n"  # a blank line, so that no paragraph is taken for a wrapped line
_MOST_IN_A_CELL = 3  # paragraphs; a table with more only lays out a page


class Paragraph(NamedTuple):
    text: str
    level: int = 0  # of a heading, from 1
    chapter: str | None = None  # the title of a chapter that a table of contents begins here


def one_line(text: str) -> str:
    """Joins the lines of a paragraph's source, and collapses its spaces."""
    lines = [line for line in map(str.strip, visible(text).splitlines()) if line]
    joined = "".join(line + joint(line, after) for line, after in zip(lines, [*lines[1:], ""], strict=False))
    return re.sub("[ \t]+", " ", joined)


def unwrapped(lines: list[str]) -> list[Paragraph]:
    """A paragraph for each of these forced lines, except where they only wrap prose."""
    text = "\n".join(lines)
    if len(lines) > 1:
        text = Script(text, tuple(wrap_marks(text))).shown(0, len(text))
    return [Paragraph(line) for line in map(one_line, text.split("\n")) if line]


def table_row(cells: list[list[Paragraph]]) -> list[Paragraph]:
    """One line, with a comma between cells so that neighbouring numbers stay apart."""
    paragraphs = [paragraph for cell in cells for paragraph in cell]
    if len(cells) < 2 or any(p.level for p in paragraphs) or max(map(len, cells)) > _MOST_IN_A_CELL:
        return paragraphs
    texts = [paragraph.text for paragraph in paragraphs]
    line = "".join(text + ("" if text[-1] in "，。！？；：、" else "，") for text in texts[:-1]) + "".join(texts[-1:])
    return [Paragraph(line)] if line else []


def paragraph_script(paragraphs: Iterable[Paragraph], source: str) -> Script:
    texts, headings, start = [], [], 0
    for paragraph in paragraphs:
        check_length(start + len(paragraph.text), source)
        if paragraph.level or paragraph.chapter:
            span = (start, start + (len(paragraph.text) if paragraph.level else 0))
            headings.append((paragraph, Chapter(span, paragraph.chapter or paragraph.text)))
        texts.append(paragraph.text)
        start += len(paragraph.text) + len(PARAGRAPH_BREAK)
    chosen = begin_chapters([(paragraph.level or 1, mark.title) for paragraph, mark in headings])
    marks = (mark for (paragraph, mark), begins in zip(headings, chosen, strict=True) if begins or paragraph.chapter)
    return Script(PARAGRAPH_BREAK.join(texts), tuple(marks))
