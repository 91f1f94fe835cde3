"""Times of day, and durations written with colons."""

import re

from tts_app.text.normalisation.context import DAY_PART, after, before
from tts_app.text.normalisation.ratios import is_ratio
from tts_app.text.normalisation.words import Match, Tokens, counted, named, one_by_one, padded, rule, say

_CLOCK_BEFORE = re.compile(
    rf"(?:{DAY_PART}|[0-9][日号]|(?:周|星期)[一二三四五六日天]|[今明昨每当][天日]|时间)[是为的:]?$"
)
_CLOCK_AFTER = re.compile("开[始赛球场播门]|准时|举行|进行|打响|左右|整|[之以]?[前后]")
_DURATION_BEFORE = re.compile(r"(?:[用耗计]时|[时片全总]长|成绩|[纪记]录|配速|跑出|游出|圈速)[^，。,;0-9]{0,4}$")
_DURATION_AFTER = re.compile("的?(?:好?成绩|时长|配速)|完赛|夺冠|打破|跑完")


def _time(match: Match) -> Tokens:
    hours, earlier = int(match["first"]), before(match)
    is_clock = match["half"] or _CLOCK_BEFORE.search(earlier) or _CLOCK_AFTER.match(after(match))
    is_duration = _DURATION_BEFORE.search(earlier) or _DURATION_AFTER.match(after(match))
    if not is_clock:
        if not is_duration and not match["third"] and is_ratio(match):
            return None
        if is_duration or (match["fraction"] and not match["third"]):
            return say(match.span(), _duration(match))
    if hours > 24:
        return None
    words = [_day_part(match), *(["两"] if hours == 2 else named(str(hours))), "点"]
    return say(match.span(), words + _minutes_and_seconds(match["second"], match["third"], match["fraction"]))


def _day_part(match: Match) -> str:
    hours = int(match["first"])
    if not match["half"] or re.search(f"{DAY_PART}$", before(match)):
        return ""
    if match["half"] in "aA":
        return "凌晨" if hours % 12 == 0 else "上午"
    return "中午" if hours == 12 else "下午" if hours % 12 < 7 else "晚上"


def _minutes_and_seconds(minutes: str | None, seconds: str | None, fraction: str | None) -> list[str]:
    words = _seconds(seconds, fraction)
    if minutes and (words or int(minutes)):
        words = [*(padded(minutes) if int(minutes) else ["零"]), "分", *words]
    return words


def _seconds(seconds: str | None, fraction: str | None) -> list[str]:
    if not seconds or not (int(seconds) or fraction):
        return []
    return [*(padded(seconds) if int(seconds) else ["零"]), "秒", *(one_by_one(fraction) if fraction else [])]


def _duration(match: Match) -> list[str]:
    if match["third"]:
        unit, rest = "小时", _minutes_and_seconds(match["second"], match["third"], match["fraction"])
    else:
        rest = _seconds(match["second"], match["fraction"])
        unit = "分" if rest else "分钟"
    return [*counted(match["first"]), unit, *rest] if int(match["first"]) or not rest else rest


TIME = rule(
    r"""(?P<first>[0-9]{1,2}) (?= :[0-9] | [ ]?[aApP]\.?[mM](?![A-Za-z0-9]) )
        (?: :(?P<second>[0-5][0-9]) (?::(?P<third>[0-5][0-9]))? (?:\.(?P<fraction>[0-9]{1,3}))? )?+ (?!:?[0-9])
        (?: [ ]?(?P<half>[aApP]) (?:[mM]|\.[mM]\.?) (?![A-Za-z])
          | 分(?![钟别开手析享配发组批])|点钟?(?![名击火燃评播])|时(?=[，。许整]|$) )?""",
    _time,
)
