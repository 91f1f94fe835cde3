"""Rules for numbers with their units, currencies and percent signs, and for bare integers: years, counts and labels."""

import re
from decimal import Decimal

from tts_app.text.normalisation.context import after, before, expects_amount, in_equation, starts_with_measure
from tts_app.text.normalisation.numerals import as_count, as_digits, as_number, as_padded
from tts_app.text.normalisation.patterns import CURRENCY, CURRENCY_NAMES, DASH, FOOTNOTE, UNIT, UNIT_NAMES
from tts_app.text.normalisation.rule import Match, Result, rule, say
from tts_app.text.tokens import WordToken

# Thousands may be separated by commas, or by spaces if the last group could not be a number of its own.
_NUMBER = r"""(?: (?<![0-9],) [1-9][0-9]{0,2} (?:,[0-9]{3}){1,5} (?!,?[0-9])
               | (?<![0-9][ ]) [1-9][0-9]{0,2} (?:[ ][0-9]{3}){0,4} [ ]0[0-9]{2} (?![ ]?[0-9])
               | [0-9]++ ) (?:\.[0-9]++)?+"""
# The other end of a range, which a number skips when it looks at its context: 第1-2章, 2到3个, 10~20%.
_RANGE_END = re.compile(rf"(?:{DASH}{{1,2}}|到|至) ?-?[0-9][0-9,.]*+ ?")
_RANGE_START = re.compile(rf"[0-9][0-9,.]* ?(?:{DASH}{{1,2}}|到|至)$")
_SPEEDS = {"km/h": ("每小时", "公里"), "m/s": ("每秒", "米")}
_ELECTRIC = re.compile("电|功率|充|灯|瓦|[0-9]V|输[入出]|额定|保险丝|插座")
# A letter is a unit only near, or only away from, certain words: 3A景区, 5g网络, 月薪2w.
_ONLY_NEAR = {"A": _ELECTRIC, "N": re.compile("力|重"), "J": re.compile("功|能|热"), "K": re.compile("温")}
_NOT_BEFORE = re.compile("(?<=[2-6]g)(?:网|手机|信号|时代|基站|套餐|流量)|(?<=4s)店|(?<=[0-9]V)[0-9]")
_ALGEBRA = re.compile("[=<>≤≥)]|(?<![A-Za-z])[a-cknx-z](?![A-Za-z])")
_RATE_BEFORE = re.compile(rf"(?:[0-9] ?[^\W0-9_]{{1,6}}[23]?|[0-9][%℃㎎-㏄]?|元|{CURRENCY} ?[0-9.,]+)(?:/\w{{1,3}})?$")
_ANGLE_PART = r"[0-9]{1,3}(?:\.[0-9]{1,8})?"
_HEMISPHERES = {"N": "北纬", "S": "南纬", "E": "东经", "W": "西经"}

# Sums of money.
_MONEY_AFTER = re.compile("元|块|美元|欧元|英镑|港元")
_CURRENCY_NAME_AFTER = re.compile("|".join(["块", "美金", "港币", "人民币", *CURRENCY_NAMES.values()]))
_POWERS_OF_TEN = {"k": 3, "K": 3, "w": 4, "W": 4, "M": 6, "m": 6, "B": 9, "bn": 9}

# Cues that a bare integer is a year, or a length of time.
_YEAR_AFTER = re.compile(r"(?:[、和与或及/,，][0-9]{4}){0,4} ?(?:年|[财学]年|赛季)")
_YEAR_LIKE_AFTER = re.compile(r"(?:[、和与或及][0-9]{4}){0,4}[届级款版]|[春夏秋冬]|[上下]半年|新年|元旦|世界杯")
_YEAR_LIKE_BEFORE = re.compile(
    r"(?:展望|回顾|回望|再见|你好|迎接|告别|走进|迈向|致敬|生于|建于|年份[是为:]?|[(©《])[，,]?$"
)
_AMOUNT_AFTER = re.compile(r"[多余的和与是就也都还才加减乘除等能可]|左右|以[上下内]|[^\u4e00-\u9fff]|$")
_DATED_AFTER = re.compile(
    r"年 ?(?:[0-9]{1,2} ?月|[一二三四五六七八九十正]{1,2}月|出生|生人|[春夏秋冬]|[底初末]|的时候|那)"
)
_SHORT_YEAR_AFTER = re.compile(r"年(?:毕业|入学|入伍|参加|结婚|生的|的[，。]|的$|世界杯|奥运|洪水|上映|属)")
_DURATION_AFTER = re.compile(
    r"年(?:的?(?:历史|文明|时间|岁月|树龄|寿命)|之久|[以之]?前|[以之]?后|来|多|了|左右|以上|不|一遇)"
)
_DURATION_BEFORE = re.compile(r"(?:长达|历时|历经|距今|已有|有着|上下|树龄|寿命|[延持]续了?|活了|存在了)[约近达为是]?$")
_ROUGHLY_BEFORE = re.compile(r"(?:(?<!到)了|[有约近]|超过|经过|将近|需要)$")
_ERA_BEFORE = re.compile("公元前?$")

