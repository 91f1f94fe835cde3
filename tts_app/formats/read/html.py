"""Reads the words that a browser would show of an HTML page, in order. When in doubt, an element is read."""

import re
from functools import cached_property
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from tts_app.core.errors import Message
from tts_app.formats.read.formulas import NOTE_MARK, formula, list_number, subscript, superscript
from tts_app.formats.read.html_parser import (
    BLOCKS,
    HEADINGS,
    VOID,
    LoadSheet,
    Style,
    page_styles,
    parse_html,
    tags,
    text_of,
)
from tts_app.formats.read.paragraphs import (
    BOUNDARY,
    CHINESE,
    OBJECT,
    PAUSE,
    RUBY,
    WRAP,
    Coverage,
    Omission,
    Paragraph,
    bold,
    code,
    end_scene,
    has_words,
    looks_typed,
    phonetic_guide,
    picture,
    split_paragraphs,
    struck,
    table_row,
    underlined,
)

_MEDIA = {
    "audio": Message("part-sound-clip"),
    "video": Message("part-video"),
    "canvas": Message("part-drawing"),
    **dict.fromkeys(("iframe", "frame"), Message("part-frame")),
}
_SEPARATE = tags("a button div label option q text textarea time")  # inline, but never continuing a number
_CODE = tags("code kbd pre samp tt")
_LIST_TYPES = {"a": "alpha", "A": "upper-alpha", "i": "roman", "I": "upper-roman"}
_HEAVY, _LIGHT = re.compile("bold|bolder|[6-9]00"), re.compile("normal|lighter|[1-5]00")  # font weights

_MARKUP = tags("datalist desc head metadata noembed noframes rp script style template title xml")
_CONTENTS = tags("landmarks page-list toc")
# The anchors that pandoc, Word and LibreOffice give to a note, and to the place that cites it.
_NOTE_ANCHOR = re.compile(r"#_?(?:fn|ftn|edn|(?:sd)?(?:foot|end)note)[-:]?\d+(?:sym)?$")
_BACKLINK_ANCHOR = re.compile(r"#_?(?:(?:fn|ftn|edn)ref[-:]?\d+|body_ftn\d+|sd(?:foot|end)note\d+anc)$")
_SHOWN_LATER = tags("html body main article tabpanel footnote footnotes endnote endnotes v-cloak x-cloak ng-cloak")
_ARTICLE = re.compile(r"content|article|main|post|\bapp\b|\broot\b", re.IGNORECASE)
_RESPONSIVE = re.compile(r"\b(?:sm|md|lg|2?xl)[:-](?:block|flex|grid|inline|table)")  # its sheet may be missing
_STRING = re.compile(r"""["'][#.\w -]{1,80}["']""")
_CONTROL_ATTRIBUTE = re.compile("on|aria-controls|data-.*target")
_MAX_MARK_LENGTH = 8  # characters
_MIN_PASSAGE = 40  # Chinese characters; shorter hidden text may be only a tooltip or a message


def html_paragraphs(
    text: str, coverage: Coverage, load: LoadSheet = lambda link: "", chapters: dict[str, str] | None = None
) -> list[Paragraph]:
    """`chapters` has the title of each chapter by its anchor. If the first anchor is missing, it starts the page."""
    root = parse_html(text, coverage)
    return _Reader(root, page_styles(root, load), coverage, chapters or {}).read(root)


