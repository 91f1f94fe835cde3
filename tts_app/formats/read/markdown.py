"""Reads Markdown, as CommonMark with tables, footnotes and allowances for how it is written in Chinese."""

import re
from html import escape
from itertools import pairwise

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline, emphasis
from markdown_it.token import Token

from tts_app.core.errors import Message
from tts_app.core.input_files import check_depth, check_limit
from tts_app.formats.read.html import html_paragraphs
from tts_app.formats.read.html_parser import BLOCKS, UNSHOWN, VOID
from tts_app.formats.read.paragraphs import BOUNDARY, Coverage, Omission, Paragraph
from tts_app.markup.bold import is_mask
from tts_app.markup.dividers import is_divider
from tts_app.markup.wraps import intended_breaks

_MAX_LENGTH = 5_000_000  # characters; this parser is the slowest
_MAX_DEPTH = 50

_FRONT_MATTER = re.compile(
    r"\A(---|\+\+\+) *\n(?=[A-Za-z][\w-]* *[:=])(?:(?:[\w-]+ *[:=].*|[-\s#\[\]].*)?\n){1,200}?(?:\1|\.\.\.) *$", re.M
)
_UNSPACED_HEADING = re.compile(r"^(#{1,6})(?=[\u3000-\u9fff][^#\n]*$)", re.MULTILINE)
_NOTE = re.compile(r"\[\^([^\]\s]{1,40})\]")
_NOTE_TEXT = re.compile(rf"^{_NOTE.pattern}: *", re.MULTILINE)
_NOT_A_LINK_DEFINITION = re.compile(r"^(\[[^\]\n]+\])(?=: *[^\x00-\x7f][^./\n]*$)", re.MULTILINE)  # [张三]: 你好
_BARE_TAG = re.compile(r"(?!^<(?:script|style)>\s*[!-~])<(?:([A-Za-z][\w-]*)(?:\s[^<>=]*)?>|\?|!(?!--))", re.MULTILINE)
_HIDING = UNSHOWN | {"head", "script", "style", "textarea"}
_LESS_THAN = "\ufdef"  # stands for a < that opens no tag, until the page is rendered
_BOLD_MARKER = re.compile(r"\*{2,3}(?!\*)|__(?!_)")
_WIDE = re.compile("[“”‘’…—\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff]")
_OPENING, _CLOSING = "“‘「『（《〈【〔", "，。！？；：、”’」』）》〉】〕"
# Markers that CommonMark leaves in the text, as it does those of *注意：*先.
_LEFTOVER_MARKER = re.compile(r"(?<![0-9*])\*{2,3}(?!\*)|(?<!\*)\*{2,3}(?![0-9*])|~~")
_LEFTOVER_PAIR = re.compile(r"(?<![0-9A-Za-z)*_])(__|==|[*_])([^\s*_=][^*_=]{0,200}(?<!\s))\1(?![0-9A-Za-z(*_])")
# Notation from other dialects: a task list's box, [!NOTE], [TOC], and a heading's {#anchor}.
_EXTENSION = re.compile(r"^\[[ xX]\] |^\[![A-Z]{3,9}\]|^\[(?:TOC|toc)\]$| \{#[\w-]{1,80}\}$")
_NOT_EMPHASIS = re.compile(r"(?<=[0-9A-Za-z)])\*(?=[0-9A-Za-z(])|(?<=[0-9])\*{4,}(?=[0-9])|_{4,}")


def markdown_paragraphs(text: str, coverage: Coverage) -> list[Paragraph]:
    source = coverage.source
    check_limit(len(text), _MAX_LENGTH, Message("limit-markdown-characters"), source)
    check_depth(max(map(len, re.findall(r"\[{2,}", text)), default=0), source, _MAX_DEPTH)
    # Past its nesting limit the parser silently drops text, so our limit is lower. Indented text is not code.
    parser = MarkdownIt("commonmark", {"maxNesting": _MAX_DEPTH + 2})
    parser.enable(["table", "strikethrough"]).disable("code")
    parser.normalizeLink = lambda url: url  # type: ignore[method-assign]
    parser.inline.ruler.before("text", "literal", _literal_rule)
    parser.inline.ruler.before("emphasis", "bold", _bold_rule)
    parser.inline.ruler.before("link", "note", _footnote_rule)
    text = _preprocess(_FRONT_MATTER.sub("", text))
    environment: dict[str, object] = {}
    tokens, number = parser.parse(text, environment), ""
    for token in tokens:
        check_depth(token.level, source, _MAX_DEPTH)
        _keep_intended_breaks(token)
        _unbold_masks(token.children or [])
        if token.type == "list_item_open" and token.info not in ("", number):  # keep a typed number, but not 1. 1. 1.
            token.attrSet("value", number := token.info)
        number = "" if token.type == "ordered_list_open" else number
        for child in () if is_divider(token.content.replace("\\", "")) else token.children or ():
            if child.type == "text":
                words = _LEFTOVER_PAIR.sub(r"\2", _EXTENSION.sub("", child.content))
                child.content = _LEFTOVER_MARKER.sub(BOUNDARY, words)
    page = parser.renderer.render(tokens, parser.options, {}).replace(_LESS_THAN, "&lt;")
    coverage.expect(text)
    coverage.omit(Omission.REPEAT, page)  # html_paragraphs accounts for this text again
    coverage.omit(Omission.MARKUP, str(environment) + "".join(re.findall(r"\]\[[^\[\]]*\]", text)))
    return html_paragraphs(page, coverage)


