"""Numbers with their signs, units and percent signs."""

import re

from tts_app.text.normalisation.context import DASH, NOTE, NUMBER, after, before, in_equation, starts_with_measure
from tts_app.text.normalisation.integers import integer
from tts_app.text.normalisation.units import NAMES, UNIT
from tts_app.text.normalisation.words import Match, Tokens, counted, named, rule, say
from tts_app.text.tokens import Draft

# The other end of a range, past which a number looks for its neighbours: 第1-2章, 2到3个, 10~20%.
_HIGH_END = re.compile(rf"(?:{DASH}{{1,2}}|到|至) ?-?[0-9][0-9,.]*+ ?")
_LOW_END = re.compile(rf"[0-9][0-9,.]* ?(?:{DASH}{{1,2}}|到|至)$")
_SAID_FIRST = {"km/h": ("每小时", "公里"), "m/s": ("每秒", "米")}
_MONEY_AFTER = re.compile("元|块|美元|欧元|英镑|港元")
_TEMPERATURE = re.compile(
    r"[0-9.]++(?: ?(?:[-~〜—–]|到|至) ?[-+]?[0-9.]+)? ?(?:℃|℉|° ?[CF]|[摄华]氏度|(?P<degree>度|°))"
)
_ANGLE = re.compile("角|纬|经度|[近远]视|旋转|倾斜|坡")
_ELECTRIC = re.compile("电|功率|充|灯|瓦|[0-9]V|输[入出]|额定|保险丝|插座")
# A letter is a unit only near, or only away from, certain words: 3A景区, 5g网络, 月薪2w.
_ONLY_NEAR = {"A": _ELECTRIC, "N": re.compile("力|重"), "J": re.compile("功|能|热"), "K": re.compile("温")}
_NOT_BEFORE = re.compile("(?<=[2-6]g)(?:网|手机|信号|时代|基站|套餐|流量)|(?<=4s)店|(?<=[0-9]V)[0-9]")
_ALGEBRA = re.compile("[=<>≤≥)]|(?<![A-Za-z])[a-cknx-z](?![A-Za-z])")
_HEMISPHERES = {"N": "北纬", "S": "南纬", "E": "东经", "W": "西经"}


def _amount(match: Match) -> Tokens:
    return [*_quantity(match), match.span("note")] if match["note"] else _quantity(match)


def _quantity(match: Match) -> list[Draft]:
    number, symbol = match["number"], match["unit"]
    earlier, later = before(match), after(match)
    if not symbol:
        if not in_equation(match) or not later.startswith("-"):
            earlier, later = _LOW_END.sub("", earlier), later[high.end() if (high := _HIGH_END.match(later)) else 0 :]
        if later.startswith(tuple("%‰‱")):
            return say(match.span(), _share(number, later[0]))
        if number == "1" and (later.startswith("点") or _HIGH_END.match(after(match))):
            return say(match.span(), named(number))  # with no sandhi
        if number.isdigit():
            return say(match.span(), integer(number, earlier, later))
        return say(match.span(), named(without_empty_cents(number) if _MONEY_AFTER.match(later) else number))
    if symbol in "%‰‱":
        return say(match.span(), _share(number, symbol))
    if symbol in _SAID_FIRST and not (_LOW_END.search(earlier) or re.search("时速|每[小秒]|[-负±]$", earlier)):
        period, distance = _SAID_FIRST[symbol]
        return say(match.span(), [period, *counted(number), distance])
    is_named = earlier.endswith(("第", "-", "零下")) and not _LOW_END.search(earlier)
    if _is_variable(match):
        return say(match.span("number"), named(number), joined=True) + say(match.span("unit"), [symbol], joined=True)
    unit = _unit_name(match, earlier + later)
    is_named = is_named or (unit == [symbol] and earlier[-1:].isupper())  # Y2K
    amount = say(match.span("number"), named(number) if is_named else counted(number), joined=True)
    return amount + say(match.span("unit"), unit)


