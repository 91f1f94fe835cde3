"""How strong the boundary after each word is, by a trained network. `scripts/phrasing/` makes it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import accumulate
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored, unpack
from tts_app.core.resources import resource
from tts_app.core.utterance import Punctuation, Strength, Word
from tts_app.numerics.networks import ConvolutionStack
from tts_app.text.lexicon import frequency_of, word_list
from tts_app.text.segmentation import are_one_name
from tts_app.text.tokeniser import Token
from tts_app.text.tokens import Draft, Span

_LONGEST_COUNTED = 5  # characters in a word


class Tagged(Protocol):
    """A Draft or a Word."""

    @property
    def text(self) -> str: ...
    @property
    def tag(self) -> str: ...
    @property
    def punctuation(self) -> Punctuation: ...


def character_features(words: Sequence[Tagged]) -> list[tuple[str, ...]]:
    """What the network sees of each character: itself, its word's tag and commonness, its place, a mark after it."""
    rows: list[tuple[str, ...]] = []
    for word in words:
        text = word.text
        commonness = frequency_of(text).bit_length() // 2
        for place, character in enumerate(text, 1):
            since, until = min(place, _LONGEST_COUNTED), min(len(text) - place, _LONGEST_COUNTED)
            mark = Punctuation.NONE if until else min(word.punctuation, Punctuation.FULL_STOP)
            rows.append((character, f"tag {word.tag}", f"count {commonness}", f"at {since} {until}", f"mark {mark:d}"))
    return rows


@stored(symbols="symbols", embeddings="embeddings", step="step", network="network")
@dataclass(frozen=True)
class BoundaryModel:
    symbols: NDArray[np.str_]  # the first stands for any that is not listed
    embeddings: Ints  # (symbols, width) in steps of `step`
    step: float
    network: ConvolutionStack

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {symbol: number for number, symbol in enumerate(self.symbols.tolist())}

    def mark(self, words: Sequence[Word]) -> tuple[Word, ...]:
        """A sentence's words, each with its strength."""
        strengths = self.strengths(words) if words else []
        marked = zip(words, strengths, strict=True)
        return tuple(Word(word.syllables, word.tag, word.punctuation, each, word.joined) for word, each in marked)

    def strengths(self, words: Sequence[Tagged]) -> list[Strength]:
        rows = [[self._numbers.get(symbol, 0) for symbol in row] for row in character_features(words)]
        log_odds: Floats = self.network.predict(self.embeddings[rows].sum(axis=1) * self.step)
        ends = np.cumsum([len(word.text) for word in words]) - 1
        return [Strength(*pair) for pair in log_odds[ends].tolist()]


@cache
def shipped_model() -> BoundaryModel:
    return unpack(BoundaryModel, resource("voices", "shared", "phrasing.npz").read_bytes())


# MERGED: Which neighbouring words no pause may part: those of one name or number, and a word and its particle.
_PARTICLES = frozenset("地得着过们之吗呢吧啊呀啦嘛么儿里上中内")
_NUMERALS = frozenset("零〇一幺二两三四五六七八九十百千万亿")
_BEFORE_NUMERAL = ("第", "负", "点", "分之", "零下")
_RANKS = ("楼", "级", "章", "期", "班", "版", "型", "折", "路", "时", "等奖", "世", "季", "课")
_AFTER_NUMERAL = ("点", "分之", "多", "余", "几", "月", "日", "号")


def are_joined(word: Draft, following: Draft) -> bool:
    return word.punctuation <= Punctuation.QUOTE and (
        word.joined
        or following.text[0] in "的了"
        or following.text in _PARTICLES
        or _are_one_number(word, following)
        or are_one_name((word.text, word.tag), (following.text, following.tag))
    )


def _are_one_number(word: Draft, following: Draft) -> bool:
    """With its unit, and with the letters of a code such as A4."""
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
    """The dictionary may have joined a unit to what follows it: 三|个人, 两|本书."""
    return text.startswith(_RANKS) or any(text[:length] in word_list("measures.txt") for length in (1, 2))


# MERGED: Gathers a sentence's tokens into pieces short enough to plan and say in one go.
LONGEST_PIECE = 60  # syllables

_SHORTEST_PIECE = 6


@dataclass
class Piece:
    words: list[Draft] = field(default_factory=list)
    unread: list[Span] = field(default_factory=list)
    is_last: bool = False


def pieces(tokens: Iterable[Token]) -> Iterator[Piece]:
    """The last piece ends with the sentence's mark, or a full stop if it has none."""
    piece, length = Piece(), 0
    for token in tokens:
        if isinstance(token, Draft):
            piece.words.append(token)
            length += len(token.text)
            if length > 2 * LONGEST_PIECE:
                yield _cut_head(piece)
                length = _length(piece.words)
        elif not isinstance(token, Punctuation):
            _add_unread(piece.unread, token)
        elif piece.words:
            piece.words[-1].punctuation = max(piece.words[-1].punctuation, token)
    while _length(piece.words) > LONGEST_PIECE:
        yield _cut_head(piece)
    if piece.words:
        piece.words[-1].punctuation = max(piece.words[-1].punctuation, Punctuation.FULL_STOP)
    piece.is_last = True
    yield piece


def _length(words: list[Draft]) -> int:
    return sum(len(word.text) for word in words)


def _add_unread(unread: list[Span], span: Span) -> None:
    if unread and unread[-1][1] == span[0]:
        unread[-1] = (unread[-1][0], span[1])
    else:
        unread.append(span)


def _cut_head(piece: Piece) -> Piece:
    """Remove and return the start of a piece that is too long."""
    count = _best_cut(piece.words)
    rest_start = piece.words[count].spans[0][0]
    head = Piece(piece.words[:count], [span for span in piece.unread if span[0] < rest_start])
    del piece.words[:count], piece.unread[: len(head.unread)]
    return head


def _best_cut(words: list[Draft]) -> int:
    lengths = list(accumulate(len(word.text) for word in words))
    ideal = min(lengths[-1] // 2, LONGEST_PIECE - 10)
    strengths = shipped_model().strengths(words)

    def merit(count: int) -> tuple[bool, int, bool, float]:
        last, length = words[count - 1], lengths[count - 1]
        pause = last.punctuation if last.punctuation > Punctuation.QUOTE else 0
        is_scrap = min(length, lengths[-1] - length) < _SHORTEST_PIECE
        return (
            not are_joined(last, words[count]),
            min(pause, Punctuation.ENUMERATION) if is_scrap else pause,
            not is_scrap,
            (0 if pause else strengths[count - 1].phrase) - abs(length - ideal) / 15,
        )

    fitting = (count for count in range(1, len(words)) if lengths[count - 1] <= LONGEST_PIECE)
    return max(fitting, key=merit, default=1)
