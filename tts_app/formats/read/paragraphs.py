"""What all readers share: the Paragraph that they produce, and the Coverage that records what they leave out.

Where layout affects the reading, a paragraph's text holds Unicode noncharacters as markers. `paragraph_script`
resolves those, and joins the paragraphs into a Script.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from enum import Enum, auto
from functools import reduce
from itertools import accumulate, pairwise, zip_longest
from typing import NamedTuple

from tts_app.core.display import visible
from tts_app.core.errors import LostChapterWarning, Message, UnreadableTextWarning, warn
from tts_app.core.input_files import Source, check_length
from tts_app.core.script import Chapter, Code, Cue, Mark, Reading, SceneBreak, Script, Span
from tts_app.markup.bold import bold_marks
from tts_app.markup.dividers import is_divider
from tts_app.markup.headings import chapter_starts, heading_kind, is_heading
from tts_app.markup.wraps import line_joiner, wrap_marks
from tts_app.text.erhua import align_readings
from tts_app.text.pinyin import HANZI
from tts_app.text.typed_pinyin import parse_pinyin, zhuyin_to_pinyin

CHINESE = re.compile(f"[{HANZI}]+")
_MAX_NAMES = 3  # parts of one kind, in the warning
_MAX_NAME_LENGTH = 30  # characters

BOUNDARY = "\ufdd0"  # keeps two numbers apart, and has no other effect
WRAP = "\ufdd1"  # a soft line break: it separates numbers and Latin words, but not Chinese words
PAUSE = "\ufdd2"  # a comma, unless punctuation is there already
OBJECT = "\ufdd3"  # a pair encloses a picture's description; an empty pair is an object that cannot be read
RUBY = "\ufdd4"  # text with a phonetic guide is written RUBY base GUIDE pinyin RUBY
GUIDE = "\ufdd5"
# A run of bold text or of code begins with its marker, and never holds white space or another marker.
_BOLD, _CODE, _RUN_END = "\ufdd6", "\ufdd7", "\ufdd8"

# The title of a page that may rightly have no words, such as 插图 or a cover.
NOT_A_CHAPTER = re.compile(r"[图圖像照页頁]片?\W*\d*$|封[面底]|版[权權]|cover|title|copyright|map|plate|illus", re.I)

_GAP = re.compile(rf"[\s{BOUNDARY}-{OBJECT}]+")
_MARKER_OR_SPACE = re.compile(rf"[\s{BOUNDARY}-{_RUN_END}]")
_OBJECTS = re.compile(f"{OBJECT}[^{OBJECT}]*{OBJECT}")
_RUBIES = re.compile(f"((?:{GUIDE}[^{RUBY}]*{RUBY})+|[{RUBY}{GUIDE}])")
_RUN = re.compile(f"[{_BOLD}{_CODE}]([^{_BOLD}-{_RUN_END}]*){_RUN_END}")
_BOLD_RUN = f"{_BOLD}([^{_RUN_END}]*){_RUN_END}"
_GUIDE_OR_WORDS = re.compile(rf"{GUIDE}[^{RUBY}]*{RUBY}|([^\s{BOUNDARY}-{GUIDE}]+)")
_NUMERALS = "零一二两兩三四五六七八九十"
_NUMBER_END = re.compile(rf"(?:\d[-.,:/]?|[{_NUMERALS}百千万萬亿億])$")
_NUMBER_START = re.compile(rf"[-.,:/]?\d|[{_NUMERALS}]")
_PUNCTUATION = "，。！？；：、"
_PICTURE_LABEL = re.compile(
    r"^.{0,5}(?:[图圖][片像]?|照片)[\W\d]*$|封面|^公式\W*\d*$|自动生成|\.(?:png|jpe?g|gif|svg|webp|bmp|[ew]mf)$"
    r"|^(?:image|img|pic(?:ture)?|photo|figure|cover|logo|icon|alt)(?![a-z])",
    re.IGNORECASE,
)
_MAX_CELL_PARAGRAPHS = 3  # a table with more in a cell is page layout, not data


class Paragraph(NamedTuple):
    text: str
    level: int = 0  # a heading's level, from 1
    chapter: str | None = None  # the title of a chapter that a table of contents begins here
    slot: tuple[float, float] | None = None  # a cue's start and end
    ends_scene: bool = False  # a horizontal rule follows it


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
    """Accounts for a file's Chinese characters.

    A reader declares the text that it expects and the text that it omits on purpose. Any other loss is reported,
    so a fault in a reader gives a warning and not a silent gap.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.unread: list[tuple[Message, str]] = []  # the kind and name of each part that cannot be read
        self.lost_chapters: list[str] = []  # their titles
        self._expected: list[str] = []
        self._omitted: defaultdict[Omission, list[str]] = defaultdict(list)

    def expect(self, text: str) -> None:
        self._expected.append(text)

    def omit(self, reason: Omission, text: str) -> None:
        self._omitted[reason].append(text)

    def cannot_read(self, kind: Message, name: str = "") -> None:
        """`kind` is a noun, such as "picture". `name` is the part's description, or its own text."""
        self.unread.append((kind, name))

    def lose_chapter(self, title: str, cause: Message) -> None:
        self.lost_chapters.append(title)
        warn(LostChapterWarning("file-chapter-unreadable", title=_shortened(title), source=self.source, cause=cause))

    def report(self, spoken: str) -> None:
        """Gives one warning for all the parts and Chinese characters that were neither spoken nor declared omitted."""
        known = [spoken, *(name for _, name in self.unread), *map("".join, self._omitted.values())]
        runs = CHINESE.findall("\n".join(self._expected))
        lost = Counter("".join(runs)) - Counter("".join(CHINESE.findall("".join(known))))
        by_kind: dict[str, tuple[Message, list[str]]] = {}
        for kind, name in self.unread:
            by_kind.setdefault(kind.code, (kind, []))[1].append(_shortened(name))
        parts = [_counted(kind, len(names), names) for kind, names in by_kind.values()]
        if lost:
            passages = [run for run in runs if set(run) <= lost.keys()] or ["".join(lost)]
            longest = _shortened(max(passages, key=len))
            parts.append(_counted(Message("part-chinese-character"), lost.total(), [longest]))
        if parts:
            listed = reduce(lambda earlier, part: Message("part-list", earlier=earlier, part=part), parts)
            warn(UnreadableTextWarning("file-parts-not-read", source=self.source, parts=listed))


