"""Parses HTML and XHTML, however untidy, into a tree of bounded depth, and computes its elements' CSS styles.

The parser is our own, since html5lib loses a page after XHTML's <title/>, and lxml loses what follows </html> or
2,000 unclosed tags.
"""

import posixpath
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from html import unescape
from html.entities import html5
from html.parser import HTMLParser
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder

import cssselect2
import tinycss2

from tts_app.core.errors import Message, TTSError
from tts_app.core.input_files import MAX_TAGS, Source, check_depth, check_limit
from tts_app.formats.read.paragraphs import Coverage, Omission


def tags(names: str) -> frozenset[str]:
    return frozenset(names.split())


HEADINGS = tags("h1 h2 h3 h4 h5 h6")
BLOCKS = HEADINGS | tags(
    "address article aside blockquote body caption center dd details div dl dt fieldset figcaption figure footer form "
    "header hgroup hr legend li main nav ol p pre section summary table tbody td tfoot th thead tr ul"
)
VOID = tags("area base br col embed frame hr img input link meta param source track wbr")
UNSHOWN = tags("audio canvas datalist desc iframe noscript select template title video")  # these hide their content
_IN_HEAD = tags("base link meta noscript object script style template title")
# Old pages open these on every line, and never close them.
_FORMATTING = tags("a b big em font i small span strong u")
_MAX_OPEN_FORMATTING = 8  # elements of one name
# A start tag ends the open elements of the first set, looking no further out than one of the second.
_IMPLIED_ENDS = {
    **dict.fromkeys(BLOCKS, (tags("p"), BLOCKS)),
    **dict.fromkeys(HEADINGS, (HEADINGS | {"p"}, BLOCKS)),
    "li": (tags("li p"), tags("ol ul table")),
    **dict.fromkeys(("dd", "dt"), (tags("dd dt p"), tags("dl table"))),
    **dict.fromkeys(("td", "th"), (tags("td th"), tags("table"))),
    **dict.fromkeys(("tr", "tbody", "tfoot"), (tags("tr td th caption"), tags("table"))),
    **dict.fromkeys(("rb", "rp", "rt"), (tags("rb rp rt"), tags("ruby rtc"))),
}
_OVERLONG_REFERENCE = re.compile(r"&#\d{100,};?")  # Python's parser fails on so long a number
_SUBSET = re.compile(r"<!DOCTYPE[^\[<>]{0,400}\[", re.IGNORECASE)
_RAW_TEXT_START = re.compile(
    r"<(?:!--|(script|style|title|textarea|xmp|iframe|noembed|noframes)(?=[\s>]))", re.IGNORECASE
)
_NOT_A_TAG = re.compile(r"""<(?=[A-Za-z][^<>"'=]*?[<\x80-\U0010ffff])""")  # 如果a<b则成立
_MATHJAX_SOURCE = re.compile(r"""<script type=["']math/tex[^<>"']*["']>([^<>]*)</script>""")
# The join of two superscripts or subscripts, and the namespace prefixes of MathML and SVG.
_REDUNDANT = re.compile(r"</(su[pb])><\1>|(?<=<)(?:m|mml|svg):|(?<=</)(?:m|mml|svg):")

Style = dict[str, str]  # by property; the content of ::before and ::after is under "before" and "after"
LoadSheet = Callable[[str], str]  # gives a linked style sheet's text

_PROPERTIES = re.compile(
    "display|visibility|white-space|vertical-align|float|top|text-decoration(?:-line)?|list-style(?:-type)?|content"
    "|font-weight|(?:-webkit-|-epub-)?text-emphasis(?:-style)?",
    re.I,
)
_NAME_VARIANT = re.compile("^-[a-z]+-|-line$|-type$|(?<=emphasis)-style$")
# Parts of selectors that depend on the user's actions, or that take quadratic time to match.
_CONDITIONAL = re.compile(
    r"(?:^|(?<=,))[^,]*~(?!=)|(?<!\\):(?:hover|focus|active|checked|target|has|nth-|\w+-of-type)[\w-]*(?:\([^()]*\))?"
)
_IMPORT = re.compile(r"""@import\s*(?:url\(\s*)?["']?([^"');]+)["')]*\s*;""")
_ANY_SCREEN = re.compile(r"^\s*$|(?:^|,)\s*(?:only\s+)?(?:screen|all)\s*(?:,|$)", re.IGNORECASE)
_NO_SCREEN = re.compile(r"\s*(?:only\s+)?(?:print|speech|amzn-)[^,]*", re.IGNORECASE)
_SHOWING_PRIORITY = 1000  # of a conditional rule that may show an element; above !important


