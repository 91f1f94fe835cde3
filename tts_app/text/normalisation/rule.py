"""What a normalisation rule is, and `say`, with which it makes tokens.

A rule is a regular expression and a reader. The tokeniser tries each rule at each character that is not Chinese.
The reader looks around the match with the functions of `context`, and returns tokens, or None to let the next rule try:

    def _floor(match: Match) -> Result:
        return None if in_equation(match) else say(match.span(), [*as_number(match[1]), "楼"])

    FLOOR = rule(r"([0-9]+) F (?![A-Za-z])", _floor)
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from tts_app.core.script import Span
from tts_app.core.utterance import Punctuation
from tts_app.text.english.words import spell
from tts_app.text.lexicon import tag_of
from tts_app.text.normalisation.numerals import Digits, DigitsAndPause
from tts_app.text.pinyin import character_table
from tts_app.text.tokens import Token, WordToken

Match = re.Match[str]
Result = Iterable[Token] | None  # None declines the match
Rule = tuple[re.Pattern[str], Callable[[Match], Result]]

PAUSE = Punctuation.ENUMERATION

_NUMERIC = frozenset("零一幺二两三四五六七八九十百千万亿点之负第")
# `say` gives each character its commonest reading, apart from these characters and words.
_UNUSUAL_READINGS = {"转": "zhuan4", "伽": "ga1", "为": "wei4", "勒": "le4", "似": "si4"}
_UNUSUAL_WORDS = {"行": ["hang2"], "空格": ["kong4", "ge2"], "多少": ["duo1", "shao5"], "撇": ["pie3"]}


def rule(pattern: str, reader: Callable[[Match], Result]) -> Rule:
    """`pattern` is a verbose regular expression, so a space must be written as [ ]."""
    return re.compile(pattern, re.VERBOSE), reader


def say(span: Span, words: Iterable[str], joined: bool = False) -> list[WordToken]:
    """Tokens for words that share a span, with no pause but between digit groups. With `joined`, none may follow."""
    tokens = [token for word in words if word for token in _word_tokens(word, span)]
    # Where each written digit is one syllable, each syllable gets its own digit's span.
    if all(token.digits for token in tokens) and sum(len(token.text) for token in tokens) == span[1] - span[0]:
        own_spans = pairwise(range(span[0], span[1] + 1))
        for token in tokens:
            token.spans = [next(own_spans) for _ in token.text]
    if tokens:
        tokens[-1].joined = joined
    return tokens


def _word_tokens(word: str, span: Span) -> Iterator[WordToken]:
    if letters := re.fullmatch("[A-Za-z]+", word):
        for token in spell(letters):
            token.spans, token.joined = [span] * len(token.text), True
            yield token
        return
    tag = "m" if word[-1] in _NUMERIC else tag_of(word).replace("x", "q")
    readings = [_UNUSUAL_READINGS.get(character) or character_table()[character] for character in word]
    readings = list(_UNUSUAL_WORDS.get(word, readings))
    mark = PAUSE if isinstance(word, DigitsAndPause) else Punctuation.NONE
    yield WordToken(str(word), [span] * len(word), tag, readings, mark, joined=True, digits=isinstance(word, Digits))
