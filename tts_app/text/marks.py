"""Tells punctuation and Markdown from symbols that mean something."""

import re
import unicodedata

from tts_app.core.utterance import Punctuation
from tts_app.text.pinyin import HANZI

_MARKS = {
    mark: punctuation
    for marks, punctuation in (
        ("*_`#\\·•‧・", Punctuation.NONE),
        ("\"'/-‐", Punctuation.QUOTE),
        ("、", Punctuation.ENUMERATION),
        (",，—–―─~〜|", Punctuation.COMMA),
        (":;", Punctuation.COLON),
        ("。.…⋯", Punctuation.FULL_STOP),
        ("!‼", Punctuation.EXCLAMATION),
        ("?⁇⁈⁉‽", Punctuation.QUESTION),
    )
    for mark in marks
}
# Unicode files these under punctuation, but each stands for a word.
_MEANINGFUL = re.compile(r"[%‰‱&@§¶′″〃]|(?<=[0-9])[*~〜](?=[0-9])|(?<=[0-9] )[*~](?= [0-9])|(?<=[A-Za-z])#")
_TITLES = ("Mr", "Mrs", "Ms", "Dr", "Prof", "St", "Mt", "vs", "VS", "Fig", "Vol")
_SHORTENED = ("etc", "Inc", "Ltd", "Co", "Corp", "Jr", "Sr", r"[A-Za-z]\.[A-Za-z]", r"Ph\.D")
# The dot of Mr. Smith, J. K. Rowling or U.S.A.的. That of a shortened word also ends a sentence if a capital follows.
ABBREVIATION_DOT = re.compile(
    rf"""\.(?:{"|".join(rf"(?<=(?<![A-Za-z]){title}[.])" for title in _TITLES)}"""
    rf"""|(?:{"|".join(rf"(?<=(?<![A-Za-z]){word}[.])" for word in _SHORTENED)})(?![ ]*(?:[A-Z.]|$))"""
    r"|(?<=(?<![A-Za-z0-9])[A-Z][.])(?=[ ][A-Z](?:[.]|[a-z]))|(?<=[·•‧・][A-Z][.]))"
)
_INNER_DOT = re.compile(r"(?<=[0-9A-Za-z])\.(?=[0-9A-Za-z])")
_PAUSING_GAP = re.compile(f"(?<=[{HANZI}]) +(?=[{HANZI}])|(?<=[0-9]) +(?=[0-9])|--")
_INNER_JOINER = re.compile(r"(?<=[A-Za-z])['’-](?=[0-9A-Za-z])")
# Block quotes, bullets and the underline of a heading.
LINE_MARKUP = re.compile(r"(?: *(?:>|\+ |={2,} *$))*")


def punctuation_at(text: str, position: int) -> Punctuation | None:
    """What a character that is not a word does to the phrasing; None if it is a symbol to report."""
    character = text[position]
    if _MEANINGFUL.match(text, position):
        return None
    if _PAUSING_GAP.match(text, position):
        return Punctuation.COMMA
    if character == " " or _INNER_JOINER.match(text, position):
        return Punctuation.NONE
    if _INNER_DOT.match(text, position) or ABBREVIATION_DOT.match(text, position):
        return Punctuation.QUOTE
    if character in _MARKS:
        return _MARKS[character]
    return Punctuation.QUOTE if unicodedata.category(character).startswith("P") else None
