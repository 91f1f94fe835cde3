"""Finds the headings that begin chapters."""

import re
from collections import Counter
from collections.abc import Sequence

from tts_app.core.display import visible
from tts_app.core.script import Chapter

_NUMBER = r"[0-9０-９零〇○一二三四五六七八九十百千万萬两兩廿卅壹贰貳叁參肆伍陆陸柒捌玖拾佰仟]{1,12}"
_ENGLISH_NUMBER = (
    r"(?:\d{1,4}|[IVXLC]{1,8}|(?:(?:twen|thir|for|fif|six|seven|eigh|nine)ty[- ]?)?"
    r"(?:one|two|three|four|five|six|seven|eight|nine)|ten|eleven|twelve|[a-z]{3,5}(?:teen|ty))\b"
)
_LABEL = re.compile(
    rf"""[【\[〔=*☆★◆\s]{{0,8}}(?:正文\s{{1,4}})?(?:
      (?P<part>第\s?{_NUMBER}\s?(?:部分|[卷部篇集册冊编編辑輯])|卷{_NUMBER}|[上中下][卷部篇]
        |(?:part|book|volume)\ {_ENGLISH_NUMBER})
    | (?P<chapter>第\s?{_NUMBER}\s?[章回课課讲講幕话話]|chapter\ ?{_ENGLISH_NUMBER})
    | (?P<section>第\s?{_NUMBER}\s?[节節])
    | (?P<named>[自代译譯]?序(?:\s{{0,2}}[言章幕曲]|{_NUMBER})?|楔\s{{0,2}}子|引\s{{0,2}}[子言]
        |前\s{{0,2}}言|尾\s{{0,2}}[声聲]|[终終]章|跋|[后後]\s{{0,2}}[记記]|[结結][语語]
        |(?:番外篇?|附[录錄])(?:{_NUMBER})?|prologue|epilogue|preface|foreword|afterword)
    )""",
    re.VERBOSE | re.IGNORECASE,
)
_HASHES = re.compile(r"(#{1,6})(?:[ \t\u3000]+|(?=[\u4e00-\u9fff][^#]*$))(?=\S)")
_SEPARATOR = re.compile(r"[\s：:、.．·—\-】\]〕（(《“「]")
# What follows a label in a sentence, but not in a title: 第一章讲的是, 第三节课, 第二回合.
_PROSE = re.compile(
    r"[的是里裡中和与與就也还還都课課合分们們]|[讲講说說写寫][的了到]|主要|介[绍紹]|[讨討][论論]|我|.*[，,：:]"
)
_LINE = re.compile(r"[^\r\n]+")
_MAX_LINE = 100  # characters, with any indent and Markdown
_MAX_HEADING = 80  # characters
_MAX_BARE_TITLE = 16  # characters, where nothing separates the title from its label


def heading_kind(line: str) -> str | None:
    """The kind of heading that a stripped line is: "part", "chapter", "section", "named" (序, 尾声), or None."""
    label = _LABEL.match(line)
    if not label or len(line) > _MAX_HEADING:
        return None
    title = line[label.end() :]
    if not title.strip("。."):
        return label.lastgroup
    if "。" in title or title[-1] in "，,；;：、":
        return None
    if line.isascii() and (title.endswith(".") or re.match(" +[a-z]", title)):
        return None
    if _SEPARATOR.match(title):
        return label.lastgroup
    is_title = label.lastgroup == "chapter" and label[0][-1] in "章回" and len(title) <= _MAX_BARE_TITLE
    return label.lastgroup if is_title and not _PROSE.match(title) and title[-1] not in "吗嗎呢了？?" else None


def is_heading(line: str) -> bool:
    return bool(_HASHES.match(line) or heading_kind(line))


def chapter_starts(headings: Sequence[tuple[int, str]]) -> list[bool]:
    """Which of a document's headings, each a level and a title, begin chapters.

    Levels are taken from the top down until they hold at least two headings, not counting those of volumes. The heading
    of a volume or a numbered chapter begins a chapter at any level.
    """
    kinds = [heading_kind(title) for _, title in headings]
    counts = Counter(level for (level, _), kind in zip(headings, kinds, strict=True) if kind != "part")
    deepest = found = 0
    for level in sorted(counts):
        if found < 2:
            deepest, found = level, found + counts[level]
    return [level <= deepest or kind in ("part", "chapter") for (level, _), kind in zip(headings, kinds, strict=True)]


def chapter_marks(text: str) -> list[Chapter]:
    """A Chapter for each heading line of plain text. 第…节 counts only in a text with no 章 or 回."""
    found: list[tuple[Chapter, int, str | None]] = []
    for match in (each for each in _LINE.finditer(text) if len(each[0]) <= _MAX_LINE):
        line = visible(match[0]).strip()
        hashes = _HASHES.match(line)
        title = line[hashes.end() :].rstrip("# ").replace("**", "") if hashes else line
        kind = heading_kind(title)
        if kind or (hashes and title):
            span = match.start() + match[0].index(line[0]), match.start() + match[0].rindex(line[-1]) + 1
            found.append((Chapter(span, title), len(hashes[1]) if hashes else 0, kind))
    chosen = iter(chapter_starts([(level, mark.title) for mark, level, _ in found if level]))
    has_chapters = any(kind == "chapter" for _, _, kind in found)
    marks = [mark for mark, level, kind in found if (next(chosen) if level else kind != "section" or not has_chapters)]
    return _without_contents(marks, text)


def _without_contents(marks: list[Chapter], text: str) -> list[Chapter]:
    """Drop the lines of a table of contents: adjacent headings that both appear again later."""
    keys = [re.sub(r"\s", "", re.split(r"\.{3}|…{2}|\t", mark.title)[0]) for mark in marks]
    last = {key: index for index, key in enumerate(keys)}
    listed: set[int] = set()
    for index in range(len(marks) - 1):
        both_recur = last[keys[index]] > index + 1 and last[keys[index + 1]] > index + 1
        if both_recur and text[marks[index].span[1] : marks[index + 1].span[0]].isspace():
            listed |= {index, index + 1}
    return [mark for index, mark in enumerate(marks) if index not in listed]
