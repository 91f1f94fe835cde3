"""Punctuation that is an operator only beside operands: 5!, a/b, 10%3, a·b, f′(x), 1+…+9."""

import re
from collections.abc import Callable

from tts_app.text.normalisation.context import after, before, in_equation, in_word_equation, is_between_operands
from tts_app.text.normalisation.words import PAUSE, Match, Rule, Tokens, named, rule, say
from tts_app.text.punctuation import is_operator

_NOT_DIVISION = re.compile("y/n|w/o|b/c|n/a|[0-9]/[0-9]++(?![²³^])")
_COORDINATES_BEFORE = re.compile(r"(?:[\[{]|(?:(?<![A-Za-z])[A-Za-z]|[点标间∈=][是为]?)\()-?$")


def _named(pattern: str, name: str, applies: Callable[[Match], object] = bool) -> Rule:
    return rule(pattern, lambda match: say(match.span(), name.split("+")) if applies(match) else None)


def _divides(match: Match) -> bool:
    if is_between_operands(match):
        is_aside = before(match).endswith((")", "]", "%")) or after(match).startswith(("(", "["))
        is_doubtful = is_aside or _NOT_DIVISION.match(match.string, match.start() - 1)
        is_path = re.search(r"/\w*$", before(match)) or re.match(r"\w*/|[a-z]\.[a-z]", after(match))
        return in_equation(match) or not (is_doubtful or is_path)
    return in_word_equation(match) and not after(match).startswith("/") and not before(match).endswith("/")


def _multiplies(match: Match) -> bool:
    is_numbers = before(match)[-1:].isdigit() and after(match)[:1].isdigit()
    return is_between_operands(match) and (in_equation(match) or not is_numbers)


def _compares(match: Match) -> bool:
    return is_between_operands(match) and in_equation(match) and not before(match).endswith(")")


def _term(match: Match) -> Tokens:
    """The AB of AB-CD=2, which is no hyphenated word."""
    return say(match.span(), [match[0]]) if in_word_equation(match) else None


def _remainder(match: Match) -> Tokens:
    return (
        say(match.span(), [*named(match[1]), "模"]) if re.match("[0-9]+ ?(?:[=!)]|等于|的结果)", after(match)) else None
    )


def _pair(match: Match) -> Tokens:
    """The comma of [1,100] and A(3,100) marks no thousands."""
    return [*say(match.span(1), named(match[1])), PAUSE] if _COORDINATES_BEFORE.search(before(match)) else None


def _is_operator(match: Match) -> bool:
    return is_operator(match.string, match.start())


NUMBER_RULES = (
    rule(r"([0-9]{1,9}) [ ]?%[ ]? (?=[0-9])", _remainder),
    rule(r"([0-9]{1,3}) , (?=[0-9]{3}[)\]}])", _pair),
)
RULES = (
    _named("!", "的+阶乘", _is_operator),
    _named(r"(?<=[(=&|]) [ ]? ! (?=[A-Za-z(])", "非"),
    _named(":=", "定义为"),
    _named(r"\?", "多少", _is_operator),
    _named(r"[…⋯]++ | \.{3,}+", "省略号", _is_operator),
    _named(r"(?<=[0-9A-Za-z)]) : (?=[0-9A-Za-z(])", "比", _compares),
    rule("(?<![A-Za-z]) [A-Za-z]{1,3} (?=-[A-Za-z]{1,3}(?![A-Za-z]))", _term),
    _named("//", "整除", is_between_operands),
    _named("(?<=[0-9a-z)]) / (?=-[0-9a-z])", "除以"),
    _named("/", "除以", _divides),
    _named("[·•]", "乘", _multiplies),
    _named(r"(?<=[A-Za-z′]) ′ | (?<=(?<![A-Za-z])[A-Za-z]) '(?=[(=])", "撇"),
    _named(r"(?<=(?<![A-Za-z-])[a-z]) -- (?![-\w ])", "减+减"),
    _named(r"(?<=(?<![A-Za-z])[A-Za-z]) \| (?=[A-Za-z](?![A-Za-z|]))", "竖线"),
    _named(r"(?: ^ | (?<=[(:=是为]) ) ~ (?=[0-9])", "约"),
)
