"""Recognises the operands of arithmetic: how one begins and ends, and which brackets group one."""

import re
from functools import lru_cache
from typing import NamedTuple

from tts_app.text.folding import GREEK, SUBSCRIPTS, SUPERSCRIPTS

# Parts of regular expressions.
_FUNCTION = "(?:(?:arc)?(?:sin|cos|tan|cot)h?|sec|csc|log|lg|ln|exp|lim|max|min|sqrt|abs)"

OPERAND_END = (
    rf"(?:[0-9)\]}}%∞′¼-¾□{SUPERSCRIPTS}{SUBSCRIPTS}{GREEK}]|(?<![A-Za-z])[a-z]|[0-9a-z)][|!]"
    rf"|[次平立]方|__|{_FUNCTION}[a-z])"
)
OPERAND_START = (
    rf"(?:[0-9(\[{{√∛∞∑∫¼-¾□{GREEK}]|[a-z](?![A-Za-z])|\|[-0-9a-zA-Z|]|根号|__|{_FUNCTION}[a-z]?(?![A-Za-z]))"
)

_LONGEST = 200  # characters between a pair
_REACH = 8  # characters beside a pair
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
           | {_FUNCTION} | [A-Za-z]{{1,3}}+(?![A-Za-z]) | {_WORDS} )++""",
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
_OPERATOR_AFTER = re.compile(r"[−+×÷/·±=≠≈≤≥<>]|[-*] ?[0-9A-Za-z(\[]|!=|[乘除加减][以上去0-9a-z(]")
_FACTOR_BEFORE = re.compile(rf"(?:{OPERAND_END}|{_FUNCTION}|(?<![A-Za-z])[A-Z]|[∑∫])$")
_FACTOR_AFTER = re.compile(rf"[(\[√!{GREEK}]|[a-z](?![A-Za-z])|{_FUNCTION}")
_SET_BEFORE = re.compile("(?:[∈∉∪∩⊂⊆=]|区间|[义值]域|集合?|范围)[是为]?$")
_SET_AFTER = re.compile("[∪∩⊂⊆]|[上内](?:单调|的最|连续|有)")
_ENDS_OPERAND = re.compile(rf"(?:{OPERAND_END}|[A-Za-z])$")
_ABSOLUTE_AFTER = re.compile("[的是]|等于|[大小]于|表示")
_TABLE_ROW = re.compile(r" *\|[ \u4e00-\u9fff]|.*[0-9]\|[0-9]")


class Grouping(NamedTuple):
    words: dict[int, list[str]]  # what to say for the bracket at each position
    inside: set[int]  # the positions between such brackets


@lru_cache(maxsize=8)
def grouping(sentence: str) -> Grouping:
    """The brackets that group arithmetic, and the bars of absolute values. Other brackets are only punctuation."""
    found, opened = Grouping({}, set()), list[int]()
    has_bars = not _TABLE_ROW.match(sentence)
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
    if not 1 < end - start <= _LONGEST:
        return
    inner, signs = sentence[start + 1 : end], sentence[start] + sentence[end]
    earlier, later = sentence[max(start - _REACH, 0) : start], sentence[end + 1 : end + 1 + _REACH]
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
