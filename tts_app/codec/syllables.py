"""Codes each toned syllable by how often it follows the one before."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tts_app.codec.range_coding import Coder
from tts_app.core.arrays import Floats, Ints
from tts_app.core.inventory import BASE_SYLLABLES, TONES, sound_of
from tts_app.core.npz import stored

START = None  # stands before the first syllable of a phrase
_SCALE = 1 << 22
_DISCOUNT = 0.85  # of each pair's count, given to the pairs that were never seen
_FEWEST = 2  # a rarer pair is not stored


@stored(alone="alone", unseen="unseen", rows="rows", followers="followers", pairs="pairs", erhua="erhua")
@dataclass(frozen=True)
class SyllableModel:
    """Row r of the pairs, from `rows[r]` to `rows[r + 1]`, is what follows symbol r. The last row follows START."""

    alone: Ints  # (symbols,) in parts of _SCALE
    unseen: Ints  # (symbols + 1,) the weight of `alone` in each row, against the counts of its pairs
    rows: Ints
    followers: Ints
    pairs: Ints
    erhua: Ints  # (2,) without and with

    def exchange(self, coder: Coder, before: str | None, reading: str) -> str:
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
    def fit(cls, phrases: Iterable[Sequence[str]]) -> "SyllableModel":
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
