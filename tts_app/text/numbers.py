"""Decides how a number written in digits is said, from its form and its neighbours."""

import re
from collections.abc import Iterator

from tts_app.text.drafts import Draft, Span
from tts_app.text.numerals import LONGEST_CARDINAL, cardinal, digit_groups, digit_names
from tts_app.text.tables import word_list

# A hyphen after a quantity (3-5, 5月1日-3日) or a letter is not a minus sign.
NUMBER = re.compile(
    r"""(?P<minus> (?<![0-9A-Za-z%‰℃°)-]) (?<![0-9][年月日号点时分秒岁元米度万亿页章个人天])
                   (?<![0-9%][ ]) - )?
        (?P<whole> (?<![0-9],) [1-9][0-9]{0,2} (?:,[0-9]{3}){1,5} (?!,?[0-9]) | [0-9]+ )
        (?P<fraction> (?:\.[0-9]+)* )
        (?:[ ]?(?P<scale> [%‰‱] ))?""",
    re.VERBOSE,
)

_SCALES = {"%": "百分之", "‰": "千分之", "‱": "万分之"}
_LONGEST_BARE_CARDINAL = 8  # digits; a longer number with no unit is more likely a code than an amount
_CONTEXT = 12  # characters looked at on each side
_YEAR_AFTER = re.compile(r"年|[-—–~到至、和/][0-9]{4} ?年")
_DURATION_AFTER = re.compile(r"年(?:的?(?:历史|文明|时间|岁月)|之久|[以之]?前|来|多)")
_DURATION_BEFORE = re.compile(r"(?:长达|历时|历经|距今|已有|有着)$")
_ROUGHLY_BEFORE = re.compile(r"(?:(?<!到)了|[有约近])$")
_ORDINAL_AFTER = re.compile(r"年级|分之|季度")


def read_number(match: re.Match[str]) -> Iterator[Draft]:
    """The words of a match of NUMBER, with spans in the string that was matched."""
    words = _words(match)
    previous = next(words)
    for word in words:
        previous.joined = True
        yield previous
        previous = word
    yield previous


def _words(match: re.Match[str]) -> Iterator[Draft]:
    # 百分之 is said before the digits, so the syllables of a percentage all share one span.
    for word in _unscaled(match):
        if match["scale"]:
            word.spans = [match.span()] * len(word.text)
        yield word


def _unscaled(match: re.Match[str]) -> Iterator[Draft]:
    if match["minus"]:
        yield _word("负", match.span("minus"))
    if match["scale"]:
        yield _word(_SCALES[match["scale"]], match.span())
    yield from _whole_part(match)
    for part in re.finditer(r"\.([0-9]+)", match["fraction"]):
        start = match.start("fraction") + part.start()
        yield _word("点", (start, start + 1))
        yield from _digit_by_digit(part[1], start + 1)


def _whole_part(match: re.Match[str]) -> Iterator[Draft]:
    digits, span = match["whole"].replace(",", ""), match.span("whole")
    before = match.string[max(0, span[0] - _CONTEXT) : span[0]].rstrip()
    after = match.string[match.end() : match.end() + _CONTEXT].lstrip()
    is_plain = match[0] == digits
    if is_plain and _is_year(digits, before, after):
        yield from _digit_by_digit(digits, span[0])
    elif "," not in match["whole"] and _is_code(digits, after, is_plain):
        yield from _digit_by_digit(digits, span[0], one="幺")
    elif is_plain and digits == "2" and _is_count(before, after):
        yield _word("两", span)
    else:
        for text in cardinal(int(digits)):
            yield _word(text, span, digits=text == "一" and not (is_plain and _is_count(before, after)))


def _is_year(digits: str, before: str, after: str) -> bool:
    if not _YEAR_AFTER.match(after):
        return False
    if len(digits) != 4:
        is_dated = re.match(r"年 ?[0-9]{1,2} ?月", after) or before.endswith(("公元", "公元前"))
        return len(digits) in (2, 3) and bool(is_dated or digits[0] == "0")
    return not _is_duration(digits, before, after)


def _is_duration(digits: str, before: str, after: str) -> bool:
    """有3000年的历史. It takes two hints, of which being a round number is one."""
    hints = (digits.endswith("00"), _ROUGHLY_BEFORE.search(before), _DURATION_AFTER.match(after))
    is_no_year = digits.endswith("00") and digits > "2100"
    return is_no_year or bool(_DURATION_BEFORE.search(before)) or sum(map(bool, hints)) >= 2


def _is_code(digits: str, after: str, is_plain: bool) -> bool:
    if len(digits) > 1 and digits[0] == "0":
        return not (len(digits) == 2 and after.startswith(("月", "日", "号")))
    is_amount = not is_plain or _starts_with_measure(after) or digits.endswith("00000")
    return len(digits) > (LONGEST_CARDINAL if is_amount else _LONGEST_BARE_CARDINAL)


def _is_count(before: str, after: str) -> bool:
    """Whether the number counts something (两个), as against naming it (第二个, 二楼)."""
    is_ordinal = before.endswith("第") or _ORDINAL_AFTER.match(after)
    return not is_ordinal and _starts_with_measure(after)


def _starts_with_measure(text: str) -> bool:
    return any(text[:length] in word_list("measures.txt") for length in (1, 2, 3))


def _digit_by_digit(digits: str, start: int, one: str = "一") -> Iterator[Draft]:
    done = 0
    for size in digit_groups(len(digits)):
        text = digit_names(digits[done : done + size]).replace("一", one)
        yield Draft(text, [(i, i + 1) for i in range(start + done, start + done + size)], "m", digits=True)
        done += size


def _word(text: str, span: Span, digits: bool = False) -> Draft:
    return Draft(text, [span] * len(text), "m", digits=digits)
