"""Reads a docx in document order, with its styles and list numbers, and with its tracked changes accepted.

The reader is our own, since python-docx loses content of the files in our tests.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import groupby
from xml.etree.ElementTree import Element

from tts_app.core.errors import Message
from tts_app.formats.read.archive import Archive, resolve
from tts_app.formats.read.formulas import formula, list_number, subscript, superscript
from tts_app.formats.read.html_parser import text_of
from tts_app.formats.read.paragraphs import (
    BOUNDARY,
    CHINESE,
    OBJECT,
    PAUSE,
    RUBY,
    Coverage,
    Omission,
    Paragraph,
    bold,
    end_scene,
    phonetic_guide,
    picture,
    split_paragraphs,
    struck,
    table_row,
    underlined,
)
from tts_app.text.lexicon import rows

ReadPart = Callable[[str], list[Paragraph]]  # reads a member of the archive that is in another format
_Properties = dict[str, str]

_HEADING = re.compile(r"(?:heading|标题|標題) ?([1-9])|title", re.IGNORECASE)
_IMPLIED = {"strong": {"b": "on"}, "emphasis": {"em": "on"}, "horizontal line": {"rule": "on"}}  # by style name
_OFF = ("0", "false", "off", "none")
_MAX_INHERITANCE = 10  # styles may inherit from each other in a cycle

_CHARACTERS = {"tab": f" {BOUNDARY}", "ptab": f" {BOUNDARY}", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_RUN_FORMATS: dict[str, Callable[[str], str]] = {"subscript": subscript, "strike": struck, "u": underlined}
_OBJECTS = {
    ".//OLEObject": Message("part-embedded-object"),
    ".//chart": Message("part-chart"),
    ".//relIds": Message("part-diagram"),
}
_SIDE_PARTS = {"header": Message("part-header"), "footer": Message("part-footer"), "comment": Message("part-comment")}
# Word's phonetic guide may be a field: EQ \o\ad(\s\up 9(pīn),拼).
_PHONETIC_GUIDE = re.compile(r"\\s\\up ?\d+\(([^()]*)\)[,;]([^()]*)\)")
_PAGE_NUMBER = re.compile("[第共页頁]+")
_SYMBOLS = {(font, pair[:2]): pair[3:] for font, *pairs in rows("symbol-fonts.txt") for pair in pairs}


def main_part(archive: Archive) -> str | None:
    """The name of the main document part, if the archive is a docx."""
    names = [name for _, kind, name in _relationships(archive, "") if kind == "officeDocument"]
    return next((name for name in (*names, "word/document.xml") if name.startswith("word/") and name in archive), None)


def docx_paragraphs(archive: Archive, part: str, coverage: Coverage, read_part: ReadPart) -> list[Paragraph]:
    links = _relationships(archive, part)

    def tree(kind: str) -> Element:
        name = next((name for _, each, name in links if each == kind), f"word/{kind}.xml")
        return archive.xml(name) if name in archive else Element(kind)

    document, notes = archive.xml(part), [*tree("footnotes"), *tree("endnotes")]
    coverage.expect("".join(map(text_of, [document, *notes])))
    for name in archive.names_ending(".xml"):
        if kind := re.fullmatch(r"word/(header|footer|comment)s?\d*\.xml", name):
            text = "".join(map(text_of, archive.xml(name).iter("t")))
            if CHINESE.search(_PAGE_NUMBER.sub("", text)):
                coverage.cannot_read(_SIDE_PARTS[kind[1]], text)
    targets = {identifier: name for identifier, _, name in links}
    styles = _Styles(tree("styles"), tree("numbering"))
    return _Reader(styles, notes, coverage, lambda link: read_part(targets.get(link, link))).blocks(document)


def _relationships(archive: Archive, part: str) -> list[tuple[str, str, str]]:
    """The identifier, type and target of each relationship of a part."""
    folder, _, name = part.rpartition("/")
    links = archive.xml(listing) if (listing := f"{folder}/_rels/{name}.rels") in archive else ()
    return [(e.get("Id", ""), e.get("Type", "").rpartition("/")[2], resolve(e.get("Target", ""), part)) for e in links]


class _Styles:
    def __init__(self, styles: Element, numbering: Element) -> None:
        definitions = {style.get("styleId", ""): style for style in styles.iter("style")}
        self._styles: defaultdict[str | None, _Properties] = defaultdict(dict)
        for name, style in definitions.items():
            for _ in range(_MAX_INHERITANCE):
                own = _properties(style, "pPr", "pPr/numPr", "rPr") | _implied_properties(_value(style, "name") or name)
                self._styles[name] = own | self._styles[name]
                style = definitions.get(_value(style, "basedOn") or "", style)
        self._lists = {each.get("numId"): each for each in numbering.findall("num")}
        self._abstract_lists = {each.get("abstractNumId"): each for each in numbering.findall("abstractNum")}
        self._counts: defaultdict[Element, dict[int, int]] = defaultdict(dict)  # shared within an abstractNum
        self._started: set[tuple[Element, int]] = set()  # the levels of each list that have had an item

    def paragraph_properties(self, paragraph: Element) -> _Properties:
        own = _properties(paragraph, "pPr", "pPr/numPr")
        return _implied_properties(own.get("pStyle", "")) | self._styles[own.get("pStyle")] | own

    def is_emphasis(self, run: Element, paragraph: _Properties) -> bool:
        """Whether a run is bolder than its paragraph's style, or has emphasis dots or the Emphasis style."""
        own = _properties(run, "rPr")
        properties = self._styles[own.get("rStyle")] | own
        return any(properties.get(name, "0") not in _OFF and paragraph.get(name, "0") in _OFF for name in ("b", "em"))

    def run_format(self, run: Element, paragraph: _Properties) -> str:
        """The format that most affects a run's reading: "vanish", "superscript", "subscript", "strike", "u" or none."""
        if run.tag != "r":
            return ""
        own = _properties(run, "rPr")
        style = self._styles[own.get("rStyle")]
        properties = {name: each for name, each in (paragraph | style | own).items() if each not in _OFF}
        is_cancelled = "vanish" in paragraph and "vanish" in style and "vanish" not in own  # two styles toggle it
        if "vanish" in properties and not is_cancelled:
            return "vanish"
        if properties.get("vertAlign", "baseline") != "baseline":
            return properties["vertAlign"]
        if "strike" in properties or "dstrike" in properties:
            return "strike"
        return "u" if "u" in properties else ""

    def ends_with_rule(self, paragraph: Element) -> bool:
        """Whether it holds a horizontal line, or has the lone bottom border that Word makes of a typed *** or ---."""
        own = _properties(paragraph, "pPr")
        drawn = _properties(paragraph, "pPr/pBdr") if "pBdr" in own else {}
        borders = [side for side, line in drawn.items() if line not in ("nil", "none")]
        has_line = any(each.get("hr") for each in paragraph.iter("rect"))
        return has_line or borders == ["bottom"] or "rule" in self._styles[own.get("pStyle")]

    def next_number(self, paragraph: _Properties) -> str:
        """What Word shows before this paragraph, such as "1.2 " or "第三章 ". A bullet gives no text."""
        own = self._lists.get(paragraph.get("numId"))
        abstract = None if own is None else self._abstract_lists.get(_value(own, "abstractNumId"))
        if own is None or abstract is None:
            return ""
        if link := _value(abstract, "numStyleLink"):
            linked = (each for each in self._abstract_lists.values() if _value(each, "styleLink") == link)
            abstract = next(linked, abstract)
        levels = {_integer(each.get("ilvl"), 0): each for each in (*abstract.iter("lvl"), *own.iter("lvl"))}
        depth, counts = _integer(paragraph.get("ilvl"), 0), self._counts[abstract]
        if depth not in levels or _value(levels[depth], "numFmt") == "bullet":
            return ""
        for at, level in levels.items():
            if at > depth:
                counts.pop(at, None)
            elif at == depth or at not in counts:
                counts[at] = counts[at] + 1 if at in counts else _integer(_value(level, "start"), 1)
        if (own, depth) not in self._started:
            self._started.add((own, depth))
            counts[depth] = _integer(_value(own, f"lvlOverride[@ilvl='{depth}']/startOverride"), counts[depth])

        def shown(match: re.Match[str]) -> str:
            at = int(match[1]) - 1
            style = _value(levels[at], ".//numFmt") or "" if at in counts and at in levels else "none"
            return "" if style == "none" else list_number(counts[at], "" if _value(levels[depth], "isLgl") else style)

        return re.sub("%([1-9])", shown, _value(levels[depth], "lvlText") or "") + " "


