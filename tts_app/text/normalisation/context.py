"""What the text around a match shows: a unit after it, an equation around it, or brackets that group arithmetic."""

import re
from functools import lru_cache
from typing import NamedTuple

from tts_app.text.folding import GREEK, SUBSCRIPTS, SUPERSCRIPTS
from tts_app.text.lexicon import word_list
from tts_app.text.normalisation.patterns import FOOTNOTE, FUNCTION, OPERAND_END, OPERAND_START, UNIT
from tts_app.text.normalisation.rule import Match

_REACH = 32  # characters of context; a fixed window keeps normalisation linear in the length of the text
# Words that merely begin with a measure word.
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
_FOOTNOTE = re.compile(FOOTNOTE, re.VERBOSE)
_CODE_START = re.compile(
    r"""(?: (?: [编账帐卡尾单工学型列证机牌]号 | 微信号 | [密号编证]码 | 口令 | 用户名? | 昵称 | 身份证 | 房间
              | 电话 | 手机 | 车牌 | (?<![A-Z])(?:ID|QQ|SN) | \+86 ) [是为:=(“ ]*
          | [\u4e00-\u9fff][A-Z][·•] ) [-0-9A-Za-z*]*$""",
    re.VERBOSE,
)
_LIST_NUMBER = re.compile(r"^ *\([0-9]{1,3}\)$")

# For telling brackets that group arithmetic from those that are punctuation.
_LONGEST_GROUP = 200  # characters between a pair of brackets
_BRACKET_REACH = 8  # characters of context on each side of a pair
_BRACKET_NAMES = {
    **{"(": "左括号", "[": "左中括号", "{": "左大括号", "【": "左中括号", "〔": "左中括号"},
    **{")": "右括号", "]": "右中括号", "}": "右大括号", "】": "右中括号", "〕": "右中括号"},
}
OPENING_BRACKETS = "([{【〔"
BRACKET_OR_BAR = re.compile(r"[][(){}【】〔〕|]")
_SCRIPTS = f"{SUPERSCRIPTS}{SUBSCRIPTS}"
_WORDS = "分之|根号|次方|的[平立]方|[乘除]以?|[加减][上去]?"
_SYMBOLIC = re.compile(
    rf"""(?: [-−+×÷*/^·±=<>≤≥0-9.,，%°!'′_ |()\[\]{{}}√∞¼-¾□?的又{_SCRIPTS}{GREEK}]
           | {FUNCTION} | [A-Za-z]{{1,3}}+(?![A-Za-z]) | {_WORDS} )++""",
    re.VERBOSE,
)
_PROSE = re.compile("[，。;:、“”《》]")
_OPERATOR = re.compile(rf"(?<=.)[-−+×÷*/·±]|[\^√{SUPERSCRIPTS}]|{_WORDS}")
_PRODUCT = re.compile(rf"[0-9A-Za-z][A-Za-z{GREEK}]")
_RANGE = re.compile(r"[0-9.]+ ?- ?[0-9.]+[A-Za-z%]*")
_LIST = re.compile("[^,，]+(?:[,，][^,，]+)+")
# What may apply to a bracketed group, most tightly binding first: a root or a power, an operator, an adjacent factor.
_TIGHT_BEFORE = re.compile(r"(?:[÷/√∛]|分之|根号|除以)$")
_TIGHT_AFTER = re.compile(rf"[{_SCRIPTS}]|[\^_][-0-9a-z({{]|\*\*[0-9]|分之|的(?:[平立]|.{{1,5}}次)方")
_OPERATOR_BEFORE = re.compile(rf"(?:[−+×÷·±=≠≈≤≥]|{OPERAND_END} ?[*<>]|(?<!-)-|{_WORDS})$")
_OPERATOR_AFTER = re.compile(r"[−+×÷/·±=≠≈≤≥<>]|[-*] ?\|?[0-9A-Za-z(\[]|!=|[乘除加减][以上去0-9a-z(]")
_FACTOR_BEFORE = re.compile(rf"(?:{OPERAND_END}|{FUNCTION}|(?<![A-Za-z])[A-Z]|[∑∫])$")
_FACTOR_AFTER = re.compile(rf"[(\[√!{GREEK}]|[a-z](?![A-Za-z])|{FUNCTION}")
_SET_BEFORE = re.compile("(?:[∈∉∪∩⊂⊆=]|区间|[义值]域|集合?|范围)[是为]?$")
_SET_AFTER = re.compile("[∪∩⊂⊆]|[上内](?:单调|的最|连续|有)")
_ENDS_OPERAND = re.compile(rf"(?:{OPERAND_END}|[A-Za-z])$")
_ABSOLUTE_AFTER = re.compile("[的是]|等于|[大小]于|表示")
_TABLE_ROW = re.compile(
    rf"""[ ]*+ \| (?: [ \u4e00-\u9fff]
                    | [\w.]++ \| (?!{_ABSOLUTE_AFTER.pattern}|{_WORDS}|[和与]) [\w.]++ \|  # |x|y| or |1|苹果|
                    | [0-9]++ \|-\| [0-9][^=]*+$                                           # |1|-|2|
                    | (?:[^|]*+\|[^|]*+\|)++ [ ]*+$ )                                      # an odd number of bars
       | .*[0-9]\|[0-9]""",
    re.VERBOSE,
)


