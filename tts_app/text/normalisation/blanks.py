"""Blanks to fill in, and the marks of notes."""

import re

from tts_app.text.normalisation.context import NOTE, after, before, in_equation, starts_with_measure
from tts_app.text.normalisation.words import PAUSE, Match, Tokens, named, rule, say

_EMPHASIS = re.compile(r"[^_]*+__[^\W_][^_，。]*(?<=\w)__[^_]*+")
_LATIN = re.compile("[A-Za-z]_|_+[A-Za-z]|[0-9]_[0-9]")
_ASKING = re.compile("(?:[是有填选一]|等于|属于|包括|[-+×÷=<>])$")
_SCALE_AFTER = re.compile("[十百千万亿多余%‰年月日]")


def _underscores(match: Match) -> Tokens:
    """Two pairs may be blanks or Markdown's emphasis, so they are reported."""
    sentence, start, count = match.string, match.start(), len(match[0])
    is_in_name = _LATIN.match(sentence, max(start - 1, 0)) or _LATIN.match(sentence, start)
    if not re.search(r"[^\W_]", before(match) + after(match)) or (count < 3 and is_in_name):
        return None
    if count == 1 and not (in_equation(match) and re.search("[0-9]", before(match) + after(match))):
        return [match.span()] if (before(match) + after(match)).count("_") == 0 else None
    is_doubtful = count == 2 and _EMPHASIS.fullmatch(before(match) + match[0] + after(match))
    return [match.span()] if is_doubtful else say(match.span(), ["空格"])


def _empty_brackets(match: Match) -> Tokens:
    """Not those of print(), or the box of a task. With no room inside, they are as often left from deleted text."""
    earlier, is_tight = before(match), len(match[0]) == 2
    if (is_tight and re.search("[A-Za-z_]$", earlier)) or (match[0][0] == "[" and not earlier.strip("-*+")):
        return None
    is_asked = _ASKING.search(earlier) or starts_with_measure(after(match)) or in_equation(match)
    return say(match.span(), ["空括号"]) if is_asked or not is_tight else [match.span()]


def _note_in_number(match: Match) -> Tokens:
    """To say the 6 of 30[6]万 would change the amount, so it is reported."""
    splits_amount = starts_with_measure(after(match)) or _SCALE_AFTER.match(after(match))
    return [match.span()] if splits_amount or (match[0][0] in "[【〔^" and not in_equation(match)) else None


def _note(match: Match) -> Tokens:
    return [PAUSE, *say(match.span(1), named(match[1])), PAUSE]


NOTE_RULES = (
    rule(rf"(?<=[0-9%二三四五六七八九十百千万亿多余]) (?<!第.) {NOTE}", _note_in_number),
    rule(r"(?<![A-Za-z]) \[\^?([1-9][0-9]{0,2})\]", _note),
)
RULES = (
    rule("_++", _underscores),
    rule(r"\([ _?]*+\) | \[[ _]*+\] | 【[ _]*+】 | 〔[ _]*+〕", _empty_brackets),
)
