"""What every structured format is reduced to, and how that becomes a Script.

A paragraph's text holds Unicode noncharacters where its layout matters. `paragraph_script` resolves them.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from itertools import pairwise, zip_longest
from typing import NamedTuple

from tts_app.core.display import visible
from tts_app.core.errors import LostChapterWarning, warn
from tts_app.core.input_files import check_length, warn_unreadable
from tts_app.core.script import Chapter, Cue, Mark, Reading, Script
from tts_app.markup.headings import chapter_starts, heading_kind, is_heading
from tts_app.markup.wraps import line_joiner, wrap_marks
from tts_app.text.erhua import align_readings
from tts_app.text.pinyin import HANZI
from tts_app.text.typed_pinyin import parse_pinyin, zhuyin_to_pinyin

# MERGED: Accounts for a file's Chinese characters: each is spoken, or left out for a stated reason, or reported.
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


BOUNDARY = "\ufdd0"  # ends a number, and nothing else
WRAP = "\ufdd1"  # a line end that only lays the text out: it ends a number or a Latin word
PAUSE = "\ufdd2"  # a comma, unless punctuation is there already
OBJECT = "\ufdd3"  # on each side of a picture's description, or of nothing for another thing that cannot be read
RUBY = "\ufdd4"  # RUBY base GUIDE pinyin RUBY
GUIDE = "\ufdd5"
NOT_A_CHAPTER = re.compile(r"[图圖像照页頁]片?\W*\d*$|封[面底]|版[权權]|cover|title|copyright|map|plate|illus", re.I)

_GAP = re.compile(rf"[\s{BOUNDARY}-{OBJECT}]+")
_OBJECTS = re.compile(f"{OBJECT}[^{OBJECT}]*{OBJECT}")
_RUBIES = re.compile(f"((?:{GUIDE}[^{RUBY}]*{RUBY})+|[{RUBY}{GUIDE}])")
_NUMERALS = "零一二两兩三四五六七八九十"
_NUMBER_END = re.compile(rf"(?:\d[-.,:/]?|[{_NUMERALS}百千万萬亿億])$")
_NUMBER_START = re.compile(rf"[-.,:/]?\d|[{_NUMERALS}]")
_PUNCTUATION = "，。！？；：、"
_PICTURE_LABEL = re.compile(
    r"^.{0,5}(?:[图圖][片像]?|照片)[\W\d]*$|封面|^公式\W*\d*$|自动生成|\.(?:png|jpe?g|gif|svg|webp|bmp|[ew]mf)$"
    r"|^(?:image|img|pic(?:ture)?|photo|figure|cover|logo|icon|alt)(?![a-z])",
    re.IGNORECASE,
)
_MOST_IN_A_CELL = 3  # paragraphs; a table with more only lays out a page


class Paragraph(NamedTuple):
    text: str
    level: int = 0  # of a heading, from 1
    chapter: str | None = None  # the title of a chapter that a table of contents begins here
    slot: tuple[float, float] | None = None  # a cue's start and end


def has_words(text: str) -> bool:
    """Besides the descriptions of pictures."""
    return any(map(str.isalnum, _OBJECTS.sub("", text)))


def picture(description: str, name: str, coverage: Coverage) -> str:
    """Its description is spoken, unless that only calls it a picture. A rare character or a formula needs no more."""
    said = "" if _PICTURE_LABEL.search(description := description.strip()) else description
    if not said or (len(said) > 1 and CHINESE.search(said)):
        coverage.cannot_read("picture", description or name)
    return OBJECT + said + OBJECT


def phonetic_guide(text: str, coverage: Coverage) -> str:
    """It follows RUBY and its base. One that is neither pinyin nor zhuyin is reported."""
    pinyin = zhuyin_to_pinyin(text)
    if has_words(text) and not parse_pinyin(f"{pinyin} a1"):  # the last syllable lets the others lack tones
        coverage.cannot_read("ruby note", text)
    return GUIDE + pinyin + RUBY


def underlined(text: str) -> str:
    """Underlined spaces are a blank to fill in."""
    return re.sub(r"[ \xa0]{3,}|[\u3000\u2003]+", "____", text) if not has_words(text) else text


def struck(text: str) -> str:
    """Struck-out words are seen, so they are read, apart from what replaces them."""
    return BOUNDARY + text + (BOUNDARY if text[-1:].isdecimal() else PAUSE)


def one_line(text: str) -> str:
    """As it is seen and said, without its phonetic guides."""
    return _with_readings(text.replace("\n", WRAP), 0)[0]


def unwrapped(text: str, level: int = 0) -> list[Paragraph]:
    """A paragraph for each of its forced lines, except where they only wrap prose. A heading is one line."""
    text = re.sub(f"[\n\u3000{WRAP}]", f" {BOUNDARY}", text) if level else text
    lines = [line.strip(WRAP + BOUNDARY) for line in text.split("\n")]
    if len(lines) > 1 and RUBY not in text:
        text = re.sub("^\xa0", "\u3000", "\n".join(lines), flags=re.MULTILINE)
        ends = [0, *(end for mark in wrap_marks(text) for end in mark.span), len(text)]
        lines = WRAP.join(text[start:end] for start, end in zip(ends[::2], ends[1::2], strict=True)).split("\n")
    return [Paragraph(line, level) for line in lines if OBJECT in line or _GAP.sub("", line)]


def table_row(cells: list[list[Paragraph]]) -> list[Paragraph]:
    """One line, with a comma between cells."""
    paragraphs = [paragraph for cell in cells for paragraph in cell]
    if len(cells) < 2 or any(p.level or p.chapter for p in paragraphs) or max(map(len, cells)) > _MOST_IN_A_CELL:
        return paragraphs
    return [Paragraph(PAUSE.join(paragraph.text for paragraph in paragraphs))]


def paragraph_script(paragraphs: Iterable[Paragraph], coverage: Coverage) -> Script:
    """Every reader ends here, where what it did not read is reported."""
    paragraphs = list(paragraphs)
    texts, marks, headings, start = [], list[Mark](), [], 0
    for paragraph, after in zip_longest(paragraphs, paragraphs[1:], fillvalue=Paragraph("")):
        text, readings = _with_readings(paragraph.text, start)
        if not text or (paragraph.text.startswith(OBJECT) and not has_words(paragraph.text) and text in after.text):
            text, readings = "", []  # a picture's description is often its caption too
        end = start + len(text)
        check_length(end, coverage.source)
        if paragraph.chapter or (paragraph.level and text):
            headings.append((paragraph, Chapter((start, end if paragraph.level else start), paragraph.chapter or text)))
        if text:
            marks += [Cue((start, end), *paragraph.slot)] if paragraph.slot else readings
            texts += [text, "\n" if paragraph.slot else "\n\n"]  # a blank line is never taken for a wrap
            start = end + len(texts[-1])
    whole = "".join(texts[:-1])
    chosen = chapter_starts([(paragraph.level or 1, mark.title) for paragraph, mark in headings])
    chapters = [mark for (paragraph, mark), begins in zip(headings, chosen, strict=True) if begins or paragraph.chapter]
    for title in _unread_chapters(paragraphs):
        coverage.lose_chapter(title, "it holds only pictures or objects")
    coverage.report(whole)
    filled = {mark.span[0]: mark for mark in chapters if mark.span[0] < len(whole)}  # an empty one gives way
    return Script(whole, (*filled.values(), *marks))


def _unread_chapters(paragraphs: list[Paragraph]) -> Iterator[str]:
    titles = {
        at: each.chapter or one_line(each.text) for at, each in enumerate(paragraphs) if each.chapter or each.level
    }
    starts = [at for at, title in titles.items() if paragraphs[at].chapter or heading_kind(title) == "chapter"]
    for start, end in pairwise([*starts, len(paragraphs)]):
        title, kind = titles[start], heading_kind(titles[start])
        if kind == "chapter" or (kind != "part" and not NOT_A_CHAPTER.search(title)):
            lines = [each.text for each in paragraphs[start:end] if not each.level]
            has_object = any(OBJECT in line for line in lines)
            if has_object and not any(has_words(line) and not is_heading(line) and line != title for line in lines):
                yield title


def _with_readings(text: str, start: int) -> tuple[str, list[Reading]]:
    """The text as it is said, and the readings that its phonetic guides give, if it is placed at `start`."""
    parts = _RUBIES.split("\n".join(filter(None, (_GAP.sub(_gap, line) for line in visible(text).split("\n")))))
    readings = []
    for base, guide in zip(parts[::2], parts[1::2], strict=False):
        typed = guide.replace(GUIDE, " ").replace(RUBY, "").strip()
        pinyin = parse_pinyin(typed) or (parse_pinyin(f"{typed}5") if typed in ("de", "le", "zhe") else None)
        if pinyin and align_readings("".join(CHINESE.findall(base)), pinyin):
            readings.append(Reading((start, start + len(base)), pinyin))
        start += len(base)
    return "".join(parts[::2]), readings


def _gap(match: re.Match[str]) -> str:
    """What is said for a run of white space and layout."""
    gap, (start, end) = match[0], match.span()
    before, after = match.string[max(start - 2, 0) : start], match.string[end : end + 2]
    if not (before and after):
        return ""
    if gap.isspace():
        return re.sub("[ \t]+", " ", gap)
    if PAUSE in gap or (_NUMBER_END.search(before) and _NUMBER_START.match(after)):
        comma = "" if before[-1] in _PUNCTUATION or after[0] in _PUNCTUATION else "，"
        return f"{comma} " if "０" <= after[0] <= "９" else comma  # １，１００ would be one number
    if WRAP in gap:
        return line_joiner(before, after)
    return " " if any(map(str.isspace, gap)) else ""