def before(match: Match) -> str:
    """The text just before the match, without the number of a list item or a table's earlier cells."""
    earlier = match.string[max(0, match.start() - _REACH) : match.start()].rstrip()
    if "|" in earlier and _is_table_row(match.string):
        return earlier[earlier.rindex("|") :]
    return _LIST_NUMBER.sub("", earlier) if match.string[match.start()] in " -" else earlier


def after(match: Match) -> str:
    """The text just after the match, past any footnote mark, and without a table's later cells."""
    start = (_FOOTNOTE.match(match.string, match.end()) or match).end()
    later = match.string[start : start + _REACH].lstrip()
    return later[: later.index("|") + 1] if "|" in later and _is_table_row(match.string) else later


@lru_cache(maxsize=8)
def _is_table_row(sentence: str) -> bool:
    return bool(_TABLE_ROW.match(sentence))


def starts_with_measure(text: str) -> bool:
    """Whether a number before this text counts something."""
    is_listed = any(text[:length] in word_list("measures.txt") for length in (1, 2, 3))
    return (is_listed and not _NO_MEASURE.match(text)) or bool(UNIT.match(text))


def is_quantity(match: Match) -> bool:
    """Whether the match is followed by a unit, or by a word such as 多 that only follows amounts."""
    following = after(match)
    return starts_with_measure(following) or following.startswith(("多", "余", "左右", "以上", "以下", "以内"))


def expects_amount(earlier: str) -> bool:
    """Whether the text before a number, such as 共 or 涨, suggests that it is an amount."""
    return bool(_AMOUNT_BEFORE.search(earlier))


def in_code(match: Match) -> bool:
    """Whether the match is in a password, an account or a number plate, where a sign is no operator."""
    return bool(_CODE_START.search(before(match)))


def in_equation(match: Match) -> bool:
    """Whether the match is among numbers and operators that make an equation, or in brackets that group them."""
    if _EQUATION_AFTER.match(after(match)) or _EQUATION_BEFORE.search(before(match)):
        return True
    words, inside = grouping(match.string)
    return match.start() in inside or match.start() - 1 in words or match.end() in words


def in_word_equation(match: Match) -> bool:
    """Whether the match is in an equation whose terms may be words, such as 利润=收入-成本."""
    is_inside = match.start() in grouping(match.string).inside
    return bool(is_inside or _WORD_EQUATION_BEFORE.search(before(match)) or _WORD_EQUATION_AFTER.match(after(match)))


def is_between_operands(match: Match) -> bool:
    return bool(_OPERAND_BEFORE.search(before(match)) and _OPERAND_AFTER.match(after(match)))


