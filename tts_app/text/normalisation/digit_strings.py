"""Divides a long string of digits into the groups in which people say it. A short pause separates the groups."""

import re
from collections.abc import Iterable
from itertools import accumulate, pairwise

DIGIT_NAMES = "零〇一幺二三四五六七八九"
LONGEST_GROUP = 6  # digits; only a code of this length is divided further

_LONGEST_PHONE_NUMBER = 12  # digits
_VALUES = str.maketrans(DIGIT_NAMES, "001123456789")
# What a phone number may start with.
_COUNTRY_CODE = re.compile(
    r"""\+ (?: [17] | 2[07] | 3[0-469] | 4[013-9] | 5[1-8] | 6[0-6] | 8[1246] | 9[0-58] | ... ) (?=.{6})
      | 0086 (?=.{10,12}$) | 86 (?=1[3-9].{9}$)""",
    re.VERBOSE,
)
_AREA_CODE = re.compile("0[3-9]..(?=.{7,8}$)")
_SHORT_AREA_CODE = re.compile("(?:10|2.)(?=.{8}$)")  # as it is written after +86
# A district, a date of birth, and a serial number. The last character may be an X, which is not among the digits.
_IDENTITY_NUMBER = re.compile("([1-9].{5})((?:19|20)..)([01].[0-3].)(.{3,4})")


def code_groups(digits: str) -> list[str]:
    """The groups of a phone, card, identity or other number. `digits` may start with +."""
    if len(digits) < LONGEST_GROUP:
        return [digits]
    if country := _COUNTRY_CODE.match(digits):
        rest = digits[country.end() :]
        area = _SHORT_AREA_CODE.match(rest) if country[0].endswith("86") else None
        return [country[0], *([area[0], *code_groups(rest[area.end() :])] if area else code_groups(rest))]
    if area := _AREA_CODE.match(digits):
        return [area[0], *code_groups(digits[area.end() :])]
    if identity := _IDENTITY_NUMBER.fullmatch(digits):
        return list(identity.groups())
    return threes_and_fours(digits, fours_first=len(digits) > _LONGEST_PHONE_NUMBER)


def decimal_groups(digits: str) -> list[str]:
    """The groups of the digits after a decimal point."""
    return threes_and_fours(digits, fours_first=True) if len(digits) > LONGEST_GROUP else [digits]


def written_out_groups(names: str, *, is_decimal: bool) -> list[str]:
    """The groups of digits that are written as characters: 幺三八零零幺三八零零零."""
    return _cut(names, map(len, (decimal_groups if is_decimal else code_groups)(names.translate(_VALUES))))


def threes_and_fours(digits: str, *, fours_first: bool = False) -> list[str]:
    """As many fours as leave no digit over. Five digits are two and three, and fewer stay together."""
    count, threes = len(digits), -len(digits) % 4
    sizes = [count] if count < 5 else [2, 3] if count == 5 else [3] * threes + [4] * ((count - 3 * threes) // 4)
    return _cut(digits, reversed(sizes) if fours_first else sizes)


def _cut(digits: str, sizes: Iterable[int]) -> list[str]:
    return [digits[start:end] for start, end in pairwise(accumulate(sizes, initial=0))]
