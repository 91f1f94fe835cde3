"""How strong the boundary after each word is, by a trained network. `scripts/phrasing/` makes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored, unpack
from tts_app.core.resources import resource
from tts_app.core.utterance import Punctuation, Strength, Word
from tts_app.numerics.networks import ConvolutionStack
from tts_app.text.vocabulary import frequency_of

_LONGEST_COUNTED = 5  # characters in a word


class Tagged(Protocol):
    """A Draft or a Word."""

    @property
    def text(self) -> str: ...
    @property
    def tag(self) -> str: ...
    @property
    def punctuation(self) -> Punctuation: ...


def symbols_of(words: Sequence[Tagged]) -> list[tuple[str, ...]]:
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
        rows = [[self._numbers.get(symbol, 0) for symbol in row] for row in symbols_of(words)]
        log_odds: Floats = self.network.predict(self.embeddings[rows].sum(axis=1) * self.step)
        ends = np.cumsum([len(word.text) for word in words]) - 1
        return [Strength(*pair) for pair in log_odds[ends].tolist()]


@cache
def shipped_model() -> BoundaryModel:
    return unpack(BoundaryModel, resource("voices", "shared", "phrasing.npz").read_bytes())
