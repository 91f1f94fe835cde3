"""Reads a word in Latin letters: says it, spells it, or takes it apart."""

import re
from collections.abc import Iterator
from functools import cache

from tts_app.text.english.initialisms import is_spelled
from tts_app.text.english.lookup import is_listed, own_words, readings_of
from tts_app.text.english.romanised import as_pinyin
from tts_app.text.letters import LETTERS, spell
from tts_app.text.lexicon import rows
from tts_app.text.tokens import Draft, Span

# A hyphen between single letters is more often a range or a minus: A-Z, x-y.
LATIN = re.compile("[A-Za-z]++(?:(?:['’]|(?<=[A-Za-z]{2})[-‐]|[-‐](?=[A-Za-z]{2}))[A-Za-z]++)*+")

_LONGEST_WORD = 30  # letters; a longer run is read in parts
_UNHYPHENATED = re.compile("[^-‐]+")
_ENDINGS = {"s": "si5", "d": "de5", "ll": "ou5", "ve": "fu5", "re": "er5"}
_POSSESSIVE = re.compile(r"['’][sS]\Z")
_WORD_BEFORE = re.compile("(?<![A-Za-z])([A-Za-z][A-Za-z']*+),? $")
_WORD_AFTER = re.compile(",? ([A-Za-z][A-Za-z']*)")
_PART = re.compile(
    rf"""(?P<ending> (?<=['’]) (?i:{"|".join(_ENDINGS)}) (?![A-Za-z]) | (?<=[A-Z]{{2}}) s (?![a-z]) )  # CEO's, CPUs
       | [A-Z]{{2,{_LONGEST_WORD}}} (?=s(?![a-z]))
       | [A-Z]{{1,{_LONGEST_WORD}}} (?![a-z])
       | [A-Z]? [a-z]{{1,{_LONGEST_WORD}}}""",
    re.VERBOSE,
)


def read_latin(match: re.Match[str]) -> Iterator[Draft]:
    """The words of a match of LATIN, with no pause among them."""
    drafts = _drafts(match)
    last = next(drafts)
    for draft in drafts:
        last.joined = True
        yield last
        last = draft
    yield last


def _drafts(match: re.Match[str]) -> Iterator[Draft]:
    """A listed word is kept whole, however it is written: Wi-Fi, YouTube, don't. Any other is read in parts."""
    text = match.string
    for word in [match] if _listed(match[0]) else _UNHYPHENATED.finditer(text, *match.span()):
        start, end = word.span()
        stem_end = end - 2 if _POSSESSIVE.search(word[0]) and not _listed(word[0]) else end
        if listed := _listed(text[start:stem_end]):
            yield _said(readings_of(listed), (start, stem_end))
            start = stem_end
        for part in _PART.finditer(text, start, end):
            yield from _part(part)


def _listed(written: str) -> str | None:
    """How the word lists write a word that has an apostrophe, a hyphen or an inner capital, if they have it."""
    word = re.sub("[-‐]", "", written).replace("’", "'").lower()
    is_compound = len(word) <= _LONGEST_WORD and not _PART.fullmatch(written)
    is_plural = written[:-1].isupper() and written.endswith("s") and not written.istitle()  # IDs and US's are no words
    return word if is_compound and not is_plural and (len(word) > 3 or "'" in word) and is_listed(word) else None


def _part(part: re.Match[str]) -> Iterator[Draft]:
    letters, word = part[0], part[0].lower()
    readings: list[str] | None
    if part["ending"]:
        readings = [_ENDINGS[word]]
    else:
        neighbours = _neighbours(part)
        readings = None if word in own_words() else as_pinyin(letters, neighbours)
        if not readings and not is_spelled(letters, neighbours):
            readings = readings_of(word)
    if readings:
        yield _said(readings, part.span())
    else:
        yield from spell(next(LETTERS.finditer(part.string, *part.span())))


def _neighbours(part: re.Match[str]) -> list[str]:
    before = _WORD_BEFORE.search(part.string, max(0, part.start() - _LONGEST_WORD), part.start())
    after = _WORD_AFTER.match(part.string, part.end(), part.end() + _LONGEST_WORD)
    return [match[1] for match in (before, after) if match]


def _said(readings: list[str], span: Span) -> Draft:
    text = "".join(_characters()[reading[:-1]] for reading in readings)
    return Draft(text, [span] * len(text), "eng", list(readings))


@cache
def _characters() -> dict[str, str]:
    return {entry[:-1]: entry[-1] for row in rows("english/characters.txt") for entry in row}
