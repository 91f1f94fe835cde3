"""Tells the line ends of hard-wrapped prose from those that the writer intended.

Wrapped lines come in runs of one width, of ten Chinese characters or more. A run is joined if it reads as prose, with
lines that end inside phrases or words, or if it has the width of a run that does. A blank line, an indent, a heading, a
divider, a list item or a change of speaker begins a new paragraph, and verse keeps its lines. Forced line breaks in
HTML and docx are treated in the same way.

Where neither blank lines nor indents mark paragraphs, one that happens to fill its last line may be joined to the next.
Its full stop still gives a pause.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tts_app.core.display import visible
from tts_app.core.script import Markup, Span
from tts_app.markup.dividers import is_divider
from tts_app.markup.headings import is_heading
from tts_app.text.lexicon import frequency_of
from tts_app.text.traditional import simplify

_LONG_LINES = re.compile(r"(?<![^\r\n])(?:[^\r\n]{10,}+(?:\r\n?|\n))++[^\r\n]*")  # and the line after them
_LINE = re.compile(r"[^\r\n]+")
_ITEM = re.compile(
    r"[-*+>]\s|[•●○■□◆◇▪※①-⒛|]|\d{1,3}[.．、)）](?!\d)|[(（](?:\d{1,3}|[一二三四五六七八九十]{1,3})[)）]"
    r"|[一二三四五六七八九十]{1,3}、|[A-Za-z][.)]\s|[-=*_~]{3}|\d{1,2}(?:\.\d{1,2}){1,3}\s|第\w{1,5}[条條]\s"
)
_SPEAKER = re.compile(r"\w{1,6}[：:]")
_LATIN_WORD = re.compile(r"[!-~]{1,30}")
_PUNCTUATION = re.compile(r"[，。！？；：、]|[,.!?;:](?![0-9A-Za-z])")
_INNER_STOP = re.compile(r"[。！？][^”’」』）。！？]|[.!?] [A-Z]")
_STOPS = frozenset('。！？…”’」』.!?"：:')
_LINE_END_MARKS = _STOPS | frozenset("，、；,;）)")
# Widths in columns, of which a Chinese character takes two.
_NARROWEST = 20
_NARROWER_THAN_PROSE = 30  # many a heading or a line of verse is this wide
_WIDER_THAN_VERSE = 56
_WIDEST = 400


class _Line(NamedTuple):
    text: str  # stripped
    start: int
    end: int
    indent: str
    characters: int
    columns: int


def wrap_marks(text: str) -> list[Markup]:
    """Marks that hide the line ends at which prose was wrapped."""
    runs = [(run, _is_prose(run)) for block in _LONG_LINES.finditer(text) for run in _runs(text, block.span())]
    # In a text that is mostly wrapped, the widths of the lines that are certainly wrapped decide the doubtful runs.
    certain = [line for run, is_prose in runs if is_prose and len(run) > 2 for line in _unpunctuated_lines(run)]
    characters, columns = {line.characters for line in certain}, {line.columns for line in certain}
    wrapped = sum(len(run) for run, is_prose in runs if is_prose)
    mostly_wrapped = 3 * wrapped > sum(len(run) for run, _ in runs) and 4 * wrapped > len(text) / max(characters | {1})
    marks = []
    for run, is_prose in runs:
        if is_prose or (mostly_wrapped and (run[0].characters in characters or run[0].columns in columns)):
            width = min((line.columns for line in _unpunctuated_lines(run)), default=0)
            for line, after in pairwise(run):
                if line.text[-1] not in _STOPS or not _ends_paragraph(line, after, width, run):
                    marks.append(Markup((line.end, after.start), line_joiner(line.text, after.text)))
    return marks


def intended_breaks(paragraph: str) -> list[bool]:
    """For each line end in a paragraph of Markdown, whether to keep it because it ends a verse or a sentence."""
    wraps = {paragraph.index("\n", mark.span[0]) for mark in wrap_marks(paragraph)}
    lines, place, intended = paragraph.split("\n"), -1, []
    is_unpunctuated = lines[-1].rstrip("*_ ")[-1:] not in _LINE_END_MARKS
    for line, after in pairwise(lines):
        place += len(line) + 1
        line, after = line.strip(), after.strip()
        is_verse = is_unpunctuated and not wraps and not line_joiner(line, after) and not _cuts_word(line, after)
        intended.append(
            place not in wraps and (line[-1:] in _STOPS or is_verse or is_divider(line) or is_divider(after))
        )
    return intended


def line_joiner(before: str, after: str) -> str:
    """What replaces the line end between two wrapped lines: a space between Latin words, otherwise nothing."""
    last, first = before[-1:], after[:1]
    if not (last and first) or max(last, first) > "\u052f" or last in "-/":  # Latin, Greek and Cyrillic end at U+052F
        return ""
    tail = before[-40:]
    cuts_number = not tail.isascii() and re.search(r"\d[.,:]?$", tail) and re.match(r"[.,:]?\d|%", after)
    return "" if cuts_number else " "


def _ends_paragraph(line: _Line, after: _Line, width: int, run: list[_Line]) -> bool:
    """Whether a line that ends a sentence ends its paragraph too: it had room for more, or a quotation follows."""
    has_room = line.columns + 2 + _first_word_width(after) <= width and line.characters < run[0].characters
    return has_room or (after.text[0] in "“「" and line.text[-1] != "：")


def _line(match: re.Match[str]) -> _Line:
    line = visible(match[0]).rstrip()
    bare = line.lstrip()
    start, end = match.start() + match[0].index(bare[:1]), match.start() + match[0].rindex(bare[-1:]) + 1
    columns = (len(line) + len(line.encode(errors="replace"))) // 2  # a quick width: Chinese takes three bytes
    return _Line(bare, start, end, line[: len(line) - len(bare)], len(line), columns)


def _runs(text: str, block: Span) -> Iterator[list[_Line]]:
    """The runs of lines that have about the same width, each with the shorter line that ends it."""
    run: list[_Line] = []
    # The widest line so far, and the most that the wrapping width can be, given where the lines have ended.
    # Each is in characters and in columns, since a program may count either.
    widest = room = (0, 0)
    for line in map(_line, _LINE.finditer(text, *block)):
        if run:
            last = run[-1]
            slack = 2 + last.columns // 20 * 2 if last.columns >= _NARROWER_THAN_PROSE else 2
            word = _first_word_width(line)
            room = min(room[0], last.characters + slack // 2 + word), min(room[1], last.columns + slack + word)
            widest = max(widest[0], line.characters), max(widest[1], line.columns)
            if (widest[0] <= room[0] or widest[1] <= room[1]) and _may_continue(last, line):
                run.append(line)
                continue
        if len(run) > 1:
            yield run
        run, widest, room = [line], (line.characters, line.columns), (_WIDEST, _WIDEST)
    if len(run) > 1:
        yield run


def _first_word_width(line: _Line) -> int:
    word = _LATIN_WORD.match(line.text)
    return word.end() + 1 if word else 0


def _may_continue(line: _Line, after: _Line) -> bool:
    if not (after.text and _NARROWEST <= line.columns <= _WIDEST) or "\t" in line.text:
        return False
    if after.indent and len(after.indent) >= len(line.indent):
        has_margin = after.indent == line.indent or _ITEM.match(line.text)
        if not has_margin or after.indent.strip(" ") or line.text[-1] in _STOPS:
            return False
    if _SPEAKER.match(after.text) and _SPEAKER.match(line.text):
        return False
    if is_divider(line.text) or is_divider(after.text):
        return False
    return not (_ITEM.match(after.text) or is_heading(after.text) or is_heading(line.text))


def _ends_unpunctuated(line: _Line) -> bool:
    return line.text[-1] not in _LINE_END_MARKS


def _unpunctuated_lines(run: list[_Line]) -> list[_Line]:
    return [line for line in run[:-1] if _ends_unpunctuated(line)]


def _is_prose(run: list[_Line]) -> bool:
    """Whether the run is wrapped prose, whose lines end anywhere. Verse, titles and lists break between phrases."""
    cuts = [
        (line.text, after.text)
        for line, after in pairwise(run)
        if _ends_unpunctuated(line) and not (line.text[-1].isascii() and after.text[0].isupper())
    ]
    width = run[0].columns
    if not cuts:
        return width >= _WIDER_THAN_VERSE and all(line.text[-1] in "，、" for line in run[:-1])
    if 4 * len(cuts) < len(run) - 1:
        return False
    is_closed = run[-1].text[-1] in _STOPS
    is_punctuated = any(_PUNCTUATION.search(line) for line, _ in cuts)
    if any(_INNER_STOP.search(line) or after[0] in "，。！？；、" for line, after in cuts):
        return True
    if width >= _WIDER_THAN_VERSE and (is_closed or is_punctuated or len(cuts) > 1):
        return True
    is_sentence = width >= _NARROWER_THAN_PROSE and is_closed and not _ITEM.match(run[0].text)
    if is_sentence and (is_punctuated or len(cuts) > 1 or cuts[0][1][0].islower()):
        return True
    return (is_closed or is_punctuated or width >= _NARROWER_THAN_PROSE) and any(_cuts_word(*cut) for cut in cuts[:8])


def _cuts_word(before: str, after: str) -> bool:
    """Whether a dictionary word probably straddles the line end."""

    def count(word: str) -> int:
        return frequency_of(simplify(word))

    across = max(count(before[-left:] + after[:right]) for left, right in ((1, 1), (2, 1), (1, 2), (2, 2)))
    return across > 0 and 20 * across > min(count(before[-2:]), count(after[:2]))
