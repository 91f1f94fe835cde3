"""Operators, Greek letters and other signs, from `lexicon/symbols.txt`."""

import re

from tts_app.text.lexicon import rows
from tts_app.text.normalisation.context import after, before, in_equation, in_word_equation
from tts_app.text.normalisation.words import Match, Tokens, rule, say
from tts_app.text.operands import GREEK, OPERAND_END, OPERAND_START

NAMES = {symbol: name for name, *symbols in rows("symbols.txt") for symbol in symbols}

_OPERAND_BEFORE = re.compile(
    rf"(?:(?<![</]){OPERAND_END}|[°℃]|(?<![A-Za-z</])[A-Za-z]|[0-9](?:[a-z]{{1,3}}|[\u4e00-\u9fff]{{1,2}}))$"
)
_OPERAND_AFTER = re.compile(rf"(?![A-Za-z]>)-?(?:{OPERAND_START}|[¥￥$]|[A-Za-z](?![A-Za-z]))")
_NUMBER_AFTER = re.compile(r"-?[0-9¥￥$∞]")
_WORD_END = re.compile(rf"(?:[\w°℃”'○…⋯]|{OPERAND_END}|[-+×÷]\?|\.\.\.)$")
_IN_CODE = ("&&", "||", "+=", "-=", "*=", "/=", "<>", "!=", "!==", "===")


def _sign(match: Match) -> Tokens:
    name = _name(match, before(match), after(match))
    return say(match.span("sign"), [name], joined=name in ("正", "正负", "根号", "角")) if name else None


def _name(match: Match, earlier: str, later: str) -> str | None:
    """Signs that also serve as decoration or markup are said only where they have something to work on."""
    sign = match["sign"]
    is_in_code = match[0][0] == match.string[match.end() : match.end() + 1] == " " and re.search(r"[a-z\]]$", earlier)
    is_between = (_OPERAND_BEFORE.search(earlier) and _OPERAND_AFTER.match(later)) or (
        is_in_code and re.match("[a-z0-9]", later)
    )
    is_infix = _WORD_END.search(earlier) and re.match(r"""[-!("'“\w]""", later) and not later.startswith("_=")
    if sign in "*#" and later.startswith(("键", "号键")):
        return {"*": "星", "#": "井"}[sign] + ("" if later[0] == "号" else "号")
    if sign == "+" and _NUMBER_AFTER.match(later) and (not _WORD_END.search(earlier) or earlier[-1] in "是为到至"):
        return "正"
    applies = {
        "*": is_between or (is_infix and in_word_equation(match)),
        **dict.fromkeys("□○", in_equation(match) or (_OPERAND_BEFORE.search(earlier) and _NUMBER_AFTER.match(later))),
        **dict.fromkeys(_IN_CODE, is_infix and (sign != "||" or not match.string.lstrip().startswith("|"))),
        "#": re.search("(?<![A-Za-z])[CF]$", earlier),
        "×": is_between or (is_infix and earlier[-1] not in "打画个"),
        "√": _OPERAND_AFTER.match(later),
        "△": re.match("[A-Z]{3}", later),
        "+": _WORD_END.search(earlier.rstrip("+")),
        "=": _WORD_END.search(earlier.rstrip("|!]】")) and not later.startswith(("=", ">")),
        "&": _WORD_END.search(earlier) and re.match(r"\w", later),
        **dict.fromkeys("<>", is_between or (_NUMBER_AFTER.match(later) and not re.search("[-=<>]$|<[a-z/]", earlier))),
    }
    return NAMES[sign] if applies.get(sign, True) else None


def _times(match: Match) -> Tokens:
    """1920x1080, but not 2x+1 or 0x10."""
    is_size = re.search("(?:[1-9]0*|[0-9][cm]?m)$", before(match))
    return say(match.span("sign"), ["乘"]) if is_size else None


_SIGN = "|".join(map(re.escape, sorted(NAMES, key=len, reverse=True)))
RULES = (
    rule(r"[ ]? (?P<sign>[xX]) (?:(?<=[ ].)[ ])? (?=[0-9])", _times),
    # Four Greek letters together are a word of Greek, which is reported.
    rule(f"[{GREEK}]{{4,}}+", lambda match: [match.span()]),
    rule(rf"[ ]? (?P<sign>{_SIGN})", _sign),
)
