"""Rules for formulas: operators, brackets, powers, subscripts, charges and the limits of a sum.

The operators here are punctuation unless they stand beside operands: 5!, a/b, 10%3, a·b, f′(x), 1+…+9. Signs that
always have one meaning are in `symbols`.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator

from tts_app.core.script import Span
from tts_app.text.folding import GREEK, SUBSCRIPTS, SUPERSCRIPTS
from tts_app.text.normalisation.context import (
    BRACKET_OR_BAR,
    OPENING_BRACKETS,
    after,
    before,
    grouping,
    in_code,
    in_equation,
    in_word_equation,
    is_between_operands,
)
from tts_app.text.normalisation.numerals import as_number
from tts_app.text.normalisation.rule import PAUSE, Match, Result, Rule, rule, say
from tts_app.text.punctuation import NEGATION, is_operator
from tts_app.text.tokeniser import tokenise
from tts_app.text.tokens import Token, WordToken

_NOT_DIVISION = re.compile("y/n|w/o|b/c|n/a|[0-9]/[0-9]++(?![²³^])")
_COORDINATES_BEFORE = re.compile(r"(?:[\[{]|(?:(?<![A-Za-z])[A-Za-z]|[点标间∈=][是为]?)\()-?$")

_POWERS = {"2": "平方", "3": "立方"}
_CHARGES = {"+": "正", "-": "负"}
_OPERATIONS = {"∑": "求和", "∏": "求积", "∫": "积分"}
_BASE = re.compile(rf"(?:[0-9)\]}}|′{GREEK}{SUBSCRIPTS}]|(?<![A-Za-z])[A-Za-z]{{1,3}})$")
# Powers that need no equation around them: 2**10, 1.5**2, x**2, x**n, (a+b)**2, 16**0.5 and 12 ** 5.
_PLAIN_POWER = re.compile(
    r"""(?<![0-9A-Za-z]) (?<!\*\*) (?: [2-9] | 10 | [0-9]+\.[0-9]+ | [0-9]*[abexyz] | [a-z](?=\*\*[23]$) ) \*\* [^*]+$
      | \) \*\* [^*]+$ | \*\* (?: 0\.[0-9]+ | [ ][^*]+ )$""",
    re.VERBOSE,
)
_MASK_AFTER = re.compile(r"[元块号室房楼栋年月日路@]|\*\*|-[0-9]{2}")
_OPEN_EMPHASIS = re.compile(r"(?<![0-9A-Za-z)])\*\*(?! )")
_TYPED_SCRIPT = r"""(?: \( (?:[^()]|\([^()]{0,30}\)){1,60} \) | \{[^{}]{1,60}\} | [0-9]{0,4}[-+](?![ ]?[0-9A-Za-z(])
               | [-−+]? (?: [0-9]{1,9}+(?:\.[0-9]{1,6}+)? | [A-Za-zΑ-ω∞](?![A-Za-z]) ) )"""
_SUPERSCRIPT = rf"(?: [{SUPERSCRIPTS}]{{1,20}}+ | [ ]?\^[ ]?{_TYPED_SCRIPT} )"
_SUBSCRIPT = rf"(?: [{SUBSCRIPTS}]{{1,20}}+ | _{_TYPED_SCRIPT} )"


def _operator(pattern: str, name: str, applies: Callable[[Match], object] = bool) -> Rule:
    """A rule that says `name`, whose words are separated by +, wherever `applies` accepts the match."""
    return rule(pattern, lambda match: say(match.span(), name.split("+")) if applies(match) else None)


def _divides(match: Match) -> bool:
    if is_between_operands(match):
        is_aside = before(match).endswith((")", "]", "%")) or after(match).startswith(("(", "["))
        is_doubtful = is_aside or _NOT_DIVISION.match(match.string, match.start() - 1)
        is_path = re.search(r"/\w*$", before(match)) or re.match(r"\w*/|[a-z]\.[a-z]", after(match))
        return in_equation(match) or not (is_doubtful or is_path or in_code(match))
    return in_word_equation(match) and not after(match).startswith("/") and not before(match).endswith("/")


def _multiplies(match: Match) -> bool:
    is_numbers = before(match)[-1:].isdigit() and after(match)[:1].isdigit()
    return is_between_operands(match) and (in_equation(match) or not is_numbers)


def _compares(match: Match) -> bool:
    return is_between_operands(match) and in_equation(match) and not before(match).endswith(")")


def _remainder(match: Match) -> Result:
    """The % of 10%3=1, which is no percent sign."""
    is_modulo = re.match("[0-9]+ ?(?:[=!)]|等于|的结果)", after(match))
    return say(match.span(), [*as_number(match[1]), "模"]) if is_modulo else None


def _coordinate(match: Match) -> Result:
    """Split [1,100] and A(3,100) at the comma, which is not a thousands separator there."""
    return [*say(match.span(1), as_number(match[1])), PAUSE] if _COORDINATES_BEFORE.search(before(match)) else None


def _is_operator(match: Match) -> bool:
    return is_operator(match.string, match.start())


def _script_text(script: str) -> str:
    """The plain text of a superscript or subscript: n+1 for ⁿ⁺¹, ^(n+1) or _{n+1}."""
    text = unicodedata.normalize("NFKC", script).lstrip("^_* ").replace("−", "-")
    return re.sub(r"^\(([^()]*|.*\(.*\).*)\)$|^\{(.*)\}$", r"\1\2", text).strip()


def _read_script(script: str, span: Span) -> Iterator[Token]:
    """Read a superscript or subscript as if it were one side of an equation. All its tokens get `span`."""
    for token in tokenise(f"={_script_text(script)}", 1):
        if isinstance(token, WordToken):
            token.spans, token.joined = [span] * len(token.text), True
        yield span if isinstance(token, tuple) else token


def _superscript(match: Match) -> Result:
    span, text, earlier = match.span(), _script_text(match[0]), before(match)
    if charge := re.fullmatch("([0-9]?)([-+])", text):
        is_ion = re.search(rf"[0-9A-Za-z)\]{SUBSCRIPTS}]$", earlier)
        return say(span, [*(as_number(charge[1]) if charge[1] else []), _CHARGES[charge[2]]]) if is_ion else None
    if not (_BASE.search(earlier) or (earlier[-1:].isalpha() and in_word_equation(match))):
        is_isotope = text.isdigit() and re.match("[A-Z][a-z]?(?![a-z])", after(match))
        return _read_script(text, span) if "^" not in match[0] and (is_isotope or text.isalpha()) else None
    if text in _POWERS and not earlier.endswith("10"):
        return say(span, ["的", _POWERS[text]])
    return [*say(span, ["的"], joined=True), *_read_script(match[0], span), *say(span, ["次方"])]


def _double_star(match: Match) -> Result:
    """A power written as 2**3, but not Markdown's **1**2 or a masked code such as 13**8."""
    earlier = before(match)
    if _OPEN_EMPHASIS.search(earlier) or in_code(match):
        return None
    is_plain = _PLAIN_POWER.search(earlier + match[0]) and not _MASK_AFTER.match(after(match))
    return _superscript(match) if is_plain or in_equation(match) else None


def _subscript(match: Match) -> Result:
    words = list(_read_script(match[0], match.span()))
    if _script_text(match[0]).isalnum() and not re.search("(?<![A-Za-z0-9])[0-9]+$", before(match)):  # 101₂ is not 1012
        return words
    return [*say(match.span(), ["下标"], joined=True), *words, PAUSE]


def _limits(match: Match) -> Iterator[Token]:
    """A sum, product or integral with its limits."""
    yield from say(match.span("sign"), [_OPERATIONS[match["sign"]]])
    for name, word in (("low", "从" if match["high"] else ""), ("high", "到")):
        if match[name]:
            yield from say(match.span(name), [word], joined=True)
            yield from _read_script(match[name], match.span(name))
    yield PAUSE


def _scientific(match: Match) -> Result:
    span = match.span("power")
    power = [*say(span, ["乘", "十", "的"], joined=True), *_read_script(match["power"][1:].lstrip("+"), span)]
    number = say(match.span("number"), as_number(match["number"]), joined=True)
    return None if in_code(match) else [*number, *power, *say(span, ["次方"])]


def _bracket(match: Match) -> Result:
    words = grouping(match.string).words.get(match.start())
    return None if words is None else say(match.span(), words, joined=match[0] in OPENING_BRACKETS)


BEFORE_NUMBERS = (  # these must be tried before the rules for numbers
    rule(BRACKET_OR_BAR.pattern, _bracket),
    rule(
        r"""(?<![0-9A-Za-z]) (?P<number>[0-9](?:\.[0-9]{1,16})?)
            (?P<power> (?<=\.[0-9]|[0-9]{2})[eE][-−+]?[0-9]{1,3} | (?<=1)e[-−+]?[0-9]{1,3} | [eE][-−][0-9]{1,3} )
            (?![0-9A-Za-z]|\.[0-9])""",
        _scientific,
    ),
    rule(r"([0-9]{1,9}) [ ]?%[ ]? (?=[0-9])", _remainder),
    rule(r"([0-9]{1,3}) , (?=[0-9]{3}[)\]}])", _coordinate),
)
OPERATORS = (
    _operator("!", "非", lambda match: NEGATION.match(match.string, match.start())),
    _operator("!", "的+阶乘", _is_operator),
    _operator("(?<=[a-z]) [ ]?%[ ]? (?=[0-9a-z])", "模", in_equation),
    _operator(":=", "定义为"),
    _operator(r"\?", "多少", _is_operator),
    _operator(r"[…⋯]++ | \.{3,}+", "省略号", _is_operator),
    _operator(r"(?<=[0-9A-Za-z)]) : (?=[0-9A-Za-z(])", "比", _compares),
    rule(  # the AB of AB-CD=2, which would otherwise start a hyphenated word
        "(?<![A-Za-z]) [A-Za-z]{1,3} (?=-[A-Za-z]{1,3}(?![A-Za-z]))",
        lambda match: say(match.span(), [match[0]]) if in_word_equation(match) else None,
    ),
    _operator("//", "整除", is_between_operands),
    _operator("(?<=[0-9a-z)]) / (?=-[0-9a-z])", "除以"),
    _operator("/", "除以", _divides),
    _operator("[·•]", "乘", _multiplies),
    _operator(r"(?<=[A-Za-z′]) ′ | (?<=(?<![A-Za-z])[A-Za-z]) '(?=[(=])", "撇"),
    _operator(r"(?<=(?<![A-Za-z-])[a-z])--(?![-0-9A-Za-z]) | (?<=[a-z])--(?=[;)`]) | --(?=[ijkn](?![!-~]))", "减+减"),
    _operator(r"(?<=(?<![A-Za-z])[A-Za-z]) \| (?=[A-Za-z](?![A-Za-z|]))", "竖线"),
    _operator(r"(?: ^ | (?<=[(:=是为]) ) ~ (?=[0-9])", "约"),
)
SCRIPTS = (
    rule(rf"(?P<sign>[∑∏∫]) (?P<low>{_SUBSCRIPT}) (?P<high>{_SUPERSCRIPT})?", _limits),
    rule(_SUPERSCRIPT, _superscript),
    rule(
        r"(?<=[0-9a-z)]) (?: \*\* | [ ]\*\*[ ] ) (?: -?[0-9]{1,2}(?:\.[0-9]+)? | [nk] ) (?![0-9A-Za-z])", _double_star
    ),
    rule(  # stars that are neither a power nor emphasis hide something, so they are reported as unread
        r"(?<=[0-9A-Za-z]) \*\* (?=-?[0-9A-Za-z]|[年月日])",
        lambda match: None if _OPEN_EMPHASIS.search(before(match)) else [match.span()],
    ),
    rule(rf"[{SUBSCRIPTS}]{{1,20}}+ | (?<=[0-9A-Za-z)\]{GREEK}]) (?=_[({{]) {_SUBSCRIPT}", _subscript),
)