class _Reader:
    def __init__(self, styles: _Styles, notes: list[Element], coverage: Coverage, read_part: ReadPart) -> None:
        self._styles, self._coverage, self._read_part = styles, coverage, read_part
        self._notes = {(f"{note.tag}Reference", note.get("id")): note for note in notes}
        self._fields: list[list[str] | None] = []  # the code of each open field, or None once its result has begun

    def blocks(self, element: Element) -> list[Paragraph]:
        paragraphs: list[Paragraph] = []
        for child in self._children(element):
            if child.tag == "p":
                paragraphs += self._paragraph(child)
                if self._styles.ends_with_rule(child):
                    end_scene(paragraphs)
            elif child.tag == "tr":
                paragraphs += table_row(self._cells(child))
            elif child.tag == "altChunk":
                paragraphs += self._read_part(child.get("id", ""))
            elif child.tag == "sdt" and _value(child, "sdtPr/docPartObj/docPartGallery") == "Table of Contents":
                self._coverage.omit(Omission.CONTENTS, text_of(child))
            else:
                paragraphs += self.blocks(child)
        return paragraphs

    def _children(self, element: Element) -> list[Element]:
        """The children that Word shows. A text box is stored twice, as alternatives for new and old programs."""
        children = [child for child in element if not child.tag.endswith("Pr")]
        if element.tag == "AlternateContent":
            shown, reason = sorted(children, key=lambda child: not text_of(child).strip())[:1], Omission.REPEAT
        else:
            shown, reason = [child for child in children if not _is_removed(child)], Omission.HIDDEN
        if len(shown) < len(children):
            self._coverage.omit(reason, "".join(map(text_of, set(children).difference(shown))))
        return shown

    def _cells(self, element: Element) -> list[list[Paragraph]]:
        found = ([self.blocks(child)] if child.tag == "tc" else self._cells(child) for child in self._children(element))
        return [cell for cells in found for cell in cells]

    def _paragraph(self, element: Element) -> list[Paragraph]:
        """The paragraph, then the text boxes and the notes that are anchored in it."""
        style, anchored = self._styles.paragraph_properties(element), list[Element]()
        if "contents" in style:
            self._coverage.omit(Omission.CONTENTS, text_of(element))
            return []
        number, text = self._styles.next_number(style), self._text(element, style, anchored)
        self._fields.clear()
        own = split_paragraphs(number + text, _heading_level(style)) if text else []
        return own + [paragraph for each in anchored for paragraph in self.blocks(each)]

    def _text(self, element: Element, style: _Properties, anchored: list[Element], before: str = "") -> str:
        """Word splits runs anywhere, so neighbours with the same format are read together."""
        whole = ""
        children = [child for child in self._children(element) if not child.tag.startswith(("proofErr", "bookmark"))]
        for run_format, group in groupby(children, lambda each: self._styles.run_format(each, style)):
            if run_format == "vanish":
                self._coverage.omit(Omission.HIDDEN, "".join(map(text_of, group)))
                continue
            text, earlier = "", whole[-3:] or before
            for child in group:
                text += self._inline(child, style, anchored, text[-3:] or earlier)
            if run_format == "superscript":
                text = superscript(text, earlier, element.tag == "hyperlink", self._coverage)
            whole += _RUN_FORMATS.get(run_format, str)(text)
        return whole

    def _inline(self, element: Element, style: _Properties, anchored: list[Element], before: str) -> str:
        tag = element.tag
        if tag in ("fldChar", "instrText"):
            return self._field(element)
        if tag == "t" or tag in _CHARACTERS:
            is_code = self._fields and self._fields[-1] is not None
            return self._field(element) if is_code else _CHARACTERS.get(tag, element.text or "")
        if tag == "sym":
            font, code = element.get("font", ""), element.get("char", "").upper()
            if not (sign := _SYMBOLS.get((font.replace(" ", ""), code[-2:]))):
                self._coverage.cannot_read(Message("part-symbol"), f"{font} {code}")
            return sign or BOUNDARY
        if tag in ("footnoteReference", "endnoteReference"):
            if (note := self._notes.pop((tag, element.get("id")), None)) is not None:
                anchored.append(note)
            return BOUNDARY
        if tag in ("drawing", "pict", "object"):
            return self._drawing(element, anchored)
        if tag == "oMath":
            return formula(element)
        if tag == "ruby":
            guide, base = ("".join(map(text_of, element.iterfind(f"{part}//t"))) for part in ("rt", "rubyBase"))
            return RUBY + base + phonetic_guide(guide, self._coverage)
        if tag == "txbxContent":
            anchored.append(element)
            return ""
        text = self._text(element, style, anchored, before)
        return bold(text) if tag == "r" and self._styles.is_emphasis(element, style) else text

    def _drawing(self, element: Element, anchored: list[Element]) -> str:
        boxes = element.findall(".//txbxContent")
        inner = {each for box in boxes for each in box.iterfind(".//txbxContent")}
        anchored += [box for box in boxes if box not in inner]
        if kind := next((kind for path, kind in _OBJECTS.items() if element.find(path) is not None), None):
            self._coverage.cannot_read(kind)
            return 2 * OBJECT
        if not boxes and any(each.tag in ("blip", "imagedata", "pic") for each in element.iter()):
            about = next(element.iter("docPr"), element)
            return picture(about.get("descr", ""), about.get("name", ""), self._coverage)
        return PAUSE + "".join(art.get("string", "") + PAUSE for art in element.iter("textpath"))

    def _field(self, element: Element) -> str:
        """Follows a field from its begin mark, through its code and its result, to its end mark."""
        kind = element.get("fldCharType")
        if kind == "begin":
            self._fields.append([])
        elif self._fields and kind == "separate":
            self._coverage.omit(Omission.MARKUP, "".join(self._fields[-1] or ()))
            self._fields[-1] = None
        elif self._fields and kind == "end":
            code = "".join(self._fields.pop() or ()).strip()
            if guides := _PHONETIC_GUIDE.findall(code):
                self._coverage.omit(Omission.MARKUP, code)
                return "".join(RUBY + base + phonetic_guide(guide, self._coverage) for guide, base in guides)
            if re.match("EQ|SYMBOL|MACROBUTTON", code, re.IGNORECASE):  # these show something, and store no result
                self._coverage.cannot_read(Message("part-field"), code)
                return BOUNDARY
            self._coverage.omit(Omission.MARKUP, code)
        elif self._fields and (open_code := self._fields[-1]) is not None:
            open_code.append(element.text or "")
        return ""


