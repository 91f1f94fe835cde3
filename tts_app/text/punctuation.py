"""Finds where sentences end, and tells punctuation and Markdown from symbols that carry meaning."""

import math
import re
import unicodedata
from collections.abc import Iterator

from tts_app.core.script import Span
from tts_app.core.utterance import Punctuation
from tts_app.text.lexicon import name_table
from tts_app.text.pinyin import HANZI

_MARKS = {mark: Punctuation[name] for mark, name in name_table("punctuation.txt").items()}
# Unicode files these under punctuation, but each stands for a word.
_MEANINGFUL = re.compile(r"[%‰‱&@§¶′″〃†‡]|(?<=[0-9])[*~〜](?=[0-9])|(?<=[0-9] )[*~](?= [0-9])|(?<=[A-Za-z])#")
_TITLES = ("Mr", "Mrs", "Ms", "Dr", "Prof", "St", "Mt", "vs", "VS", "Fig", "Vol")
_SHORTENED = ("etc", "Inc", "Ltd", "Co", "Corp", "Jr", "Sr", r"[A-Za-z]\.[A-Za-z]", r"Ph\.D")
# The dot of Mr. Smith, J. K. Rowling or U.S.A.的. That of a shortened word also ends a sentence if a capital follows.
_ABBREVIATION_DOT = re.compile(
    rf"""\.(?:{"|".join(rf"(?<=(?<![A-Za-z]){title}[.])" for title in _TITLES)}"""
    rf"""|(?:{"|".join(rf"(?<=(?<![A-Za-z]){word}[.])" for word in _SHORTENED)})(?![ ]*(?:[A-Z.]|$))"""
    r"|(?<=(?<![A-Za-z0-9])[A-Z][.])(?=[ ][A-Z](?:[.]|[a-z]))|(?<=[·•‧・][A-Z][.]))"
)
_INNER_DOT = re.compile(r"(?<=[0-9A-Za-z])\.(?=[0-9A-Za-z])")
_PAUSING_GAP = re.compile(f"(?<=[{HANZI}]) +(?=[{HANZI}])|(?<=[0-9]) +(?=[0-9])|--")
_INNER_JOINER = re.compile(r"(?<=[A-Za-z])['’-](?=[0-9A-Za-z])")
LINE_MARKUP = re.compile(r"(?: *(?:>(?!=)|\+ ))*")  # block quotes and bullets
# 2. or (3) or iv. before an item, but not the initial of J. K. Rowling or the (2) of (2)×3.
LIST_LABEL = r"""[ ]*+ \(? ( [0-9]{1,3} | [0-9]{4}(?=\.[ ]) | (?:[ivx]{2,6}|[IVX]{2,6}|[A-Za-z])(?![.)][ ]?[A-Za-z]) )
                 (?: \.(?![0-9.]) | \) (?![+×÷=²³^]) )"""

# Marks that belong to a formula: the … of 1+2+…+9, the ? of 3+?=5, and the ! of !x or of a factorial.
NEGATION = re.compile(
    r"(?:(?<=[(=&|`])|(?<=[=&|] ))!(?=[A-Za-z(])|(?<![^ “若当则用即是为和与式写回断件果于对])!(?=\(?[a-z])"
)
_MISSING_TERM = re.compile(r"(?<=[-−+×*]) ?(?:[…⋯]++|\.{3,}+|\?) ?[-−+×*=]|(?<=[0-9a-z],) ?(?:[…⋯]++|\.{3,}+) ?,")
_FACTORIAL_OF = re.compile(r"(?:(?P<number>[0-9]{1,9})|(?<![A-Za-z])[kmnr]|[(][0-9kmnr]{1,3}(?:[-−+][0-9kmnr])?[)])$")
_FACTORIAL_AFTER = re.compile(r" ?(?:[−+×÷*/^] ?[0-9(kmnr]|- ?[0-9]+!|=|等于|的(?:值|结果|末尾)|是多少|表示|[。，、,])")
_FACTORIAL_BEFORE = re.compile(r"(?:! ?[-−+×÷*/=]? ?|计算|求|分之)$")

