"""What every kind of notation shares: the shape of a rule, and numbers as words."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from tts_app.core.utterance import Punctuation
from tts_app.text.letters import LETTERS, spell
from tts_app.text.lexicon import tag_of
from tts_app.text.normalisation.numerals import LONGEST_CARDINAL, cardinal, digit_groups, digit_names
from tts_app.text.pinyin import character_table
from tts_app.text.tokens import Draft, Span

# A bare span is a stretch that has no reading.
Token = Draft | Punctuation | Span
Match = re.Match[str]
# A reader returns None if the neighbours show that the match is of another kind.
Tokens = Iterable[Token] | None
Rule = tuple[re.Pattern[str], Callable[[Match], Tokens]]

PAUSE = Punctuation.ENUMERATION

_NUMERIC = frozenset("零一幺二两三四五六七八九十百千万亿点之负第")
_UNUSUAL_READINGS = {"转": "zhuan4", "伽": "ga1", "为": "wei4", "勒": "le4", "似": "si4"}
_UNUSUAL_WORDS = {"行": ["hang2"], "空格": ["kong4", "ge2"], "多少": ["duo1", "shao5"], "撇": ["pie3"]}


class Digits(str):
    """A word that names digits and counts nothing, so that 一 keeps its first tone."""


def rule(pattern: str, reader: Callable[[Match], Tokens]) -> Rule:
    return re.compile(pattern, re.VERBOSE), reader


def say(span: Span, words: Iterable[str], joined: bool = False) -> list[Draft]:
    """Words that share a span, with no pause among them. If `joined`, there is none after them either."""
    drafts = [draft for word in words if word for draft in _drafts(word, span)]
    if all(draft.digits for draft in drafts) and sum(len(draft.text) for draft in drafts) == span[1] - span[0]:
        own_spans = pairwise(range(span[0], span[1] + 1))
        for draft in drafts:
            draft.spans = [next(own_spans) for _ in draft.text]
    if drafts:
        drafts[-1].joined = joined
    return drafts


def _drafts(word: str, span: Span) -> Iterator[Draft]:
    if letters := LETTERS.fullmatch(word):
        for draft in spell(letters):
            draft.spans, draft.joined = [span] * len(draft.text), True
            yield draft
        return
    tag = "m" if word[-1] in _NUMERIC else tag_of(word).replace("x", "q")
    readings = [_UNUSUAL_READINGS.get(character) or character_table()[character] for character in word]
    readings = list(_UNUSUAL_WORDS.get(word, readings))
    yield Draft(str(word), [span] * len(word), tag, readings, joined=True, digits=isinstance(word, Digits))


def one_by_one(digits: str, one: str = "一") -> list[str]:
    """2024 as 二零二四, in words of up to four digits."""
    names, words, done = digit_names(digits).replace("一", one), list[str](), 0
    for size in digit_groups(len(digits)):
        words.append(Digits(names[done : done + size]))
        done += size
    return words


def named(number: str) -> list[str]:
    """A number that counts nothing, such as "2" in 二月 or "3,050.75". Leading zeros are not said."""
    whole, point, fraction = number.replace(",", "").replace(" ", "").partition(".")
    words = cardinal(int(whole or 0)) if len(whole) <= LONGEST_CARDINAL else one_by_one(whole)
    words = [Digits(word) if word == "一" else word for word in words]
    return [*words, "点", *one_by_one(fraction)] if point else words


def counted(number: str) -> list[str]:
    """A number before its unit: 两个, and 一个 with sandhi."""
    return {"1": ["一"], "2": ["两"]}.get(number.lstrip("0")) or named(number)


def padded(number: str) -> list[str]:
    """With its leading zeros: "05" in 零五分."""
    return one_by_one(number) if number.startswith("0") else named(number)
