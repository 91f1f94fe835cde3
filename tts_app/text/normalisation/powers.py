"""Superscripts and subscripts: powers, indices, charges and the limits of a sum."""

import re
import unicodedata
from collections.abc import Iterator

from tts_app.text.normalisation.context import after, before, in_word_equation
from tts_app.text.normalisation.words import PAUSE, Match, Token, Tokens, named, rule, say
from tts_app.text.operands import GREEK, SUBSCRIPTS, SUPERSCRIPTS
from tts_app.text.tokeniser import scan
from tts_app.text.tokens import Draft, Span

_POWERS = {"2": "平方", "3": "立方"}
_CHARGES = {"+": "正", "-": "负"}
_OPERATIONS = {"∑": "求和", "∏": "求积", "∫": "积分"}
_BASE = re.compile(rf"(?:[0-9)\]}}|′{GREEK}{SUBSCRIPTS}]|(?<![A-Za-z])[A-Za-z]{{1,3}})$")
_TYPED = r"""(?: \( (?:[^()]|\([^()]{0,30}\)){1,60} \) | \{[^{}]{1,60}\} | [0-9]{0,4}[-+](?![ ]?[0-9A-Za-z(])
               | [-−+]? (?: [0-9]{1,9}+(?:\.[0-9]{1,6}+)? | [A-Za-zΑ-ω∞](?![A-Za-z]) ) )"""
_ABOVE = rf"(?: [{SUPERSCRIPTS}]{{1,20}}+ | [ ]?\^[ ]?{_TYPED} )"
_BELOW = rf"(?: [{SUBSCRIPTS}]{{1,20}}+ | _{_TYPED} )"


def _plain(script: str) -> str:
    """n+1, from ⁿ⁺¹, ^(n+1) or _{n+1}."""
    text = unicodedata.normalize("NFKC", script).lstrip("^_* ").replace("−", "-")
    return re.sub(r"^\(([^()]*|.*\(.*\).*)\)$|^\{(.*)\}$", r"\1\2", text).strip()


def _read(script: str, span: Span) -> Iterator[Token]:
    """As one side of an equation is read, but with one span."""
    for token in scan(f"={_plain(script)}", 1):
        if isinstance(token, Draft):
            token.spans, token.joined = [span] * len(token.text), True
        yield span if isinstance(token, tuple) else token


def _superscript(match: Match) -> Tokens:
    span, text, earlier = match.span(), _plain(match[0]), before(match)
    if charge := re.fullmatch("([0-9]?)([-+])", text):
        is_ion = re.search(rf"[0-9A-Za-z)\]{SUBSCRIPTS}]$", earlier)
        return say(span, [*(named(charge[1]) if charge[1] else []), _CHARGES[charge[2]]]) if is_ion else None
    if not (_BASE.search(earlier) or (earlier[-1:].isalpha() and in_word_equation(match))):
        is_isotope = text.isdigit() and re.match("[A-Z][a-z]?(?![a-z])", after(match))
        return _read(text, span) if "^" not in match[0] and (is_isotope or text.isalpha()) else None
    if text in _POWERS and not earlier.endswith("10"):
        return say(span, ["的", _POWERS[text]])
    return [*say(span, ["的"], joined=True), *_read(match[0], span), *say(span, ["次方"])]


def _double_star(match: Match) -> Tokens:
    """2**3, but not Markdown's **1**2 or the masked 138**5678."""
    is_emphasis = re.search(r"(?<![0-9A-Za-z)])\*\*|[0-9]{3}$", before(match))
    return None if is_emphasis else _superscript(match)


def _subscript(match: Match) -> Tokens:
    words = list(_read(match[0], match.span()))
    if _plain(match[0]).isalnum() and not re.search("(?<![A-Za-z0-9])[0-9]+$", before(match)):  # 101₂ is not 1012
        return words
    return [*say(match.span(), ["下标"], joined=True), *words, PAUSE]


def _limits(match: Match) -> Iterator[Token]:
    yield from say(match.span("sign"), [_OPERATIONS[match["sign"]]])
    for name, word in (("low", "从" if match["high"] else ""), ("high", "到")):
        if match[name]:
            yield from say(match.span(name), [word], joined=True)
            yield from _read(match[name], match.span(name))
    yield PAUSE


def _scientific(match: Match) -> Tokens:
    span = match.span("power")
    power = [*say(span, ["乘", "十", "的"], joined=True), *_read(match["power"][1:].lstrip("+"), span)]
    return [*say(match.span("number"), named(match["number"]), joined=True), *power, *say(span, ["次方"])]


SCIENTIFIC = rule(
    r"""(?<![0-9A-Za-z]) (?P<number>[0-9](?:\.[0-9]{1,16})?)
        (?P<power> (?<=\.[0-9]|[0-9]{2})[eE][-−+]?[0-9]{1,3} | (?<=1)e[-−+]?[0-9]{1,3} | [eE][-−][0-9]{1,3} )
        (?![0-9A-Za-z]|\.[0-9])""",
    _scientific,
)
RULES = (
    rule(rf"(?P<sign>[∑∏∫]) (?P<low>{_BELOW}) (?P<high>{_ABOVE})?", _limits),
    rule(_ABOVE, _superscript),
    rule(
        r"(?<=[0-9a-z)]) (?: \*\* | [ ]\*\*[ ] ) (?: -?[0-9]{1,2}(?:\.[0-9]+)? | [nk] ) (?![0-9A-Za-z])", _double_star
    ),
    rule(rf"[{SUBSCRIPTS}]{{1,20}}+ | (?<=[0-9A-Za-z)\]{GREEK}]) (?=_[({{]) {_BELOW}", _subscript),
)