# A dot inside a number or an address ends no sentence, nor does that of a.m., No. 1 or a list's number. A URL's
# query is matched only so that it can be skipped.
_SENTENCE_END = re.compile(
    r"""(?P<query> (?: ://|www\.|\.(?:com|cn|net|org)(?=/) ) [A-Za-z0-9./_:?=&\#%+~@-]* [A-Za-z0-9/=] )
      | (?: [。!?…⋯‼⁇⁈⁉‽] (?! (?<=\?)[A-Za-z_]{1,20}= | (?<=!)= )
          | (?<![0-9A-Za-z])\. (?! (?<=[ =<>≤≥≈(+×÷为约-]\.)[0-9] )
          | \.(?![0-9A-Za-z]) (?<![aApP]\.[mM]\.) (?! (?<=[Nn][Oo]\.)[ ][0-9] )
        ) [。!?.…⋯‼⁇⁈⁉‽”’」』)】》\]]*""",
    re.VERBOSE,
)
_LIST_NUMBER = re.compile(LIST_LABEL, re.VERBOSE)
_READABLE = re.compile(f"[0-9A-Za-zⅠ-ⅿ①-⒛{HANZI}]")


def sentence_spans(line: str) -> Iterator[Span]:
    """The sentences of a folded line. Punctuation and emoji at the line's end stay with the last sentence."""
    start = 0
    while start < len(line):
        number = _LIST_NUMBER.match(line, start)
        first = _READABLE.search(line, number.end() if number else start)
        marks = _SENTENCE_END.finditer(line, first.start()) if first else ()
        mark = next((each for each in marks if not each["query"] and not _is_inside_sentence(each)), None)
        end = mark.end() if mark and _READABLE.search(line, mark.end()) else len(line)
        yield start, end
        start = end


def _is_inside_sentence(mark: re.Match[str]) -> bool:
    is_abbreviation = mark[0].rstrip("”’」』)】》]") == "." and _ABBREVIATION_DOT.match(mark.string, mark.start())
    return bool(is_abbreviation) or (mark[0][0] != "。" and is_operator(mark.string, mark.start()))


def punctuation_at(text: str, position: int) -> Punctuation | None:
    """The class of the punctuation mark at `position`, or None if it is a symbol to report as unread."""
    character = text[position]
    if _MEANINGFUL.match(text, position) or _is_lone_star(text, position):
        return None
    if _PAUSING_GAP.match(text, position):
        return Punctuation.COMMA
    if character == " " or _INNER_JOINER.match(text, position):
        return Punctuation.NONE
    if _INNER_DOT.match(text, position) or _ABBREVIATION_DOT.match(text, position):
        return Punctuation.QUOTE
    return _MARKS.get(character, Punctuation.QUOTE if unicodedata.category(character).startswith("P") else None)


def _is_lone_star(text: str, position: int) -> bool:
    """Whether this is an unpaired asterisk, as in 张*三 or *.txt, and not Markdown's emphasis or bullet."""
    near = text[max(position - 200, 0) : position + 200]
    return text[position] == "*" and near.count("*") == 1 and not near.lstrip().startswith("*")


def is_operator(text: str, position: int) -> bool:
    """Whether a mark that could end a sentence is part of a formula: 5!=120, 3+?=5, 1+2+…+9."""
    if text[position] != "!":
        return bool(_MISSING_TERM.match(text, position - (text[position - 1 : position] == " ")))
    operand = _FACTORIAL_OF.search(text, max(position - 12, 0), position)
    if not operand:
        return bool(NEGATION.match(text, position))
    if right_side := re.compile(r"== ?|= ?(?:([0-9]{1,30}+)|-|[A-Za-z]++)(?![!×*·(])").match(text, position + 1):
        size = int(operand["number"] or 99)  # 5!=120 is a factorial, and 5!=3 is "not equal"
        return size < 30 and right_side[1] == str(math.factorial(size))
    is_cued = _FACTORIAL_BEFORE.search(text, max(operand.start() - 4, 0), operand.start())
    return bool(is_cued or not operand["number"] or _FACTORIAL_AFTER.match(text, position + 1))
