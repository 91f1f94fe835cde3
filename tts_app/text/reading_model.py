"""The network that reads in context. It chooses each polyphone's reading, and the kind of each number.

Neutral tones, erhua and the ordinal 一 count as polyphones. `training/recipes/reading.py` trains the network.
"""

import re
from array import array
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Floats
from tts_app.core.npz import stored, unpack
from tts_app.core.resources import resource
from tts_app.numerics.network import Network
from tts_app.text.erhua import ERHUA_SUFFIX
from tts_app.text.lexicon import frequency_of
from tts_app.text.pinyin import HANZI
from tts_app.text.segmentation import segment

LONGEST_ENTRY = 4  # characters in a word of the dictionary
DICTIONARIES = 2  # CC-CEDICT and pypinyin
SYMBOLS_EACH, VOTES_EACH = 4, 18  # for each character
ORDINAL_YI = "yi0"  # the network's reading of a 一 that keeps its first tone, as in 方案一

_CLOSE_CALL = 0.93  # a reading that is less likely than this, as about 1 in 20 of the CPP benchmark's are
_BLOCK, _MARGIN = 256, 32  # a long sentence is read this many characters at a time, with this much context
_LONGEST_COUNTED = 9  # characters; the distance from a word's edge is capped at this
_PIECE = re.compile(f"(?P<hanzi>[{HANZI}]+)|(?P<digits>[0-9]+)|(?P<letters>[A-Za-z]+)|(?P<sign>.)", re.DOTALL)

_SIZES = range(2, LONGEST_ENTRY + 1)
_KEY_MASKS = np.array([2 ** (16 * size) - 1 for size in _SIZES], np.uint64)
# Each character has a vote from each dictionary for each word that may cover it. This is where they lie among the
# bytes of the lookup's result, which are indexed by a word's start, its size, the dictionary, and the offset in it.
_VOTE_PLACES = (
    np.array(
        [
            ((LONGEST_ENTRY - 1 - offset) * len(_SIZES) + size - 2) * 8 + dictionary * LONGEST_ENTRY + offset
            for size in _SIZES
            for offset in range(size)
            for dictionary in range(DICTIONARIES)
        ]
    )
    + 8 * len(_SIZES) * np.arange(_BLOCK + 2 * _MARGIN)[:, None]
)


class NumberKind(IntEnum):
    """What a number is. Every character of a number has its kind. The network's outputs are in this order."""

    COUNT = 0  # an amount, in which 2 is 两
    NUMBER = 1  # an ordinal, a label or a bare value, in which 2 is 二
    DIGITS = 2  # a year or a set form, said digit by digit: 2024年, 90后, 3·15
    CODE = 3  # an identifier, said digit by digit with 幺
    DATE = 4
    TIME = 5
    DURATION = 6
    SCORE = 7  # or a ratio
    FRACTION = 8
    OUT_OF = 9  # 第3/10页
    PAIR = 10  # 血压120/80
    LABEL = 11  # 图3-5
    MYRIAD = 12  # 30W, for 三十万
    RANGE = 13  # only the dash between two numbers has this kind


class Prediction(NamedTuple):
    """The network's outputs for each character of a stretch of text."""

    best: list[str]  # the likeliest reading. It is empty for a character that has only one
    close: list[str]  # in a close call, the next likeliest; otherwise empty
    certainty: Floats  # the probability of the likeliest
    kinds: Floats  # a score for each NumberKind


