"""A range coder, and the probability models that drive it.

All arithmetic is in integers, so every machine and every release decodes the same symbols. Encoding and decoding share
one interface, `Coder`. A bitstream's layout is then a single function, and its two directions cannot disagree.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.errors import Message
from tts_app.core.inventory import BASE_SYLLABLES, TONES, sound_of
from tts_app.core.npz import stored

_BYTES = 8  # of precision
_FULL_RANGE = 256**_BYTES
_NUMBER_BITS = 24

PREDICTION_ORDER = 6
WEIGHT_SCALE = 64  # prediction weights are in fixed point

START = None  # the bigram's context at the start of a phrase
PROBABILITY_SCALE = 1 << 22
DISCOUNT = 0.85  # taken from each bigram's count, and given to the unseen bigrams

_Symbols = TypeVar("_Symbols")


class BitstreamError(Message, ValueError):
    """The bytes are not what an encoder could have written."""


class Coder(ABC):
    @abstractmethod
    def symbol(self, counts: Ints, value: int) -> int:
        """Code one symbol, with probabilities in proportion to `counts`. A decoder ignores `value`."""

    def uniform(self, size: int, value: int) -> int:
        return self.symbol(np.ones(size, int), value)

    def number(self, value: int) -> int:
        """Code a non-negative integer as its bit length and then its bits, so that small ones cost least."""
        size = self.symbol(np.arange(_NUMBER_BITS, 0, -1) ** 4, (value + 1).bit_length() - 1)
        found = 1
        for place in reversed(range(size)):
            found = 2 * found + self.uniform(2, (value + 1) >> place & 1)
        return found - 1

    def open_ended(self, counts: Ints, value: int) -> int:
        """The last symbol is an escape: it is followed by the amount by which the value exceeds it."""
        last = len(counts) - 1
        found = self.symbol(counts, min(value, last))
        return found if found < last else last + self.number(max(value - last, 0))


class RangeEncoder(Coder):
    def __init__(self) -> None:
        self._low, self._range, self._length = 0, _FULL_RANGE, _BYTES

    def symbol(self, counts: Ints, value: int) -> int:
        unit = self._range // int(counts.sum())
        self._low += unit * int(counts[:value].sum())
        self._range = unit * int(counts[value])
        while self._range * 256 <= _FULL_RANGE:
            self._low, self._range, self._length = self._low << 8, self._range << 8, self._length + 1
        return value

    def finish(self) -> bytes:
        """The bitstream, without its last bytes of precision. The decoder assumes zeros for those."""
        spare = 8 * (_BYTES - 1)
        return (-(-self._low >> spare)).to_bytes(self._length - _BYTES + 1)


class RangeDecoder(Coder):
    def __init__(self, data: bytes) -> None:
        data += bytes(_BYTES - 1)
        self._above_low, self._range, self._rest = int.from_bytes(data[:_BYTES]), _FULL_RANGE, iter(data[_BYTES:])

    def symbol(self, counts: Ints, value: int) -> int:
        ends = np.cumsum(counts, dtype=np.int64)
        unit = self._range // int(ends[-1])
        value = int(np.searchsorted(ends, self._above_low // unit, "right"))
        if value == len(counts):
            raise BitstreamError("bitstream-invalid-symbol")
        self._above_low -= unit * (int(ends[value]) - int(counts[value]))
        self._range = unit * int(counts[value])
        while self._range * 256 <= _FULL_RANGE:
            if (byte := next(self._rest, None)) is None:
                raise BitstreamError("bitstream-overrun")
            self._above_low, self._range = self._above_low << 8 | byte, self._range << 8
        return value

    def finish(self) -> None:
        if next(self._rest, None) is not None or self._above_low >= _FULL_RANGE // 256:
            raise BitstreamError("bitstream-trailing-data")


class Bitstream(ABC, Generic[_Symbols]):
    """The base of a codec, which defines its bitstream's layout in `code`."""

    @abstractmethod
    def code(self, coder: Coder, given: _Symbols) -> _Symbols:
        """Pass every symbol through the coder, and return its results. To decode, `given` is empty."""

    def _write(self, symbols: _Symbols) -> bytes:
        self.code(encoder := RangeEncoder(), symbols)
        return encoder.finish()

    def _read(self, payload: bytes, empty: _Symbols) -> _Symbols:
        sent = self.code(decoder := RangeDecoder(payload), empty)
        decoder.finish()
        return sent


