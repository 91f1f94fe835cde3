"""Rules for the signs and Greek letters of lexicon/symbols.txt, blanks to fill in, and references."""

import re

from tts_app.text.folding import GREEK
from tts_app.text.lexicon import name_table
from tts_app.text.normalisation.context import after, before, in_equation, in_word_equation, leading_measure
from tts_app.text.normalisation.numerals import as_number
from tts_app.text.normalisation.patterns import MONEY_START, OPERAND_END, OPERAND_START, any_of
from tts_app.text.normalisation.rule import PAUSE, Match, Result, rule, say

_SIGN_NAMES = name_table("symbols.txt")

_OPERAND_BEFORE = re.compile(
    rf"(?:(?<![</]){OPERAND_END}|[°℃]|(?<![A-Za-z</])[A-Za-z]|[0-9](?:[a-z]{{1,3}}|[\u4e00-\u9fff]{{1,2}}))$"
)
_OPERAND_AFTER = re.compile(rf"(?![A-Za-z]>)-?(?:{OPERAND_START}|{MONEY_START}|[A-Za-z](?![A-Za-z]))")
_NUMBER_AFTER = re.compile(f"-?(?:[0-9∞]|{MONEY_START})")
_WORD_END = re.compile(rf"(?:[\w°℃”'○…⋯]|{OPERAND_END}|[-+×÷]\?|\.\.\.)$")

_EMPHASIS = re.compile(r"[^_]*+__[^\W_][^_，。]*(?<=\w)__[^_]*+")
_LATIN = re.compile("[A-Za-z]_|_+[A-Za-z]|[0-9]_[0-9]")
_ASKING = re.compile("(?:[是有填选一]|等于|属于|包括|[-+×÷=<>])$")


def _sign(match: Match) -> Result:
    name = _sign_name(match, before(match), after(match))
    return say(match.span("sign"), [name], joined=name in ("正", "正负", "根号", "角")) if name else None


def _sign_name(match: Match, earlier: str, later: str) -> str | None:
    """The sign's name, or None. A sign that also serves as decoration or markup is said only beside operands."""
    sign = match["sign"]
    is_spaced = match[0][0] == match.string[match.end() : match.end() + 1] == " "
    is_comparison = sign in "<>" and not re.search(r"<[/a-z][^<>&|]*>", earlier + sign + later)  # and no tag
    is_in_code = (is_spaced or is_comparison) and re.search(r"[a-z\]]$", earlier)
    is_arithmetic = _OPERAND_BEFORE.search(earlier) and _OPERAND_AFTER.match(later)
    is_between = is_arithmetic or (is_in_code and re.match("[a-z0-9]", later))
    is_infix = _WORD_END.search(earlier) and re.match(r"""[-!("'“\w]""", later)
    if sign in "xX":  # as in 1920x1080, but not 2x+1 or 0x10
        return "乘" if re.search("(?:[1-9]0*|[0-9][cm]?m)$", earlier) else None
    if sign in "*#" and later.startswith(("键", "号键")):
        return {"*": "星", "#": "井"}[sign] + ("" if later[0] == "号" else "号")
    if sign == "+" and _NUMBER_AFTER.match(later) and (not _WORD_END.search(earlier) or earlier[-1] in "是为到至"):
        return "正"
    applies = {
        "*": is_between or (is_infix and in_word_equation(match)),
        **dict.fromkeys("□○", in_equation(match) or (_OPERAND_BEFORE.search(earlier) and _NUMBER_AFTER.match(later))),
        "||": not match.string.lstrip().startswith("|"),
        "<>": is_infix,
        "#": re.search("(?<![A-Za-z])[CF]$", earlier),
        "×": is_between or (is_infix and earlier[-1] not in "打画个"),
        "√": _OPERAND_AFTER.match(later),
        "△": re.match("[A-Z]{3}", later),
        "+": _WORD_END.search(earlier.rstrip("+")),
        "=": _WORD_END.search(earlier.rstrip("|!]】")) and not later.startswith(("=", ">")),
        "&": _WORD_END.search(earlier) and re.match(r"\w", later),
        **dict.fromkeys("<>", is_between or (_NUMBER_AFTER.match(later) and not re.search("[-=<>]$|<[a-z/]", earlier))),
    }
    return _SIGN_NAMES[sign] if applies.get(sign, True) else None


def _underscores(match: Match) -> Result:
    """Underscores as a blank. Two pairs might be Markdown's emphasis instead, so they are reported as unread."""
    sentence, start, count = match.string, match.start(), len(match[0])
    nearby = before(match) + after(match)
    is_in_name = _LATIN.match(sentence, max(start - 1, 0)) or _LATIN.match(sentence, start)
    if not re.search(r"[^\W_]", nearby) or (count < 3 and is_in_name):
        return None
    if count == 1 and not (in_equation(match) and re.search("[0-9]", nearby)):
        return None if "_" in nearby else [match.span()]
    is_doubtful = count == 2 and _EMPHASIS.fullmatch(before(match) + match[0] + after(match))
    return [match.span()] if is_doubtful else say(match.span(), ["空格"])


def _empty_brackets(match: Match) -> Result:
    """Empty brackets as a blank, but not those of print() or a task's checkbox.

    With no space inside, they are as often left over from deleted text, so they are said only in a question.
    """
    earlier, is_tight = before(match), len(match[0]) == 2
    if (is_tight and re.search("[A-Za-z_]$", earlier)) or (match[0][0] == "[" and not earlier.strip("-*+")):
        return None
    is_asked = _ASKING.search(earlier) or leading_measure(after(match)) or in_equation(match)
    return say(match.span(), ["空括号"]) if is_asked or not is_tight else [match.span()]


SIGNS = (
    rule(r"[ ]? (?P<sign>[xX]) (?:(?<=[ ].)[ ])? (?=[0-9])", _sign),
    # Four Greek letters together are a word of Greek, which is reported as unread.
    rule(f"[{GREEK}]{{4,}}+", lambda match: [match.span()]),
    rule(rf"[ ]? (?P<sign>{any_of(_SIGN_NAMES)})", _sign),
)
REFERENCES_AND_BLANKS = (
    rule(r"(?<![A-Za-z]) \[\^?([1-9][0-9]{0,2})\]", lambda ref: [PAUSE, *say(ref.span(1), as_number(ref[1])), PAUSE]),
    rule("_++", _underscores),
    rule(r"\([ _?]*+\) | \[[ _]*+\] | 【[ _]*+】 | 〔[ _]*+〕", _empty_brackets),
)