def parse_html(text: str, coverage: Coverage) -> Element:
    check_limit(text.count("<"), MAX_TAGS, Message("limit-tags"), coverage.source)
    text = _MATHJAX_SOURCE.sub(r"$\1$", text)
    text = _REDUNDANT.sub("", _OVERLONG_REFERENCE.sub("", _without_subset(text, coverage.source)))
    coverage.expect(text)
    parser = _Parser(coverage)
    # The last tag flushes the text before it. close() is not called: on an unclosed tag it takes quadratic time.
    parser.feed(_without_unclosed(_NOT_A_TAG.sub("&lt;", text)) + "<wbr>")
    return parser.tree()


def text_of(element: Element) -> str:
    return "".join(element.itertext())


def _without_unclosed(text: str) -> str:
    """Removes the start of a comment or a script that is never closed, since it would hide the rest of the page."""
    last = {end[0].lower(): end.start() for end in re.finditer(r"-->|</\w+", text)}

    def kept(start: re.Match[str]) -> str:
        end = f"</{start[1].lower()}" if start[1] else "-->"
        return start[0] if last.get(end, 0) > start.start() else "<wbr" if start[1] else ""

    return _RAW_TEXT_START.sub(kept, text)


def _without_subset(text: str, source: Source) -> str:
    """Removes a DOCTYPE's internal subset. Old EPUBs redeclare HTML's own entities there; any others are refused."""
    start = _SUBSET.search(text)
    if not start:
        return text
    end = re.compile(r"\]\s*>|\Z").search(text, start.end())
    assert end
    if any(f"{name};" not in html5 for name in re.findall(r"<!ENTITY\s+(\S+)", text[start.end() : end.start()])):
        raise TTSError("xml-entities-declared", source=source)
    return text[: start.start()] + text[end.end() :]


class _Parser(HTMLParser):
    def __init__(self, coverage: Coverage) -> None:
        super().__init__()
        self._coverage = coverage
        self._builder = TreeBuilder()
        self._builder.start("root", {})
        self._open: list[str] = []
        self._counts: Counter[str] = Counter()

    def tree(self) -> Element:
        self._close_to(0)
        self._builder.end("root")
        return self._builder.close()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self._open[-1:] == ["head"] and tag not in _IN_HEAD:
            self.handle_endtag("head")
        if tag in _IMPLIED_ENDS:
            self._end_implied(*_IMPLIED_ENDS[tag])
        if tag in ("html", "body") or (tag in _FORMATTING and self._counts[tag] >= _MAX_OPEN_FORMATTING):
            self.handle_endtag(tag)
        self._builder.start(tag, {name: value or "" for name, value in attrs})
        self._coverage.omit(Omission.MARKUP, "".join(value or "" for _, value in attrs))
        self._open.append(tag)
        self._counts[tag] += 1
        check_depth(len(self._open), self._coverage.source)
        if tag in VOID:
            self._close_to(len(self._open) - 1)

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_starttag(tag, attrs)
        if tag not in VOID:
            self.handle_endtag(tag)

    def handle_endtag(self, tag: str) -> None:
        if self._counts[tag]:
            depth = len(self._open) - 1 - self._open[::-1].index(tag)
            if tag not in _FORMATTING or BLOCKS.isdisjoint(self._open[depth:]):
                self._close_to(depth, tag)
        elif tag in ("br", "p"):
            self.handle_starttag("br", [])

    def handle_data(self, data: str) -> None:
        if self._open[-1:] == ["head"] and data.strip():
            self.handle_endtag("head")
        self._builder.data(data)

    def handle_comment(self, data: str) -> None:
        self._coverage.omit(Omission.MARKUP, data)

    def parse_html_declaration(self, i: int) -> int:
        """Overridden because the base class fails an assertion on an unknown `<![`, and its CDATA handling varies."""
        is_text = self.rawdata.startswith("<![CDATA[", i)
        closing = "]]>" if is_text else ">"
        end = self.rawdata.find(closing, i)
        if is_text and end >= 0:
            self.handle_data(unescape(self.rawdata[i + len("<![CDATA[") : end]))
        return end + len(closing) if end >= 0 else -1

    def _end_implied(self, ended: frozenset[str], bounds: frozenset[str]) -> None:
        if any(self._counts[tag] for tag in ended):
            for depth in reversed(range(len(self._open))):
                if self._open[depth] in ended:
                    self._close_to(depth)
                elif self._open[depth] in bounds:
                    break

    def _close_to(self, depth: int, ended: str = "") -> None:
        """Closes the open elements down to `depth`. An unclosed <video> or the like becomes a span, to hide no text."""
        while len(self._open) > depth:
            tag = self._open.pop()
            self._counts[tag] -= 1
            element = self._builder.end(tag)
            if tag in UNSHOWN and (tag != ended or len(self._open) > depth):
                element.tag = "span"


