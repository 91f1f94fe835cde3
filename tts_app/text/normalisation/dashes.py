"""The rule for dashes, which may mean a range, a subtraction, a minus sign, or the hyphen of a name."""

import re

from tts_app.text.folding import GREEK, SUPERSCRIPTS
from tts_app.text.lexicon import word_list
from tts_app.text.normalisation.context import (
    after,
    before,
    grouping,
    in_equation,
    in_word_equation,
    is_between_operands,
)
from tts_app.text.normalisation.patterns import DASH, DAY_PART, MONEY_START, OPERAND_START, UNIT_NAMES
from tts_app.text.normalisation.rule import Match, Result, rule, say

# With one of these beside it, a hyphen between operands is a subtraction even outside an equation.
_ALGEBRA_BEFORE = re.compile(
    rf"(?:(?<![-A-Za-z0-9])[0-9]*[a-cknx-z]|[{GREEK}]|(?<!m)[{SUPERSCRIPTS}]|[次平立]方|(?:\^|(?<![0-9])2\*\*)[0-9]+)$"
)
_ALGEBRA_AFTER = re.compile(rf"[0-9]*(?:[a-cknx-z](?![-A-Za-z0-9])|[√{GREEK}]|根号|分之(?![内间]))|[0-9]+[\^²³]")
_NEGATED = re.compile(rf"[√∞{GREEK}]|根号|[a-ckmnx-z](?![A-Za-z]| ?(?:选项|参数))|[(\[][-0-9a-z(]")
_RANGE_START = re.compile(
    r"(?:[0-9Ⅰ-ⅿ①-⑳¼-¾]|(?<![A-Za-z])[IV]{1,4}) ?[多余]?[万亿]?(?P<unit>[^0-9，。,;]{0,5}|[a-z]{1,2}[23])$"
)
_RANGE_END = re.compile(
    rf"-?(?:[0-9Ⅰ-ⅿ①-⑳¼-¾]|{MONEY_START})|\+[0-9]|[IV]{{1,4}}(?![A-Za-z])"
    f"|第|次[日年]|零[上下]|公元|前[0-9]|今|{DAY_PART}"
)
# What may follow a range's first number, besides a listed measure word or unit.
_RANGE_UNIT = re.compile(r"(?:[月日号时级楼章折期型]|世纪|年代|点半|[aApP]\.?[mM]\.?|个月|分钟|平方米|摄氏度|周岁)?$")
# A range of words: 周一-周五, 三月~五月.
_WORDS_BEFORE = re.compile("(?:(?:周|星期)[一二三四五六日]|[一二三四五六七八九十百千][年月日号点岁章]?)$")
_WORDS_AFTER = re.compile("(?:周|星期)[一二三四五六日天]|第?[一二两三四五六七八九十]{1,3}[年月日号点岁章天个]")
_MODEL_BEFORE = re.compile("(?:[0-9A-Za-z%)歼苏运轰直-]|米格|东风|红旗|[碳铀碘钴铯])$")
_TEMPERATURE = re.compile(
    r"[0-9.]++(?: ?(?:[-~〜—–]|到|至) ?[-+]?[0-9.]+)? ?(?:℃|℉|° ?[CF]|[摄华]氏度|(?P<degree>度|°))"
)
_ANGLE = re.compile("角|纬|经度|[近远]视|旋转|倾斜|坡")


def _dash(match: Match) -> Result:
    earlier, later, dash = before(match), after(match), match["dash"]
    is_hyphen = dash in ("-", "–")
    if is_hyphen and (words := _hyphen_words(match, earlier, later)):
        return say(match.span("dash"), words, joined=True)
    if dash == "—" and is_between_operands(match) and re.match("[0-9.]+ ?=", later):
        return say(match.span("dash"), ["减"], joined=True)
    is_prefix = is_hyphen and match[0].startswith(" ") and not match[0].endswith(" ")  # as in "5 -3"
    if not is_prefix and _is_range(earlier, later, dash):
        return say(match.span("dash"), ["到"], joined=True)
    may_be_minus = is_hyphen or (dash == "—" and re.match(r"[0-9.]+ ?[℃°]", later))
    if not may_be_minus or match[0].endswith(" ") or not re.match(f"[0-9√π∞¼-¾]|{MONEY_START}", later):
        return None
    is_in_name = not is_prefix and _MODEL_BEFORE.search(earlier) and not re.search("[0-9℃]-$", earlier)
    return None if is_in_name and not earlier.endswith(("UTC", "GMT")) else _minus_sign(match)


