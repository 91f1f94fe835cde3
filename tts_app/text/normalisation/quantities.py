"""Rules for numbers with their units, currencies and percent signs, and for amounts with none."""

import re
from decimal import Decimal

from tts_app.text.lexicon import word_list
from tts_app.text.normalisation.context import after, after_range, before, in_equation, is_count, likeliest
from tts_app.text.normalisation.numerals import as_count, as_number, as_padded
from tts_app.text.normalisation.patterns import CURRENCY, CURRENCY_NAMES, DASH, RANGE_SIGN, UNIT, UNIT_NAMES
from tts_app.text.normalisation.rule import Match, Result, rule, say
from tts_app.text.reading_model import NumberKind as Kind

# Thousands may be separated by commas, or by spaces if the last group could not be a number of its own.
_NUMBER = r"""(?: (?<![0-9],) [1-9][0-9]{0,2} (?:,[0-9]{3}){1,5} (?!,?[0-9])
               | (?<![0-9][ ]) [1-9][0-9]{0,2} (?:[ ][0-9]{3}){0,4} [ ]0[0-9]{2} (?![ ]?[0-9])
               | [0-9]++ ) (?:\.[0-9]++)?+"""
_RANGE_START = re.compile(f"[0-9][0-9,.]*{RANGE_SIGN}$")
_SPEEDS = {"km/h": ("每小时", "公里"), "m/s": ("每秒", "米")}
_MAY_BE_NAME = re.compile("[0-9]+ ?[AJN]|.*K|[2-6][gs]")  # 3A景区, 4K电视, 5g网络
_ALGEBRA = re.compile("[=<>≤≥)]|(?<![A-Za-z])[a-cknx-z](?![A-Za-z])")
_RATE_BEFORE = re.compile(rf"(?:[0-9] ?[^\W0-9_]{{1,6}}[23]?|[0-9][%℃㎎-㏄]?|元|{CURRENCY} ?[0-9.,]+)(?:/\w{{1,3}})?$")
_ANGLE_PART = r"[0-9]{1,3}(?:\.[0-9]{1,8})?"
_HEMISPHERES = {"N": "北纬", "S": "南纬", "E": "东经", "W": "西经"}

# Sums of money.
_MONEY_AFTER = re.compile("元|块|美元|欧元|英镑|港元")
_CURRENCY_NAME_AFTER = re.compile("|".join(["块", "美金", "港币", "人民币", *CURRENCY_NAMES.values()]))
_POWERS_OF_TEN = {"k": 3, "K": 3, "w": 4, "W": 4, "M": 6, "m": 6, "B": 9, "bn": 9}


def _amount(match: Match) -> Result:
    return _with_unit(match) if match["unit"] else say(match.span(), _without_unit(match))


def _without_unit(match: Match) -> list[str]:
    number, is_term = match["number"], after(match).startswith("-") and in_equation(match)
    later = after(match) if is_term else after_range(match)
    if later.startswith(tuple("%‰‱")):
        return _percentage(number, later[0])
    if not number.isdigit():
        return as_number(_strip_zero_cents(number) if _MONEY_AFTER.match(later) else number)
    if number[0] == "0" and not later.startswith(tuple("月日号时点")):
        return as_padded(number)
    if number == "1" and (later.startswith("点") or later != after(match)):
        return as_number(number)  # with no sandhi
    return as_count(number) if number.lstrip("0") in ("1", "2") and is_count(match) else as_number(number)


def _with_unit(match: Match) -> Result:
    number, symbol, earlier = match["number"], match["unit"], before(match)
    if symbol in "%‰‱":
        return say(match.span(), _percentage(number, symbol))
    if symbol in _SPEEDS and not (_RANGE_START.search(earlier) or re.search("时速|每[小秒]|[-负±]$", earlier)):
        period, distance = _SPEEDS[symbol]
        return say(match.span(), [period, *as_count(number), distance])
    is_variable = _is_variable(match)
    unit = [symbol] if is_variable else _unit_name(match)
    is_label = earlier.endswith(("第", "-", "零下")) and not _RANGE_START.search(earlier)
    is_name = unit == [symbol] and (earlier[-1:].isupper() or symbol in "Ags")  # 二A类, but 两K
    words = as_number(number) if is_variable or is_label or is_name else as_count(number)
    return say(match.span("number"), words, joined=True) + say(match.span("unit"), unit, joined=is_variable)


def _is_variable(match: Match) -> bool:
    """Whether the unit is a variable, like the m of 2m+3n=7. Spelling it does no harm if it is a unit after all."""
    earlier, later = before(match), after(match)
    is_term = re.match("[+−]|-.*=", later) or earlier.endswith(("+", "−"))
    return bool(re.fullmatch("[A-Za-z]", match["unit"]) and is_term and _ALGEBRA.search(f"{earlier} {later}"))


