"""The words that a reader of an HTML page sees, in order."""

import re
from xml.etree.ElementTree import Element

from tts_app.core.script import Script
from tts_app.documents.html_tree import BLOCKS, HEADINGS, parse_html, tags
from tts_app.documents.paragraphs import Paragraph, one_line, paragraph_script, table_row, unwrapped

_SILENT = tags(
    "annotation annotation-xml audio canvas datalist desc head iframe metadata noembed noframes noscript rp rt rtc "
    "script select style template title video xml"
)
_HIDING = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.IGNORECASE)
_APPARATUS = tags("noteref pagebreak backlink landmarks page-list toc")
_NOTE_MARK = re.compile(r"[\[〔（(]?(?:注?\d{1,3}|[*†①-⑳])[\]〕）)]?")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def html_script(text: str, source: str) -> Script:
    return paragraph_script(html_paragraphs(text, source), source)


def html_paragraphs(text: str, source: str) -> list[Paragraph]:
    root = parse_html(text, source)
    return _Reader(_hiding_selectors(root)).read(root)


def raised(text: str) -> str:
    """Superscript digits, so that 10² does not become 102."""
    return text.translate(_RAISED) if text.isdecimal() else text


def _hiding_selectors(root: Element) -> set[str]:
    """The selectors that the page's own style sheets hide, outside any @media rule."""
    selectors: set[str] = set()
    for style in root.iter("style"):
        depth, before = 0, ""
        for text, brace in re.findall(r"([^{}]*+)([{}]|\Z)", style.text or ""):
            if brace == "}" and depth == 1 and _HIDING.search(text):
                selectors.update(selector.strip() for selector in before.rpartition("*/")[2].split(","))
            depth, before = depth + (1 if brace == "{" else -1), text
    return selectors


class _Reader:
    def __init__(self, hidden: set[str]) -> None:
        self._hidden = hidden
        self._paragraphs: list[Paragraph] = []
        self._lines: list[str] = []  # of this paragraph, each ended by a <br>
        self._pieces: list[str] = []

    def read(self, element: Element) -> list[Paragraph]:
        self._inside(element, 0)
        self._end(0)
        return self._paragraphs

    def _inside(self, element: Element, level: int) -> None:
        self._pieces.append(element.text or "")
        for child in element:
            if not self._is_silent(child):
                self._element(child, level)
            self._pieces.append(child.tail or "")

    def _element(self, element: Element, level: int) -> None:
        tag = element.tag
        if tag == "sup" and not len(element):
            self._pieces.append(raised(element.text or ""))
        elif tag != "br" and tag not in BLOCKS:
            self._inside(element, level)
        elif level and tag != "p":  # a heading stays one line
            self._pieces.append("\u3000")
            self._inside(element, level)
        elif tag == "br":
            self._end_line()
        else:
            self._end(level)
            if tag == "tr" and all(cell.tag in ("td", "th") for cell in element):
                cells = [cell for cell in element if not self._is_silent(cell)]
                self._paragraphs += table_row([_Reader(self._hidden).read(cell) for cell in cells])
            elif tag == "pre":
                self._preformatted(element)
            else:
                inner = int(tag[1]) if tag in HEADINGS else 0
                self._inside(element, inner)
                self._end(inner)

    def _preformatted(self, element: Element) -> None:
        self._inside(element, 0)
        self._paragraphs += unwrapped([*self._lines, *"".join(self._pieces).split("\n")])
        self._lines, self._pieces = [], []

    def _end_line(self) -> None:
        text = "".join(self._pieces)
        is_indented = text.lstrip(" \t\n").startswith(("\u3000", "\xa0", "\u2003"))
        self._lines.append("\u3000" * is_indented + one_line(text))
        self._pieces = []

    def _end(self, level: int) -> None:
        self._end_line()
        if not level:
            self._paragraphs += unwrapped(self._lines)
        elif title := " ".join(" ".join(self._lines).split()):
            self._paragraphs.append(Paragraph(title, level))
        self._lines = []

    def _is_silent(self, element: Element) -> bool:
        if element.tag in _SILENT:
            return True
        if element.tag == "sup" and element.find("a") is not None:
            return bool(_NOTE_MARK.fullmatch("".join(element.itertext()).strip()))
        get = element.attrib.get
        if not element.attrib or element.tag in ("html", "body"):  # a hidden page is shown by its script
            return False
        roles = f"{get('epub:type', '')} {get('role', '').replace('doc-', '')}".split()
        names = [f"#{get('id')}", *(f".{name}" for name in get("class", "").split())]
        return (
            get("hidden") is not None
            or bool(_HIDING.search(get("style", "")))
            or not _APPARATUS.isdisjoint(roles)
            or any(name in self._hidden or element.tag + name in self._hidden for name in names)
        )
