"""Reads Markdown, as CommonMark with tables, footnotes and the habits of those who write it in Chinese."""

import re
from html import escape

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from tts_app.core.input_files import DEEPEST_MARKDOWN, LONGEST_MARKDOWN, check_depth, check_limit
from tts_app.formats.read.html import html_paragraphs
from tts_app.formats.read.html_parser import BLOCKS, UNSHOWN, VOID
from tts_app.formats.read.paragraphs import BOUNDARY, Coverage, Omission, Paragraph
from tts_app.markup.wraps import intended_breaks

_FRONT_MATTER = re.compile(
    r"\A(---|\+\+\+) *\n(?=[A-Za-z][\w-]* *[:=])(?:(?:[\w-]+ *[:=].*|[-\s#\[\]].*)?\n){1,200}?(?:\1|\.\.\.) *$", re.M
)
_TIGHT_HEADING = re.compile(r"^(#{1,6})(?=[\u3000-\u9fff][^#\n]*$)", re.MULTILINE)
_NOTE = re.compile(r"\[\^([^\]\s]{1,40})\]")
_NOTE_TEXT = re.compile(rf"^{_NOTE.pattern}: *", re.MULTILINE)
_NOT_AN_ADDRESS = re.compile(r"^(\[[^\]\n]+\])(?=: *[^\x00-\x7f][^./\n]*$)", re.MULTILINE)  # [张三]: 你好
_BARE_TAG = re.compile(r"(?!^<(?:script|style)>\s*[!-~])<(?:([A-Za-z][\w-]*)(?:\s[^<>=]*)?>|\?|!(?!--))", re.MULTILINE)
_HIDING = UNSHOWN | {"head", "script", "style", "textarea"}
_LESS_THAN = "\ufdef"  # one that opens no tag
# CommonMark leaves the marks in **注意：**先, where punctuation is inside them and a letter outside.
_LEFT_EMPHASIS = re.compile(r"(?<![0-9*])\*{2,3}(?!\*)|(?<!\*)\*{2,3}(?![0-9*])|~~")
_LEFT_PAIR = re.compile(r"(?<![0-9A-Za-z)*_])(__|==|[*_])([^\s*_=][^*_=]{0,200}(?<!\s))\1(?![0-9A-Za-z(*_])")
_EXTENSION = re.compile(r"^\[[ xX]\] |^\[![A-Z]{3,9}\]|^\[(?:TOC|toc)\]$| \{#[\w-]{1,80}\}$")
_NOT_EMPHASIS = re.compile(r"(?<=[0-9A-Za-z)])\*(?=[0-9A-Za-z(])|(?<=[0-9])\*{4,}(?=[0-9])|_{4,}")


def markdown_paragraphs(text: str, coverage: Coverage) -> list[Paragraph]:
    source = coverage.source
    check_limit(len(text), LONGEST_MARKDOWN, "characters of Markdown", source)
    check_depth(max(map(len, re.findall(r"\[{2,}", text)), default=0), source, DEEPEST_MARKDOWN)
    # Past its own limit the parser drops text in silence, so ours is lower. An indent marks a paragraph, not code.
    parser = MarkdownIt("commonmark", {"maxNesting": DEEPEST_MARKDOWN + 2})
    parser.enable(["table", "strikethrough"]).disable("code")
    parser.normalizeLink = lambda url: url  # type: ignore[method-assign]
    parser.inline.ruler.before("text", "literal", _literal)
    parser.inline.ruler.before("link", "note", _note)
    text = _prepared(_FRONT_MATTER.sub("", text))
    environment: dict[str, object] = {}
    tokens, number = parser.parse(text, environment), ""
    for token in tokens:
        check_depth(token.level, source, DEEPEST_MARKDOWN)
        _keep_meant_breaks(token)
        if token.type == "list_item_open" and token.info not in ("", number):  # as typed, unless all are typed alike
            token.attrSet("value", number := token.info)
        number = "" if token.type == "ordered_list_open" else number
        for child in token.children or ():
            if child.type == "text":
                child.content = _LEFT_EMPHASIS.sub(BOUNDARY, _LEFT_PAIR.sub(r"\2", _EXTENSION.sub("", child.content)))
    page = parser.renderer.render(tokens, parser.options, {}).replace(_LESS_THAN, "&lt;")
    coverage.expect(text)
    coverage.omit(Omission.REPEAT, page)  # the page is accounted for in its turn
    coverage.omit(Omission.MARKUP, str(environment) + "".join(re.findall(r"\]\[[^\[\]]*\]", text)))
    return html_paragraphs(page, coverage)


def _prepared(text: str) -> str:
    """A bare tag that is never closed, or that would hide the words after it, is being written about."""
    is_tag = (BLOCKS | VOID | set(map(str.lower, re.findall(r"</([\w-]+)", text)))) - _HIDING
    text = _BARE_TAG.sub(lambda tag: tag[0] if (tag[1] or "").lower() in is_tag else _LESS_THAN + tag[0][1:], text)
    closed, end, rest = text.rpartition("-->")
    text = _NOTE_TEXT.sub(rf"\n[^\1]{BOUNDARY}", closed + end + rest.replace("<!--", f"{_LESS_THAN}!--"))
    return _NOT_AN_ADDRESS.sub(rf"\1{BOUNDARY}", _TIGHT_HEADING.sub(r"\1 ", text))


def _keep_meant_breaks(token: Token) -> None:
    """CommonMark joins a paragraph's lines, but many editors show them as they were typed."""
    breaks = [child for child in token.children or () if child.type in ("softbreak", "hardbreak")]
    if breaks and len(breaks) == token.content.count("\n"):
        for child, is_meant in zip(breaks, intended_breaks(token.content), strict=True):
            child.type = "hardbreak" if is_meant else child.type


def _literal(state: StateInline, silent: bool) -> bool:
    """Keeps the signs of 3*4*5, which CommonMark reads as 345, and blanks to fill in."""
    match = _NOT_EMPHASIS.match(state.src, state.pos, state.posMax)
    if not silent and len(state.pending) > 4096:  # it is copied at every mark, which is quadratic in a long paragraph
        state.pushPending()
    if match:
        state.pending += "" if silent else match[0]
        state.pos = match.end()
    return bool(match)


def _note(state: StateInline, silent: bool) -> bool:
    """A footnote's mark, or the start of its text."""
    match = _NOTE.match(state.src, state.pos, state.posMax)
    if match and not silent:
        link = 'id="' if state.src.startswith(BOUNDARY, match.end()) else 'role="doc-noteref" href="#'
        state.push("html_inline", "", 0).content = f'<a {link}note-{escape(match[1])}"></a>'
    state.pos = match.end() if match else state.pos
    return bool(match)
