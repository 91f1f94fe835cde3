"""Rewrites the content of SSML's <say-as> as text that the front end can read in only one way."""

import re
import unicodedata
from collections.abc import Callable

from tts_app.text.normalisation.digit_strings import code_groups, decimal_groups
from tts_app.text.normalisation.numerals import (
    LONGEST_CARDINAL,
    as_fraction,
    as_hour,
    as_minutes,
    cardinal,
    digit_names,
)

_NUMBER = re.compile(r"([-−+]?)([0-9]{1,3}(?:[, ][0-9]{3})++|[0-9]++)(?:\.([0-9]++))?")
_TIME = re.compile(r"([0-9]{1,2})(?:[:.]([0-5][0-9])(?::([0-5][0-9]))?)? ?(?:([ap])\.?m\.?)?", re.IGNORECASE)
_SIGNS = {"-": "负", "−": "负", "+": "正", "": ""}
_SYMBOLS = {".": "点", "-": "杠", "_": "下划线", "/": "斜杠", "@": "艾特", "#": "井号", "*": "星号", "+": "加"}
# A 1 whose 一 would undergo tone sandhi, as in 一年. A quotation mark after it blocks that, and adds no pause.
_COUNTING_ONE = re.compile("(?<![0-9])1(?![01]|[0-9]{2})")
_DIGIT_RUN = re.compile(r"(?<=点)([0-9]+)|\+?[0-9]+")
_DATE_ORDERS = ("", "ymd", "mdy", "dmy", "ydm", "ym", "my", "md", "dm", "y", "m", "d")

# A rewriter takes the content and the format. It returns None to leave the content as it is written.
_Rewriter = Callable[[str, str], str | None]


def is_supported(kind: str, form: str) -> bool:
    """Whether we know this `interpret-as` and `format`."""
    return kind in _REWRITERS and (kind != "date" or _date_order(form) in _DATE_ORDERS)


def say_as(kind: str, form: str, content: str, previous: str) -> str | None:
    """What to say for `content`, or None to read it as it is written. `previous` is the character before it."""
    spoken = _REWRITERS[kind](" ".join(unicodedata.normalize("NFKC", content).split()), form)
    return spoken.removeprefix("第") if spoken and previous == "第" else spoken


def _integer(digits: str) -> str:
    return "".join(cardinal(int(digits))) if len(digits) <= LONGEST_CARDINAL else _digits(digits)


def _digits(text: str, form: str = "") -> str:
    return digit_names(_COUNTING_ONE.sub("1'", _in_groups(re.sub(r"(?<=[0-9])\.(?=[0-9])", "点", text))))


def _in_groups(text: str) -> str:
    """Put 、 between the groups of each long run of digits."""
    return _DIGIT_RUN.sub(lambda run: "、".join((decimal_groups if run[1] else code_groups)(run[0])), text)


def _characters(text: str, form: str) -> str:
    apart = re.sub("(?<=[A-Z])(?=[A-Z])", " ", text.upper())
    return _digits(apart).translate(str.maketrans(_SYMBOLS))


def _cardinal(text: str, form: str) -> str | None:
    if form in ("ordinal", "digits", "telephone"):  # an older way to ask for these
        return _REWRITERS[form](text, "")
    match = _NUMBER.fullmatch(text)
    if not match or len(text) == 1:  # only the context of a single digit tells 二 from 两
        return None
    sign, whole, decimals = match.groups()
    return _SIGNS[sign] + _integer(re.sub("[, ]", "", whole)) + (f"点{digit_names(decimals)}" if decimals else "")


def _ordinal(text: str, form: str) -> str | None:
    match = re.fullmatch(r"第?([0-9][0-9,]*+)(?:st|nd|rd|th|\.)?", text)
    return f"第{_integer(match[1].replace(',', ''))}" if match else None


def _fraction(text: str, form: str) -> str | None:
    match = re.fullmatch("(-?)(?:([0-9]++)[+ ])?([0-9]++)[/⁄]([0-9]++)", text)
    if not match:
        return None
    sign, whole, top, bottom = match.groups()
    return _SIGNS[sign] + "".join(as_fraction(top, bottom, whole, lambda digits: [_integer(digits)]))


def _telephone(text: str, form: str) -> str:
    separated = re.sub("[-–.() ]+", "、", text).strip("、")
    return digit_names(_in_groups(separated).replace("1", "幺")).translate(str.maketrans(_SYMBOLS))


def _date_order(form: str) -> str:
    return "".join(dict.fromkeys(re.sub("[-/. ]", "", form)))  # yyyy-mm-dd is ymd


def _guess_date_order(fields: list[str]) -> str:
    if len(fields) == 1:
        return {6: "ym", 8: "ymd"}.get(len(fields[0]), "y")
    year_first, year_last = len(fields[0]) == 4, len(fields[-1]) == 4
    if len(fields) > 2:
        return "mdy" if year_last else "ymd"
    return "ym" if year_first else "my" if year_last else "md"


def _date(text: str, form: str) -> str | None:
    """Put the fields in order, with 年, 月 and 日. The front end then reads the month and the day."""
    fields = re.split("[-/. ]", text)
    order = _date_order(form) or _guess_date_order(fields)
    if len(fields) == 1 and len(order) > 1:
        packed = re.fullmatch("".join("(....|..)" if key == "y" else "(..)" for key in order), text)
        fields = list(packed.groups()) if packed else fields
    if len(fields) != len(order) or not all(re.fullmatch(r"[0-9]{1,4}|\?+", field) for field in fields):
        return None
    parts = {key: field for key, field in zip(order, fields, strict=True) if field.isdigit()}
    if not (1 <= int(parts.get("m", 1)) <= 12 and 1 <= int(parts.get("d", 1)) <= 31):
        return None
    year = f"{digit_names(parts['y'])}年" if "y" in parts else ""
    return year + "".join(f"{int(parts[key])}{unit}" for key, unit in (("m", "月"), ("d", "日")) if key in parts)


def _time(text: str, form: str) -> str | None:
    match = _TIME.fullmatch(text)
    if not match or int(match[1]) > 24:
        return None
    return "".join(as_hour(int(match[1]), match[4]) + as_minutes(match[2], match[3]))


def _duration(text: str, form: str) -> str | None:
    if not re.fullmatch("[0-9]{1,4}(?::[0-9]{1,2}){1,2}", text):
        return None
    fields = text.split(":")
    units = ("分", "秒") if len(fields) == 2 and not form.startswith("h") else ("小时", "分", "秒")
    return "".join(f"{int(field)}{unit}" for field, unit in zip(fields, units, strict=False) if int(field)) or "0秒"


_REWRITERS: dict[str, _Rewriter] = {
    **dict.fromkeys(("characters", "spell-out", "verbatim", "letters", "id", "alphanumeric"), _characters),
    **dict.fromkeys(("digits", "number_digit"), _digits),
    **dict.fromkeys(("cardinal", "number"), _cardinal),
    "ordinal": _ordinal,
    "fraction": _fraction,
    "telephone": _telephone,
    "date": _date,
    "time": _time,
    "duration": _duration,
    "currency": lambda text, form: f"{text}元" if _NUMBER.fullmatch(text) else text.upper(),
    **dict.fromkeys(("score", "ratio"), lambda text, form: re.sub(" ?[-:∶] ?", "比", text)),
    **dict.fromkeys(("unit", "measure", "address", "name", "nick", "interjection"), lambda text, form: None),
}