def _unit_name(match: Match) -> list[str]:
    symbol, may_be_name = match["unit"], _MAY_BE_NAME.fullmatch(match[0])
    may_be_unit = not (may_be_name and match.string[match.start() - 1 : match.start()].isupper())  # Y2K
    kind = likeliest(match, {Kind.COUNT: may_be_unit, Kind.NUMBER: may_be_name, Kind.MYRIAD: symbol in "Ww"})
    return ["万"] if kind is Kind.MYRIAD else [symbol] if kind is Kind.NUMBER else UNIT_NAMES[symbol]


def _percentage(number: str, sign: str) -> list[str]:
    return [*UNIT_NAMES[sign], *(["百"] if (number, sign) == ("100", "%") else as_number(number))]


def _currency_before(match: Match) -> Result:
    """$5, ¥3-5万 and $2k. The currency's name is said after the number."""
    words: list[str] = []
    for number in filter(None, (match["low"], match["high"])):
        if match["power"] and len(number) < 10:
            number = f"{Decimal(re.sub('[, ]', '', number)).scaleb(_POWERS_OF_TEN[match['power']]):f}"
        words += ["到" if words else "", *as_count(_strip_zero_cents(number))]
    name = CURRENCY_NAMES[match["symbol"]]
    if _CURRENCY_NAME_AFTER.match(after(match)):
        name = ""
    elif name == "元" and "日元" in before(match)[-6:]:
        name = "日元"
    return say(match.span(), [*words, match["scale"], name])


def _currency_after(match: Match) -> Result:
    """The currency of 100USD or 5万€. Another rule has already read the number."""
    is_after_number = re.search("[0-9万亿千]$", before(match))
    return say(match.span(), [CURRENCY_NAMES[match["symbol"]]]) if is_after_number else None


def _strip_zero_cents(number: str) -> str:
    return number.rstrip("0").rstrip(".") if "." in number else number


def _angle(match: Match) -> Result:
    """An angle such as 30°15′20″N, or a time such as 3′25″."""
    if not (match["side"] or match["seconds"] or (match["degrees"] and match["minutes"])):
        return None
    side = _HEMISPHERES.get(match["side"], "")
    words = [] if before(match).endswith(side) else [side]
    for part, name in (("degrees", "度"), ("minutes", "分"), ("seconds", "秒")):
        words += [*as_count(match[part]), name] if match[part] else []
    return say(match.span(), words)


def _lone_unit(match: Match) -> Result:
    """A unit that no amount has taken: 5万km, 几kg, 1/2kg, and signs such as ℃ anywhere."""
    symbol = match[0]
    follows_numeral = re.search("[一两二三四五六七八九十百千万亿几多余半每]$|/[0-9.]+$", before(match))
    if symbol.isascii() and not (follows_numeral and (len(symbol) > 1 or symbol in "mgt") and not in_equation(match)):
        return None
    return None if symbol in "%‰‱Ω" or symbol[0] == "米" else say(match.span(), UNIT_NAMES[symbol])


def _per(match: Match) -> Result:
    """The slash of a rate: 5元/斤 and 20mg/L."""
    if not _RATE_BEFORE.search(before(match)):
        return None
    if match["unit"]:
        return say(match.span(), ["每", "百" if match["hundred"] else "", *UNIT_NAMES[match["unit"]]])
    is_rate = not match["hundred"] and after(match).startswith((*"月日时季", *word_list("measures.txt")))
    return say(match.span(), ["每"], joined=True) if is_rate else None


ANGLE = rule(
    rf"""(?=[0-9]) (?:(?P<degrees>{_ANGLE_PART})°)? (?:(?P<minutes>{_ANGLE_PART})['′’](?!['′’]))?
         (?:(?<![0-9])(?<=[°'′’])(?P<seconds>{_ANGLE_PART})(?:["″”]|''|′′))?
         (?:(?<=[°'′’"″”])(?P<side>[NSEW])(?![A-Za-z]))?""",
    _angle,
)
AMOUNT = rule(
    rf"(?P<number>{_NUMBER} | (?<![^ =<>≤≥≈(+×÷为约-])\.[0-9]++) (?:[ ]?(?P<unit>(?-x:{UNIT.pattern})))?", _amount
)
LONE_UNIT = (UNIT, _lone_unit)
PER = rule(rf"/(?P<hundred>100)?(?P<unit>(?-x:{UNIT.pattern}))?", _per)
CURRENCY_BEFORE_NUMBER = rule(
    rf"""(?<![A-Za-z]) (?P<symbol>{CURRENCY}) [ ]? (?P<low>{_NUMBER}) (?:(?:{DASH}|到|至)(?P<high>{_NUMBER}))?
         (?: (?P<power>{"|".join(_POWERS_OF_TEN)})(?![A-Za-z])
           | (?P<scale>[多余]?(?:[十百千]?[万亿]{{1,2}}|千)|多(?!了)) )?""",
    _currency_before,
)
CURRENCY_AFTER_NUMBER = rule(rf"(?P<symbol>{CURRENCY})(?![A-Za-z])", _currency_after)
