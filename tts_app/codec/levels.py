"""Codes a run of whole-numbered levels by how far each lies from what those before it lead one to expect."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tts_app.codec.range_coding import Coder
from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored

_MEMORY = 6  # levels
_UNIT = 64  # of a weight
_DISTANCES = 24  # that have counts of their own


@stored(weights="weights", counts="counts")
@dataclass(frozen=True)
class LevelModel:
    weights: Ints  # (kinds, _MEMORY), oldest first
    counts: Ints  # (kinds, _DISTANCES) of the distances 0, -1, 1, -2 and so on

    def exchange(self, coder: Coder, levels: Ints, kinds: Ints) -> Ints:
        """`kinds` says what sort of juncture comes before each."""
        found = np.zeros(_MEMORY + len(levels), np.int64)
        for i, (level, kind) in enumerate(zip(levels.tolist(), kinds.tolist(), strict=True)):
            expected = (int(self.weights[kind] @ found[i : i + _MEMORY]) + _UNIT // 2) // _UNIT
            folded = coder.open_ended(self.counts[kind], 2 * abs(level - expected) - (level < expected))
            found[i + _MEMORY] = expected + (-(folded + 1) // 2 if folded % 2 else folded // 2)
        return found[_MEMORY:]

    @classmethod
    def untallied(cls, levels: Ints, kinds: Ints, kind_count: int) -> "LevelModel":
        """With its weights fitted. Exchange the levels with a Tally to fill its counts."""
        past = sliding_window_view(np.append(np.zeros(_MEMORY), levels[:-1]), _MEMORY)
        weights = [np.linalg.lstsq(past[kinds == kind], levels[kinds == kind])[0] for kind in range(kind_count)]
        return cls(whole(np.array(weights), 1 / _UNIT), np.ones((kind_count, _DISTANCES), np.int32))


def whole(values: Floats, step: float) -> Ints:
    """The nearest number of steps."""
    return np.rint(values / step).astype(np.int64)


def silences_in_time(silences: Floats | Ints, lost: Floats | Ints, step: float) -> list[int]:
    """The silence before each syllable and after the last, in steps. Each makes up the time that the syllables before
    it have `lost` in coding, so that the decoded speech keeps the recording's clock."""
    found, owed = [], 0.0
    for i, (silence, more) in enumerate(zip(silences.tolist(), [0, *lost.tolist()], strict=True)):
        owed += silence + more
        is_inner = 0 < i < len(lost)
        found.append(0 if is_inner and not silence else max(round(owed / step), int(is_inner)))
        owed -= step * found[-1]
    return found
