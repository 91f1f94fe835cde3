"""Verbalises numbers as lists of Chinese words. The normalisation rules and SSML's <say-as> share these functions."""

from collections.abc import Callable, Iterable

from tts_app.text.normalisation.digit_strings import code_groups, decimal_groups, threes_and_fours

LONGEST_CARDINAL = 16  # digits: up to 万亿

_DIGITS = str.maketrans("0123456789", "零一二三四五六七八九")
_PLACES = ((10**8, "亿"), (10**4, "万"), (1000, "千"), (100, "百"))


class Digits(str):
    """A word that names digits and counts nothing, so that 一 keeps its first tone."""


class DigitsAndPause(Digits):
    """The end of a group of digits that another group follows."""


def as_digits(digits: str, one: str = "一") -> list[str]:
    """Turn 2024 into 二零二四, and a longer string into groups. `one` is how 1 is said."""
    return as_groups(code_groups(digits), one)


def as_groups(groups: Iterable[str], one: str = "一") -> list[str]:
    """Groups of digits, in words of up to four, with a pause between one group and the next."""
    words: list[str] = []
    for group in groups:
        if words:
            words[-1] = DigitsAndPause(words[-1])
        words += map(Digits, threes_and_fours(digit_names(group).replace("一", one)))
    return words


def as_number(number: str) -> list[str]:
    """A number that counts nothing, such as the 2 of 二月, or "3,050.75". Leading zeros are not said."""
    whole, point, fraction = number.replace(",", "").replace(" ", "").partition(".")
    words = cardinal(int(whole or 0)) if len(whole) <= LONGEST_CARDINAL else as_digits(whole)
    words = [Digits(word) if word == "一" else word for word in words]
    return [*words, "点", *as_groups(decimal_groups(fraction))] if point else words


def as_count(number: str) -> list[str]:
    """A number that counts the unit after it: 2 is 两, and 一 undergoes tone sandhi."""
    return {"1": ["一"], "2": ["两"]}.get(number.lstrip("0")) or as_number(number)


def as_padded(number: str) -> list[str]:
    """A number whose leading zeros are said, such as the 05 of 零五分."""
    return as_digits(number) if number.startswith("0") else as_number(number)


def as_fraction(top: str, bottom: str, whole: str | None, number: Callable[[str], list[str]] = as_number) -> list[str]:
    """Turn 1 2/3 into 一又三分之二. `number` verbalises each term."""
    return [*([*number(whole), "又"] if whole else []), *number(bottom), "分之", *number(top)]


def as_hour(hour: int, am_pm: str | None) -> list[str]:
    """An hour of the clock, with its 点. `am_pm` is the first letter of a.m. or p.m."""
    words = [*(["两"] if hour == 2 else as_number(str(hour))), "点"]
    if not am_pm:
        return words
    if am_pm in "aA":
        return ["凌晨" if hour % 12 == 0 else "上午", *words]
    return ["中午" if hour == 12 else "下午" if hour % 12 < 7 else "晚上", *words]


def as_minutes(minutes: str | None, seconds: str | None, fraction: str | None = None) -> list[str]:
    """What follows the hour. Zeros at the end are not said."""
    words = as_seconds(seconds, fraction)
    return [*_as_clock_field(minutes), "分", *words] if minutes and (words or int(minutes)) else words


def as_seconds(seconds: str | None, fraction: str | None) -> list[str]:
    if not seconds or not (int(seconds) or fraction):
        return []
    return [*_as_clock_field(seconds), "秒", *(as_digits(fraction) if fraction else [])]


def _as_clock_field(digits: str) -> list[str]:
    """The two digits of minutes or seconds: 05 as 零五, and 00 as 零."""
    return as_padded(digits) if int(digits) else ["零"]


def digit_names(digits: str) -> str:
    return digits.translate(_DIGITS)


def cardinal(value: int) -> list[str]:
    """Turn 10086 into the words 一万 and 零八十六."""
    words = _cardinal(value, leads=True)
    if words[0].startswith("一十"):
        words[0] = words[0][1:]
    return words


def _cardinal(value: int, leads: bool) -> list[str]:
    """`leads` is true at the start of the whole number. 2 is always 两 before 千, but only there before 万 and 亿."""
    for place, name in _PLACES:
        if value >= place:
            count, rest = divmod(value, place)
            words = ["两"] if count == 2 and (name == "千" or (leads and name != "百")) else []
            words = words or _cardinal(count, leads)
            words[-1] += name
            tail = _cardinal(rest, leads=False) if rest else []
            if 0 < rest < place // 10:
                tail[0] = "零" + tail[0]
            return words + tail
    tens, ones = (digit_names(str(digit)) for digit in divmod(value, 10))
    return [ones if value < 10 else f"{tens}十{ones}".removesuffix("零")]
