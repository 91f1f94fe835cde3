"""Rules for ordinals and labels: No.1, 2nd, 3#, the numbers of list items, circled digits and Roman numerals."""

import re
import unicodedata
from itertools import pairwise

from tts_app.core.utterance import Punctuation
from tts_app.text.normalisation.context import after, before, leading_measure
from tts_app.text.normalisation.numerals import as_digits, as_number, as_padded
from tts_app.text.normalisation.rule import PAUSE, Match, Result, rule, say
from tts_app.text.punctuation import LIST_LABEL

_ROMAN_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}
_VALID_ROMAN = re.compile("M{0,3}(?:C[MD]|D?C{0,3})(?:X[CL]|L?X{0,3})(?:I[XV]|V?I{0,3})")
_RANK_AFTER = re.compile("[级期类章卷]|阶段|象限|世(?!界)")
_KIND_AFTER = re.compile("[型代区号度段部册]|[-~、和至到][IV]{1,4}[级期类型]")


def _numbered(match: Match) -> Result:
    number = match["number"]
    if len(number) > 3 or number[0] == "0":
        return say(match.span(), ["" if "号" in before(match)[-3:] else "编号", *as_digits(number, one="幺")])
    return say(match.span(), ["" if before(match).endswith("第") else "第", *as_number(number)])


def _hash(match: Match) -> Result:
    number = match[0].strip("#")
    label = [*as_padded(number), "" if after(match).startswith("号") else "号"]
    return say(match.span(), as_digits(number, one="幺") if len(number) > 3 else label)


def _list_number(match: Match) -> Result:
    label = match[1]
    if label.isdigit():
        words = as_digits(label) if "1800" < label < "2100" and len(label) == 4 else as_number(label)
        return [*say(match.span(1), words), Punctuation.COMMA]
    is_roman = set(label.upper()) <= set("IVX") and label not in "xX"
    return [*((is_roman and _roman(match, 1)) or say(match.span(1), [label])), Punctuation.COMMA]


def _section(match: Match) -> Result:
    return None if leading_measure(after(match)) else [*say(match.span(), as_number(match[0])), Punctuation.COMMA]


def _circled(match: Match) -> Result:
    words = say(match.span(), as_number(str(int(unicodedata.numeric(match[0])))))
    is_in_phrase = before(match).endswith("第") or after(match).startswith(tuple("号和与或的是"))
    return words if is_in_phrase else [PAUSE, *words, PAUSE]


def _roman(match: Match, group: int = 0) -> Result:
    letters = unicodedata.normalize("NFKC", match[group]).upper()
    if not _VALID_ROMAN.fullmatch(letters):
        return None
    values = [_ROMAN_VALUES[letter] for letter in letters]
    total = sum(-value if value < following else value for value, following in pairwise([*values, 0]))
    return say(match.span(group), as_number(str(total)))


def _roman_in_letters(match: Match) -> Result:
    """A Roman numeral in ASCII letters: 第IV章, II型 and 星际争霸II, but not X光, V型, XX型 or VI设计."""
    letters, later = match[0], after(match)
    if set(letters) == {"X"}:
        is_numeral = letters == "X" and before(match).endswith("第") and not leading_measure(later)
    else:
        is_kind = letters != "V" and _KIND_AFTER.match(later)
        is_numeral = bool(before(match).endswith("第") or "II" in letters or _RANK_AFTER.match(later) or is_kind)
    return _roman(match) if is_numeral else None


DOCUMENT_YEAR = rule(  # as in 国发〔2022〕6号, and the court case (2021)京01民初123号
    r"[(\[〔【〖<] ((?:19|20)[0-9]{2}) [)\]〕】〗>] (?=[ ]?\w{0,14}?[0-9一二三四五六七八九十][ ]?[号號])",
    lambda match: [Punctuation.QUOTE, *say(match.span(1), as_digits(match[1])), PAUSE],
)
# The (010) of (010)114 is an area code.
LIST_NUMBER = rule(rf"^ (?![ ]*+\(?0[1-9][0-9]\)[- ]?[0-9*]) {LIST_LABEL}", _list_number)
ORDINALS = (
    rule(r"^[0-9]{1,2}\.[0-9]{1,2} (?=[ ][\u4e00-\u9fff])", _section),
    rule(r"(?<![A-Za-z]) (?:(?i:no)\.|№) [ ]? (?P<number>[0-9]{1,20}+)", _numbered),
    rule(r"(?P<number>[0-9]{1,3}) (?:st|nd|rd|th|ˢᵗ|ⁿᵈ|ʳᵈ|ᵗʰ) (?![A-Za-z])", _numbered),
    rule(r"[0-9]{1,3}\#(?![0-9]) | (?<=[^\#])\#[0-9]{1,12}+(?![A-Za-z年月.])", _hash),
    rule("[①-⒛⓪-⓿❶-➓㈠-㈩㉑-㉟㊀-㊉㊱-㊿]", _circled),
    rule("[Ⅰ-ⅿ]{1,15}+ (?![Ⅰ-ⅿ])", _roman),
    rule("[Ⅰ-ⅿ]", _roman),
    rule("(?<![A-Za-z0-9]) [IVX]{1,7} (?![A-Za-z0-9])", _roman_in_letters),
)
