"""A range coder, in whole numbers only, so that every machine and every release reads the same symbols.

Writing, reading and counting share one method. A format is then one function, which cannot disagree with itself.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Generic, Self, TypeVar

import numpy as np

from tts_app.core.arrays import Ints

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


class Writer(Coder):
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


class Reader(Coder):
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


class Tally(Coder):
    """Adds each symbol to the counts that it came with. That is how tables are trained."""

    def symbol(self, counts: Ints, value: int) -> int:
        counts[value] += 1
        return value


class Format(ABC, Generic[_Symbols]):
    """What a codec sends. It defines `_exchange`, and the rest follows."""

    @abstractmethod
    def _exchange(self, coder: Coder, given: _Symbols) -> _Symbols:
        """Passes every symbol through the coder, and returns what the coder made of them."""

    def _write(self, symbols: _Symbols) -> bytes:
        self._exchange(writer := Writer(), symbols)
        return writer.finish()

    def _read(self, payload: bytes, empty: _Symbols) -> _Symbols:
        sent = self._exchange(reader := Reader(payload), empty)
        reader.finish()
        return sent

    def _tallied(self, sent: Iterable[_Symbols]) -> Self:
        for symbols in sent:
            self._exchange(Tally(), symbols)
        return self
