"""Reads the body of a docx in order, as it looks with its tracked changes accepted."""

import re
from xml.etree.ElementTree import Element

from tts_app.documents.archive import Archive, resolve
from tts_app.documents.paragraphs import Paragraph, one_line, table_row, unwrapped
from tts_app.documents.web_page import raised

_SILENT = frozenset(("del", "moveFrom", "rt", "pPr", "rPr", "sdtPr"))
_CHARACTERS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_HEADING_STYLE = re.compile(r"(?:heading|标题|標題) ?([1-9])|title", re.IGNORECASE)
# Word's phonetic guide is a field: EQ \o\ad(\s\up 9(pīn),拼).
_PHONETIC_GUIDE = re.compile(r"\\s\\up ?\d+\([^()]*\)[,;]([^()]*)\)")


def main_part(archive: Archive) -> str | None:
    """The name of the document, if the archive is a docx."""
    links = archive.xml("_rels/.rels") if "_rels/.rels" in archive else ()
    names = [resolve(link.get("Target", ""), "") for link in links if link.get("Type", "").endswith("/officeDocument")]
    if "word/document.xml" in archive:
        names.append("word/document.xml")
    return next((name for name in names if name.startswith("word/")), None)


def word_paragraphs(archive: Archive, part: str) -> list[Paragraph]:
    styles = archive.xml("word/styles.xml").iter("style") if "word/styles.xml" in archive else ()
    return _Reader({style.get("styleId", ""): style for style in styles}).blocks(archive.xml(part))


def _value(element: Element, path: str) -> str | None:
    found = element.find(path)
    return None if found is None else found.get("val", "on")


def _children(element: Element) -> list[Element]:
    """A text box is stored twice, as alternatives for new and old programs."""
    children = [child for child in element if child.tag not in _SILENT]
    return children[:1] if element.tag == "AlternateContent" else children


class _Reader:
    def __init__(self, styles: dict[str, Element]) -> None:
        self._styles = styles
        self._fields: list[list[str] | None] = []  # the code of each open field, or None once its result has begun

    def blocks(self, element: Element) -> list[Paragraph]:
        paragraphs: list[Paragraph] = []
        for child in _children(element):
            if child.tag == "p":
                paragraphs += self._paragraph(child)
            elif child.tag == "tr":
                paragraphs += [] if child.find("trPr/del") is not None else table_row(self._cells(child))
            elif _value(child, "sdtPr/docPartObj/docPartGallery") != "Table of Contents":
                paragraphs += self.blocks(child)
        return paragraphs

    def _cells(self, element: Element) -> list[list[Paragraph]]:
        cells = []
        for child in _children(element):
            if child.tag != "tc":
                cells += self._cells(child)
            elif {_value(child, "tcPr/vMerge"), _value(child, "tcPr/hMerge")} <= {None, "restart"}:
                cells.append(self.blocks(child))
        return cells

    def _paragraph(self, element: Element) -> list[Paragraph]:
        """The paragraph, then the text boxes that are anchored in it."""
        boxes: list[Paragraph] = []
        text = self._text(element, boxes)
        self._fields.clear()
        level = self._level(element)
        if level == 0:
            return unwrapped(text.split("\n")) + boxes
        title = " ".join(one_line(text.replace("\n", " ")).split())
        return [Paragraph(title, level), *boxes] if title and level > 0 else boxes

    def _text(self, element: Element, boxes: list[Paragraph]) -> str:
        pieces = []
        for child in _children(element):
            if child.tag == "txbxContent":
                boxes += _Reader(self._styles).blocks(child)
            elif child.tag in ("fldChar", "instrText"):
                pieces.append(self._field(child))
            elif child.tag == "t" or child.tag in _CHARACTERS:
                in_code = self._fields and self._fields[-1] is not None
                pieces.append("" if in_code else _CHARACTERS.get(child.tag, child.text or ""))
            elif _value(child, "rPr/vanish") in (None, "0", "false", "off"):
                text = self._text(child, boxes)
                is_raised = child.tag == "sup" or _value(child, "rPr/vertAlign") == "superscript"
                pieces.append(raised(text) if is_raised else f"/{text}" if child.tag == "den" else text)
        return "".join(pieces)

    def _field(self, element: Element) -> str:
        kind = element.get("fldCharType")
        if kind == "begin":
            self._fields.append([])
        elif self._fields:
            code = self._fields[-1]
            if kind == "separate":
                self._fields[-1] = None
            elif kind == "end":
                self._fields.pop()
                return "".join(_PHONETIC_GUIDE.findall("".join(code or ())))
            elif code is not None:
                code.append(element.text or "")
        return ""

    def _level(self, element: Element) -> int:
        """From 1 for a heading, 0 for other text, and -1 for a line of a table of contents."""
        name = _value(element, "pPr/pStyle")
        for _ in range(10):  # styles may be based on each other in a ring
            outline = _value(element, "pPr/outlineLvl")
            if outline and re.fullmatch("[0-9]", outline):
                return (int(outline) + 1) % 10
            style = self._styles.get(name or "")
            label = (None if style is None else _value(style, "name")) or name or ""
            if heading := _HEADING_STYLE.fullmatch(label):
                return int(heading[1] or 1)
            if re.fullmatch(r"toc ?\d", label, re.IGNORECASE):
                return -1
            if style is None:
                break
            element, name = style, _value(style, "basedOn")
        return 0