def _shortened(name: str) -> str:
    name = " ".join(name.split())
    return name if len(name) <= _MAX_NAME_LENGTH else f"{name[:_MAX_NAME_LENGTH]}…"


def _counted(kind: Message, count: int, names: list[str]) -> Message:
    """A phrase such as "2 pictures (map, portrait)"."""
    counted = Message("part-count-many" if count > 1 else "part-count-one", count=count, kind=kind)
    names = list(dict.fromkeys(filter(None, names)))
    listed = names if len(names) <= _MAX_NAMES else [*names[:_MAX_NAMES], "…"]
    return Message("part-with-names", part=counted, names=listed) if names else counted


def paragraph_script(paragraphs: list[Paragraph], coverage: Coverage) -> Script:
    """Joins a reader's paragraphs into a Script with its marks, and reports what was not read."""
    texts, marks, headings, start = [], list[Mark](), [], 0
    bold_spans, scene_ends = list[Span](), set[int]()
    for paragraph, after in zip_longest(paragraphs, paragraphs[1:], fillvalue=Paragraph("")):
        text, inner_marks, spans = _resolve_markers(paragraph.text, start)
        if paragraph.text.startswith(OBJECT) and not has_words(paragraph.text) and text in without_bold(after.text):
            text = ""  # a picture's description is often its caption too
        end = start + len(text)
        check_length(end, coverage.source)
        if paragraph.chapter or (paragraph.level and text):
            headings.append((paragraph, Chapter((start, end if paragraph.level else start), paragraph.chapter or text)))
        if text:
            marks += [Cue((start, end), *paragraph.slot)] if paragraph.slot else inner_marks
            texts += [text, "\n" if paragraph.slot else "\n\n"]  # a blank line is never taken for a wrap
            start = end + len(texts[-1])
            bold_spans += spans
        if paragraph.ends_scene:
            scene_ends.add(start)
    whole = "".join(texts[:-1])
    marks += bold_marks(whole, bold_spans)
    marks += [SceneBreak((end - 1, end)) for end in sorted(scene_ends) if 0 < end < len(whole)]  # on the blank line
    chosen = chapter_starts([(paragraph.level or 1, mark.title) for paragraph, mark in headings])
    chapters = [mark for (paragraph, mark), begins in zip(headings, chosen, strict=True) if begins or paragraph.chapter]
    for title in _picture_only_chapters(paragraphs):
        coverage.lose_chapter(title, Message("file-chapter-only-pictures"))
    coverage.report(whole)
    nonempty = {mark.span[0]: mark for mark in chapters if mark.span[0] < len(whole)}  # the last at each position
    return Script(whole, (*nonempty.values(), *marks))


