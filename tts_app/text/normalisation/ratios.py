"""Rules for scores, ratios and fractions."""

import re
import unicodedata
from collections.abc import Iterator

from tts_app.text.normalisation.context import after, before, in_equation, is_quantity
from tts_app.text.normalisation.numerals import as_fraction, as_number
from tts_app.text.normalisation.rule import PAUSE, Match, Result, rule, say
from tts_app.text.tokens import Token

# Cues that 3:1 or 3-1 is a score or a ratio, and not a time or a range.
_RATIO_BEFORE = re.compile(
    r"""(?: 比分 | 比数 | 比例尺? | 比率 | 比值 | 之比 | [配对宽高长性重]比 | 战绩 | 大比 | [局盘]分
          | 赔率 | 半场 | [首次末胜一二三四五][局盘节] | 战[成平胜]
          | 打成 | 扳[成平] | 追[成至平] | 领先 | 落后 | 改写 | 击败 ) [^。;，]{0,16} $
        | (?: (?<![可所予加难得])以 | 按照? | 比[是为]? | 爆冷 | [主客]场 | (?:结果|赛果)[是为]? ) $""",
    re.VERBOSE,
)
_RATIO_AFTER = re.compile(
    r"""(?:[、,，][0-9]{1,2}[-:][0-9]{1,2}){0,4} 的?
        (?: [获战取险大完小力轻连先再]?胜 | [击惜完]败 | [惜告]?负(?!责) | 不敌 | 力克 | 横扫 | 逆转 | 淘汰
          | 绝杀 | 双杀 | 零封 | 领先 | 落后 | [战打逼扳追]?平(?![方米台时均]) | 赢 | 输(?![入出送液])
          | 拿下 | 先下 | 扳回 | 晋级 | 握手言和 | 比分 | 比例 | 稀释 | 兑水 | 配比 | 屏 | 画[面幅]
          | \w{0,3}(?:模型|地图|图纸) | 混合
          | [，,][^，。,0-9]{0,6}(?:[赢输]了|获胜|取胜|落败|领先|落后) )""",
    re.VERBOSE,
)
LABEL_BEFORE = re.compile(r"(?:[图表式例题栋幢座楼区室号]|附录|单元|练习|[A-Za-z])[是为:]?$")
# Two numbers that are no fraction: 血压120/80, 第3/10页, 2/4号线.
_PAIR_BEFORE = re.compile("血压[^，。]*$|第$")
_PAIR_AFTER = re.compile("mmHg|毫米汞柱|号线|路|全天")
_TERM = r"[0-9]{1,9}(?:\.[0-9]{1,6})?"


def is_ratio(match: Match) -> bool:
    return bool(_RATIO_AFTER.match(after(match)) or (_RATIO_BEFORE.search(before(match)) and not is_quantity(match)))


def _ratio(match: Match) -> Result:
    terms = re.findall(r"[0-9.]+", match[0])
    return say(match.span(), [word for term in terms for word in ("比", *as_number(term))][1:])


def _dashed_score(match: Match) -> Result:
    """3-1 is a score even with no word to say so, because a range would ascend."""
    if in_equation(match):
        return None
    descends = int(match[1]) >= int(match[2]) and not is_quantity(match) and not LABEL_BEFORE.search(before(match))
    return _ratio(match) if is_ratio(match) or (descends and not re.match("[月日号时级楼折章]", after(match))) else None


def _fraction(match: Match) -> Result:
    top, bottom = match["top"], match["bottom"]
    is_whole = top.isdigit() and bottom.isdigit()
    divides = not is_whole or (int(bottom) and int(top) % int(bottom) == 0)
    if divides and in_equation(match) and not match["whole"]:
        return say(match.span(), [*as_number(top), "除以", *as_number(bottom)])
    if not is_whole or _PAIR_BEFORE.search(before(match)) or _PAIR_AFTER.match(after(match)):
        return None
    return say(match.span(), as_fraction(top, bottom, match["whole"]))


def _vulgar_fraction(match: Match) -> Result:
    top, bottom = re.split("[⁄/]", unicodedata.normalize("NFKC", match["sign"]))
    return say(match.span(), as_fraction(top, bottom, match["whole"]))


def _choices(match: Match) -> Iterator[Token]:
    """8/16/32 is a list of alternatives, unless an equals sign follows it."""
    for part in re.compile("([0-9]+)(/)").finditer(match.string, *match.span()):
        yield from say(part.span(1), as_number(part[1]))
        yield from say(part.span(2), ["除以"]) if after(match).lstrip("0123456789 ").startswith("=") else [PAUSE]


RATIO = rule(rf"{_TERM} (?:(?::|[ ]:[ ]){_TERM}){{1,5}} (?![0-9%年月]|\.[0-9])", _ratio)
DASHED_SCORE = rule(
    r"(?<![0-9]-) ([0-9]{1,3}) [-—–] (0|[1-9][0-9]{0,2}) (?![0-9²³^]|[-.:/][0-9]|分之|[a-cknx-z](?![A-Za-z]))",
    _dashed_score,
)
FRACTIONS = (
    rule(r"(?:[0-9]{1,9}/){2,12}(?=[0-9])", _choices),
    rule(
        rf"""(?:(?P<whole>[1-9][0-9]?)[ ](?=[1-7]/[2-8](?![0-9])))?
             (?P<top>{_TERM}) (?:/|[ ]/[ ]) (?P<bottom>{_TERM}) (?![0-9%²³^!]|\.[0-9])""",
        _fraction,
    ),
    rule(r"(?P<whole>[0-9]{1,6})? (?P<sign>[¼-¾⅐-⅞] | [⁰¹²³⁴-⁹]{1,4}/[₀-₉]{1,4})", _vulgar_fraction),
)