class _Reader:
    def __init__(self, root: Element, styles: dict[Element, Style], coverage: Coverage, chapters: dict[str, str]):
        self._styles, self._coverage, self._chapters = styles, coverage, chapters
        self._visibility = _Visibility(root)
        self._anchors = {name: each for each in root.iter() for name in (each.get("id"), each.get("name")) if name}
        self._parents = {child: parent for parent in root.iter() for child in parent}
        first = next(iter(chapters), None)
        self._paragraphs = [] if first is None or first in self._anchors else [Paragraph("", chapter=chapters[first])]
        self._pieces: list[str] = []  # of the current paragraph
        self._following: list[Element | str] = []  # notes that it cites, and chapters that begin after it
        self._list_label = ""  # such as "2. ", if it begins a list item
        self._heading_level = 0
        self._keeps_lines = self._is_bold = self._is_code = False
        self._counters: dict[Element, int] = {}  # the last number of each list
        self._done: set[Element] = set()  # the blocks that have been begun or cited

    def read(self, root: Element) -> list[Paragraph]:
        self._read_content(root, {})
        self._end_paragraph()
        return self._paragraphs

    def _read_content(self, element: Element, style: Style) -> None:
        kept = self._keeps_lines, self._is_bold, self._is_code
        self._is_code |= element.tag in _CODE
        self._is_bold = self._is_emphasis(element, style)
        self._keeps_lines |= element.tag in ("pre", "textarea") or style.get("white-space", "").startswith("pre")
        self._pieces.append(style["before"] + BOUNDARY if has_words(style.get("before", "")) else "")
        self._add_text(element.text)
        for child in self._shown_children(element):
            self._element(child)
            self._add_text(child.tail)
        self._pieces.append(BOUNDARY + style["after"] if has_words(style.get("after", "")) else "")
        self._keeps_lines, self._is_bold, self._is_code = kept

    def _is_emphasis(self, element: Element, style: Style) -> bool:
        """Whether its text stands out. A block's own style is not emphasis, nor is a whole paragraph in <em>."""
        tag, weight = element.tag, style.get("font-weight", "")
        if tag not in BLOCKS and (_HEAVY.fullmatch(weight) or style.get("text-emphasis", "none") != "none"):
            return True
        if tag == "em":
            parent = self._parents[element]
            is_alone = len(parent) == 1 and not has_words((parent.text or "") + (element.tail or ""))
            return self._is_bold or not (is_alone and parent.tag in BLOCKS)
        return tag != "th" and not _LIGHT.fullmatch(weight) and (self._is_bold or tag in ("b", "strong"))

    def _add_text(self, text: str | None) -> None:
        if text:
            text = text if self._keeps_lines else re.sub("\n[ \t\n]*", WRAP, text)
            is_literal = self._is_code and looks_typed(text)
            self._pieces.append(code(text) if is_literal else bold(text) if self._is_bold else text)

    def _shown_children(self, element: Element) -> list[Element]:
        """The element's children. If they are alternatives, only the one that is shown."""
        if element.tag == "select":
            shown = element.findall(".//option[@selected]") or element.findall(".//option")[:1]
        elif element.tag in ("epub:switch", "switch"):
            shown = [each for each in element if re.search("^$|MathML", each.get("required-namespace", ""))][:1]
        else:
            return list(element)
        self._coverage.omit(Omission.HIDDEN, "".join(text_of(each) for each in element if each not in shown))
        return shown

    def _element(self, element: Element) -> None:
        tag, style = element.tag, self._styles.get(element, {})
        if title := self._chapters.pop(element.get("id") or element.get("name", "?"), None):
            self._following.append(title)
            if tag in BLOCKS or not has_words("".join(self._pieces)):
                self._end_paragraph()
        if element in self._done:
            return
        if reason := self._visibility.omission(element, style):
            self._coverage.omit(reason, text_of(element))
            self._pieces.append(BOUNDARY if reason is Omission.NOTE_MARK else "")
        elif (spoken := self._replacement(element)) is not None:
            self._pieces.append(spoken)
        elif _is_block(tag, style):
            self._block(element, style)
        else:
            self._inline(element, style)
        if tag == "a" and _is_note_link(element):
            self._queue_note(element)

    def _replacement(self, element: Element) -> str | None:
        """The text for an element such as a picture or a formula, or None for an ordinary element."""
        tag, get = element.tag, element.get
        if tag in ("img", "image", "embed") or (tag == "object" and not text_of(element).strip()):
            link = get("src") or get("xlink:href") or get("data", "")
            return picture(get("alt", ""), "" if link.startswith("data:") else link.rpartition("/")[2], self._coverage)
        if tag in _MEDIA:
            self._coverage.omit(Omission.HIDDEN, text_of(element))
            self._coverage.cannot_read(_MEDIA[tag], get("title", ""))
            return 2 * OBJECT
        if tag == "input" and get("type") not in ("hidden", "password", "checkbox", "radio"):
            return PAUSE + (get("value") or get("placeholder", "")) + PAUSE
        if tag in ("rt", "rtc"):
            return phonetic_guide(text_of(element), self._coverage)
        if tag == "math":
            self._coverage.omit(Omission.MARKUP, "".join(map(text_of, element.iter("annotation"))))
            return formula(element)
        return "\n" if tag == "br" else None

    def _inline(self, element: Element, style: Style) -> None:
        tag, parent, start = element.tag, self._parents[element], len(self._pieces)
        self._read_content(element, style)
        position = _vertical_position(tag, style)
        is_flex_item = self._styles.get(parent, {}).get("display", "").endswith(("flex", "grid"))
        if position:
            text, before = "".join(self._pieces[start:]), "".join(self._pieces[max(start - 20, 0) : start])
            is_link = "a" in (tag, parent.tag) or element.find("a") is not None
            spoken = subscript(text) if position == "sub" else superscript(text, before, is_link, self._coverage)
            self._pieces[start:] = [spoken]
        elif tag in ("del", "s", "strike") or "line-through" in style.get("text-decoration", ""):
            self._pieces[start:] = [struck("".join(self._pieces[start:]))]
        elif tag == "tspan" and {"x", "y", "dy"} & {*element.attrib} and len(text_of(element)) > 1:  # a line of SVG
            self._pieces.insert(start, WRAP)
        elif tag == "u" or (tag == "span" and "underline" in style.get("text-decoration", "")):
            self._pieces[start:] = [underlined("".join(self._pieces[start:]))]
        elif tag in _SEPARATE or style.get("display", "inline") != "inline" or is_flex_item:
            self._pieces[start:] = [BOUNDARY, *self._pieces[start:], BOUNDARY]
        elif tag == "ruby":
            self._pieces.insert(start, RUBY)

    def _block(self, element: Element, style: Style) -> None:
        tag, outer_level = element.tag, self._heading_level
        self._done.add(element)
        if outer_level and tag != "p" and tag not in HEADINGS:  # a heading stays one line
            self._pieces.append("\n")
            self._read_content(element, style)
            return
        self._end_paragraph()
        if tag == "hr":
            end_scene(self._paragraphs)
        self._heading_level = int(tag[1]) if tag in HEADINGS else 0
        if tag == "tr" and all(cell.tag in ("td", "th") and not (cell.tail or "").strip() for cell in element):
            cells, start = [], len(self._paragraphs)
            self._add_text(element.text)
            for cell in element:
                self._element(cell)
                cells.append(self._paragraphs[start:])
                del self._paragraphs[start:]
            self._paragraphs += table_row(cells)
        else:
            self._list_label += self._list_number(element, style) if tag == "li" else ""
            self._read_content(element, style)
            if tag == "li" and self._list_label:  # even an empty item shows its number
                self._list_label, self._pieces = "", [self._list_label, *self._pieces]
        self._end_paragraph()
        self._heading_level = outer_level

    def _list_number(self, item: Element, style: Style) -> str:
        owner = self._parents[item]
        usual = _LIST_TYPES.get(owner.get("type", ""), "decimal") if owner.tag == "ol" else "disc"
        kind = style.get("list-style") or self._styles.get(owner, {}).get("list-style", "")
        kind = re.sub("inside|outside|inherit", "", kind).strip() or usual
        step = -1 if "reversed" in owner.attrib else 1
        given = item.get("value", "" if owner in self._counters else owner.get("start", ""))
        last = self._counters.get(owner, len(owner) + 1 if step < 0 else 0)
        value = self._counters[owner] = int(given) if re.fullmatch(r"-?\d{1,9}", given) else last + step
        return "" if re.search("none|disc|circle|square|url|['\"]", kind) else f"{list_number(value, kind)}. "

    def _queue_note(self, link: Element) -> None:
        """A note on the same page is read after the paragraph that cites it."""
        note = self._anchors.get(unquote(link.get("href", "").partition("#")[2]))
        while note is not None and note.tag not in BLOCKS:
            note = self._parents.get(note)
        if note is not None and note not in self._done and not any(map(_is_note_link, note.iter("a"))):
            self._done.add(note)
            self._following.append(note)

    def _end_paragraph(self) -> None:
        text, following, level = "".join(self._pieces), self._following, self._heading_level
        self._pieces, self._following, self._heading_level = [], [], 0
        if found := split_paragraphs(text, level):
            self._paragraphs += [found[0]._replace(text=self._list_label + found[0].text), *found[1:]]
            self._list_label = ""
        for each in following:
            if isinstance(each, str):
                self._paragraphs.append(Paragraph("", chapter=each))
            else:
                self.read(each)
        self._heading_level = level


