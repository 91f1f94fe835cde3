"""What the neighbours of a piece of notation show. Each look is of a fixed length, so reading takes linear time."""

import re

from tts_app.text.lexicon import word_list
from tts_app.text.normalisation.brackets import grouping
from tts_app.text.normalisation.units import UNIT
from tts_app.text.normalisation.words import Match
from tts_app.text.operands import GREEK, OPERAND_END, OPERAND_START, SUBSCRIPTS, SUPERSCRIPTS

# Thousands may be parted by commas, or by spaces if the last group could not be a number of its own.
NUMBER = r"""(?: (?<![0-9],) [1-9][0-9]{0,2} (?:,[0-9]{3}){1,5} (?!,?[0-9])
               | (?<![0-9][ ]) [1-9][0-9]{0,2} (?:[ ][0-9]{3}){0,4} [ ]0[0-9]{2} (?![ ]?[0-9])
               | [0-9]++ ) (?:\.[0-9]++)?+"""
DASH = "[-~〜—–―‐─]"
DAY_PART = "(?:[上中下]午|凌晨|[早晚]上?|[早清]晨|傍晚|夜[里间]|[深半午]夜)"
# The marks of notes, such as [6], [1,2], 【注3】 and ①. A bare superscript is one only where no power would be.
NOTE = r"""(?: \^?[\[【〔] [\^注]? [0-9]{1,3} (?:[-,，、][0-9]{1,3}){0,4} [\]】〕] | [①-⒇❶-➓] | ⁽[⁰¹²³⁴-⁹]{1,3}⁾
             | \([0-9]{1,2}\)(?=[万亿]) | (?<!10)[⁰¹²³⁴-⁹]{1,3}(?=[万亿%]) ){1,5}+"""

_REACH = 32  # characters
# These only begin like a measure word.
_NO_MEASURE = re.compile(
    "年级|分之|季度|次方|次幂|点球|站台|部分|部队|下午|下周|双杀|首[发开战]|成[为功]|对[应于]|所以|把手|段位|升级|发[布货短]"
    "|家[长庭]|天[猫气]|名[单字]|只[是能有要]|排[名行]|代表|国道|包[含括间厢]|餐厅|车[次厢间]|房[间号]|方[案式法]|平台"
    "|卡[号片]|字头|大[楼厦道街]|[男女][士生]?的|本[身来科]|面[试前对]|行[不吗业]|位于|地[址铁点]|市[民场]|服[务装]|车站"
)
_AMOUNT_BEFORE = re.compile(r"[是为有共达约了到至过于近计值价费资薪卖花赚付剩加减乘以涨降额+×÷=*:¥$]$")
_OPERATION = rf"[-+×÷*/^·0-9a-z.%()\[\]{{}}|!_□√{SUPERSCRIPTS}{SUBSCRIPTS}{GREEK} ]{{0,30}}"
_EQUATION_AFTER = re.compile(rf"{_OPERATION}(?:[=≈≠<>≤≥+−×÷]|等于|得几|是多少|的[差值]|的结果)")
_EQUATION_BEFORE = re.compile(rf"(?:[=≈≠+−×÷]|计算|算一算|算式|方程):?{_OPERATION}$")
_WORD_OPERATION = r"(?:[\w.%()×÷]| ?[-−+*/] ?)"
_WORD_EQUATION_BEFORE = re.compile(rf"= ?{_WORD_OPERATION}+$")
_WORD_EQUATION_AFTER = re.compile(rf"{_WORD_OPERATION}*+ ?=")
_OPERAND_BEFORE = re.compile(f"{OPERAND_END}$")
_OPERAND_AFTER = re.compile(OPERAND_START)
_NOTE = re.compile(NOTE, re.VERBOSE)
_LIST_NUMBER = re.compile(r"^ *\([0-9]{1,3}\)$")


def before(match: Match) -> str:
    """The number of a list's item is no neighbour."""
    earlier = match.string[max(0, match.start() - _REACH) : match.start()].rstrip()
    return _LIST_NUMBER.sub("", earlier) if match.string[match.start()] in " -" else earlier


def after(match: Match) -> str:
    """Nor is the mark of a note."""
    start = (_NOTE.match(match.string, match.end()) or match).end()
    return match.string[start : start + _REACH].lstrip()


def starts_with_measure(text: str) -> bool:
    """Whether a number before this text counts something."""
    is_listed = any(text[:length] in word_list("measures.txt") for length in (1, 2, 3))
    return (is_listed and not _NO_MEASURE.match(text)) or bool(UNIT.match(text))


def is_quantity(match: Match) -> bool:
    """Whether the match is followed by a unit, or by a word such as 多 that only follows amounts."""
    following = after(match)
    return starts_with_measure(following) or following.startswith(("多", "余", "左右", "以上", "以下", "以内"))


def names_amount(earlier: str) -> bool:
    """Whether the words before a number lead one to expect an amount."""
    return bool(_AMOUNT_BEFORE.search(earlier))


def in_equation(match: Match) -> bool:
    if _EQUATION_AFTER.match(after(match)) or _EQUATION_BEFORE.search(before(match)):
        return True
    words, inside = grouping(match.string)
    return match.start() in inside or match.start() - 1 in words or match.end() in words


def in_word_equation(match: Match) -> bool:
    """Such as 利润=收入-成本."""
    is_inside = match.start() in grouping(match.string).inside
    return bool(is_inside or _WORD_EQUATION_BEFORE.search(before(match)) or _WORD_EQUATION_AFTER.match(after(match)))


def is_between_operands(match: Match) -> bool:
    return bool(_OPERAND_BEFORE.search(before(match)) and _OPERAND_AFTER.match(after(match)))