def _is_variable(match: Match) -> bool:
    """The m of 2m+3n=7. To name the letter is true even where it is a unit."""
    earlier, later = before(match), after(match)
    is_term = re.match("[+−]|-.*=", later) or earlier.endswith(("+", "−"))
    return bool(re.fullmatch("[A-Za-z]", match["unit"]) and is_term and _ALGEBRA.search(f"{earlier} {later}"))


def _unit_name(match: Match, neighbours: str) -> list[str]:
    symbol = match["unit"]
    is_letter = symbol in _ONLY_NEAR and not _ONLY_NEAR[symbol].search(neighbours)
    if is_letter or _NOT_BEFORE.match(match.string, match.end()):
        return [symbol]
    return ["万"] if symbol == "w" and not _ELECTRIC.search(neighbours) else NAMES[symbol]


def _share(number: str, sign: str) -> list[str]:
    return [*NAMES[sign], *(["百"] if (number, sign) == ("100", "%") else named(number))]


def without_empty_cents(number: str) -> str:
    return number.rstrip("0").rstrip(".") if "." in number else number


def minus(match: Match) -> Tokens:
    earlier = before(match)
    cold = _TEMPERATURE.match(after(match))
    if not cold or (cold["degree"] and _ANGLE.search(earlier)):
        return say(match.span(), ["负"], joined=True)
    return [] if earlier.endswith("零下") else say(match.span(), ["零下"], joined=True)


def _angle(match: Match) -> Tokens:
    """30°15′20″N, and a time such as 3′25″."""
    if not (match["side"] or match["seconds"] or (match["degrees"] and match["minutes"])):
        return None
    side = _HEMISPHERES.get(match["side"], "")
    words = [] if before(match).endswith(side) else [side]
    for part, name in (("degrees", "度"), ("minutes", "分"), ("seconds", "秒")):
        words += [*counted(match[part]), name] if match[part] else []
    return say(match.span(), words)


def _lone_unit(match: Match) -> Tokens:
    """5万km, 几kg, and signs such as ℃ anywhere."""
    symbol = match[0]
    follows_numeral = re.search("[一两二三四五六七八九十百千万亿几多余半每]$", before(match))
    if symbol.isascii() and not (follows_numeral and (len(symbol) > 1 or symbol in "mgt")):
        return None
    return None if symbol in "%‰‱Ω" or symbol[0] == "米" else say(match.span(), NAMES[symbol])


def _per(match: Match) -> Tokens:
    """5元/斤 and 20mg/L."""
    if not re.search(
        r"(?:[0-9] ?[^\W0-9_]{1,6}[23]?|[0-9][%℃㎎-㏄]?|元|[¥￥$€£][0-9.,]+)(?:/\w{1,3})?$", before(match)
    ):
        return None
    if match["unit"]:
        return say(match.span(), ["每", "百" if match["hundred"] else "", *NAMES[match["unit"]]])
    is_rate = not match["hundred"] and (starts_with_measure(after(match)) or after(match).startswith(tuple("月日时季")))
    return say(match.span(), ["每"], joined=True) if is_rate else None


_PART = r"[0-9]{1,3}(?:\.[0-9]{1,8})?"
ANGLE = rule(
    rf"""(?=[0-9]) (?:(?P<degrees>{_PART})°)? (?:(?P<minutes>{_PART})['′’](?!['′’]))?
         (?:(?<![0-9])(?<=[°'′’])(?P<seconds>{_PART})(?:["″”]|''|′′))?
         (?:(?<=[°'′’"″”])(?P<side>[NSEW])(?![A-Za-z]))?""",
    _angle,
)
AMOUNT = rule(
    rf"(?P<number>{NUMBER} | (?<=[ =(+×÷-])\.[0-9]++) (?:(?P<note>{NOTE})?[ ]?(?P<unit>(?-x:{UNIT.pattern})))?", _amount
)
LONE_UNIT = (UNIT, _lone_unit)
PER = rule(rf"/(?P<hundred>100)?(?P<unit>(?-x:{UNIT.pattern}))?", _per)
