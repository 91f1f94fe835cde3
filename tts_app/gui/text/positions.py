"""Qt counts a text in UTF-16 units, and Python in characters. This converts between the two."""

import re
from bisect import bisect_left

_WIDE = re.compile("[\U00010000-\U0010ffff]")


class Positions:
    """Holds only the places of the characters that take two units, which are few."""

    def __init__(self, text: str = "") -> None:
        self._wide = _wide_in(text, 0)

    def replace(self, start: int, end: int, text: str) -> None:
        shift = len(text) - (end - start)
        first, last = bisect_left(self._wide, start), bisect_left(self._wide, end)
        self._wide[first:] = _wide_in(text, start) + [position + shift for position in self._wide[last:]]

    def units(self, position: int) -> int:
        return position + bisect_left(self._wide, position)

    def position(self, units: int) -> int:
        """The middle of a character counts as its start."""
        return units - bisect_left(range(len(self._wide)), units, key=lambda count: self._wide[count] + count)


def _wide_in(text: str, offset: int) -> list[int]:
    return [offset + match.start() for match in _WIDE.finditer(text)]
