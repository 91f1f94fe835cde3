"""Splits the input into lines, and folds their Unicode variants: full-width forms, accents, invisible characters."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from tts_app.core.script import Span
from tts_app.text.lexicon import name_table
from tts_app.text.typography import INVISIBLE, rewrite_signs

# Sets of characters, for use inside the brackets of a regular expression.
SUPERSCRIPTS = "⁰¹²³⁴-⁹⁺⁻⁼⁽⁾ⁿⁱᵃᵇᶜᵈᵉᶠᵍʰʲᵏˡᵐᵒᵖʳˢᵗᵘᵛʷˣʸᶻᵀ"
SUBSCRIPTS = "₀-₎ₐₑₒₓₕ-ₜᵢᵣᵤᵥⱼ"
GREEK = "Α-ω"

LINE_BREAKS = "\n\r\v\f\x85\u2028\u2029"
_LINE = re.compile(f"[^{LINE_BREAKS}]+")
# A true minus sign after an operand is kept, unless it serves as the dash of a range or a phone number.
_SUBTRACTS = rf"""(?: (?<=[0-9A-Za-z)\]!′）{SUPERSCRIPTS}{SUBSCRIPTS}{GREEK}]−) | (?<=[0-9A-Za-z)]\|−|[次平立]方−)
      | (?<=[0-9A-Za-z)][ ]−)(?=[ ]) )
    (?<!(?:19|20)[0-9]{{2}}−) (?! 0[0-9] | (?<=[0-9]{{3}}−)[0-9]{{4}} )
    (?! (?<=[0-9]−) [0-9.]++ (?![的等得是就加减乘除和与]|分之) (?:[\u4e00-\u9fff℃°]|[a-z]{{2}}) )"""
# An accent over a digit or an x (a recurring decimal, a mean) is kept too, so that it is reported as unread.
_MAY_FOLD = re.compile(
    rf"""[^\n -~\u4e00-\u9fff，。{SUPERSCRIPTS}{SUBSCRIPTS}]
         (?! (?<=−){_SUBTRACTS} | (?<=[0-9x][\u0302\u0304\u0305\u0307])(?![0-9]) )""",
    re.VERBOSE,
)
_NEGATED = re.compile("[=<>∈≡]\u0338")  # ≠ and the like, as decomposed text has them
# A tab, a keycap or a strike-through between digits. It becomes 、 so that the two numbers do not run together.
_NUMBER_SEPARATOR = re.compile("\t(?<=[0-9]\t)(?=[0-9])|[\u20e3\u0336](?=[0-9](?![\u20e3\u0336\ufe0f]))")
_WIDE_SEPARATOR = re.compile("，(?<=[０-９]，)(?=[０-９]{3})")  # between thousands
_NO_BREAK_SPACES = "\xa0\u2007\u202f"
_SPACE_BETWEEN_LATIN = re.compile(f"[{_NO_BREAK_SPACES}](?<=[0-9A-Za-z].)(?=[0-9A-Za-z])")
_INVISIBLE_MARKS = re.compile("[\u0300-\u036f\u20e3\ufe00-\ufe0f\U000e0100-\U000e01ef]")
_LOOK_ALIKES = name_table("look-alikes.txt")
# A circle or a letter as a zero among numerals: 二○一五, 一九九O and O八年, but not a bullet, or the O of 五一O型.
_DIGIT, _O = "[一二三四五六七八九零〇百千万]", "[○◯OoΟοОо0]"
_ZEROS = rf"""{_O} (?: (?<={_DIGIT}.) {_O}{{0,2}}+ (?={_DIGIT}|[年后届]) | (?<![!-~].)(?<!^[○◯])(?={_DIGIT}年(?![级以]))
    | (?: (?<={_DIGIT}{{2}}.|{_O}{_DIGIT}.) | (?<={_DIGIT}.){_O} ) {_O}{{0,2}}+ (?![0-9A-Za-z.:%型]) )"""


@dataclass(frozen=True)
class Line:
    text: str  # folded, and without invisible characters
    offset: int  # where the line starts in the input
    removed: list[int]  # for each invisible character, how many visible ones precede it
    has_line_end: bool

    def span(self, start: int, end: int) -> Span:
        """Where `text[start:end]` lies in the input."""
        first, last = start + bisect_right(self.removed, start), end + bisect_right(self.removed, end - 1)
        return self.offset + first, self.offset + last


def lines(text: str, position: int = 0) -> Iterator[Line]:
    """The folded lines, starting with the one that holds `position`."""
    return map(_line, _LINE.finditer(text, _line_start(text, position)))


def lines_backward(text: str, position: int) -> Iterator[Line]:
    """The folded lines, from the one that holds `position` back to the first."""
    while position >= 0:
        start = _line_start(text, position)
        if match := _LINE.match(text, start):
            yield _line(match)
        position = start - 1


def _line_start(text: str, position: int) -> int:
    start = 0
    for character in LINE_BREAKS:
        start = max(start, text.rfind(character, start, position) + 1)
    return start


def fold(text: str) -> str:
    """Fold a whole text as `lines` folds each line. Line feeds are kept."""
    return _fold_keeping_length(text).replace(INVISIBLE, "")


def _fold_keeping_length(text: str) -> str:
    text = _WIDE_SEPARATOR.sub(",", text)
    text = _SPACE_BETWEEN_LATIN.sub(" ", text)
    text = _NUMBER_SEPARATOR.sub("、", text)
    text = _NEGATED.sub(lambda found: unicodedata.normalize("NFC", found[0]) + INVISIBLE, text)
    text = _MAY_FOLD.sub(lambda found: _fold_character(found[0]), text)
    return re.sub(_ZEROS, lambda found: "零" * len(found[0]), text, flags=re.VERBOSE)


def _line(match: re.Match[str]) -> Line:
    folded = rewrite_signs(_fold_keeping_length(match[0]))
    removed = [found.start() - count for count, found in enumerate(re.finditer(INVISIBLE, folded))]
    return Line(folded.replace(INVISIBLE, ""), match.start(), removed, match.end() < len(match.string))


@lru_cache(maxsize=4096)
def _fold_character(character: str) -> str:
    """The one plain character that stands for this one."""
    character = _LOOK_ALIKES.get(character, character)
    category = unicodedata.category(character)
    if character.isspace() and character not in _NO_BREAK_SPACES:
        return " "
    if category in ("Cc", "Cf", "Zs") or _INVISIBLE_MARKS.match(character):
        return INVISIBLE
    if category == "Nd":
        return str(unicodedata.decimal(character))
    plain = _INVISIBLE_MARKS.sub("", unicodedata.normalize("NFKD", character))
    is_variant = category[0] in "LP" or "\uff01" <= character <= "\uff5e" or "\u2f00" <= character <= "\u2fdf"
    if is_variant and len(plain) == 1 and (plain.isascii() or category != "Lo" or plain >= "\u3400"):
        character = plain
    return _LOOK_ALIKES.get(character, character)