def _hyphen_words(match: Match, earlier: str, later: str) -> list[str] | None:
    """What a hyphen is called in arithmetic, in a range of letters, or before a command's option."""
    if re.search("(?<![A-Za-z])[aA]$", earlier) and re.match("[zZ](?![A-Za-z])", later):
        return ["到"]
    space_before, space_after = match[0].startswith(" "), match[0].endswith(" ")
    if is_between_operands(match):
        is_algebra = _ALGEBRA_BEFORE.search(earlier) or _ALGEBRA_AFTER.match(later)
        if in_equation(match) or (is_algebra and (space_after or not space_before)):
            return ["减"]
        if (space_after or "/" in later) and _is_descending(earlier, later):
            return ["减"]
    follows_word = re.search(r"[\w)]$", earlier) and not earlier.endswith(tuple("是为于得和与算求则即的"))
    if follows_word and re.match(r"[\w(]", later) and in_word_equation(match) and not later[0].isdigit():
        return ["减"]
    if re.search("(?<![A-Za-z])[A-Z]$", earlier) and re.match("[A-Z](?![A-Za-z0-9])", later):
        return ["杠"]
    if space_after or (re.search(r"[0-9A-Za-z)\]]$", earlier) and not space_before):
        return None
    if later.startswith("|"):
        return ["负", "的"] if match.end() in grouping(match.string).words else None
    is_command = re.search("[A-Za-z]{2}$", earlier)
    is_term = in_equation(match) and re.match(f"{OPERAND_START}|[A-Za-z]", later) and not later[0].isdigit()
    if not is_command and (is_term or _NEGATED.match(later)):
        return ["负"]
    is_option = re.match("[A-Za-z]+ ?(?:选项|参数)", later) or (is_command and re.match("[A-Za-z]", later))
    return ["杠"] if is_option else None


def _is_descending(earlier: str, later: str) -> bool:
    """Whether the numbers fall, as in 10 - 3 and 1-1/2, and so are no range. Not with a unit."""
    first = re.search(r"(?<![-0-9./:])[0-9]{1,9}$", earlier)
    second = re.match(r"([1-9][0-9]{0,8}+)(?:/([1-9][0-9]{0,8}+))?(?:$|[，。?的得])", later)
    return bool(first and second and int(first[0]) > int(second[1]) / int(second[2] or 1))


def _is_range(earlier: str, later: str, dash: str) -> bool:
    if len(dash) == 1 and _WORDS_BEFORE.search(earlier) and _WORDS_AFTER.match(later):
        return True
    low = _RANGE_START.search(earlier)
    if not low or not _RANGE_END.match(later):
        return False
    # 5元-8元 is a range, but 5元的-8% is not.
    unit = low["unit"]
    return unit in word_list("measures.txt") or unit in UNIT_NAMES or bool(_RANGE_UNIT.match(unit))


def _minus_sign(match: Match) -> Result:
    """零下 before a temperature, and 负 before anything else."""
    earlier = before(match)
    cold = _TEMPERATURE.match(after(match))
    if not cold or (cold["degree"] and _ANGLE.search(earlier)):
        return say(match.span(), ["负"], joined=True)
    return [] if earlier.endswith("零下") else say(match.span(), ["零下"], joined=True)


DASH_RULE = rule(rf"[ ]? (?P<dash> --(?![0-9.]{{1,6}}[ ]?[℃°度]) | —— | {DASH} ) [ ]?", _dash)