class Grouping(NamedTuple):
    words: dict[int, list[str]]  # what to say for the bracket at each position
    inside: set[int]  # the positions between such brackets


@lru_cache(maxsize=8)
def grouping(sentence: str) -> Grouping:
    """The brackets that group arithmetic, and the bars of absolute values. Other brackets are only punctuation."""
    found, opened = Grouping({}, set()), list[int]()
    has_bars = not _is_table_row(sentence)
    for match in BRACKET_OR_BAR.finditer(sentence):
        end, sign = match.start(), match[0]
        if sign == "|":
            follows_operand = end - 1 not in opened[-1:] and _ENDS_OPERAND.search(sentence, max(end - 4, 0), end)
            if opened and sentence[opened[-1]] == "|" and follows_operand:
                _add_pair(found, sentence, opened.pop(), end)
            elif has_bars:
                opened.append(end)
        elif sign in OPENING_BRACKETS:
            opened.append(end)
        else:
            while opened and sentence[opened[-1]] == "|":
                opened.pop()
            if opened:
                _add_pair(found, sentence, opened.pop(), end)
    return found


def _add_pair(found: Grouping, sentence: str, start: int, end: int) -> None:
    """Record the brackets or bars at `start` and `end`, unless they are only punctuation."""
    if not 1 < end - start <= _LONGEST_GROUP:
        return
    inner, signs = sentence[start + 1 : end], sentence[start] + sentence[end]
    earlier, later = sentence[max(start - _BRACKET_REACH, 0) : start], sentence[end + 1 : end + 1 + _BRACKET_REACH]
    if signs == "||":
        if not _is_absolute(inner, earlier.rstrip(), later.lstrip()):
            return
        is_compound = bool(_OPERATOR.search(inner))
        words = ["左括号"] * is_compound, [*["右括号"] * is_compound, "的", "绝对值"]
    elif earlier.endswith("的") and later.startswith("次"):
        words = [], []  # 的 and 次方 enclose an exponent
    elif _is_grouping(inner.strip(), signs, earlier, later):
        words = [_BRACKET_NAMES[signs[0]]], [_BRACKET_NAMES[signs[1]]]
    else:
        return
    found.words[start], found.words[end] = words
    found.inside.update(range(start + 1, end))


def _is_absolute(inner: str, earlier: str, later: str) -> bool:
    """Whether bars mark an absolute value: |x| and |-5|, but not the 25 of 张三|25|男."""
    if not _SYMBOLIC.fullmatch(inner) or inner[0] == " ":
        return False
    is_operand = _OPERATOR_BEFORE.search(earlier) or _OPERATOR_AFTER.match(later) or _ABSOLUTE_AFTER.match(later)
    return bool(is_operand or not later.strip("。?.") or re.search("^-|(?<![A-Za-z])[a-z](?![A-Za-z])", inner))


def _is_grouping(inner: str, signs: str, earlier: str, later: str) -> bool:
    """Whether the meaning could change without the brackets."""
    is_factor = _FACTOR_BEFORE.search(earlier) or _FACTOR_AFTER.match(later)
    earlier, later = earlier.rstrip(), later.lstrip()
    is_tight = _TIGHT_BEFORE.search(earlier) or _TIGHT_AFTER.match(later)
    is_operand = is_tight or _OPERATOR_BEFORE.search(earlier) or _OPERATOR_AFTER.match(later)
    if not _SYMBOLIC.fullmatch(inner):  # (上底+下底)×高
        return bool(is_operand and re.search(r"\w ?[-−+×÷*/] ?\w", inner) and not _PROSE.search(inner))
    if _LIST.fullmatch(inner):  # an interval or a set
        return bool(signs in ("[)", "(]", "{}") or _SET_BEFORE.search(earlier) or _SET_AFTER.match(later))
    if _OPERATOR.search(inner):
        return bool(is_operand or (is_factor and not _RANGE.fullmatch(inner)))
    if inner[0] in "-+":
        return bool(is_operand or later.startswith("(") or earlier.endswith(")"))
    return bool(is_tight and _PRODUCT.search(inner))
