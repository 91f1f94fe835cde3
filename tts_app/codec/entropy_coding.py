"""A range coder, in whole numbers only, so that every machine and every release reads the same symbols.

Writing, reading and counting share one method. A format is then one function, which cannot disagree with itself.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, Self, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tts_app.core.arrays import Floats, Ints
from tts_app.core.inventory import BASE_SYLLABLES, TONES, sound_of
from tts_app.core.npz import stored

_BYTES = 8  # of precision
_WHOLE = 256**_BYTES
_NUMBER_SIZES = 24  # in bits

_Symbols = TypeVar("_Symbols")


class Coder(ABC):
    @abstractmethod
    def symbol(self, counts: Ints, value: int) -> int:
        """One symbol, as likely as its share of `counts`. A Reader ignores `value`, and returns what it read."""

    def uniform(self, size: int, value: int) -> int:
        return self.symbol(np.ones(size, int), value)

    def number(self, value: int) -> int:
        """From 0 up. Small ones cost least."""
        size = self.symbol(np.arange(_NUMBER_SIZES, 0, -1) ** 4, (value + 1).bit_length() - 1)
        found = 1
        for place in reversed(range(size)):
            found = 2 * found + self.uniform(2, (value + 1) >> place & 1)
        return found - 1

    def open_ended(self, counts: Ints, value: int) -> int:
        """The last symbol stands for itself and all above it."""
        last = len(counts) - 1
        found = self.symbol(counts, min(value, last))
        return found if found < last else last + self.number(max(value - last, 0))


class RangeEncoder(Coder):
    def __init__(self) -> None:
        self._low, self._range, self._length = 0, _WHOLE, _BYTES

    def symbol(self, counts: Ints, value: int) -> int:
        unit = self._range // int(counts.sum())
        self._low += unit * int(counts[:value].sum())
        self._range = unit * int(counts[value])
        while self._range * 256 <= _WHOLE:
            self._low, self._range, self._length = self._low << 8, self._range << 8, self._length + 1
        return value

    def finish(self) -> bytes:
        """The last bytes of precision are left off: a Reader takes zeros for them."""
        spare = 8 * (_BYTES - 1)
        return (-(-self._low >> spare)).to_bytes(self._length - _BYTES + 1)


class RangeDecoder(Coder):
    """Raises ValueError where the bytes cannot be a Writer's."""

    def __init__(self, data: bytes) -> None:
        data += bytes(_BYTES - 1)
        self._above_low, self._range, self._rest = int.from_bytes(data[:_BYTES]), _WHOLE, iter(data[_BYTES:])

    def symbol(self, counts: Ints, value: int) -> int:
        ends = np.cumsum(counts, dtype=np.int64)
        unit = self._range // int(ends[-1])
        value = int(np.searchsorted(ends, self._above_low // unit, "right"))
        if value == len(counts):
            raise ValueError("it holds no symbol")
        self._above_low -= unit * (int(ends[value]) - int(counts[value]))
        self._range = unit * int(counts[value])
        while self._range * 256 <= _WHOLE:
            if (byte := next(self._rest, None)) is None:
                raise ValueError("its symbols run past its end")
            self._above_low, self._range = self._above_low << 8 | byte, self._range << 8
        return value

    def finish(self) -> None:
        if next(self._rest, None) is not None or self._above_low >= _WHOLE // 256:
            raise ValueError("its symbols end before it does")


class SymbolCounter(Coder):
    """Adds each symbol to the counts that it came with. That is how tables are trained."""

    def symbol(self, counts: Ints, value: int) -> int:
        counts[value] += 1
        return value


class Bitstream(ABC, Generic[_Symbols]):
    """What a codec sends. It defines `_exchange`, and the rest follows."""

    @abstractmethod
    def _exchange(self, coder: Coder, given: _Symbols) -> _Symbols:
        """Passes every symbol through the coder, and returns what the coder made of them."""

    def _write(self, symbols: _Symbols) -> bytes:
        self._exchange(writer := RangeEncoder(), symbols)
        return writer.finish()

    def _read(self, payload: bytes, empty: _Symbols) -> _Symbols:
        sent = self._exchange(reader := RangeDecoder(payload), empty)
        reader.finish()
        return sent

    def _tallied(self, sent: Iterable[_Symbols]) -> Self:
        for symbols in sent:
            self._exchange(SymbolCounter(), symbols)
        return self


# MERGED: Codes a run of whole-numbered levels by how far each lies from what those before it lead one to expect.
_MEMORY = 6  # levels
_UNIT = 64  # of a weight
_DISTANCES = 24  # that have counts of their own


@stored(weights="weights", counts="counts")
@dataclass(frozen=True)
class PredictiveModel:
    weights: Ints  # (kinds, _MEMORY), oldest first
    counts: Ints  # (kinds, _DISTANCES) of the distances 0, -1, 1, -2 and so on

    def code(self, coder: Coder, levels: Ints, kinds: Ints) -> Ints:
        """`kinds` says what sort of juncture comes before each."""
        found = np.zeros(_MEMORY + len(levels), np.int64)
        for i, (level, kind) in enumerate(zip(levels.tolist(), kinds.tolist(), strict=True)):
            expected = (int(self.weights[kind] @ found[i : i + _MEMORY]) + _UNIT // 2) // _UNIT
            folded = coder.open_ended(self.counts[kind], 2 * abs(level - expected) - (level < expected))
            found[i + _MEMORY] = expected + (-(folded + 1) // 2 if folded % 2 else folded // 2)
        return found[_MEMORY:]

    @classmethod
    def untallied(cls, levels: Ints, kinds: Ints, kind_count: int) -> "PredictiveModel":
        """With its weights fitted. Exchange the levels with a Tally to fill its counts."""
        past = sliding_window_view(np.append(np.zeros(_MEMORY), levels[:-1]), _MEMORY)
        weights = [np.linalg.lstsq(past[kinds == kind], levels[kinds == kind])[0] for kind in range(kind_count)]
        return cls(quantise(np.array(weights), 1 / _UNIT), np.ones((kind_count, _DISTANCES), np.int32))


def quantise(values: Floats, step: float) -> Ints:
    """The nearest number of steps."""
    return np.rint(values / step).astype(np.int64)


def quantise_silences(silences: Floats | Ints, lost: Floats | Ints, step: float) -> list[int]:
    """The silence before each syllable and after the last, in steps. Each makes up the time that the syllables before
    it have `lost` in coding, so that the decoded speech keeps the recording's clock."""
    found, owed = [], 0.0
    for i, (silence, more) in enumerate(zip(silences.tolist(), [0, *lost.tolist()], strict=True)):
        owed += silence + more
        is_inner = 0 < i < len(lost)
        found.append(0 if is_inner and not silence else max(round(owed / step), int(is_inner)))
        owed -= step * found[-1]
    return found


# MERGED: Codes each toned syllable by how often it follows the one before.
START = None  # stands before the first syllable of a phrase
_SCALE = 1 << 22
_DISCOUNT = 0.85  # of each pair's count, given to the pairs that were never seen
_FEWEST = 2  # a rarer pair is not stored


@stored(alone="alone", unseen="unseen", rows="rows", followers="followers", pairs="pairs", erhua="erhua")
@dataclass(frozen=True)
class SyllableBigram:
    """Row r of the pairs, from `rows[r]` to `rows[r + 1]`, is what follows symbol r. The last row follows START."""

    alone: Ints  # (symbols,) in parts of _SCALE
    unseen: Ints  # (symbols + 1,) the weight of `alone` in each row, against the counts of its pairs
    rows: Ints
    followers: Ints
    pairs: Ints
    erhua: Ints  # (2,) without and with

    def code(self, coder: Coder, before: str | None, reading: str) -> str:
        counts = self._counts(len(self.alone) if before is None else _symbol(before))
        base, tone = divmod(coder.symbol(counts, _symbol(reading)), TONES)
        return f"{BASE_SYLLABLES[base]}{'r' * coder.symbol(self.erhua, _has_erhua(reading))}{tone + 1}"

    def toneless_pairs(self, bases: Sequence[str]) -> Floats:
        """(bases + 1, bases): the chance that one follows another, or START, whatever their tones."""
        counts = np.array([self._counts(row).reshape(-1, TONES).sum(axis=1) for row in range(len(self.unseen))], float)
        chosen = [BASE_SYLLABLES.index(base) for base in bases]
        pairs = np.vstack([counts[:-1].reshape(-1, TONES, counts.shape[1]).sum(axis=1)[chosen], counts[-1]])[:, chosen]
        return pairs / pairs.sum(axis=1, keepdims=True)

    def _counts(self, row: int) -> Ints:
        stored = slice(*self.rows[row : row + 2])
        counts = self.alone.astype(np.int64) * self.unseen[row]
        counts[self.followers[stored]] += (self.pairs[stored].astype(np.int64) * _SCALE) - int(_DISCOUNT * _SCALE)
        return counts

    @classmethod
    def fit(cls, phrases: Iterable[Sequence[str]]) -> "SyllableBigram":
        size = len(BASE_SYLLABLES) * TONES
        counts, erhua = np.zeros((size + 1, size), int), np.ones(2, np.int64)
        for phrase in phrases:
            for before, symbol in pairwise([size, *map(_symbol, phrase)]):
                counts[before, symbol] += 1
            erhua += np.bincount(list(map(_has_erhua, phrase)), minlength=2)
        kept = counts >= _FEWEST
        # As Kneser and Ney do: a syllable is as likely in a new pair as it is varied in those that were seen.
        variety = np.count_nonzero(counts, axis=0) + 0.2
        unseen = np.where(kept, _DISCOUNT, counts).sum(axis=1) + 1
        return cls(
            np.ceil(variety / variety.sum() * _SCALE).astype(np.int32),
            np.rint(unseen).astype(np.int32),
            np.append(0, np.cumsum(kept.sum(axis=1))).astype(np.int32),
            np.nonzero(kept)[1].astype(np.int16),
            np.minimum(counts[kept], np.iinfo(np.int16).max).astype(np.int16),
            erhua,
        )


def _symbol(reading: str) -> int:
    sound = sound_of(reading)
    return sound.base * TONES + sound.tone


def _has_erhua(reading: str) -> int:
    return int(reading[:-1] != BASE_SYLLABLES[sound_of(reading).base])
