"""Reads Markdown, as CommonMark with tables and the habits of those who write it in Chinese."""

import re

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from tts_app.core.script import Script
from tts_app.documents.limits import DEEPEST_MARKDOWN, LONGEST_MARKDOWN, check_depth, check_limit
from tts_app.documents.web_page import html_script
from tts_app.documents.wraps import meant_breaks

_FRONT_MATTER = re.compile(r"\A(---|\+\+\+) *\n(?=[\w-]+ *[:=])(?:.*\n){1,200}?(?:\1|\.\.\.) *$", re.MULTILINE)
_TIGHT_HEADING = re.compile(r"^(#{1,6})(?=[\u3000-\u9fff][^#\n]*$)", re.MULTILINE)
_FOOTNOTE = re.compile(r"^\[\^[^\]\s]{1,40}\]:", re.MULTILINE)
# CommonMark leaves the marks in **注意：**先, where punctuation is inside them and a letter outside.
_LEFT_EMPHASIS = re.compile(r"\*{2,}|~~|(?<![0-9A-Za-z])(?:__|==)(?=\w)|(?<=\w)(?:__|==)(?![0-9A-Za-z])")
_LEFT_ITALICS = re.compile(r"(?<![0-9A-Za-z)])([*_])([^\s*_][^*_]{0,200}(?<!\s))\1(?![0-9A-Za-z(])")
_EXTENSION = re.compile(r"\[\^[^\]\s]{1,40}\]|^\[[ xX]\] |^\[![A-Z]{3,9}\]|^\[(?:TOC|toc)\]$| \{#[\w-]{1,80}\}$")
_PRODUCT = re.compile(r"(?<=[0-9)])\*(?=[0-9(])")


def markdown_script(text: str, source: str) -> Script:
    check_limit(len(text), LONGEST_MARKDOWN, "characters of Markdown", source)
    check_depth(max(map(len, re.findall(r"\[{2,}", text)), default=0), source, DEEPEST_MARKDOWN)
    # Past its own limit the parser drops text in silence, so ours is lower. An indent marks a paragraph, not code.
    parser = MarkdownIt("commonmark", {"maxNesting": DEEPEST_MARKDOWN + 2})
    parser.enable(["table", "strikethrough"]).disable("code")
    parser.inline.ruler.before("emphasis", "product", _product)
    parser.inline.ruler.before("text", "flush", _flush)
    tokens = parser.parse(_FOOTNOTE.sub("\n", _TIGHT_HEADING.sub(r"\1 ", _FRONT_MATTER.sub("", text))))
    for token in tokens:
        check_depth(token.level, source, DEEPEST_MARKDOWN)
        _keep_meant_breaks(token)
        for child in token.children or ():
            if child.type == "text":
                child.content = _LEFT_ITALICS.sub(r"\2", _LEFT_EMPHASIS.sub("", _EXTENSION.sub("", child.content)))
    return html_script(parser.renderer.render(tokens, parser.options, {}), source)


def _keep_meant_breaks(token: Token) -> None:
    """CommonMark joins a paragraph's lines, but many editors show them as they were typed."""
    breaks = [child for child in token.children or () if child.type in ("softbreak", "hardbreak")]
    if breaks and len(breaks) == token.content.count("\n"):
        for child, is_meant in zip(breaks, meant_breaks(token.content), strict=True):
            child.type = "hardbreak" if is_meant else child.type


def _product(state: StateInline, silent: bool) -> bool:
    """Keeps the signs of 3*4*5, which CommonMark reads as 345."""
    if not _PRODUCT.match(state.src, state.pos):
        return False
    if not silent:
        state.pending += "*"
    state.pos += 1
    return True


def _flush(state: StateInline, silent: bool) -> bool:
    """The parser copies its pending text at every mark, which is quadratic in a very long paragraph."""
    if not silent and len(state.pending) > 4096:
        state.pushPending()
    return False