def page_styles(root: Element, load: LoadSheet) -> dict[Element, Style]:
    """Each element's style on a screen. A conditional rule, such as :hover, may show an element but not hide it."""
    matcher = cssselect2.Matcher()
    unused = {style for tag in ("noscript", "template") for each in root.iter(tag) for style in each.iter("style")}
    for element in root.iter():
        is_link = element.tag == "link" and element.get("rel", "").lower() == "stylesheet"
        media = element.get("media", "")
        if (element.tag == "style" or is_link) and element not in unused and not _NO_SCREEN.fullmatch(media):
            link = element.get("href", "")
            sheet = load(link) if is_link else element.text or ""
            imported = [load(posixpath.join(posixpath.dirname(link), each)) for each in _IMPORT.findall(sheet)]
            for text in (*imported, sheet):
                for selector, declarations in _parse_sheet(text, bool(_ANY_SCREEN.search(media))):
                    matcher.add_selector(selector, declarations)
    styles = {}
    wrappers = cssselect2.ElementWrapper.from_html_root(root).iter_subtree() if matcher.order else ()
    matches = {wrapper.etree_element: found for wrapper in wrappers if (found := matcher.match(wrapper))}
    for element in root.iter():
        declared = [
            (priority, pseudo or name, value)
            for *_, pseudo, declarations in matches.get(element, ())
            for priority, name, value in declarations
            if bool(pseudo) == (name == "content")
        ]
        if declared := declared + _inline_style(element.get("style", "")):
            styles[element] = {name: value for _, name, value in sorted(declared, key=lambda each: each[0])}
    return styles


@lru_cache(maxsize=8)  # a book's pages share their style sheets
def _parse_sheet(text: str, is_unconditional: bool) -> list[tuple[Any, list[tuple[int, str, str]]]]:
    with suppress(RecursionError, ValueError):
        return list(_compile_rules(tinycss2.parse_stylesheet(text, skip_comments=True), is_unconditional))
    return []


def _compile_rules(rules: Iterable[Any], is_unconditional: bool) -> Iterator[tuple[Any, list[tuple[int, str, str]]]]:
    for rule in rules:
        if rule.type == "qualified-rule" and (declarations := _declarations(rule.content)):
            selectors, changes = _CONDITIONAL.subn("", tinycss2.serialize(rule.prelude))
            if changes or not is_unconditional:
                shows = any(name == "display" and value != "none" for _, name, value in declarations)
                declarations = [(_SHOWING_PRIORITY, "display", "revert")] if shows else []
            with suppress(cssselect2.SelectorError, SyntaxError, MemoryError):  # the last two: a huge selector
                yield from ((each, declarations) for each in cssselect2.compile_selector_list(selectors))
        elif rule.type == "at-rule" and rule.content and rule.lower_at_keyword in ("media", "supports", "layer"):
            condition = "" if rule.lower_at_keyword == "layer" else tinycss2.serialize(rule.prelude)
            if not _NO_SCREEN.fullmatch(condition):
                inner = tinycss2.parse_rule_list(rule.content, skip_comments=True)
                yield from _compile_rules(inner, is_unconditional and bool(_ANY_SCREEN.search(condition)))


@lru_cache(maxsize=1024)
def _inline_style(style: str) -> list[tuple[int, str, str]]:
    with suppress(RecursionError, ValueError):
        return _declarations(style) if _PROPERTIES.search(style) else []
    return []


def _declarations(block: object) -> list[tuple[int, str, str]]:
    """The priority, property and value of each declaration. Of `content`, only the strings are kept."""
    found = []
    for each in tinycss2.parse_blocks_contents(block, skip_comments=True):
        if each.type == "declaration" and _PROPERTIES.fullmatch(each.name):
            name = _NAME_VARIANT.sub("", each.lower_name)
            strings = "".join(token.value for token in each.value if token.type == "string")
            value = strings if name == "content" else tinycss2.serialize(each.value).strip().lower()
            found.append((int(each.important), name, value))
    return found
