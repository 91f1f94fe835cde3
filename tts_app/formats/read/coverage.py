"""Accounts for a file's Chinese characters: each is spoken, or left out for a stated reason, or reported."""

import re
from collections import Counter, defaultdict
from enum import Enum, auto

from tts_app.core.errors import LostChapterWarning, warn
from tts_app.formats.read.plain_text import warn_unreadable
from tts_app.text.pinyin import HANZI

CHINESE = re.compile(f"[{HANZI}]+")
_MOST_NAMED = 3
_LONGEST_NAME = 30  # characters


class Omission(Enum):
    """Every reason for leaving text out with no warning. docs/documents.md lists them for users."""

    MARKUP = auto()  # attributes, comments, scripts, styles and metadata
    HIDDEN = auto()
    NOTE_MARK = auto()  # also page numbers
    CONTENTS = auto()
    REPEAT = auto()  # stored twice, and seen once
    TRANSLATION = auto()
    SOUND_CAPTION = auto()


class Coverage:
    """A reader declares its source and what it leaves out. Whatever it loses in any other way is reported."""

    def __init__(self, source: str) -> None:
        self.source = source  # the file, as messages name it
        self.unread: list[tuple[str, str]] = []  # each one's kind and name
        self.lost_chapters: list[str] = []  # their titles
        self._expected: list[str] = []
        self._omitted: defaultdict[Omission, list[str]] = defaultdict(list)

    def expect(self, text: str) -> None:
        self._expected.append(text)

    def omit(self, reason: Omission, text: str) -> None:
        self._omitted[reason].append(text)

    def cannot_read(self, kind: str, name: str = "") -> None:
        """`kind` is a noun, such as "picture". `name` is its description, or its own text."""
        self.unread.append((kind, name))

    def lose_chapter(self, title: str, cause: str) -> None:
        self.lost_chapters.append(title)
        message = f"the chapter “{_short(title)}” of {self.source} cannot be read ({cause}): get a copy with its text"
        warn(LostChapterWarning(message))

    def report(self, spoken: str) -> None:
        """One warning, if anything was not read."""
        known = [spoken, *(name for _, name in self.unread), *map("".join, self._omitted.values())]
        runs = CHINESE.findall("\n".join(self._expected))
        lost = Counter("".join(runs)) - Counter("".join(CHINESE.findall("".join(known))))
        names = defaultdict[str, list[str]](list)
        for kind, name in self.unread:
            names[kind].append(_short(name))
        parts = [_counted(kind, len(each), each) for kind, each in names.items()]
        if lost:
            passages = [run for run in runs if set(run) <= lost.keys()] or ["".join(lost)]
            parts.append(_counted("Chinese character", lost.total(), [_short(max(passages, key=len))]))
        if parts:
            warn_unreadable(f"{self.source} has parts that were not read: {'; '.join(parts)}")


def _short(name: str) -> str:
    name = " ".join(name.split())
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"


def _counted(kind: str, count: int, names: list[str]) -> str:
    names = list(dict.fromkeys(filter(None, names)))
    listed = ", ".join(names[:_MOST_NAMED]) + (", …" if len(names) > _MOST_NAMED else "")
    return f"{count:,} {kind}{'s' * (count > 1)}" + (f" ({listed})" if names else "")
