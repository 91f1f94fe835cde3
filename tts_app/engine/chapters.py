"""Divides a Script into its chapters, and names those that cannot be read."""

import re
from itertools import pairwise
from typing import NamedTuple

from tts_app.core.display import printable
from tts_app.core.errors import LostChapterWarning, warn
from tts_app.core.script import Chapter, Script
from tts_app.text.frontend import read
from tts_app.text.personal_words import PersonalWords

_LETTER = re.compile(r"[^\W_]")
_UNUSUAL_LETTER = re.compile(r"[^\W\x00-\x7f\u4e00-\u9fff]")  # the others nearly all have a reading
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
    def name(self) -> str:
        return f"chapter {self.number}" + (f" ({printable(self.title)[:_LONGEST_TITLE]})" if self.title else "")

    def body(self, script: Script) -> str:
        return script.shown(self.body_start, self.end)


def chapters_of(script: Script) -> list[ChapterRange]:
    """Words before the first heading are a chapter too."""
    marks = {chapter.span[0]: chapter for chapter in script.marked(Chapter)}
    if marks and not any(map(str.isalnum, script.shown(0, min(marks)))):
        marks[0] = marks.pop(min(marks))
    parts = []
    for number, (start, end) in enumerate(pairwise([*sorted({0, *marks}), len(script.text)]), 1):
        mark = marks.get(start, Chapter((0, 0), ""))
        titled = mark.span[0] + len(mark.title) * script.text.startswith(mark.title, mark.span[0])
        parts.append(ChapterRange(number, mark.title, start, min(max(mark.span[1], titled), end), end))
    return parts


def warn_of_lost_chapters(script: Script, personal: PersonalWords) -> None:
    for chapter in chapters_of(script) if script.marked(Chapter) else ():
        if _is_lost(script, chapter, personal):
            message = f"{chapter.name} cannot be read (most of its words have no reading): give it in Chinese"
            warn(LostChapterWarning(message))


def _is_lost(script: Script, chapter: ChapterRange, personal: PersonalWords) -> bool:
    """Nearly all its letters are skipped; or most of a longer one's, since Japanese has Chinese characters too."""
    body = chapter.body(script)
    if not (unusual := _UNUSUAL_LETTER.subn("", body)[1]):
        return False
    letters = _LETTER.subn("", body)[1]
    allowed = max(letters / 2, min(0.8 * letters, _SHORT_QUOTATION))
    if unusual <= allowed:
        return False
    utterances = read(script.part(chapter.body_start, chapter.end), personal)
    return sum(len(_LETTER.findall(part.text)) for each in utterances for part in each.skipped) > allowed
