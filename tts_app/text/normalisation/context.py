"""What the text around a match shows: the kind of a number, a unit after it, or an equation around it."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from tts_app.text.folding import GREEK, SUBSCRIPTS, SUPERSCRIPTS
from tts_app.text.lexicon import word_list
from tts_app.text.normalisation.patterns import FUNCTION, OPERAND_END, OPERAND_START, RANGE_SIGN, UNIT
from tts_app.text.normalisation.rule import Match
from tts_app.text.reading_model import NumberKind, number_kind, words_of

_REACH = 32  # characters of context; a fixed window keeps normalisation linear in the length of the text
# Measure words that may follow what is no amount. Some are other words too, as in 方案2对成本敏感 and 10.15起.
# The rest also follow years, labels and scores: 2024届, 412室, 2:1胜.
_ALSO_WORDS = frozenset("对把只所则下发分成大地方面处包回起晚拍封里字任省国双盘")
_DOUBTFUL_MEASURES = _ALSO_WORDS | set(
    "年届款代次室房厅门车卡层栋幢座排列行组队节段页集册卷档站点类度道轮本胎色银胜负平"
)
_DIGITS = re.compile("[0-9]+")
_SEPARATOR = re.compile("[0-9]+ ?[-—–./:·•・]")
_RANGE_START = re.compile(f"([0-9]+(?:[-./:][0-9]+)*){RANGE_SIGN}$")
_RANGE_END = re.compile(f"^{RANGE_SIGN}-?[0-9][0-9,.]*+ ?")
_OPERATION = rf"[-+×÷*/^·0-9a-z.%()\[\]{{}}|!_□√{SUPERSCRIPTS}{SUBSCRIPTS}{GREEK} ]{{0,30}}"
_EQUATION_AFTER = re.compile(rf"{_OPERATION}(?:[=≈≠<>≤≥+−×÷]|等于|得几|是多少|的[差值]|的结果)")
_EQUATION_BEFORE = re.compile(rf"(?:[=≈≠+−×÷]|计算|算一算|算式|方程):?{_OPERATION}$")
_WORD_OPERATION = r"(?:[\w.%()×÷]| ?[-−+*/] ?)"
_WORD_EQUATION_BEFORE = re.compile(rf"= ?{_WORD_OPERATION}+$")
_WORD_EQUATION_AFTER = re.compile(rf"{_WORD_OPERATION}*+ ?=")
_OPERAND_BEFORE = re.compile(f"{OPERAND_END}$")
_OPERAND_AFTER = re.compile(OPERAND_START)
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
    """The text just after the match, without a table's later cells."""
    later = match.string[match.end() : match.end() + _REACH].lstrip()
    return later[: later.index("|") + 1] if "|" in later and _is_table_row(match.string) else later


@lru_cache(maxsize=8)
def _is_table_row(sentence: str) -> bool:
    return bool(_TABLE_ROW.match(sentence))


def after_range(match: Match) -> str:
    """The text after the match, or after the range that it begins: the 个 of 2-3个."""
    return _RANGE_END.sub("", after(match))


def likeliest(match: Match, kinds: Mapping[NumberKind, object]) -> NumberKind | None:
    """The kind of the matched number. The network chooses among the `kinds` whose conditions are true.

    It is asked at the first separator, or else at the first digit. The end of a range takes the kind of its start.
    """
    possible, start = [kind for kind, is_possible in kinds.items() if is_possible], match.start()
    if len(possible) < 2:
        return possible[0] if possible else None
    low = _RANGE_START.search(match.string, max(start - _REACH, 0), start)
    if low and min(len(low[1]), len(match[0])) > 2 and _DIGITS.sub("", low[1]) == _DIGITS.sub("", match[0]):
        start = low.start()
    separator = _SEPARATOR.match(match.string, start)
    return number_kind(match.string, separator.end() - 1 if separator and not match[0].isdigit() else start, *possible)


def leading_measure(text: str) -> str:
    """The unit or measure word that the text starts with, or "". 天 is one, but 天津 does not start with one."""
    if unit := UNIT.match(text):
        return unit[0]
    word = words_of(text[:4])[0][0] if text else ""
    return word if word in word_list("measures.txt") else ""


def is_quantity(match: Match) -> bool:
    """Whether what follows the match shows beyond doubt that it is an amount."""
    measure = leading_measure(after_range(match))
    return bool(measure) and measure not in _DOUBTFUL_MEASURES


def is_count(match: Match) -> bool:
    """Whether a 1 or a 2 counts something (两个), and is not an ordinal or a label (第二个, 二楼)."""
    earlier, later = _RANGE_START.sub("", before(match)), after_range(match)
    if earlier.endswith(("第", "分之")) or re.match("分之(?![内间])", later):
        return False
    measure, may_count = leading_measure(later), re.match("(?:、[0-9])?[\u4e00-\u9fff]", later)
    if is_quantity(match) or measure in ("点", "年") or (measure in _ALSO_WORDS and not earlier[-1:].isalpha()):
        return True
    return likeliest(match, {NumberKind.COUNT: may_count, NumberKind.NUMBER: True}) is NumberKind.COUNT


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
