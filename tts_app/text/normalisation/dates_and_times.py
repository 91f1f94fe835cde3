"""Rules for dates and ranges of years written without 年, 月 and 日, and for times and durations with colons."""

import re

from tts_app.text.normalisation.context import after, before, in_equation, is_quantity
from tts_app.text.normalisation.numerals import as_count, as_digits, as_hour, as_minutes, as_number, as_seconds
from tts_app.text.normalisation.patterns import DASH, DAY_PART
from tts_app.text.normalisation.ratios import is_ratio
from tts_app.text.normalisation.rule import Match, Result, rule, say

_YEAR = "(?:1[0-9]|20)[0-9]{2}"
_RECENT = "(?:19|20)[0-9]{2}"
_MONTH = "(?:1[0-2]|0?[1-9])"
_DAY = "(?:3[01]|[12][0-9]|0?[1-9])"
_END = r"(?![0-9]|\.[0-9])"
_DAY_END = rf"{_END} (?:(?P<day_word>[日号])|T(?=[0-9]))?"

# Cues that numbers are a date, or are not.
_DATE_BEFORE = re.compile(r"(?:日期|生日|截[止至]到?|[定生]于|时间|日子|有效期至?|今天|明天|昨天)[是为在:]?$")
_DATE_AFTER = re.compile(
    r"\(?(?:周|星期)[一二三四五六日天]|当[天日晚]|那天|[上下]午|晚上|[0-9]{1,2}:[0-9]{2}|开[学幕业]|放假|截止"
)
_SEASON_AFTER = re.compile("赛季|[学财]?年")
_AMOUNT_BEFORE = re.compile(r"[是为了到达价计共约于]$")
_LABEL_BEFORE = re.compile(r"(?:版本号?|编号|[型单]号|[Vv])[是为:]?$")
_FESTIVAL_AFTER = re.compile(
    "假期|长假|小长假|黄金周|(?:劳动|儿童|妇女|青年|国庆|建军|圣诞|情人|教师)节|晚会|消费者|事[件变]|大?地震"
)

# Cues that 3:05 is a time of day, or a duration.
_CLOCK_BEFORE = re.compile(
    rf"(?:{DAY_PART}|[0-9][日号]|(?:周|星期)[一二三四五六日天]|[今明昨每当][天日]|时间)[是为的:]?$"
)
_CLOCK_AFTER = re.compile("开[始赛球场播门]|准时|举行|进行|打响|左右|整|[之以]?[前后]")
_DURATION_BEFORE = re.compile(r"(?:[用耗计]时|[时片全总]长|成绩|[纪记]录|配速|跑出|游出|圈速)[^，。,;0-9]{0,4}$")
_DURATION_AFTER = re.compile("的?(?:好?成绩|时长|配速)|完赛|夺冠|打破|跑完")


def _date(match: Match) -> Result:
    parts = match.groupdict()
    words = [*as_digits(parts["year"]), "年"] if parts.get("year") else []
    words += [*as_number(parts["month"]), "月"]
    if parts.get("day"):
        words += [*as_number(parts["day"]), parts.get("day_word") or "日"]
    return say(match.span(), words)


def _full_date(match: Match) -> Result:
    return None if _LABEL_BEFORE.search(before(match)) else _date(match)


def _packed_date(match: Match) -> Result:
    """20240305 is a date only after a word such as 日期."""
    return _date(match) if _DATE_BEFORE.search(before(match)) else None


def _year_and_month(match: Match) -> Result:
    """2008-08, but not 2011-12赛季 or 2008.08元."""
    if is_quantity(match) or _SEASON_AFTER.match(after(match)) or in_equation(match):
        return None
    if _DATE_BEFORE.search(before(match)):
        return _date(match)
    is_range = re.search(rf"{_RECENT}\.{_MONTH} ?{DASH}$", before(match)) or re.match(DASH, after(match))
    is_number = _AMOUNT_BEFORE.search(before(match)) or len(match["month"]) == 1
    if "." in match[0] and is_number and not is_range:
        return None
    return _date(match)


def _month_and_day(match: Match) -> Result:
    """08-08, and 5/1 where a date is expected."""
    is_padded = match["month"][0] == "0" and len(match["day"]) == 2
    if match["mark"] != "/":
        is_range = match["mark"] == "-" and match["day_word"]  # 3-5日
        is_named = match["day_word"] or before(match).rstrip("是为:").endswith(("日期", "生日"))
        is_date = is_padded or (is_named and not is_range)
    else:
        earlier = re.sub(rf"{_MONTH}/{_DAY} ?(?:{DASH}|到|至)$", "", before(match))
        later = re.sub(rf"^(?:{DASH}|到|至) ?{_MONTH}/{_DAY}", "", after(match))
        is_cued = _DATE_BEFORE.search(earlier) or _DATE_AFTER.match(later)
        is_first = match["day"] == "1" and match["month"] != "1" and not in_equation(match)  # 5/1 is no fraction
        is_date = bool(is_padded or match["day"][0] == "0" or match["day_word"] or is_cued or is_first)
    return _date(match) if is_date and (match["day_word"] or not is_quantity(match)) else None


