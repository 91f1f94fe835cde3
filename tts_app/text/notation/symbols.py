"""Operators, powers, Greek letters and other signs, from `lexicon/symbols.txt`."""

import re
import unicodedata

from tts_app.text.notation.context import after, before
from tts_app.text.notation.words import Match, Tokens, named, one_by_one, rule, say
from tts_app.text.tables import rows

NAMES = {symbol: name for name, *symbols in rows("symbols.txt") for symbol in symbols}

_OPERAND_BEFORE = re.compile(r"(?:[0-9)%°℃²³π¼-¾]|(?<![A-Za-z</])[A-Za-z]|[0-9](?:[a-z]{1,3}|[\u4e00-\u9fff]{1,2}))$")
_OPERAND_AFTER = re.compile(r"-?[0-9(√π¼-¾¥￥$]|[A-Za-z](?![A-Za-z>])")
_NUMBER_AFTER = re.compile(r"-?[0-9¥￥$]")
_WORD_END = re.compile(r"[\w)%°℃”]$")
_POWERS = {"2": ["平方"], "3": ["立方"]}


def _sign(match: Match) -> Tokens:
    name = _name(match["sign"], before(match), after(match))
    return say(match.span("sign"), [name], joined=name in ("正", "正负", "根号", "角")) if name else None


def _name(sign: str, earlier: str, later: str) -> str | None:
    """Signs that also serve as decoration or markup are said only where they have something to work on."""
    is_between = _OPERAND_BEFORE.search(earlier) and _OPERAND_AFTER.match(later)
    if sign in "*#" and later.startswith(("键", "号键")):
        return {"*": "星", "#": "井"}[sign] + ("" if later[0] == "号" else "号")
    if sign == "+" and _NUMBER_AFTER.match(later) and (not _WORD_END.search(earlier) or earlier[-1] in "是为到至"):
        return "正"
    applies = {
        "*": is_between,
        "#": re.search("(?<![A-Za-z])[CF]$", earlier),
        "×": is_between or (_WORD_END.search(earlier) and re.match(r"\w", later) and earlier[-1] not in "打画个"),
        "√": _OPERAND_AFTER.match(later),
        "△": re.match("[A-Z]{3}", later),
        "+": _WORD_END.search(earlier.rstrip("+")),
        "=": _WORD_END.search(earlier.rstrip("|!]")) and not later.startswith(("=", ">")),
        "&": _WORD_END.search(earlier) and re.match(r"\w", later),
        **dict.fromkeys("<>", is_between or (_NUMBER_AFTER.match(later) and not re.search("[-=<>]$|<[a-z/]", earlier))),
    }
    return NAMES[sign] if applies.get(sign, True) else None


def _times(match: Match) -> Tokens:
    """1920x1080, but not 2x+1 or 0x10."""
    is_size = re.search("(?:[1-9]0*|[0-9][cm]?m)$", before(match))
    return say(match.span("sign"), ["乘"]) if is_size else None


def _power(match: Match) -> Tokens:
    exponent = unicodedata.normalize("NFKC", match[0]).strip("^()").replace("−", "-")
    size = exponent.removeprefix("-")
    words = ["负" if size != exponent else "", *(named(size) if size.isdigit() else [size]), "次方"]
    is_scientific = before(match).endswith("10")
    return say(match.span(), ["的", *(words if is_scientific else _POWERS.get(exponent, words))])


def _subscript(match: Match) -> Tokens:
    digits = unicodedata.normalize("NFKC", match[0])
    return say(match.span(), named(digits) if len(digits) < 3 else one_by_one(digits))


_SIGN = "|".join(map(re.escape, sorted(NAMES, key=len, reverse=True)))
_GREEK = "[Α-ω]"
RULES = (
    rule(r"[ ]? (?P<sign>[xX]) (?:(?<=[ ].)[ ])? (?=[0-9])", _times),
    rule(r"(?<=[0-9A-Za-z)π]) (?: ⁻?[⁰¹²³⁴-⁹]{1,4} | \^ (?:-?[0-9]{1,4}+|\(-?[0-9]{1,4}\)|[a-z](?![a-z])) )", _power),
    rule("[₀-₉]{1,4}", _subscript),
    # Four Greek letters together are a word of Greek, which is reported.
    rule(f"{_GREEK}{{4,}}+", lambda match: [match.span()]),
    rule(rf"[ ]? (?P<sign>{_SIGN})", _sign),
)
