"""Rules for what is said digit by digit: years, phone, room and order numbers, and addresses. In a code, 1 is 幺."""

import re
from collections.abc import Iterator

from tts_app.text.english.words import LATIN, read_latin
from tts_app.text.normalisation.context import after, after_range, before, in_equation, is_quantity, likeliest
from tts_app.text.normalisation.dates_and_times import date_in, say_date
from tts_app.text.normalisation.digit_strings import LONGEST_GROUP, code_groups
from tts_app.text.normalisation.numerals import LONGEST_CARDINAL, as_digits, as_groups, as_number
from tts_app.text.normalisation.rule import PAUSE, Match, Result, rule, say
from tts_app.text.reading_model import NumberKind as Kind
from tts_app.text.tokens import Token

_LONE_AMOUNT = re.compile("[1-9](?:[0-9]{1,7}|[0-9]*00000)[。.]?")  # a sentence that gives the network no context
_SERIES = re.compile("(?<=[A-WYZ])(?<![A-Z]{3})")  # the letter of E12345678; an X may be a times sign
_AFTER_PAIR = re.compile("(?![月日号时楼章]|世纪|年代)[\u4e00-\u9fff、]")  # as in 90后 and 85折
_RUN = re.compile(r"(?P<plus>\+)?(?P<digits>[0-9]+)")

_LONGEST_PATH = 40  # characters; a longer path is of no use to a listener, so it is reported as unread
_ADDRESS_SIGNS = {
    ".": "点", "@": "艾特", "/": "斜杠", "-": "杠", "_": "下划线", ":": "冒号", "?": "问号", "=": "等于", "&": "和",
    "#": "井号", "%": "百分号", "+": "加", "~": "波浪号",
}  # fmt: skip
_ADDRESS_PART = re.compile("(?P<letters>[A-Za-z]+)|(?P<digits>[0-9]+)|://|.")

_EXTENSIONS = "py|[jt]sx?|java|c|cc|cpp|cs|h|hpp|go|rs|rb|php|sh|kt|swift|vue|html|css|json|ya?ml|toml|xml|md|txt|log"
_HOST_LABEL = "[A-Za-z0-9][A-Za-z0-9-]{0,62}+"


def say_code(match: Match) -> Iterator[Token]:
    """Pause where a separator is written, and between the groups of a run that is too long to be a group itself."""
    runs = list(_RUN.finditer(match.string, *match.span()))
    for index, run in enumerate(runs):
        if index:
            yield PAUSE
        if run["plus"]:
            yield from say(run.span("plus"), ["加"], joined=True)
        groups = [run[0]] if len(runs) > 1 and len(run[0]) <= LONGEST_GROUP else code_groups(run[0])
        yield from say(run.span("digits"), as_groups((group.lstrip("+") for group in groups), one="幺"))


def _phone(match: Match) -> Result:
    return None if is_quantity(match) and after(match)[0] in "元个人米万-" else say_code(match)


def _digits(match: Match) -> Result:
    """A code, a year or a date such as 20240305. An amount is left to `quantities`."""
    digits = match[0]
    if len(digits) > 2 and (digits[0] == "0" or len(digits) > LONGEST_CARDINAL) and digits.isdigit():
        return say_code(match)
    if digits[0] == "0" or is_quantity(match) or in_equation(match) or _LONE_AMOUNT.fullmatch(match.string):
        return None
    earlier, later = before(match), after_range(match)
    may_be_amount = len(digits) < 4 or not _SERIES.match(match.string, match.start())
    is_pair = earlier.endswith(tuple("米秒块")) or (_AFTER_PAIR.match(later) and not earlier.endswith(tuple("第前")))
    kinds = {
        Kind.COUNT: may_be_amount,
        Kind.NUMBER: may_be_amount,
        Kind.CODE: len(digits) > 2 and not (len(digits) <= 4 and later.startswith("年")),
        Kind.DIGITS: len(digits) in (3, 4) or (len(digits) == 2 and is_pair),
        Kind.DATE: digits.isdigit() and date_in(digits),
    }
    match likeliest(match, kinds):
        case Kind.CODE:
            return say_code(match)
        case Kind.DIGITS:
            return say(match.span(), as_digits(digits))
        case Kind.DATE:
            return say_date(match)
    return None


def _port(match: Match) -> Result:
    return say_code(match) if re.search(r"(?:\.[0-9]{1,3}){3}:$", before(match)) else None