# Two digits that are said one by one: 90后, 85折, 08届, and the end of 1米75 and 9秒58.
_PAIR_AFTER = re.compile(r"(?<=[05])后(?![面边来再就])|(?<!0)折|(?<=[089][0-9])[届版]|赛季")
_PAIR_BEFORE = re.compile(r"(?:(?<![0-9])[12一两]米|[0-9]秒|[0-9]块)$")
_CALENDAR_AFTER = re.compile("[月日号时点]")

# Cues that an integer is an ordinal or a label (二), and not a count (两).
_ORDINAL_BEFORE = re.compile(r"(?:第(?:[0-9]{1,3}[、和或及,，]){0,4}|星期|礼拜|分之|[初高大图表]|[0-9][点时])$")
_PLACE_BEFORE = re.compile(r"(?:[在到于至楼座栋区院厦场负-]|地下|位于|住|小区)$")
_PLACE_AFTER = re.compile("[层栋幢排组队室厅]")
_SEAT_AFTER = re.compile("[层栋幢排组][0-9]{1,4}(?:[座号室]|单元)")
# Before these words a number is a label (二级), unless the word before it shows that it counts (连升两级).
_EITHER_AFTER = re.compile("[级期章课版班路等季]|学期")
_COUNT_BEFORE = re.compile("(?:[有共了这那前每近约差跳]|分[为成]?|连[续升降]|提[高升]|最后)$")
_LISTED_AFTER = re.compile("[、或][0-9](?![0-9])")


def _amount(match: Match) -> Result:
    """A footnote mark between the number and its unit is reported as unread."""
    tokens = _with_unit(match) if match["unit"] else say(match.span(), _without_unit(match))
    return [*tokens, match.span("note")] if match["note"] else tokens


def _without_unit(match: Match) -> list[str]:
    number, earlier, later = match["number"], before(match), after(match)
    high = _RANGE_END.match(later)
    if not (later.startswith("-") and in_equation(match)):
        earlier, later = _RANGE_START.sub("", earlier), later[high.end() :] if high else later
    if later.startswith(tuple("%‰‱")):
        return _percentage(number, later[0])
    if number == "1" and (later.startswith("点") or high):
        return as_number(number)  # with no sandhi
    if number.isdigit():
        return _integer(number, earlier, later)
    return as_number(_strip_zero_cents(number) if _MONEY_AFTER.match(later) else number)


def _with_unit(match: Match) -> list[WordToken]:
    number, symbol, earlier = match["number"], match["unit"], before(match)
    if symbol in "%‰‱":
        return say(match.span(), _percentage(number, symbol))
    if symbol in _SPEEDS and not (_RANGE_START.search(earlier) or re.search("时速|每[小秒]|[-负±]$", earlier)):
        period, distance = _SPEEDS[symbol]
        return say(match.span(), [period, *as_count(number), distance])
    is_variable = _is_variable(match)
    unit = [symbol] if is_variable else _unit_name(match, earlier + after(match))
    is_label = earlier.endswith(("第", "-", "零下")) and not _RANGE_START.search(earlier)
    is_code = unit == [symbol] and earlier[-1:].isupper()  # Y2K
    words = as_number(number) if is_variable or is_label or is_code else as_count(number)
    return say(match.span("number"), words, joined=True) + say(match.span("unit"), unit, joined=is_variable)


def _is_variable(match: Match) -> bool:
    """Whether the unit is a variable, like the m of 2m+3n=7. Spelling it does no harm if it is a unit after all."""
    earlier, later = before(match), after(match)
    is_term = re.match("[+−]|-.*=", later) or earlier.endswith(("+", "−"))
    return bool(re.fullmatch("[A-Za-z]", match["unit"]) and is_term and _ALGEBRA.search(f"{earlier} {later}"))


def _unit_name(match: Match, neighbours: str) -> list[str]:
    symbol = match["unit"]
    is_letter = symbol in _ONLY_NEAR and not _ONLY_NEAR[symbol].search(neighbours)
    if is_letter or _NOT_BEFORE.match(match.string, match.end()):
        return [symbol]
    return ["万"] if symbol == "w" and not _ELECTRIC.search(neighbours) else UNIT_NAMES[symbol]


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
    """A unit with no digits before it: 5万km, 几kg, and signs such as ℃ anywhere."""
    symbol = match[0]
    follows_numeral = re.search("[一两二三四五六七八九十百千万亿几多余半每]$", before(match))
    if symbol.isascii() and not (follows_numeral and (len(symbol) > 1 or symbol in "mgt")):
        return None
    return None if symbol in "%‰‱Ω" or symbol[0] == "米" else say(match.span(), UNIT_NAMES[symbol])