@stored(weights="weights", counts="counts")
@dataclass(frozen=True)
class PredictiveModel:
    """Codes a sequence of integer levels as the residuals of a linear prediction from the previous levels."""

    weights: Ints  # (kinds, PREDICTION_ORDER), oldest first
    counts: Ints  # (kinds, residuals) of the residuals 0, -1, 1, -2 and so on

    def code(self, coder: Coder, levels: Ints, kinds: Ints) -> Ints:
        """`kinds` is the type of juncture before each level, which selects the weights and the counts."""
        found = np.zeros(PREDICTION_ORDER + len(levels), np.int64)
        for i, (level, kind) in enumerate(zip(levels.tolist(), kinds.tolist(), strict=True)):
            expected = (int(self.weights[kind] @ found[i : i + PREDICTION_ORDER]) + WEIGHT_SCALE // 2) // WEIGHT_SCALE
            zigzag = coder.open_ended(self.counts[kind], 2 * abs(level - expected) - (level < expected))
            found[i + PREDICTION_ORDER] = expected + (-(zigzag + 1) // 2 if zigzag % 2 else zigzag // 2)
        return found[PREDICTION_ORDER:]


def quantise(values: Floats, step: float) -> Ints:
    """The nearest number of steps."""
    return np.rint(values / step).astype(np.int64)


def quantise_silences(silences: Floats | Ints, lost: Floats | Ints, step: float) -> list[int]:
    """Quantise the silences before each syllable and after the last. Each absorbs the time `lost` in quantising the
    syllables before it, so that the decoded speech stays in step with the recording."""
    found, remainder = [], 0.0
    for i, (silence, more) in enumerate(zip(silences.tolist(), [0, *lost.tolist()], strict=True)):
        remainder += silence + more
        is_inner = 0 < i < len(lost)
        found.append(0 if is_inner and not silence else max(round(remainder / step), int(is_inner)))
        remainder -= step * found[-1]
    return found


@stored(unigram="alone", backoff="unseen", rows="rows", followers="followers", counts="pairs", erhua="erhua")
@dataclass(frozen=True)
class SyllableBigram:
    """A Kneser-Ney bigram over toned syllables, stored as a sparse matrix.

    Entries `rows[r]` to `rows[r + 1]` of `followers` and `counts` follow symbol r. The last row follows START.
    """

    unigram: Ints  # (symbols,) in parts of PROBABILITY_SCALE
    backoff: Ints  # (symbols + 1,) the weight of the unigram in each row, relative to the row's counts
    rows: Ints
    followers: Ints
    counts: Ints
    erhua: Ints  # (2,) counts of syllables without and with erhua

    def code(self, coder: Coder, before: str | None, reading: str) -> str:
        counts = self._row_counts(len(self.unigram) if before is None else syllable_symbol(before))
        base, tone = divmod(coder.symbol(counts, syllable_symbol(reading)), TONES)
        return f"{BASE_SYLLABLES[base]}{'r' * coder.symbol(self.erhua, has_erhua(reading))}{tone + 1}"

    def toneless(self, bases: Sequence[str]) -> Floats:
        """(bases + 1, bases): the probability that one base syllable follows another, or START."""
        rows = map(self._row_counts, range(len(self.backoff)))
        counts = np.array([row.reshape(-1, TONES).sum(axis=1) for row in rows], float)
        chosen = [BASE_SYLLABLES.index(base) for base in bases]
        pairs = np.vstack([counts[:-1].reshape(-1, TONES, counts.shape[1]).sum(axis=1)[chosen], counts[-1]])[:, chosen]
        return pairs / pairs.sum(axis=1, keepdims=True)

    def _row_counts(self, row: int) -> Ints:
        entries = slice(*self.rows[row : row + 2])
        counts = self.unigram.astype(np.int64) * self.backoff[row]
        seen = self.counts[entries].astype(np.int64) * PROBABILITY_SCALE
        counts[self.followers[entries]] += seen - int(DISCOUNT * PROBABILITY_SCALE)
        return counts


def syllable_symbol(reading: str) -> int:
    sound = sound_of(reading)
    return sound.base * TONES + sound.tone


def has_erhua(reading: str) -> int:
    return int(reading[:-1] != BASE_SYLLABLES[sound_of(reading).base])
