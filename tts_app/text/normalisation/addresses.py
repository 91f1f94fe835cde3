"""Addresses of web pages and mail, and places in source files."""

import re
from collections.abc import Iterator

from tts_app.text.latin import LATIN, read_latin
from tts_app.text.normalisation.context import is_quantity
from tts_app.text.normalisation.words import PAUSE, Match, Token, Tokens, named, one_by_one, rule, say

_LONGEST_PATH = 40  # characters; a longer one is no use to a listener, and is reported instead
_SIGNS = {
    ".": "点", "@": "艾特", "/": "斜杠", "-": "杠", "_": "下划线", ":": "冒号", "?": "问号", "=": "等于", "&": "和",
    "#": "井号", "%": "百分号", "+": "加", "~": "波浪号",
}  # fmt: skip
_PART = re.compile("(?P<letters>[A-Za-z]+)|(?P<digits>[0-9]+)|://|.")


def _address(match: Match) -> Iterator[Token]:
    is_short = len(match["path"] or "") <= _LONGEST_PATH
    for part in _PART.finditer(match.string, match.start(), match.end() if is_short else match.start("path")):
        if part["letters"]:
            for word in LATIN.finditer(match.string, *part.span()):
                yield from read_latin(word)
        elif part["digits"]:
            yield from say(part.span(), one_by_one(part[0], one="幺"))
        elif part[0] == "://":
            yield PAUSE
        elif part.end() < match.end():
            yield from [PAUSE] if part[0] in "@/?&" else []
            yield from say(part.span(), [_SIGNS[part[0]]], joined=True)
    if not is_short:
        yield match.span("path")


def _source_file(match: Match) -> Tokens:
    """The end of main.py:42:7."""
    if not (match["column"] or match["known"]) or (match["line"] and is_quantity(match) and not match["column"]):
        return None
    tokens: list[Token] = [*say((match.start(), match.start() + 1), ["点"], joined=True)]
    tokens += read_latin(next(LATIN.finditer(match.string, match.start() + 1)))
    for part, name in (("line", "行"), ("column", "列")):
        tokens += [PAUSE, *say(match.span(part), ["第", *named(match[part]), name])] if match[part] else []
    return tokens


_EXTENSIONS = "py|[jt]sx?|java|c|cc|cpp|cs|h|hpp|go|rs|rb|php|sh|kt|swift|vue|html|css|json|ya?ml|toml|xml|md|txt|log"
SOURCE_FILE = rule(
    rf"""(?<=\w) \. (?: (?P<known>{_EXTENSIONS})(?![A-Za-z'’-]) | [A-Za-z]{{1,8}}+ )
         (?: :(?P<line>[0-9]{{1,7}}+) (?::(?P<column>[0-9]{{1,5}}+))? (?!\.[0-9]) | (?<!\.[ch]) )""",
    _source_file,
)
_LABEL = "[A-Za-z0-9][A-Za-z0-9-]{0,62}+"
ADDRESS = rule(
    rf"""(?<![A-Za-z0-9])
         (?: (?: (?i:https?|ftp):// | (?i:www)\. | [A-Za-z0-9][A-Za-z0-9._+-]{{0,63}}+@(?={_LABEL}\.[A-Za-z]) )
             {_LABEL} (?:\.{_LABEL}){{0,8}}
           | (?:{_LABEL}\.){{1,6}} (?:com|cn|net|org|edu|gov|io) (?![A-Za-z0-9]) )
         (?::[0-9]{{2,5}})? (?P<path> [/?] (?:[A-Za-z0-9./_:?=&\#%+~@-]*[A-Za-z0-9/=] | (?<=/)) )?""",
    _address,
)