@stored(symbols="symbols", keys="keys", votes="votes")
@dataclass(frozen=True, eq=False)
class Encoder:
    """Makes the network's inputs: each character's symbols, and the dictionaries' votes on its reading."""

    symbols: NDArray[np.str_]  # the first stands for any that is not listed
    keys: NDArray[np.uint64]  # a word's symbols, 16 bits each. They are sorted, and the last is above any word's
    votes: NDArray[np.uint64]  # for each dictionary and character of the word, a byte with a bit for each reading

    @cached_property
    def indices(self) -> dict[str, int]:
        return {symbol: index for index, symbol in enumerate(self.symbols.tolist())}

    def encode(self, text: str) -> tuple[NDArray[np.uint16], NDArray[np.uint8]]:
        """`text` may be as long as one block with its margins. A word before symbol 0 also votes as a longer one."""
        rows = b"".join([_word_rows(self, *word) for word in words_of(text)])
        symbols = np.frombuffer(rows, np.uint16).reshape(-1, SYMBOLS_EACH)
        characters = np.zeros(len(text) + 2 * (LONGEST_ENTRY - 1), "<u2")
        characters[LONGEST_ENTRY - 1 : 1 - LONGEST_ENTRY] = symbols[:, 0]
        keys = np.ndarray((len(text) + LONGEST_ENTRY - 1, 1), "<u8", characters, strides=(2, 0)) & _KEY_MASKS
        places = self.keys.searchsorted(keys)
        votes = self.votes[places] * (self.keys[places] == keys)
        return symbols, votes.view(np.uint8).take(_VOTE_PLACES[: len(text)])


@stored(encoder="encoder", readings="readings", network="network")
@dataclass(frozen=True, eq=False)
class ReadingModel:
    encoder: Encoder
    readings: NDArray[np.str_]  # the first is empty, for a character that has only one
    network: Network

    @cached_property
    def names(self) -> NDArray[np.object_]:
        return self.readings.astype(object)

    @cached_property
    def alternatives(self) -> NDArray[np.object_]:
        """`names`, less those of 一 and 儿, whose choice is not one between two spellings in pinyin."""
        return np.where(np.isin(self.readings, [ORDINAL_YI, "yi1", "er2", ERHUA_SUFFIX]), "", self.names)


def words_of(text: str) -> list[tuple[str, str]]:
    """The text as tagged words. A run of digits or of letters is one word, and so is any other character."""
    words = []
    for piece in _PIECE.finditer(text):
        words += segment(piece[0]) if piece.lastgroup == "hanzi" else [(piece[0], piece.lastgroup or "")]
    return words


def word_symbols(word: str, tag: str) -> list[str]:
    """For each character in turn: itself, its word's tag and frequency, and its place in the word."""
    symbols, shared = [], (f"tag {tag}", f"count {frequency_of(word).bit_length() // 2}")
    for place, character in enumerate(word):
        since, until = min(place, _LONGEST_COUNTED), min(len(word) - 1 - place, _LONGEST_COUNTED)
        symbols += [character, *shared, f"at {since} {until}"]
    return symbols


@lru_cache(maxsize=8192)
def _word_rows(encoder: Encoder, word: str, tag: str) -> bytes:
    return array("H", [encoder.indices.get(symbol, 0) for symbol in word_symbols(word, tag)]).tobytes()


@cache
def shipped_model() -> ReadingModel:
    return unpack(ReadingModel, resource("voices", "shared", "reading.npz").read_bytes())


def predict_readings(sentence: str, start: int, end: int) -> tuple[list[str], list[str]]:
    """`Prediction.best` and `Prediction.close` for `sentence[start:end]`."""
    readings, alternatives = [], []
    while start < end:
        prediction, index = predict(sentence, start)
        count = min(end - start, _BLOCK - start % _BLOCK)
        readings += prediction.best[index : index + count]
        alternatives += prediction.close[index : index + count]
        start += count
    return readings, alternatives


def number_kind(sentence: str, position: int, *possible: NumberKind) -> NumberKind:
    """The likeliest of the `possible` kinds, for the digit or the separator at `position`."""
    prediction, index = predict(sentence, position)
    return max(possible, key=prediction.kinds[index].__getitem__)


def predict(sentence: str, position: int) -> tuple[Prediction, int]:
    """The Prediction for the block that holds `position`, and the index of `position` in it."""
    start = position - position % _BLOCK
    first = max(start - _MARGIN, 0)
    return _run(shipped_model(), sentence[first : start + _BLOCK + _MARGIN]), position - first


@lru_cache(maxsize=8)
def _run(model: ReadingModel, text: str) -> Prediction:
    symbols, votes = model.encoder.encode(text)
    outputs: list[NDArray[Any]] = model.network.run(symbols=symbols, votes=votes)
    best, second, certainty, kinds = outputs
    close = second * (certainty < _CLOSE_CALL)
    return Prediction(model.names.take(best).tolist(), model.alternatives.take(close).tolist(), certainty, kinds)
