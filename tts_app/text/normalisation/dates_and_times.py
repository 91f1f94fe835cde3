"""Dates written without 年, 月 and 日, and times and durations with colons."""

import re

from tts_app.text.normalisation.context import after, before, likeliest
from tts_app.text.normalisation.numerals import as_count, as_digits, as_hour, as_minutes, as_number, as_seconds
from tts_app.text.normalisation.patterns import DAY_PART
from tts_app.text.normalisation.rule import Match, Result, rule, say
from tts_app.text.reading_model import NumberKind as Kind

_YEAR = "(?P<year>(?:1[0-9]|20)[0-9]{2})"
_RECENT = "(?P<year>(?:19|20)[0-9]{2})"
_MONTH = "(?P<month>1[0-2]|0?[1-9])"
_DAY = "(?P<day>3[01]|[12][0-9]|0?[1-9])"
_DATE_FORMS = [
    re.compile("[-/.·•・]".join(parts))
    for parts in (
        (_YEAR, _MONTH, _DAY), (_MONTH, _DAY, _RECENT), (_DAY, _MONTH, _RECENT), (_MONTH, _DAY), (_RECENT, _MONTH),
        ("(?=0.|1.[-/])" + _MONTH, _RECENT), (f"(?=.{{8}}$){_RECENT}(?=[01]){_MONTH}(?=..){_DAY}",),
        ("(?P<year>[0-9]{2})(?=.{6}$)", _MONTH, _DAY),
    )
]  # fmt: skip


def date_in(number: str) -> dict[str, str]:
    """The year, month and day that a number such as 2024-3-5 or 10/18 would have. It is empty if that is no date."""
    return next((date.groupdict() for form in _DATE_FORMS if (date := form.fullmatch(number))), {})


def say_date(match: Match) -> Result:
    """A last 月, 日 or 号 that the text has is not said twice."""
    date = date_in(match[0].removesuffix("T"))
    words = [*as_digits(date["year"]), "年"] if "year" in date else []
    words += [*as_number(date["month"]), "月", *([*as_number(date["day"]), "日"] if "day" in date else [])]
    is_written = bool(re.match("[日号](?!本)" if "day" in date else "月", after(match)))
    return say(match.span(), words[:-1] if is_written else words, joined=is_written)


def _time(match: Match) -> Result:
    """3:05 as a time of day or a duration. A score or a ratio is left to `separators`."""
    hours, is_clock = int(match["first"]), match["am_pm"] or match["hour_word"]
    kinds = {
        Kind.TIME: hours <= 24 and (match["third"] or not match["fraction"]),
        Kind.DURATION: not is_clock,
        Kind.SCORE: not is_clock and not re.search("(?<![0-9])0[0-9]", match[0]),
    }
    match likeliest(match, kinds):
        case Kind.TIME:
            words = as_hour(hours, None if re.search(f"{DAY_PART}$", before(match)) else match["am_pm"])
            return say(match.span(), words + as_minutes(match["second"], match["third"], match["fraction"]))
        case Kind.DURATION:
            return say(match.span(), _duration(match))
    return None


def _duration(match: Match) -> list[str]:
    if match["third"]:
        unit, rest = "小时", as_minutes(match["second"], match["third"], match["fraction"])
    else:
        rest = as_seconds(match["second"], match["fraction"])
        unit = "分" if rest else "分钟"
    return [*as_count(match["first"]), unit, *rest] if int(match["first"]) or not rest else rest


DECADE = rule(
    r"((?:1[89]|20)[0-9]0) (?<!00) '?s (?![A-Za-z])", lambda match: say(match.span(), [*as_digits(match[1]), "年代"])
)
TIME = rule(
    r"""(?P<first>[0-9]{1,2}) (?= :[0-9] | [ ]?[aApP]\.?[mM](?![A-Za-z0-9]) )
        (?: :(?P<second>[0-5][0-9]) (?::(?P<third>[0-5][0-9]))? (?:\.(?P<fraction>[0-9]{1,3}))? )?+ (?!:?[0-9]|=)
        (?: [ ]?(?P<am_pm>[aApP]) (?:[mM]|\.[mM]\.?) (?![A-Za-z])
          | 分(?![钟别开手析享配发组批]) | (?P<hour_word>点钟?(?![名击火燃评播球])|时(?=[许整])) | 时(?=[，。]|$) )?""",
    _time,
)
