"""Decides which elements of a page are left out. When it is unsure, the element is read."""

import re
from functools import cached_property
from xml.etree.ElementTree import Element

from tts_app.formats.read.coverage import CHINESE, Omission
from tts_app.formats.read.css import Style
from tts_app.formats.read.formulas import NOTE_MARK
from tts_app.formats.read.html_tree import HEADINGS, VOID, tags, text_of

_MARKUP = tags("datalist desc head metadata noembed noframes rp script style template title xml")
_CONTENTS = tags("landmarks page-list toc")
# The anchors that pandoc, Word and LibreOffice give to a note, and to the place that cites it.
_NOTE = re.compile(r"#_?(?:fn|ftn|edn|(?:sd)?(?:foot|end)note)[-:]?\d+(?:sym)?$")
_CITATION = re.compile(r"#_?(?:(?:fn|ftn|edn)ref[-:]?\d+|body_ftn\d+|sd(?:foot|end)note\d+anc)$")
_SHOWN_LATER = tags("html body main article tabpanel footnote footnotes endnote endnotes v-cloak x-cloak ng-cloak")
_ARTICLE = re.compile(r"content|article|main|post|\bapp\b|\broot\b", re.IGNORECASE)
_RESPONSIVE = re.compile(r"\b(?:sm|md|lg|2?xl)[:-](?:block|flex|grid|inline|table)")  # its style sheet may be missing
_STRING = re.compile(r"""["'][#.\w -]{1,80}["']""")
_CONTROL = re.compile("on|aria-controls|data-.*target")  # attributes
_LONGEST_MARK = 8  # characters
_PASSAGE = 40  # Chinese characters; what is shorter may be only a hint or a message


def is_note_link(link: Element) -> bool:
    return "noteref" in _roles(link) or bool(_NOTE.search(link.get("href", "")))


def _roles(element: Element) -> set[str]:
    return {*element.get("epub:type", "").split(), *element.get("role", "").replace("doc-", "").split()}


def _is_note_mark(element: Element) -> bool:
    """Or a page number, or the link back from a note."""
    link = element.get("href", "")
    is_page_number = "pagebreak" in _roles(element) or (element.tag == "sdfield" and element.get("type") == "PAGE")
    is_named = is_page_number or is_note_link(element) or "backlink" in _roles(element) or _CITATION.search(link)
    if not (is_named or "#" in link) or len(text := text_of(element).strip()) > _LONGEST_MARK:
        return False
    is_mark = NOTE_MARK.fullmatch(text)
    return bool((is_mark or not CHINESE.search(text)) if is_named else (is_mark and text[0] not in "(（"))


def _size(element: Element) -> int:
    return sum(map(len, CHINESE.findall(text_of(element))))


class Visibility:
    def __init__(self, root: Element) -> None:
        self._root = root

    def omission(self, element: Element, style: Style) -> Omission | None:
        tag, get = element.tag, element.get
        if tag in _MARKUP and get("shadowrootmode") is None:
            return Omission.MARKUP
        if not (element.attrib or style or tag == "noscript"):
            return None
        if not _CONTENTS.isdisjoint(_roles(element)) and tag != "body":
            return Omission.CONTENTS
        if _is_note_mark(element):
            return Omission.NOTE_MARK
        if element in self._drawn_formulas:
            return Omission.REPEAT
        is_hidden = tag == "noscript" or get("hidden") not in (None, "until-found") or get("display") == "none"
        is_hidden = style.get("display", "none" if is_hidden else "") == "none"
        # An invisible container keeps its place, so it is there to be shown.
        is_hidden |= style.get("visibility") == "hidden" and all(child.tag in VOID for child in element)
        return Omission.HIDDEN if is_hidden and not self._may_be_shown(element) else None

    def _may_be_shown(self, element: Element) -> bool:
        """Pages hide their own text until a script has run, or until a tab, a note or "read more" is chosen."""
        names = f"{element.get('id', '')} {element.get('class', '')}"
        if _SHOWN_LATER & {element.tag, *_roles(element), *element.attrib} or element.find("math") is not None:
            return True
        if _RESPONSIVE.search(names) or not self._script_words.isdisjoint(names.split()):
            return True
        size = _size(element)
        if size >= _PASSAGE and self._has_scripts:
            return True
        return (
            2 * size > max(self._body_size, 0)
            and element.tag not in HEADINGS
            and bool(size >= min(_PASSAGE, self._body_size) or _ARTICLE.search(names))
        )

    @cached_property
    def _drawn_formulas(self) -> set[Element]:
        """KaTeX, MathJax and Wikipedia put a drawing of a formula beside its MathML."""
        pairs = (parent for parent in self._root.iter() if len(parent) == 2 and parent.find("*/math") is not None)
        return {each for pair in pairs for each in pair if each.get("aria-hidden") and each.find("math") is None}

    @cached_property
    def _body_size(self) -> int:
        """Without its headings."""
        others = (each for each in self._root.iter() if each.tag in HEADINGS or each.tag in ("script", "title"))
        return _size(self._root) - sum(map(_size, others))

    @cached_property
    def _script_words(self) -> set[str]:
        """The names by which a script or a control could find an element."""
        scripts = [each.text or "" for each in self._root.iter("script")]
        names = [name for script in scripts for name in _STRING.findall(script)]
        names += [value for each in self._root.iter() for key, value in each.items() if _CONTROL.match(key)]
        return set(re.findall(r"[\w-]+", " ".join(names)))

    @cached_property
    def _has_scripts(self) -> bool:
        return self._root.find(".//script") is not None
