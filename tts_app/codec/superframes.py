"""Codes pitch in 80 ms super-frames: which of four frames are voiced, and one codeword for those that are.

A codeword is relative to the last voiced frame before it, so one codebook serves every voice.
"""

from dataclasses import dataclass

import numpy as np

from tts_app.codec.range_coding import Coder
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import stored
from tts_app.numerics.codebook import design

SLOTS = 4  # frames of 20 ms
_MODES = (np.arange(2**SLOTS)[:, None] >> np.arange(SLOTS) & 1) > 0  # every pattern of voicing
_SIZES = (16, 48, 96, 192)  # of the codebooks for one to four voiced frames
_DELTA_WEIGHT = 0.75
_MEMORY = 0.85  # below 1, so that the tune returns to the speaker's mean


@stored(codebooks="codebooks", modes="modes", codes="codes")
@dataclass(frozen=True)
class Superframes:
    codebooks: tuple[Floats, ...]  # in log Hz
    modes: Ints  # (the mode before, mode) counts
    codes: tuple[Ints, ...]  # counts

    def quantise(self, pitch: Floats) -> Ints:
        """(super-frames, 2): modes and codewords. `pitch` is log F0 less its mean, and NaN where unvoiced."""
        symbols, last = [], 0.0
        for frame in _framed(pitch):
            voiced, code = ~np.isnan(frame), 0
            if voiced.any():
                choices = self.codebooks[voiced.sum() - 1] + _MEMORY * last
                code = int(np.square(_with_deltas(choices - frame[voiced])).sum(axis=1).argmin())
                last = choices[code, -1]
            symbols.append((int(voiced @ 2 ** np.arange(SLOTS)), code))
        return np.array(symbols)

    def rebuild(self, symbols: Ints) -> Floats:
        pitch, last = np.full((len(symbols), SLOTS), np.nan), 0.0
        for frame, (mode, code) in zip(pitch, symbols, strict=True):
            if mode:
                frame[_MODES[mode]] = self.codebooks[_MODES[mode].sum() - 1][code] + _MEMORY * last
                last = frame[_MODES[mode]][-1]
        return pitch.ravel()

    def exchange(self, coder: Coder, symbols: Ints) -> Ints:
        found, mode = [], 0
        for given, code in symbols.tolist():
            mode = coder.symbol(self.modes[mode], given)
            found.append((mode, coder.symbol(self.codes[_MODES[mode].sum() - 1], code) if mode else 0))
        return np.array(found)

    @classmethod
    def untallied(cls, pitch: Floats) -> "Superframes":
        """With its codebooks designed. Exchange symbols with a Tally to fill its counts."""
        frames = _framed(pitch)
        voiced: Bools = ~np.isnan(frames)
        track, counts = frames[voiced], voiced.sum(axis=1)
        relative = frames - _MEMORY * np.append(0, track)[np.cumsum(counts) - counts, None]
        codebooks = []
        for count, size in enumerate(_SIZES, 1):
            vectors = relative[voiced & (counts == count)[:, None]].reshape(-1, count)
            codebooks.append(design(_with_deltas(vectors), size)[:, :count].astype(np.float32))
        return cls(tuple(codebooks), np.ones((len(_MODES),) * 2, np.int32), tuple(np.ones(n, np.int32) for n in _SIZES))


def _framed(pitch: Floats) -> Floats:
    return np.append(pitch, np.full(-len(pitch) % SLOTS, np.nan)).reshape(-1, SLOTS)


def _with_deltas(vectors: Floats) -> Floats:
    """So that plain distance is the paper's Eq 3."""
    return np.hstack([vectors, np.sqrt(_DELTA_WEIGHT) * np.diff(vectors, axis=1)])
