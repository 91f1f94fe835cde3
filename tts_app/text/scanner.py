"""Turns a sentence's characters into words, punctuation and what cannot be read."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby

from tts_app.core.utterance import Punctuation
from tts_app.text.drafts import Draft
from tts_app.text.latin import LATIN, read_latin
from tts_app.text.marks import LINE_MARKUP, punctuation_at
from tts_app.text.notation.words import Rule
from tts_app.text.notation.words import Token as Token
from tts_app.text.pinyin import HANZI, character_table
from tts_app.text.segmentation import segment

_HANZI_RUN = re.compile(f"[{HANZI}々]+")
_PROSE_MARKS = frozenset("，。、;:?!“”‘’《》…")
# Without a pause, 6|12 would be heard as 六十二.
_BETWEEN_NUMBERS = re.compile(r"(?<=[0-9%]) ?[^\w ] ?-?[0-9]")
_NAME_DOT = re.compile(" ?[·•‧・]")


def _read_hanzi(match: re.Match[str]) -> Iterator[Token]:
    start = match.start()
    written_out = re.sub("(.)々", r"\1\1", match[0])
    for is_known, characters in groupby(written_out, character_table().__contains__):
        run = "".join(characters)
        yield from _words(run, start, match.string) if is_known else [(start, start + len(run))]
        start += len(run)


def _words(run: str, start: int, sentence: str) -> Iterator[Draft]:
    for text, tag in segment(run):
        end = start + len(text)
        yield Draft(text, [(i, i + 1) for i in range(start, end)], tag, joined=bool(_NAME_DOT.match(sentence, end)))
        start = end


@cache
def _rules() -> tuple[Rule, ...]:
    """Their patterns take a while to compile, and plain prose needs none of them."""
    from tts_app.text.notation.rules import RULES

    return (*RULES, (LATIN, read_latin))


def scan(sentence: str) -> Iterator[Token]:
    """The tokens of a folded, Simplified sentence, with spans in it."""
    markup = LINE_MARKUP.match(sentence)
    position = markup.end() if markup else 0
    while position < len(sentence):
        tokens, position = _read_next(sentence, position)
        yield from tokens


def _read_next(sentence: str, position: int) -> tuple[Iterable[Token], int]:
    if match := _HANZI_RUN.match(sentence, position):
        return _read_hanzi(match), match.end()
    if sentence[position] not in _PROSE_MARKS:
        for pattern, reader in _rules():
            if (match := pattern.match(sentence, position)) and (tokens := reader(match)) is not None:
                return tokens, match.end()
    return _read_mark(sentence, position), position + 1


def _read_mark(sentence: str, position: int) -> Iterator[Token]:
    punctuation = punctuation_at(sentence, position)
    yield (position, position + 1) if punctuation is None else punctuation
    if _BETWEEN_NUMBERS.match(sentence, position):
        yield Punctuation.ENUMERATION