def _is_block(tag: str, style: Style) -> bool:
    if tag == "div" and style.get("display") == "inline":
        return False
    return tag in BLOCKS or (style.get("display") in ("block", "flex", "grid", "list-item") and "float" not in style)


def _vertical_position(tag: str, style: Style) -> str:
    """Whether the element is raised or lowered: "super", "sub" or neither."""
    if shift := re.fullmatch(r"(-?)0?\.[2-6]\d*em", style.get("top", "")):
        return "super" if shift[1] else "sub"
    position = style.get("vertical-align", "")
    return position if position in ("super", "sub") else {"sup": "super", "sub": "sub"}.get(tag, "")


class _Visibility:
    """Decides which elements of a page are left out, and why."""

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
        # An invisible container keeps its space, so a script probably shows it later.
        is_hidden |= style.get("visibility") == "hidden" and all(child.tag in VOID for child in element)
        return Omission.HIDDEN if is_hidden and not self._may_be_shown(element) else None

    def _may_be_shown(self, element: Element) -> bool:
        """Pages hide their own text until a script has run, or until a tab, a note or "read more" is chosen.

        So a hidden element is still read if:
        - it is the body, an article, a tab panel or a note, or it holds MathML;
        - a script or a control names it, or a class shows it at some screen width;
        - it holds a passage, on a page that has scripts;
        - it holds most of the page's text, and is long, is named like an article, or is all that follows the headings.

        A fifth case is in `page_styles`: a rule that shows the element on hover or on a wide screen counts.
        """
        names = f"{element.get('id', '')} {element.get('class', '')}"
        if _SHOWN_LATER & {element.tag, *_roles(element), *element.attrib} or element.find("math") is not None:
            return True
        if _RESPONSIVE.search(names) or not self._script_words.isdisjoint(names.split()):
            return True
        size = _hanzi_count(element)
        if size >= _MIN_PASSAGE and self._has_scripts:
            return True
        return (
            2 * size > max(self._body_size, 0)
            and element.tag not in HEADINGS
            and bool(size >= min(_MIN_PASSAGE, self._body_size) or _ARTICLE.search(names))
        )

    @cached_property
    def _drawn_formulas(self) -> set[Element]:
        """KaTeX, MathJax and Wikipedia put a drawing of a formula beside its MathML."""
        pairs = (parent for parent in self._root.iter() if len(parent) == 2 and parent.find("*/math") is not None)
        return {each for pair in pairs for each in pair if each.get("aria-hidden") and each.find("math") is None}

    @cached_property
    def _body_size(self) -> int:
        """The number of Chinese characters on the page, outside its headings, scripts and title."""
        others = (each for each in self._root.iter() if each.tag in HEADINGS or each.tag in ("script", "title"))
        return _hanzi_count(self._root) - sum(map(_hanzi_count, others))

    @cached_property
    def _script_words(self) -> set[str]:
        """The names by which a script or a control could find an element."""
        scripts = [each.text or "" for each in self._root.iter("script")]
        names = [name for script in scripts for name in _STRING.findall(script)]
        names += [value for each in self._root.iter() for key, value in each.items() if _CONTROL_ATTRIBUTE.match(key)]
        return set(re.findall(r"[\w-]+", " ".join(names)))

    @cached_property
    def _has_scripts(self) -> bool:
        return self._root.find(".//script") is not None


def _is_note_link(link: Element) -> bool:
    return "noteref" in _roles(link) or bool(_NOTE_ANCHOR.search(link.get("href", "")))


def _roles(element: Element) -> set[str]:
    return {*element.get("epub:type", "").split(), *element.get("role", "").replace("doc-", "").split()}


def _is_note_mark(element: Element) -> bool:
    """Whether the element is a reference to a note, the link back from a note, or a page number."""
    link = element.get("href", "")
    is_page_number = "pagebreak" in _roles(element) or (element.tag == "sdfield" and element.get("type") == "PAGE")
    is_named = (
        is_page_number or _is_note_link(element) or "backlink" in _roles(element) or _BACKLINK_ANCHOR.search(link)
    )
    if not (is_named or "#" in link) or len(text := text_of(element).strip()) > _MAX_MARK_LENGTH:
        return False
    is_mark = NOTE_MARK.fullmatch(text)
    return bool((is_mark or not CHINESE.search(text)) if is_named else (is_mark and text[0] not in "(（"))


def _hanzi_count(element: Element) -> int:
    return sum(map(len, CHINESE.findall(text_of(element))))
