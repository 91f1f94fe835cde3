"""Turns a sentence's characters into words, punctuation and what cannot be read."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby

from tts_app.core.utterance import Punctuation
from tts_app.text.latin import LATIN, read_latin
from tts_app.text.lexicon import tag_of
from tts_app.text.normalisation.words import Rule
from tts_app.text.normalisation.words import Token as Token
from tts_app.text.pinyin import HANZI, character_table
from tts_app.text.punctuation import LINE_MARKUP, is_operator, punctuation_at
from tts_app.text.segmentation import segment
from tts_app.text.tokens import Draft, Span

_HANZI_RUN = re.compile(f"[{HANZI}々]+")
_PROSE_MARKS = frozenset("，。、;:?!“”‘’《》…")
_IN_FORMULA = re.compile(r"[!:]=|(?<=[0-9a-z)]):[0-9a-z(]|(?<=[(=&|])![A-Za-z(]")
_FIRST_NUMERALS = frozenset("零〇一幺二两三四五六七八九十负")
_LAST_NUMERALS = _FIRST_NUMERALS - {"负"} | frozenset("百千万亿")
_LONGEST_WORD = 12  # characters; more that are marked as one word are cut as usual
_NAME_DOT = re.compile(" ?[·•‧・]")


def _read_hanzi(match: re.Match[str], is_one_word: bool) -> Iterator[Token]:
    start = match.start()
    written_out = re.sub("(.)々", r"\1\1", match[0])
    for is_known, characters in groupby(written_out, character_table().__contains__):
        run = "".join(characters)
        yield from _words(run, start, match.string, is_one_word) if is_known else [(start, start + len(run))]
        start += len(run)


def _words(run: str, start: int, sentence: str, is_one_word: bool) -> Iterator[Draft]:
    for text, tag in [(run, tag_of(run).replace("x", "n"))] if is_one_word else segment(run):
        end = start + len(text)
        yield Draft(text, [(i, i + 1) for i in range(start, end)], tag, joined=bool(_NAME_DOT.match(sentence, end)))
        start = end


@cache
def _rules() -> tuple[Rule, ...]:
    """Their patterns take a while to compile, and plain prose needs none of them."""
    from tts_app.text.normalisation.rules import RULES

    return (*RULES, (LATIN, read_latin))


def scan(sentence: str, position: int = 0, words: Sequence[Span] = ()) -> Iterator[Token]:
    """The tokens of a folded, Simplified sentence, with spans in it. `words` are the user's, in order."""
    edges = [edge for word in words for edge in word]
    if not position and (markup := LINE_MARKUP.match(sentence)):
        position = markup.end()
    last: Draft | None = None
    while position < len(sentence):
        tokens, position = _read_next(sentence, position, edges)
        is_first = True
        for token in tokens:
            if isinstance(token, Draft):
                if is_first and last and _would_fuse(last, token, sentence):
                    yield Punctuation.ENUMERATION
                last, is_first = token, False
            yield token


def _would_fuse(last: Draft, word: Draft, sentence: str) -> bool:
    """Without a pause, 6|12 would be heard as 六十二. 3万5 and 九·一八 are meant to run on."""
    if last.text[-1] not in _LAST_NUMERALS or word.text[0] not in _FIRST_NUMERALS or "eng" in (last.tag, word.tag):
        return False
    end, start = last.spans[-1][1], word.spans[0][0]
    if end == start:
        return sentence[start] in "0123456789^⁰¹²³⁴⁵⁶⁷⁸⁹" and not _HANZI_RUN.match(sentence[end - 1])
    return not (sentence[end:start] in ("'", *"·•‧・") and _HANZI_RUN.match(sentence[start]))


def _read_next(sentence: str, position: int, edges: list[int]) -> tuple[Iterable[Token], int]:
    passed = bisect_right(edges, position)
    if match := _HANZI_RUN.match(sentence, position, *edges[passed : passed + 1]):
        return _read_hanzi(match, passed % 2 == 1 and len(match[0]) <= _LONGEST_WORD), match.end()
    is_prose = sentence[position] in _PROSE_MARKS
    if not is_prose or _IN_FORMULA.match(sentence, position) or is_operator(sentence, position):
        for pattern, reader in _rules():
            if (match := pattern.match(sentence, position)) and (tokens := reader(match)) is not None:
                return tokens, match.end()
    punctuation = punctuation_at(sentence, position)
    return [(position, position + 1) if punctuation is None else punctuation], position + 1
