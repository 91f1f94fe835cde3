"""What the neighbours of a piece of notation show. Each look is of a fixed length, so reading takes linear time."""

import re

from tts_app.text.notation.units import UNIT
from tts_app.text.notation.words import Match
from tts_app.text.tables import word_list

# Thousands may be parted by commas, or by spaces if the last group could not be a number of its own.
NUMBER = r"""(?: (?<![0-9],) [1-9][0-9]{0,2} (?:,[0-9]{3}){1,5} (?!,?[0-9])
               | (?<![0-9][ ]) [1-9][0-9]{0,2} (?:[ ][0-9]{3}){0,4} [ ]0[0-9]{2} (?![ ]?[0-9])
               | [0-9]++ ) (?:\.[0-9]++)?+"""
DASH = "[-~〜—–―‐─]"
DAY_PART = "(?:[上中下]午|凌晨|[早晚]上?|[早清]晨|傍晚|夜[里间]|[深半午]夜)"

_REACH = 32  # characters
# These only begin like a measure word.
_NO_MEASURE = re.compile(
    "年级|分之|季度|次方|次幂|点球|站台|部分|部队|下午|下周|双杀|首[发开战]|成[为功]|对[应于]|所以|把手|段位|升级|发[布货短]"
    "|家[长庭]|天[猫气]|名[单字]|只[是能有要]|排[名行]|代表|国道|包[含括间厢]|餐厅|车[次厢间]|房[间号]|方[案式法]|平台"
    "|卡[号片]|字头|大[楼厦道街]|[男女][士生]?的|本[身来科]|面[试前对]|行[不吗业]|位于|地[址铁点]|市[民场]|服[务装]|车站"
)
_AMOUNT_BEFORE = re.compile(r"[是为有共达约了到至过于近计值价费资薪卖花赚付剩加减乘以涨降额+×÷=*:¥$]$")
_OPERATION = r"[-+×÷*/^0-9a-z.%²³()√π ]{0,30}"
_EQUATION_AFTER = re.compile(rf"{_OPERATION}(?:[=≈≠<>≤≥+×÷]|等于|得几|是多少|的[差值]|的结果)")
_EQUATION_BEFORE = re.compile(rf"(?:[=≈≠+×÷]|计算|算一算|算式|方程):?{_OPERATION}$")


def before(match: Match) -> str:
    return match.string[max(0, match.start() - _REACH) : match.start()].rstrip()


def after(match: Match) -> str:
    return match.string[match.end() : match.end() + _REACH].lstrip()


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
    return bool(_EQUATION_AFTER.match(after(match)) or _EQUATION_BEFORE.search(before(match)))
