"""Dates and spans of years written with marks in place of 年, 月 and 日."""

import re

from tts_app.text.normalisation.context import DASH, after, before, in_equation, is_quantity
from tts_app.text.normalisation.words import Match, Tokens, named, one_by_one, rule, say

_YEAR = "(?:1[0-9]|20)[0-9]{2}"
_RECENT = "(?:19|20)[0-9]{2}"
_MONTH = "(?:1[0-2]|0?[1-9])"
_DAY = "(?:3[01]|[12][0-9]|0?[1-9])"
_END = r"(?![0-9]|\.[0-9])"
_DAY_END = rf"{_END} (?:(?P<name>[日号])|T(?=[0-9]))?"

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


def _date(match: Match) -> Tokens:
    parts = match.groupdict()
    words = [*one_by_one(parts["year"]), "年"] if parts.get("year") else []
    words += [*named(parts["month"]), "月"]
    if parts.get("day"):
        words += [*named(parts["day"]), parts.get("name") or "日"]
    return say(match.span(), words)


def _full_date(match: Match) -> Tokens:
    return None if _LABEL_BEFORE.search(before(match)) else _date(match)


def _announced_date(match: Match) -> Tokens:
    return _date(match) if _DATE_BEFORE.search(before(match)) else None


def _month(match: Match) -> Tokens:
    """2008-08, but not 2011-12赛季 or 2008.08元."""
    if is_quantity(match) or _SEASON_AFTER.match(after(match)) or in_equation(match):
        return None
    if _DATE_BEFORE.search(before(match)):
        return _date(match)
    is_range = re.search(rf"{_RECENT}\.{_MONTH} ?{DASH}$", before(match)) or re.match(DASH, after(match))
    is_number = _AMOUNT_BEFORE.search(before(match)) or len(match["month"]) == 1
    if "." in match[0] and is_number and not is_range:
        return None
    return None if "/" in match[0] and match[0].index("/") == 1 else _date(match)


def _day(match: Match) -> Tokens:
    """08-08, and 5/1 where a date is expected."""
    is_padded = match["month"][0] == "0" and len(match["day"]) == 2
    if match["mark"] != "/":
        is_range = match["mark"] == "-" and match["name"]
        is_date = is_padded or (match["name"] and not is_range)
        is_date = is_date or (before(match).rstrip("是为:").endswith(("日期", "生日")) and not is_range)
    else:
        earlier = re.sub(rf"{_MONTH}/{_DAY} ?(?:{DASH}|到|至)$", "", before(match))
        later = re.sub(rf"^(?:{DASH}|到|至) ?{_MONTH}/{_DAY}", "", after(match))
        is_cued = _DATE_BEFORE.search(earlier) or _DATE_AFTER.match(later)
        is_first = match["day"] == "1" != match["month"] and not in_equation(match)  # 5/1 is no fraction
        is_date = is_padded or match["day"][0] == "0" or match["name"] or is_cued or is_first
    return _date(match) if is_date and (match["name"] or not is_quantity(match)) else None


def _years(match: Match) -> Tokens:
    """1881—1936 and 2023/24赛季. With 年 after them, round numbers may be durations, which `integers` tells."""
    first, last = match["first"], match["last"]
    if _SEASON_AFTER.match(after(match)):
        is_years = len(last) == 2 or "/" in match[0]
    else:
        is_round = int(first) % 50 == int(last) % 50 == 0
        is_years = 0 < int(last) - int(first) < 120 and not (is_round or is_quantity(match) or in_equation(match))
    return say(match.span(), [*one_by_one(first), "到", *one_by_one(last)]) if is_years else None


def _decade(match: Match) -> Tokens:
    return say(match.span(), [*one_by_one(match[0][:4]), "年代"])


def _event(match: Match) -> Tokens:
    """3·15 and 5.1假期 are names."""
    if (match["mark"] == "." and not _FESTIVAL_AFTER.match(after(match))) or in_equation(match):
        return None
    month = named("10") if match["month"] == "10" else one_by_one(match["month"])
    return say(match.span(), month + one_by_one(match["day"]))


RULES = (
    rule(rf"(?P<year>{_YEAR}) (?P<mark>[-/.·]) (?P<month>{_MONTH}) (?P=mark) (?P<day>{_DAY}) {_DAY_END}", _full_date),
    rule(rf"(?P<month>{_MONTH}) (?P<mark>[-/.]) (?P<day>{_DAY}) (?P=mark) (?P<year>{_RECENT}) {_END}", _full_date),
    rule(rf"(?P<day>{_DAY}) (?P<mark>[-/.]) (?P<month>{_MONTH}) (?P=mark) (?P<year>{_RECENT}) {_END}", _full_date),
    rule(rf"(?P<year>{_RECENT}) (?P<month>0[1-9]|1[0-2]) (?=[0-9]{{2}}) (?P<day>{_DAY}) {_END}", _announced_date),
    rule(rf"(?P<year>{_RECENT}) [-/.] (?P<month>{_MONTH}) {_END} (?!-[0-9]{{1,3}}(?![0-9])) 月?", _month),
    rule(rf"(?P<month>0[1-9]|1[0-2]) [-/.] (?P<year>{_RECENT}) (?<!000) (?<!1[0-2]\.....) {_END}", _month),
    rule(r"(?:1[89]|20)[0-9]0 (?<!00) '?s (?![A-Za-z])", _decade),
    rule(rf"(?P<month>{_MONTH}) (?P<mark>[·•・.]) (?P<day>{_DAY}) {_END}", _event),
    rule(rf"(?P<month>{_MONTH}) (?P<mark>[-/.]) (?P<day>{_DAY}) (?!-[0-9]++(?![./])|/[0-9]) {_DAY_END}", _day),
    rule(
        rf"(?P<first>{_YEAR}) [ ]?(?:{DASH}{{1,2}}|[/到至])[ ]? (?P<last>{_YEAR}|[0-9]{{2}}) (?!-[0-9]) {_END}", _years
    ),
)