def _preprocess(text: str) -> str:
    """Escapes the tags that prose only mentions (unclosed, or hiding what follows), and fixes footnotes and #标题."""
    is_tag = (BLOCKS | VOID | set(map(str.lower, re.findall(r"</([\w-]+)", text)))) - _HIDING
    text = _BARE_TAG.sub(lambda tag: tag[0] if (tag[1] or "").lower() in is_tag else _LESS_THAN + tag[0][1:], text)
    closed, end, rest = text.rpartition("-->")
    text = _NOTE_TEXT.sub(rf"\n[^\1]{BOUNDARY}", closed + end + rest.replace("<!--", f"{_LESS_THAN}!--"))
    return _NOT_A_LINK_DEFINITION.sub(rf"\1{BOUNDARY}", _UNSPACED_HEADING.sub(r"\1 ", text))


def _keep_intended_breaks(token: Token) -> None:
    """Keeps the line breaks that look intended. CommonMark joins lines, but many editors show them as typed."""
    breaks = [child for child in token.children or () if child.type in ("softbreak", "hardbreak")]
    if breaks and len(breaks) == token.content.count("\n"):
        for child, is_intended in zip(breaks, intended_breaks(token.content), strict=True):
            child.type = "hardbreak" if is_intended else child.type


def _unbold_masks(tokens: list[Token]) -> None:
    """Takes the bold from a paragraph in which some of it is only a pair of masks, as in 李**诉王**."""
    bold = [at for at, token in enumerate(tokens) if token.markup == "**"]
    texts = ["", *(token.content if token.type == "text" else "" for token in tokens), ""] if bold else []
    pairs = ((start, end) for start, end in pairwise(bold) if tokens[start].nesting > tokens[end].nesting)
    if any(is_mask(texts[start], "".join(texts[start + 1 : end + 1]), texts[end + 2]) for start, end in pairs):
        for at in bold:
            tokens[at].tag = "span"


def _literal_rule(state: StateInline, silent: bool) -> bool:
    """An inline rule that keeps the signs of 3*4*5, which CommonMark reads as 345, and blanks such as ____."""
    match = _NOT_EMPHASIS.match(state.src, state.pos, state.posMax)
    if not silent and len(state.pending) > 4096:  # or copying it at every marker would take quadratic time
        state.pushPending()
    if match:
        state.pending += "" if silent else match[0]
        state.pos = match.end()
    return bool(match)


def _bold_rule(state: StateInline, silent: bool) -> bool:
    """An inline rule for bold beside Chinese. CommonMark wants a space outside **注意：**先, and Chinese has none."""
    match = _BOLD_MARKER.match(state.src, state.pos, state.posMax)
    if not (match and emphasis.tokenize(state, silent)):
        return False
    before, after = state.src[match.start() - 1 : match.start()] or " ", state.src[match.end() : match.end() + 1] or " "
    for delimiter in state.delimiters[-len(match[0]) :] if _WIDE.search(before + after) else ():
        delimiter.open = not (after.isspace() or after in _CLOSING)
        delimiter.close = not (before.isspace() or before in _OPENING)
    return True


def _footnote_rule(state: StateInline, silent: bool) -> bool:
    """An inline rule for a footnote's reference, or for the start of its text."""
    match = _NOTE.match(state.src, state.pos, state.posMax)
    if match and not silent:
        link = 'id="' if state.src.startswith(BOUNDARY, match.end()) else 'role="doc-noteref" href="#'
        state.push("html_inline", "", 0).content = f'<a {link}note-{escape(match[1])}"></a>'
    state.pos = match.end() if match else state.pos
    return bool(match)