def _is_removed(element: Element) -> bool:
    """Whether the element was deleted, moved elsewhere, or merged into another cell."""
    if element.tag == "tc":
        return not {_value(element, "tcPr/vMerge"), _value(element, "tcPr/hMerge")} <= {None, "restart"}
    return element.tag in ("del", "moveFrom") or (element.tag == "tr" and element.find("trPr/del") is not None)


def _value(element: Element, path: str) -> str | None:
    found = element.find(path)
    return None if found is None else found.get("val", "on")


def _properties(element: Element, *groups: str) -> _Properties:
    """The direct children of each group. Deeper ones belong to an earlier revision."""
    return {each.tag: each.get("val", "on") for group in groups for found in element.findall(group) for each in found}


def _integer(text: str | None, default: int) -> int:
    return int(text) if text and re.fullmatch("[0-9]{1,9}", text) else default


def _implied_properties(name: str) -> _Properties:
    """The properties that a built-in style's name implies."""
    if heading := _HEADING.fullmatch(name):
        return {"outlineLvl": str(int(heading[1] or 1) - 1)}
    return {"contents": "on"} if re.fullmatch(r"toc ?\d", name, re.IGNORECASE) else _IMPLIED.get(name.lower(), {})


def _heading_level(paragraph: _Properties) -> int:
    """A heading's level, from 1, or 0 for body text."""
    return (_integer(paragraph.get("outlineLvl"), 9) + 1) % 10
