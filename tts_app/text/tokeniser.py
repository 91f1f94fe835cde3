"""Turns a sentence into tokens: words, punctuation, and the spans of characters that cannot be read."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate, groupby, pairwise, zip_longest
from typing import TYPE_CHECKING

from tts_app.core.script import Span
from tts_app.core.utterance import Punctuation
from tts_app.text.english.words import LATIN, read_latin
from tts_app.text.g2p import choose_readings
from tts_app.text.lexicon import tag_of
from tts_app.text.normalisation.digit_strings import DIGIT_NAMES, LONGEST_GROUP, written_out_groups
from tts_app.text.pinyin import HANZI, character_table
from tts_app.text.punctuation import LINE_MARKUP, is_operator, punctuation_at
from tts_app.text.reading_model import words_of
from tts_app.text.segmentation import segment
from tts_app.text.tokens import Token, WordToken

if TYPE_CHECKING:
    from tts_app.text.normalisation.rule import Rule

_HANZI_RUN = re.compile(f"[{HANZI}々]+")
# No normalisation rule is tried at these marks, unless they are in a formula.
_PROSE_MARKS = frozenset("，。、;:?!“”‘’《》…")
_IN_FORMULA = re.compile(r"[!:]=|(?<=[0-9a-z)]):[0-9a-z(]|(?<=[(=&|])![A-Za-z(]")
_FIRST_NUMERALS = frozenset("零〇一幺二两三四五六七八九十负")
_LAST_NUMERALS = _FIRST_NUMERALS - {"负"} | frozenset("百千万亿")
# A long string of digits in characters. It leaves out the 一 of a word such as 一直 after it, and a count up to 十.
_DIGIT_STRING = re.compile(
    f"(?<![{DIGIT_NAMES}])((?:(?!一[直定共起般样下些旦切边])[{DIGIT_NAMES}]){{{LONGEST_GROUP + 1},}}+)(?![十百千万亿])"
)
_LONGEST_WORD = 12  # characters; a longer span that the user marks as one word is segmented as usual
# At the dot of a foreign name, or one character from it.
_NAME_DOT = re.compile(".?[·•‧・]|(?<=[·•‧・].)")


def tokenise(
    sentence: str, position: int = 0, words: Sequence[Span] = (), names: Sequence[Span] = ()
) -> Iterator[Token]:
    """The tokens of a folded, Simplified sentence.

    `words` are spans that the user marked as words, and `names` those that the user gave a reading.
    """
    sentence = re.sub(f"([{HANZI}])々", r"\1\1", sentence) if "々" in sentence else sentence
    names = [name for name in names if not any(start < name[1] and name[0] < end for start, end in words)]
    edges, context = [edge for word in sorted([*words, *names]) for edge in word], _context(sentence, words, names)
    if not position and (markup := LINE_MARKUP.match(sentence)):
        position = markup.end()
    last: WordToken | None = None
    while position < len(sentence):
        tokens, position = _read_next(sentence, position, edges, context)
        is_first = True
        for token in tokens:
            if isinstance(token, WordToken):
                if is_first and last and _would_fuse(last, token, sentence):
                    yield Punctuation.ENUMERATION
                last, is_first = token, False
            yield token


def _context(sentence: str, words: Sequence[Span], names: Sequence[Span]) -> str:
    """The sentence as the reading network sees it, with 李某 in place of what could form a word with its neighbours.

    Those are the names, as in 见到了解小乐, and the marked words that segmentation would have cut otherwise.
    """
    cuts = set(accumulate((len(word) for word, _ in words_of(sentence)), initial=0)) if words else set()
    for start, end in [*names, *(word for word in words if word[1] - word[0] > 1 and not cuts.issuperset(word))]:
        sentence = sentence[:start] + "李".ljust(end - start, "某") + sentence[end:]
    return sentence


def _would_fuse(last: WordToken, word: WordToken, sentence: str) -> bool:
    """Whether two numbers need a pause between them: 6|12 would sound like 六十二. 3万5 and 九·一八 need none."""
    if last.text[-1] not in _LAST_NUMERALS or word.text[0] not in _FIRST_NUMERALS or "eng" in (last.tag, word.tag):
        return False
    end, start = last.spans[-1][1], word.spans[0][0]
    if end == start:
        return sentence[start] in "0123456789^⁰¹²³⁴⁵⁶⁷⁸⁹" and not _HANZI_RUN.match(sentence[end - 1])
    return not (sentence[end:start] in ("'", *"·•‧・") and _HANZI_RUN.match(sentence[start]))


def _read_next(sentence: str, position: int, edges: list[int], context: str) -> tuple[Iterable[Token], int]:
    """Read a run of Chinese characters, or else apply the first normalisation rule that accepts, or else one mark."""
    passed = bisect_right(edges, position)  # odd inside a word that the user marked; a run stops at the next edge
    if match := _HANZI_RUN.match(sentence, position, *edges[passed : passed + 1]):
        return _read_hanzi(match, context, passed % 2 == 1 and len(match[0]) <= _LONGEST_WORD), match.end()
    is_prose = sentence[position] in _PROSE_MARKS
    if not is_prose or _IN_FORMULA.match(sentence, position) or is_operator(sentence, position):
        for pattern, reader in _rules():
            if (match := pattern.match(sentence, position)) and (tokens := reader(match)) is not None:
                return tokens, match.end()
    punctuation = punctuation_at(sentence, position)
    return [(position, position + 1) if punctuation is None else punctuation], position + 1


def _read_hanzi(match: re.Match[str], context: str, is_one_word: bool) -> Sequence[Token]:
    start, has_reading, tokens = match.start(), character_table().__contains__, list[Token]()
    if all(map(has_reading, match[0])):
        return _words(match[0], start, context, is_one_word)
    for is_known, characters in groupby(match[0], has_reading):
        run = "".join(characters)
        tokens += _words(run, start, context, is_one_word) if is_known else [(start, start + len(run))]
        start += len(run)
    return tokens


def _words(run: str, start: int, sentence: str, is_one_word: bool) -> list[WordToken]:
    words = [WordToken(run, [], tag_of(run).replace("x", "n"))] if is_one_word else _segmented(run)
    spans, end = list(pairwise(range(start, start + len(run) + 1))), 0
    for word in words:
        first, end = end, end + len(word.text)
        word.spans = spans[first:end]
    for word in words[:1] + words[-2:]:  # no other can be so near a dot
        word.joined = bool(_NAME_DOT.match(sentence, word.spans[-1][1]))
    choose_readings(words, *((sentence, start) if sentence.startswith(run, start) else (run, 0)))  # if it was hidden
    return words


def _segmented(run: str) -> list[WordToken]:
    """The words of a run, without their spans. Each group of a long string of digits is one word."""
    parts, words = _DIGIT_STRING.split(run), []
    for prose, digits in zip_longest(parts[::2], parts[1::2]):
        words += [WordToken(text, [], tag) for text, tag in segment(prose)]
        if digits:
            *groups, last = written_out_groups(digits, is_decimal=prose.endswith("点"))
            words += [WordToken(each, [], "m", punctuation=Punctuation.ENUMERATION, digits=True) for each in groups]
            words.append(WordToken(last, [], "m", digits=True))
    return words


@cache
def _rules() -> tuple["Rule", ...]:
    """The rules are imported late, because their patterns are slow to compile and plain prose needs none."""
    from tts_app.text.normalisation.rule_order import RULES

    return (*RULES, (LATIN, read_latin))
