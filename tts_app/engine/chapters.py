"""Divides a Script into its chapters, and warns of those that cannot be read."""

import re
from itertools import pairwise
from typing import NamedTuple

from tts_app.core.display import printable
from tts_app.core.errors import LostChapterWarning, Message, warn
from tts_app.core.script import Chapter, Script
from tts_app.text.frontend import read
from tts_app.text.personal_words import PersonalWords

_LETTER = re.compile(r"[^\W_]")
_UNUSUAL_LETTER = re.compile(r"[^\W\x00-\x7f\u4e00-\u9fff]")  # ASCII and common Chinese nearly always have a reading
_LONGEST_TITLE = 40  # characters
_SHORT_QUOTATION = 20  # letters


class ChapterRange(NamedTuple):
    """A chapter, with its place in the Script's text."""

    number: int
    title: str
    start: int
    body_start: int  # after its heading
    end: int

    @property
    def name(self) -> Message:
        title = printable(self.title)[:_LONGEST_TITLE]
        return Message("chapter-name" if self.title else "chapter-number", number=self.number, title=title)

    def body(self, script: Script) -> str:
        return script.shown(self.body_start, self.end)


def chapters_of(script: Script) -> list[ChapterRange]:
    """Any words before the first heading count as a chapter."""
    marks = {chapter.span[0]: chapter for chapter in script.marked(Chapter)}
    if marks and not any(map(str.isalnum, script.shown(0, min(marks)))):
        marks[0] = marks.pop(min(marks))
    chapters = []
    for number, (start, end) in enumerate(pairwise([*sorted({0, *marks}), len(script.text)]), 1):
        mark = marks.get(start, Chapter((0, 0), ""))
        title_end = mark.span[0] + len(mark.title) * script.text.startswith(mark.title, mark.span[0])
        chapters.append(ChapterRange(number, mark.title, start, min(max(mark.span[1], title_end), end), end))
    return chapters


def warn_of_lost_chapters(script: Script, personal: PersonalWords) -> None:
    for chapter in chapters_of(script) if script.marked(Chapter) else ():
        if _is_lost(script, chapter, personal):
            warn(LostChapterWarning("chapter-not-chinese", chapter=chapter.name))


def _is_lost(script: Script, chapter: ChapterRange, personal: PersonalWords) -> bool:
    """Whether nearly all of its letters are skipped. In a long chapter half is enough, since Japanese has kanji."""
    body = chapter.body(script)
    if not (unusual := _UNUSUAL_LETTER.subn("", body)[1]):
        return False
    letters = _LETTER.subn("", body)[1]
    allowed = max(letters / 2, min(0.8 * letters, _SHORT_QUOTATION))
    if unusual <= allowed:
        return False
    utterances = read(script.part(chapter.body_start, chapter.end), personal)
    return sum(len(_LETTER.findall(part.text)) for each in utterances for part in each.skipped) > allowed