def _picture_only_chapters(paragraphs: list[Paragraph]) -> Iterator[str]:
    """The titles of the chapters that hold pictures or objects and no words, as a scanned book's do."""
    titles = {
        at: each.chapter or one_line(each.text) for at, each in enumerate(paragraphs) if each.chapter or each.level
    }
    starts = [at for at, title in titles.items() if paragraphs[at].chapter or heading_kind(title) == "chapter"]
    for start, end in pairwise([*starts, len(paragraphs)]):
        title, kind = titles[start], heading_kind(titles[start])
        if kind == "chapter" or (kind != "part" and not NOT_A_CHAPTER.search(title)):
            lines = [without_bold(each.text) for each in paragraphs[start:end] if not each.level]
            has_object = any(OBJECT in line for line in lines)
            if has_object and not any(has_words(line) and not is_heading(line) and line != title for line in lines):
                yield title


def _resolve_markers(text: str, start: int) -> tuple[str, list[Mark], list[Span]]:
    """The text without markers, and when it is placed at `start`, its Reading and Code marks and its bold spans."""
    if text == visible(text) and not _MARKER_OR_SPACE.search(text):  # as most paragraphs are
        return text, [], []
    parts = _RUBIES.split("\n".join(filter(None, (_GAP.sub(_resolve_gap, line) for line in visible(text).split("\n")))))
    marked, marks, bold_spans = "".join(parts[::2]), list[Mark](), []
    if _RUN_END in marked:
        ends = list(accumulate((len(without_bold(piece)) for piece in _RUN.split(marked)), initial=start))
        runs = list(zip(_RUN.finditer(marked), zip(ends[1::2], ends[2::2], strict=False), strict=True))
        bold_spans = [span for run, span in runs if run[0][0] == _BOLD]
        marks += [Code(span) for run, span in runs if run[0][0] == _CODE]
    for base, guide in zip(map(without_bold, parts[::2]), parts[1::2], strict=False):
        typed = guide.replace(GUIDE, " ").replace(RUBY, "").strip()
        pinyin = parse_pinyin(typed) or (parse_pinyin(f"{typed}5") if typed in ("de", "le", "zhe") else None)
        if pinyin and align_readings("".join(CHINESE.findall(base)), pinyin):
            marks.append(Reading((start, start + len(base)), pinyin))
        start += len(base)
    return without_bold(marked), marks, bold_spans


def _resolve_gap(match: re.Match[str]) -> str:
    """The text that replaces a run of white space and markers."""
    gap, (start, end) = match[0], match.span()
    before = without_bold(match.string[max(start - 6, 0) : start])[-2:]  # each character may have two bold markers
    after = without_bold(match.string[end : end + 6])[:2]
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


def has_words(text: str) -> bool:
    """Whether the text has a letter or a digit outside the descriptions of pictures."""
    return any(map(str.isalnum, _OBJECTS.sub("", text)))


def picture(description: str, name: str, coverage: Coverage) -> str:
    """The text for a picture: its description, unless that is a mere label such as 图1.

    The picture is reported as unread, unless the description stands in for it, as one character or a formula does.
    """
    spoken = "" if _PICTURE_LABEL.search(description := description.strip()) else description
    if not spoken or (len(spoken) > 1 and CHINESE.search(spoken)):
        coverage.cannot_read(Message("part-picture"), description or name)
    return OBJECT + spoken + OBJECT