def _address(match: Match) -> Iterator[Token]:
    is_short = len(match["path"] or "") <= _LONGEST_PATH
    for part in _ADDRESS_PART.finditer(match.string, match.start(), match.end() if is_short else match.start("path")):
        if part["letters"]:
            for word in LATIN.finditer(match.string, *part.span()):
                yield from read_latin(word)
        elif part["digits"]:
            yield from say(part.span(), as_digits(part[0], one="幺"))
        elif part[0] == "://":
            yield PAUSE
        elif part.end() < match.end():
            yield from [PAUSE] if part[0] in "@/?&" else []
            yield from say(part.span(), [_ADDRESS_SIGNS[part[0]]], joined=True)
    if not is_short:
        yield match.span("path")


def _source_file(match: Match) -> Result:
    """The extension, line and column of main.py:42:7."""
    if not (match["column"] or match["known"]) or (match["line"] and is_quantity(match) and not match["column"]):
        return None
    tokens: list[Token] = [*say((match.start(), match.start() + 1), ["点"], joined=True)]
    tokens += read_latin(next(LATIN.finditer(match.string, match.start() + 1)))
    for part, name in (("line", "行"), ("column", "列")):
        tokens += [PAUSE, *say(match.span(part), ["第", *as_number(match[part]), name])] if match[part] else []
    return tokens


PHONE = rule(
    r"""(?:^[ ]++)?
        (?: (?: (?:\+|00)86[- ]? | \(\+?86\)[- ]? )? 1[3-9][0-9] [- ]? (?:[0-9]{4}|\*{4}) [- ]? [0-9]{4} (?<!00000)
          | (?: 0[0-9]{2,3}[-—– ]
              | [(\[【〔] (?: 0[0-9]{2,4} | \+(?:1|[0-9]{2,3}) | 85[23] | 886 | [48]00
                     | 0[2-8](?=\)[0-9]{7}) | [2-9][0-9]{2}(?=\)[ ]?[0-9]{3}-[0-9]{4}) ) [)\]】〕] [- ]?
              | \(? (?:\+|00|(?<=\()) 86 \)? [- ]? (?:\(0\))? \(? 0? (?:10|2[0-9]|[3-9][0-9]{2}) \)? [- ]?
            ) (?: [0-9]{3,4} [- ]? [0-9]{4} (?:-[0-9]{1,5})? | [19][0-9]{4} | (?<![0-9 ])1[12][0-9] )
          | [48]00 (?: [- ][0-9]{3,4}[- ]?[0-9]{3,4}(?<=[0-9]{3}.[0-9]{3}|[0-9]{7}) | [0-9][- ][0-9]{3}[- ][0-9]{3} )
          | \+[0-9]{1,3} (?:[- ][0-9]{2,8}){2,4} | \+[0-9]{10,13}
          | [0-9]{4} (?:[ ][0-9]{4}){3} (?:[ ][0-9]{1,3})? | [0-9]{3,6} \*{3,12} [0-9]{2,4}
        ) (?![0-9]|\.[0-9])""",
    _phone,
)
PORT = rule(r"(?<=:)[0-9]{2,5}+", _port)
DIGITS = (
    rule(r"[1-9][0-9]{2,7}+ (?:[ ][0-9]{3,8}+){1,4}+ (?<!000) (?![-.:/][0-9])", _digits),
    rule(r"[0-9]{2,}+ (?!\.[0-9]|,[0-9]{3}|[ ]000)", _digits),
)
# The 2 of B2B or O2O is said as the English "to".
TWO_AS_TO = rule(
    r"(?<=[BCOP]) (?<![A-Za-z0-9].) 2 (?=[BCOP](?![A-Za-z0-9]))", lambda match: say(match.span(), ["兔"], joined=True)
)
SOURCE_FILE = rule(
    rf"""(?<=\w) \. (?: (?P<known>{_EXTENSIONS})(?![A-Za-z'’-]) | [A-Za-z]{{1,8}}+ )
         (?: :(?P<line>[0-9]{{1,7}}+) (?::(?P<column>[0-9]{{1,5}}+))? (?!\.[0-9]) | (?<!\.[ch]) )""",
    _source_file,
)
ADDRESS = rule(
    rf"""(?<![A-Za-z0-9])
         (?: (?: (?i:https?|ftp):// | (?i:www)\. | [A-Za-z0-9][A-Za-z0-9._+-]{{0,63}}+@(?={_HOST_LABEL}\.[A-Za-z]) )
             {_HOST_LABEL} (?:\.{_HOST_LABEL}){{0,8}}
           | (?:{_HOST_LABEL}\.){{1,6}} (?:com|cn|net|org|edu|gov|io) (?![A-Za-z0-9]) )
         (?::[0-9]{{2,5}})? (?P<path> [/?] (?:[A-Za-z0-9./_:?=&\#%+~@-]*[A-Za-z0-9/=] | (?<=/)) )?""",
    _address,
)
