"""Prosodic boundaries between words: their strength, where no pause may fall, and where to cut a long sentence."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from tts_app.core.npz import stored, unpack
from tts_app.core.resources import resource
from tts_app.core.script import Span
from tts_app.core.utterance import Punctuation, Strength, Word
from tts_app.numerics.network import Network
from tts_app.text.lexicon import frequency_of, word_list
from tts_app.text.names import are_one_name, inside_names
from tts_app.text.tokens import Token, WordToken

LONGEST_CHUNK = 60  # syllables

_SHORTEST_CHUNK = 6
_SYMBOLS_EACH = 5  # for each character
_LONGEST_COUNTED = 5  # characters; the distance from a word's edge is capped at this

# Words that are joined to their neighbours.
_PARTICLES = frozenset("地得着过们之吗呢吧啊呀啦嘛么儿里上中内")
_NUMERALS = frozenset("零〇一幺二两三四五六七八九十百千万亿")
_BEFORE_NUMERAL = ("第", "负", "点", "分之", "零下")
_RANKS = ("楼", "级", "章", "期", "班", "版", "型", "折", "路", "时", "等奖", "世", "季", "课")
_AFTER_NUMERAL = ("点", "分之", "多", "余", "几", "月", "日", "号")


@stored(symbols="symbols", network="network")
@dataclass(frozen=True, eq=False)
class BoundaryModel:
    """A seven-layer convolutional network that predicts the strength of each word boundary.

    A strength is two log odds: that a prosodic word ends there, and that a prosodic phrase does.
    `training/recipes/phrasing.py` distils the network from a teacher that also sees BERT's vectors.
    """

    symbols: NDArray[np.str_]  # the features; the first stands for any that is not listed
    network: Network

    @cached_property
    def indices(self) -> dict[str, int]:
        return {symbol: index for index, symbol in enumerate(self.symbols.tolist())}

    def boundaries(self, words: Sequence[WordToken | Word]) -> list[tuple[Strength, bool]]:
        """The strength of the boundary after each word, and whether it is joined, as it is if it may be in a name."""
        strengths = self.strengths(words) if words else []
        rows = zip(words, strengths, inside_names(words, strengths), strict=True)
        return [(strength, word.joined or in_name) for word, strength, in_name in rows]

    def strengths(self, words: Sequence[WordToken | Word]) -> list[Strength]:
        rows = b"".join([_word_rows(self, word.text, word.tag, word.punctuation) for word in words])
        log_odds = self.network.run(symbols=np.frombuffer(rows, np.int64).reshape(-1, _SYMBOLS_EACH))[0].tolist()
        return [Strength(*log_odds[end - 1]) for end in accumulate([len(word.text) for word in words])]


@cache
def shipped_model() -> BoundaryModel:
    return unpack(BoundaryModel, resource("voices", "shared", "phrasing.npz").read_bytes())


def character_features(words: Sequence[WordToken | Word]) -> list[tuple[str, ...]]:
    """The network's input for each character: itself, its word's tag and frequency, its position, and punctuation."""
    return [row for word in words for row in _word_features(word.text, word.tag, word.punctuation)]


@lru_cache(maxsize=8192)
def _word_rows(model: BoundaryModel, text: str, tag: str, punctuation: Punctuation) -> bytes:
    rows = _word_features(text, tag, punctuation)
    return array("q", [model.indices.get(symbol, 0) for row in rows for symbol in row]).tobytes()


def _word_features(text: str, tag: str, punctuation: Punctuation) -> list[tuple[str, ...]]:
    rows, shared = list[tuple[str, ...]](), (f"tag {tag}", f"count {frequency_of(text).bit_length() // 2}")
    for place, character in enumerate(text, 1):
        since, until = min(place, _LONGEST_COUNTED), min(len(text) - place, _LONGEST_COUNTED)
        mark = 0 if until else int(min(punctuation, Punctuation.FULL_STOP))
        rows.append((character, *shared, f"at {since} {until}", f"mark {mark}"))
    return rows


def are_joined(word: WordToken, following: WordToken) -> bool:
    """Whether no pause may fall between two words: in a name or number, before its unit, or before a particle."""
    return word.punctuation <= Punctuation.QUOTE and (
        word.joined
        or following.text[0] in "的了"
        or following.text in _PARTICLES
        or _are_one_number(word, following)
        or are_one_name((word.text, word.tag), (following.text, following.tag))
    )


def _are_one_number(word: WordToken, following: WordToken) -> bool:
    """Whether both words belong to one number, counting its unit and the letters of a code such as A4."""
    if following.text[0] in _NUMERALS and (word.text.endswith(_BEFORE_NUMERAL) or word.tag == "eng"):
        return True
    return word.text.rstrip("多余几")[-1:] in _NUMERALS and (
        following.text[0] in _NUMERALS
        or following.text.startswith(_AFTER_NUMERAL)
        or following.text in word_list("measures.txt")
        or (word.tag == "m" and _starts_with_unit(following.text))
        or following.tag in ("q", "eng")
    )


def _starts_with_unit(text: str) -> bool:
    """Segmentation may have joined a unit to what follows it: 三|个人, 两|本书."""
    return text.startswith(_RANKS) or any(text[:length] in word_list("measures.txt") for length in (1, 2))


@dataclass
class Chunk:
    """A sentence, or a part of a long one, that is short enough to plan and synthesise in one go."""

    words: list[WordToken] = field(default_factory=list)
    skipped: list[Span] = field(default_factory=list)
    is_last: bool = False


def chunks(tokens: Iterable[Token]) -> Iterator[Chunk]:
    """Gather a sentence's tokens into Chunks. The last ends with the sentence's own mark, or else a full stop."""
    chunk, length = Chunk(), 0
    for token in tokens:
        if isinstance(token, WordToken):
            chunk.words.append(token)
            length += len(token.text)
            if length > 2 * LONGEST_CHUNK:
                yield _cut_head(chunk)
                length = _length(chunk.words)
        elif not isinstance(token, Punctuation):
            is_adjacent = chunk.skipped and chunk.skipped[-1][1] == token[0]
            chunk.skipped.append((chunk.skipped.pop()[0], token[1]) if is_adjacent else token)
        elif chunk.words:
            chunk.words[-1].punctuation = max(chunk.words[-1].punctuation, token)
    while _length(chunk.words) > LONGEST_CHUNK:
        yield _cut_head(chunk)
    if chunk.words:
        chunk.words[-1].punctuation = max(chunk.words[-1].punctuation, Punctuation.FULL_STOP)
    chunk.is_last = True
    yield chunk


def _length(words: list[WordToken]) -> int:
    return sum(len(word.text) for word in words)


def _cut_head(chunk: Chunk) -> Chunk:
    """Remove and return the start of a chunk that is too long."""
    count = _best_cut(chunk.words)
    rest_start = chunk.words[count].spans[0][0]
    head = Chunk(chunk.words[:count], [span for span in chunk.skipped if span[0] < rest_start])
    del chunk.words[:count], chunk.skipped[: len(head.skipped)]
    return head


def _best_cut(words: list[WordToken]) -> int:
    """How many words to cut off: at the strongest punctuation, or else at a strong boundary near the middle."""
    lengths = list(accumulate(len(word.text) for word in words))
    ideal = min(lengths[-1] // 2, LONGEST_CHUNK - 10)
    strengths = shipped_model().strengths(words)
    in_name = inside_names(words, strengths)

    def score(count: int) -> tuple[bool, int, bool, float]:
        last, length = words[count - 1], lengths[count - 1]
        pause = last.punctuation if last.punctuation > Punctuation.QUOTE else 0
        is_too_short = min(length, lengths[-1] - length) < _SHORTEST_CHUNK
        return (
            not (are_joined(last, words[count]) or in_name[count - 1]),
            min(pause, Punctuation.ENUMERATION) if is_too_short else pause,
            not is_too_short,
            (0 if pause else strengths[count - 1].phrase) - abs(length - ideal) / 15,
        )

    fitting = (count for count in range(1, len(words)) if lengths[count - 1] <= LONGEST_CHUNK)
    return max(fitting, key=score, default=1)