def phonetic_guide(text: str, coverage: Coverage) -> str:
    """The text that follows RUBY and its base. A guide that is neither pinyin nor zhuyin is reported."""
    pinyin = zhuyin_to_pinyin(text)
    if has_words(text) and not parse_pinyin(f"{pinyin} a1"):  # with "a1" added, pinyin without tones parses too
        coverage.cannot_read(Message("part-ruby-note"), text)
    return GUIDE + pinyin + RUBY


def underlined(text: str) -> str:
    """Underlined spaces are a blank to fill in."""
    return re.sub(r"[ \xa0]{3,}|[\u3000\u2003]+", "____", text) if not has_words(text) else text


def bold(text: str) -> str:
    """Marks the text as bold, without changing how it is laid out or read."""
    return _runs(text, _BOLD)


def looks_typed(text: str) -> bool:
    """Whether the text has what would be bold or a divider if it were not code."""
    return "**" in text or any(map(is_divider, re.split(f"[\n{WRAP}]", text)))


def code(text: str) -> str:
    """Marks the text as literal, without changing how it is laid out."""
    return _runs(text, _CODE)


def _runs(text: str, marker: str) -> str:
    return _GUIDE_OR_WORDS.sub(
        lambda found: f"{marker}{found[1]}{_RUN_END}" if found[1] and visible(found[1]) else found[0],
        without_bold(text),
    )


def without_bold(text: str) -> str:
    """The text without the markers of bold and of code."""
    return text.replace(_BOLD, "").replace(_CODE, "").replace(_RUN_END, "")


def struck(text: str) -> str:
    """Struck-out words are visible, so they are read, but kept apart from the words that replace them."""
    return BOUNDARY + text + (BOUNDARY if without_bold(text)[-1:].isdecimal() else PAUSE)


def one_line(text: str) -> str:
    """The text on one line, without markers or phonetic guides."""
    return _resolve_markers(text.replace("\n", WRAP), 0)[0]


def split_paragraphs(text: str, level: int = 0) -> list[Paragraph]:
    """Splits text at its forced line breaks, except those that only wrap prose. A heading stays one paragraph."""
    text = re.sub(f"[\n\u3000{WRAP}]", f" {BOUNDARY}", re.sub(_BOLD_RUN, r"\1", text)) if level else text
    lines = [line.strip(WRAP + BOUNDARY) for line in text.split("\n")]
    if len(lines) > 1 and RUBY not in text:
        text = re.sub("^\xa0", "\u3000", "\n".join(lines), flags=re.MULTILINE)
        lines = _join_wraps(text).split("\n")
    return [Paragraph(line, level) for line in lines if OBJECT in line or _GAP.sub("", line)]


def _join_wraps(text: str) -> str:
    """Puts WRAP in place of each line end that only wraps prose."""
    plain = without_bold(text)
    wraps = {plain.find("\n", *mark.span) for mark in wrap_marks(plain)}
    ends = (WRAP if end.start() in wraps else "\n" for end in re.finditer("\n", plain))
    return "".join(line + end for line, end in zip_longest(text.split("\n"), ends, fillvalue=""))


def end_scene(paragraphs: list[Paragraph]) -> None:
    """Records a horizontal rule after the last of the paragraphs."""
    paragraphs[-1:] = [paragraph._replace(ends_scene=True) for paragraph in paragraphs[-1:]]


def table_row(cells: list[list[Paragraph]]) -> list[Paragraph]:
    """Joins a row's cells into one paragraph, with commas between them, unless the table is only page layout."""
    paragraphs = [paragraph for cell in cells for paragraph in cell]
    if len(cells) < 2 or any(p.level or p.chapter for p in paragraphs) or max(map(len, cells)) > _MAX_CELL_PARAGRAPHS:
        return paragraphs
    text = PAUSE.join(paragraph.text for paragraph in paragraphs)
    is_header = _BOLD in text and not has_words(re.sub(_BOLD_RUN, "", text))
    return [Paragraph(without_bold(text) if is_header else text)]
