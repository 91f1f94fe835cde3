"""What a normalisation rule is, and the tools for writing one.

A rule is a regular expression and a reader. The tokeniser tries each rule at each character that is not Chinese.
The reader looks at the context with `before` and `after`, and returns tokens, or None to let the next rule try:

    def _floor(match: Match) -> Result:
        return None if in_equation(match) else say(match.span(), [*as_number(match[1]), "楼"])

    FLOOR = rule(r"([0-9]+) F (?![A-Za-z])", _floor)
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from tts_app.core.script import Span
from tts_app.core.utterance import Punctuation
from tts_app.text.english.words import LETTERS, spell
from tts_app.text.folding import GREEK, SUBSCRIPTS, SUPERSCRIPTS
from tts_app.text.lexicon import name_table, tag_of, word_list
from tts_app.text.normalisation.numerals import Digits
from tts_app.text.normalisation.operands import OPERAND_END, OPERAND_START, grouping
from tts_app.text.pinyin import character_table
from tts_app.text.tokens import Token, WordToken

Match = re.Match[str]
Result = Iterable[Token] | None  # None declines the match
Rule = tuple[re.Pattern[str], Callable[[Match], Result]]

PAUSE = Punctuation.ENUMERATION

# Thousands may be separated by commas, or by spaces if the last group could not be a number of its own.
NUMBER = r"""(?: (?<![0-9],) [1-9][0-9]{0,2} (?:,[0-9]{3}){1,5} (?!,?[0-9])
               | (?<![0-9][ ]) [1-9][0-9]{0,2} (?:[ ][0-9]{3}){0,4} [ ]0[0-9]{2} (?![ ]?[0-9])
               | [0-9]++ ) (?:\.[0-9]++)?+"""
CURRENCY_NAMES = name_table("currencies.txt")
CURRENCY = f"(?:{'|'.join(map(re.escape, sorted(CURRENCY_NAMES, key=len, reverse=True)))})"  # any sign or code
SUM_START = f"{CURRENCY}[ ]?[0-9.]"
DASH = "[-~〜—–―‐─]"
DAY_PART = "(?:[上中下]午|凌晨|[早晚]上?|[早清]晨|傍晚|夜[里间]|[深半午]夜)"
# Footnote marks, such as [6], [1,2], 【注3】 and ①. A bare superscript counts only where it cannot be a power.
FOOTNOTE = r"""(?: \^?[\[【〔] [\^注]? [0-9]{1,3} (?:[-,，、][0-9]{1,3}){0,4} [\]】〕] | [①-⒇❶-➓] | ⁽[⁰¹²³⁴-⁹]{1,3}⁾
             | \([0-9]{1,2}\)(?=[万亿]) | (?<!10)[⁰¹²³⁴-⁹]{1,3}(?=[万亿%]) ){1,5}+"""

UNIT_NAMES = {
    form: name.split("+")
    for symbol, name in name_table("units.txt").items()
    for form in (symbol, symbol.replace("²", "2").replace("³", "3"), symbol.replace("²", "^2").replace("³", "^3"))
}
# 3m5 and 2g3 are codes, and 5mx is not five metres; but 3mx4m is a size.
UNIT = re.compile(
    f"(?:{'|'.join(map(re.escape, sorted(UNIT_NAMES, key=len, reverse=True)))})"
    "(?:(?<![A-Za-z0-9])|(?![A-Za-z0-9])|(?=x[0-9])|(?<=[hn])(?=[0-9]{1,2}(?:min|s)))"
)

_NUMERIC = frozenset("零一幺二两三四五六七八九十百千万亿点之负第")
# `say` gives each character its commonest reading, apart from these characters and words.
_UNUSUAL_READINGS = {"转": "zhuan4", "伽": "ga1", "为": "wei4", "勒": "le4", "似": "si4"}
_UNUSUAL_WORDS = {"行": ["hang2"], "空格": ["kong4", "ge2"], "多少": ["duo1", "shao5"], "撇": ["pie3"]}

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
_LIST_NUMBER = re.compile(r"^ *\([0-9]{1,3}\)$")


def rule(pattern: str, reader: Callable[[Match], Result]) -> Rule:
    """`pattern` is a verbose regular expression, so a space must be written as [ ]."""
    return re.compile(pattern, re.VERBOSE), reader


def say(span: Span, words: Iterable[str], joined: bool = False) -> list[WordToken]:
    """Tokens for words that share a span, with no pause among them. With `joined`, none may follow them either."""
    tokens = [token for word in words if word for token in _word_tokens(word, span)]
    if all(token.digits for token in tokens) and sum(len(token.text) for token in tokens) == span[1] - span[0]:
        own_spans = pairwise(range(span[0], span[1] + 1))
        for token in tokens:
            token.spans = [next(own_spans) for _ in token.text]
    if tokens:
        tokens[-1].joined = joined
    return tokens


def _word_tokens(word: str, span: Span) -> Iterator[WordToken]:
    if letters := LETTERS.fullmatch(word):
        for token in spell(letters):
            token.spans, token.joined = [span] * len(token.text), True
            yield token
        return
    tag = "m" if word[-1] in _NUMERIC else tag_of(word).replace("x", "q")
    readings = [_UNUSUAL_READINGS.get(character) or character_table()[character] for character in word]
    readings = list(_UNUSUAL_WORDS.get(word, readings))
    yield WordToken(str(word), [span] * len(word), tag, readings, joined=True, digits=isinstance(word, Digits))


def before(match: Match) -> str:
    """The text just before the match, without the number of a list item."""
    earlier = match.string[max(0, match.start() - _REACH) : match.start()].rstrip()
    return _LIST_NUMBER.sub("", earlier) if match.string[match.start()] in " -" else earlier


def after(match: Match) -> str:
    """The text just after the match, past any footnote mark."""
    start = (_FOOTNOTE.match(match.string, match.end()) or match).end()
    return match.string[start : start + _REACH].lstrip()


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


def in_equation(match: Match) -> bool:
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