def _year_range(match: Match) -> Result:
    """1881—1936 and 2023/24赛季. Two full years before 年 may be durations, so they are left to `quantities`."""
    first, last = match["first"], match["last"]
    if _SEASON_AFTER.match(after(match)):
        is_years = len(last) == 2 or "/" in match[0]
    else:
        is_round = int(first) % 50 == int(last) % 50 == 0
        is_years = 0 < int(last) - int(first) < 120 and not (is_round or is_quantity(match) or in_equation(match))
    return say(match.span(), [*as_digits(first), "到", *as_digits(last)]) if is_years else None


def _decade(match: Match) -> Result:
    return say(match.span(), [*as_digits(match[0][:4]), "年代"])


def _event(match: Match) -> Result:
    """A date that names an event, such as 3·15 or 5.1假期, is said digit by digit."""
    if (match["mark"] == "." and not _FESTIVAL_AFTER.match(after(match))) or in_equation(match):
        return None
    month = as_number("10") if match["month"] == "10" else as_digits(match["month"])
    return say(match.span(), month + as_digits(match["day"]))


def _time(match: Match) -> Result:
    """3:05 as a time of day or a duration. A ratio is left to `ratios`."""
    hours, earlier = int(match["first"]), before(match)
    is_clock = match["am_pm"] or _CLOCK_BEFORE.search(earlier) or _CLOCK_AFTER.match(after(match))
    is_duration = _DURATION_BEFORE.search(earlier) or _DURATION_AFTER.match(after(match))
    if not is_clock:
        if not is_duration and not match["third"] and is_ratio(match):
            return None
        if is_duration or (match["fraction"] and not match["third"]):
            return say(match.span(), _duration(match))
    if hours > 24:
        return None
    words = as_hour(hours, None if re.search(f"{DAY_PART}$", earlier) else match["am_pm"])
    return say(match.span(), words + as_minutes(match["second"], match["third"], match["fraction"]))


def _duration(match: Match) -> list[str]:
    if match["third"]:
        unit, rest = "小时", as_minutes(match["second"], match["third"], match["fraction"])
    else:
        rest = as_seconds(match["second"], match["fraction"])
        unit = "分" if rest else "分钟"
    return [*as_count(match["first"]), unit, *rest] if int(match["first"]) or not rest else rest


DATES = (
    rule(rf"(?P<year>{_YEAR}) (?P<mark>[-/.·]) (?P<month>{_MONTH}) (?P=mark) (?P<day>{_DAY}) {_DAY_END}", _full_date),
    rule(rf"(?P<month>{_MONTH}) (?P<mark>[-/.]) (?P<day>{_DAY}) (?P=mark) (?P<year>{_RECENT}) {_END}", _full_date),
    rule(rf"(?P<day>{_DAY}) (?P<mark>[-/.]) (?P<month>{_MONTH}) (?P=mark) (?P<year>{_RECENT}) {_END}", _full_date),
    rule(rf"(?P<year>{_RECENT}) (?P<month>0[1-9]|1[0-2]) (?=[0-9]{{2}}) (?P<day>{_DAY}) {_END}", _packed_date),
    rule(rf"(?P<year>{_RECENT}) [-/.] (?P<month>{_MONTH}) {_END} (?!-[0-9]{{1,3}}(?![0-9])) 月?", _year_and_month),
    rule(rf"(?P<month>0[1-9]|1[0-2]) [-/.] (?P<year>{_RECENT}) (?<!000) (?<!1[0-2]\.....) {_END}", _year_and_month),
    rule(r"(?:1[89]|20)[0-9]0 (?<!00) '?s (?![A-Za-z])", _decade),
    rule(rf"(?P<month>{_MONTH}) (?P<mark>[·•・.]) (?P<day>{_DAY}) {_END}", _event),
    rule(
        rf"(?P<month>{_MONTH}) (?P<mark>[-/.]) (?P<day>{_DAY}) (?!-[0-9]++(?![./])|/[0-9]) {_DAY_END}", _month_and_day
    ),
    rule(
        rf"(?P<first>{_YEAR}) [ ]?(?:{DASH}{{1,2}}|[/到至])[ ]? (?P<last>{_YEAR}|[0-9]{{2}}) (?!-[0-9]) {_END}",
        _year_range,
    ),
)
TIME = rule(
    r"""(?P<first>[0-9]{1,2}) (?= :[0-9] | [ ]?[aApP]\.?[mM](?![A-Za-z0-9]) )
        (?: :(?P<second>[0-5][0-9]) (?::(?P<third>[0-5][0-9]))? (?:\.(?P<fraction>[0-9]{1,3}))? )?+ (?!:?[0-9])
        (?: [ ]?(?P<am_pm>[aApP]) (?:[mM]|\.[mM]\.?) (?![A-Za-z])
          | 分(?![钟别开手析享配发组批])|点钟?(?![名击火燃评播])|时(?=[，。许整]|$) )?""",
    _time,
)
