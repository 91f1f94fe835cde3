"""Writes numbers out in Chinese, as lists of words."""

LONGEST_CARDINAL = 16  # digits: up to 万亿

_DIGITS = str.maketrans("0123456789", "零一二三四五六七八九")
_PLACES = ((10**8, "亿"), (10**4, "万"), (1000, "千"), (100, "百"))


def digit_names(digits: str) -> str:
    return digits.translate(_DIGITS)


def digit_groups(count: int) -> list[int]:
    """The sizes of the groups in which a string of digits is said: threes, then fours."""
    if count <= 5:
        return [2, 3] if count == 5 else [count]
    threes = -count % 4
    return [3] * threes + [4] * ((count - 3 * threes) // 4)


def cardinal(value: int) -> list[str]:
    """10086 as 一万, 零八十六."""
    words = _cardinal(value, leads=True)
    if words[0].startswith("一十"):
        words[0] = words[0][1:]
    return words


def _cardinal(value: int, leads: bool) -> list[str]:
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