def _per(match: Match) -> Result:
    """The slash of a rate: 5元/斤 and 20mg/L."""
    if not _RATE_BEFORE.search(before(match)):
        return None
    if match["unit"]:
        return say(match.span(), ["每", "百" if match["hundred"] else "", *UNIT_NAMES[match["unit"]]])
    is_rate = not match["hundred"] and (starts_with_measure(after(match)) or after(match).startswith(tuple("月日时季")))
    return say(match.span(), ["每"], joined=True) if is_rate else None


def _integer(digits: str, earlier: str, later: str) -> list[str]:
    """Say a bare integer as a year (digit by digit), a count (两) or a label (二), according to its context."""
    if _is_year(digits, earlier, later) or _is_digit_pair(digits, earlier, later):
        return as_digits(digits)
    if digits[0] == "0" and not (len(digits) == 2 and _CALENDAR_AFTER.match(later)):
        return as_padded(digits)
    return as_count(digits) if _is_count(earlier, later) else as_number(digits)


def _is_year(digits: str, earlier: str, later: str) -> bool:
    if not _YEAR_AFTER.match(later):
        return len(digits) == 4 and "1800" < digits < "2100" and _is_bare_year(digits, earlier, later)
    is_dated = bool(_DATED_AFTER.match(later) or _ERA_BEFORE.search(earlier))
    if len(digits) == 4:
        return not _is_duration(digits, earlier, later, is_dated)
    if len(digits) not in (2, 3) or digits.endswith("00") or earlier.endswith(("民国", "第")):
        return False
    if len(digits) == 2 and digits >= "50" and _SHORT_YEAR_AFTER.match(later) and not _ROUGHLY_BEFORE.search(earlier):
        return True
    return is_dated or digits[0] == "0" or earlier.endswith(("生于", "建于", "立于", "卒于", "始于"))


def _is_bare_year(digits: str, earlier: str, later: str) -> bool:
    """Whether four digits with no 年 are a year: 2024届 and 2022北京冬奥会, but not 月租2050 or 2024名."""
    if _YEAR_LIKE_AFTER.match(later) and not earlier.endswith(("有", "共", "了")):
        return True
    if starts_with_measure(later):
        return False
    if _YEAR_LIKE_BEFORE.search(earlier):
        return True
    return not (digits.endswith("00") or expects_amount(earlier) or _AMOUNT_AFTER.match(later))


def _is_duration(digits: str, earlier: str, later: str, is_dated: bool) -> bool:
    """Whether N年 is a length of time, as in 有3000年的历史. That takes two cues; being a round number is one."""
    is_round = digits.endswith("00")
    if is_dated:
        return is_round and digits > "2100"
    if is_round and (digits == "1000" or digits > "2100"):
        return True
    hints = (is_round, _ROUGHLY_BEFORE.search(earlier), _DURATION_AFTER.match(later))
    return bool(_DURATION_BEFORE.search(earlier)) or sum(map(bool, hints)) >= 2


def _is_digit_pair(digits: str, earlier: str, later: str) -> bool:
    if len(digits) != 2:
        return False
    if _PAIR_BEFORE.search(earlier):
        return not starts_with_measure(later)
    return bool(_PAIR_AFTER.match(digits + later, 2)) and not earlier.endswith(("第", "过", "到", "满", "以", "加"))


def _is_count(earlier: str, later: str) -> bool:
    """Whether the number counts something (两个), and is not an ordinal or a label (第二个, 二楼)."""
    if _SEAT_AFTER.match(later) or (_PLACE_AFTER.match(later) and _PLACE_BEFORE.search(earlier)):
        return False
    is_doubtful = earlier.endswith(tuple("初高大图表点时")) and not later.startswith(("班", "分"))  # 高2米, 高2班
    if _ORDINAL_BEFORE.search(earlier) and not is_doubtful:
        return False
    if _EITHER_AFTER.match(later) and _COUNT_BEFORE.search(earlier):
        return not later.startswith(("等奖", "路公交", "级证", "级甲")) and not earlier.endswith(("到了", "过了"))
    return starts_with_measure(later[2:] if _LISTED_AFTER.match(later) else later)


ANGLE = rule(
    rf"""(?=[0-9]) (?:(?P<degrees>{_ANGLE_PART})°)? (?:(?P<minutes>{_ANGLE_PART})['′’](?!['′’]))?
         (?:(?<![0-9])(?<=[°'′’])(?P<seconds>{_ANGLE_PART})(?:["″”]|''|′′))?
         (?:(?<=[°'′’"″”])(?P<side>[NSEW])(?![A-Za-z]))?""",
    _angle,
)
AMOUNT = rule(
    rf"(?P<number>{_NUMBER} | (?<=[ =(+×÷-])\.[0-9]++) (?:(?P<note>{FOOTNOTE})?[ ]?(?P<unit>(?-x:{UNIT.pattern})))?",
    _amount,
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
