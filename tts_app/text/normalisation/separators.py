"""Rules for numbers joined by dashes, slashes, dots or colons: dates, scores, labels, fractions and versions.

Each rule lists the kinds that the form allows, and spells the one that the reading network chooses.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from tts_app.text.normalisation.codes_and_addresses import say_code
from tts_app.text.normalisation.context import after, before, in_equation, is_quantity, leading_measure, likeliest
from tts_app.text.normalisation.dates_and_times import date_in, say_date
from tts_app.text.normalisation.numerals import as_count, as_digits, as_fraction, as_number, as_padded
from tts_app.text.normalisation.rule import PAUSE, Match, Result, rule, say
from tts_app.text.reading_model import NumberKind as Kind
from tts_app.text.tokens import Token

_TERM = r"[0-9]{1,9}+(?:\.[0-9]{1,6}+)?+"
_PART = re.compile("[0-9.]+")
_PADDED = re.compile("(?<![0-9.])0[0-9]")
_SCORE = re.compile("[0-9]{1,3}.[0-9]{1,3}")
_CODE = re.compile("[0-9]{3,}(?:.[0-9]{3,})+|(?:[0-9][^0-9]?){9,}")  # too long for a label
_SEASON = re.compile("(?:19|20)[0-9]{2}.(?:19|20)?[0-9]{2}|[0-9]{2}/[0-9]{2}")
_ORDINAL_UNIT = re.compile("[月日号时楼折]|世纪|赛季")
_FORMATION = re.compile("[0-9](?:-[0-9]){2,}")


def _dashed(match: Match) -> Result:
    """A range or a subtraction is left to `quantities` and `dashes`."""
    number, parts = match[0].removesuffix("T"), _PART.findall(match[0])
    is_pair, rises, date = len(parts) == 2, int(parts[0]) < int(parts[1]), date_in(number)
    if is_pair and not rises and before(match).endswith("满"):
        return _say_joined(match, "减", map(as_number, parts))
    if (in_equation(match) and len(date) < 3) or (is_pair and is_quantity(match)):
        return None
    has_unit = leading_measure(after(match)) or _ORDINAL_UNIT.match(after(match))
    kinds = {
        Kind.RANGE: is_pair and (has_unit or _SEASON.fullmatch(number) or (rises and not (date and number[0] == "0"))),
        Kind.DATE: date,
        Kind.SCORE: _SCORE.fullmatch(number) and not _PADDED.search(number),
        Kind.DIGITS: _SEASON.fullmatch(number) or _FORMATION.fullmatch(number),
        Kind.CODE if _CODE.fullmatch(number) else Kind.LABEL: True,
    }
    return _spell(match, likeliest(match, kinds))


def _slashed(match: Match) -> Result:
    parts, date = _PART.findall(match[0]), date_in(match[0])
    is_pair, is_padded = len(parts) == 2, _PADDED.search(match[0])
    if in_equation(match) and len(date) < 3:
        top, bottom = map(float, parts[:2])
        is_fraction = is_pair and "." not in match[0] and (not bottom or top % bottom)
        return _spell(match, Kind.FRACTION) if is_fraction else _say_joined(match, "除以", map(as_number, parts))
    kinds = {
        Kind.DATE: date and not is_quantity(match),
        Kind.FRACTION: is_pair and not is_padded and not before(match).endswith("第"),
        Kind.OUT_OF: is_pair and float(parts[0]) <= float(parts[1]),
        Kind.DIGITS: _SEASON.fullmatch(match[0]),
        Kind.CODE: "." not in match[0] and _CODE.fullmatch(match[0]) and not is_quantity(match),
        Kind.PAIR: True,
    }
    return _spell(match, likeliest(match, kinds))


def _dotted(match: Match) -> Result:
    """A date, a version, or a date that names an event: 3·15, 5.1假期. A decimal is left to `quantities`."""
    date, dots = date_in(match[0]), match[0].count(".")
    may_be_date = date and (len(date) == 3 or not (is_quantity(match) or in_equation(match)))
    is_old_date = len(date) == 3 and date["year"].startswith("19")  # only this century's versions are named by dates
    kinds = {
        Kind.DATE: may_be_date and (dots or "year" in date),
        Kind.DIGITS: may_be_date and "year" not in date,
        Kind.NUMBER: dots and not (may_be_date and (_PADDED.match(match[0]) or is_old_date)),
    }
    kind = likeliest(match, kinds)
    if kind is Kind.DIGITS:
        month = as_number("10") if date["month"] == "10" else as_digits(date["month"])
        return say(match.span(), month + as_digits(date["day"]))
    return _version(match) if kind is Kind.NUMBER and dots > 1 else _spell(match, kind)


def _spell(match: Match, kind: Kind | None) -> Result:
    parts = _PART.findall(match[0])
    match kind:
        case Kind.DATE:
            return say_date(match)
        case Kind.CODE:
            return say_code(match)
        case Kind.SCORE:
            return _say_joined(match, "比", map(as_number, parts))
        case Kind.LABEL:
            return _say_joined(match, "杠", (as_digits(p, one="幺") if len(p) > 2 else as_padded(p) for p in parts))
        case Kind.DIGITS:  # a season, 2023/24, or a formation, 4-4-2
            return _say_joined(match, "到" if len(parts) == 2 else "", map(as_digits, parts))
        case Kind.FRACTION:
            return say(match.span(), as_fraction(parts[0], parts[1], None))
        case Kind.OUT_OF:
            return _out_of(match, *parts)
        case Kind.PAIR:
            tokens: list[Token] = []
            for term in _PART.finditer(match.string, *match.span()):
                tokens += [PAUSE, *say(term.span(), as_number(term[0]))]
            return tokens[1:]
    return None


def _say_joined(match: Match, joiner: str, parts: Iterable[list[str]]) -> Result:
    return say(match.span(), [word for words in parts for word in (joiner, *words)][1:])


def _out_of(match: Match, part: str, total: str) -> Result:
    """第3/10页 is 第三页，共十页, and 4.5/5 is 四点五分，满分五分. With no unit, 7/12 is said as a fraction."""
    later, is_ordinal = after(match), before(match).endswith("第")
    unit = re.sub("[^\u4e00-\u9fff]", "", leading_measure(later) or later[:1] * (is_ordinal or later[:1] == "星"))
    is_rating = unit in ("分", "星") or (not unit and ("." in match[0] or re.search("分[:为是]?$", before(match))))
    if not (unit or is_ordinal or is_rating):
        return _spell(match, Kind.FRACTION)
    slash, implied = match.start() + match[0].index("/"), "分" if is_rating and not unit else ""
    first = say((match.start(), slash), [*(as_number if is_ordinal else as_count)(part), unit or implied])
    second = ["满分" if is_rating else "共", *as_count(total), implied]
    return [*first, PAUSE, *say((slash, match.end()), second, joined=bool(unit))]


def _version(match: Match) -> Iterator[Token]:
    """The parts of a version or a section, 10.15.7, are said as numbers; those of an IP address as digits."""
    is_address = match[0].count(".") == 3 and re.search("[0-9]{3}", match[0])
    for part in re.compile(r"(\.)?([0-9]+)").finditer(match.string, *match.span()):
        if part[1]:
            yield from say(part.span(1), ["点"], joined=True)
        words = as_digits(part[2]) if is_address or len(part[2]) > 2 else as_padded(part[2])
        yield from say(part.span(2), words, joined=part.end() < match.end())


def _fraction(match: Match) -> Result:
    """A mixed number, 1 1/2, or a fraction in small digits."""
    top, bottom = re.split("[⁄/]", unicodedata.normalize("NFKC", match["fraction"]))
    return say(match.span(), as_fraction(top, bottom, match["whole"]))


SEPARATED = (
    rule(rf"{_TERM} (?:(?::|[ ]:[ ]){_TERM}){{1,5}} (?![0-9%年月]|\.[0-9])", lambda match: _spell(match, Kind.SCORE)),
    rule(
        r"""(?: [0-9]{4} (?:-[0-9]{1,2}){1,2} (?=-[0-9]{4}-)
              | [0-9]{1,12}+ (?: (?:-[0-9]{1,12}+){1,7}+ | [—–][0-9]{1,3}+ ) )
            (?: T(?=[0-9]{2}:) | (?![0-9²³^]|[.:/][0-9]|分之|[a-cknx-z](?![A-Za-z])) )""",
        _dashed,
    ),
    rule(r"(?P<whole>[1-9][0-9]?) [ ] (?P<fraction>[1-7]/[2-8]) (?![0-9%²³^!/]|\.[0-9])", _fraction),
    rule(r"(?P<whole>[0-9]{1,6})? (?P<fraction>[¼-¾⅐-⅞] | [⁰¹²³⁴-⁹]{1,4}/[₀-₉]{1,4})", _fraction),
    rule(rf"{_TERM} (?:(?:/|[ ]/[ ]){_TERM}){{1,12}} (?![0-9%²³^!]|\.[0-9])", _slashed),
    rule(r"[0-9]++ (?: (?:\.[0-9]++)++ | (?:[·•・][0-9]++)++ (?!\.[0-9]) )", _dotted),
)
