"""Finds the style of a page's elements on a screen, through tinycss2 and cssselect2."""

import posixpath
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2

Style = dict[str, str]  # what ::before and ::after add is under "before" and "after"
Load = Callable[[str], str]  # gives a linked style sheet's text

_PROPERTIES = re.compile(
    "display|visibility|white-space|vertical-align|float|top|text-decoration(?:-line)?|list-style(?:-type)?|content",
    re.I,
)
# What depends on the user's actions, and what takes quadratic time to match.
_UNCERTAIN = re.compile(
    r"(?:^|(?<=,))[^,]*~(?!=)|(?<!\\):(?:hover|focus|active|checked|target|has|nth-|\w+-of-type)[\w-]*(?:\([^()]*\))?"
)
_IMPORT = re.compile(r"""@import\s*(?:url\(\s*)?["']?([^"');]+)["')]*\s*;""")
_ANY_SCREEN = re.compile(r"^\s*$|(?:^|,)\s*(?:only\s+)?(?:screen|all)\s*(?:,|$)", re.IGNORECASE)
_NO_SCREEN = re.compile(r"\s*(?:only\s+)?(?:print|speech|amzn-)[^,]*", re.IGNORECASE)
_SHOWING = 1000  # the priority of a rule that may show an element; above !important


def page_styles(root: Element, load: Load) -> dict[Element, Style]:
    """A rule that applies only sometimes, as on a wide screen or on hover, can show an element but not hide it."""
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
                for selector, declarations in _sheet(text, bool(_ANY_SCREEN.search(media))):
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
        if declared := declared + _inline(element.get("style", "")):
            styles[element] = {name: value for _, name, value in sorted(declared, key=lambda each: each[0])}
    return styles


@lru_cache(maxsize=8)  # a book's pages share theirs
def _sheet(text: str, is_certain: bool) -> list[tuple[Any, list[tuple[int, str, str]]]]:
    with suppress(RecursionError, ValueError):
        return list(_rules(tinycss2.parse_stylesheet(text, skip_comments=True), is_certain))
    return []


def _rules(rules: Iterable[Any], is_certain: bool) -> Iterator[tuple[Any, list[tuple[int, str, str]]]]:
    for rule in rules:
        if rule.type == "qualified-rule" and (declarations := _declarations(rule.content)):
            selectors, changes = _UNCERTAIN.subn("", tinycss2.serialize(rule.prelude))
            if changes or not is_certain:
                shows = any(name == "display" and value != "none" for _, name, value in declarations)
                declarations = [(_SHOWING, "display", "revert")] if shows else []
            with suppress(cssselect2.SelectorError, SyntaxError, MemoryError):  # the last two if it is very long
                yield from ((each, declarations) for each in cssselect2.compile_selector_list(selectors))
        elif rule.type == "at-rule" and rule.content and rule.lower_at_keyword in ("media", "supports", "layer"):
            condition = "" if rule.lower_at_keyword == "layer" else tinycss2.serialize(rule.prelude)
            if not _NO_SCREEN.fullmatch(condition):
                inner = tinycss2.parse_rule_list(rule.content, skip_comments=True)
                yield from _rules(inner, is_certain and bool(_ANY_SCREEN.search(condition)))


@lru_cache(maxsize=1024)
def _inline(style: str) -> list[tuple[int, str, str]]:
    with suppress(RecursionError, ValueError):
        return _declarations(style) if _PROPERTIES.search(style) else []
    return []


def _declarations(block: object) -> list[tuple[int, str, str]]:
    """Each one's priority, property and value. Of `content`, only the strings are kept."""
    found = []
    for each in tinycss2.parse_blocks_contents(block, skip_comments=True):
        if each.type == "declaration" and _PROPERTIES.fullmatch(each.name):
            name = each.lower_name.removesuffix("-line").removesuffix("-type")
            strings = "".join(token.value for token in each.value if token.type == "string")
            value = strings if name == "content" else tinycss2.serialize(each.value).strip().lower()
            found.append((int(each.important), name, value))
    return found
