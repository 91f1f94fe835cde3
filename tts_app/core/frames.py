"""Frames: speech as F0, mel-cepstrum and band aperiodicity every 5 ms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats

SAMPLE_RATE = 24000
HOP = 120
FRAME_RATE = SAMPLE_RATE // HOP
CEPSTRUM_SIZE = 40
WARP = 0.466  # the all-pass constant that best follows the mel scale at 24 kHz
BAND_CENTRES = (3000.0, 6000.0, 9000.0)  # Hz; where WORLD measures aperiodicity
KNOTS = (0, 250, 500, 750, 1125, *range(1500, SAMPLE_RATE // 2 + 1, 750))  # Hz; an excitation is linear between these

_ROUNDING_SLACK = 1e-6 / FRAME_RATE  # seconds; keeps floating-point error from costing a whole frame


@dataclass(frozen=True)
class Frames:
    f0: Floats  # (frames,) Hz; 0 where unvoiced
    cepstrum: Floats  # (frames, CEPSTRUM_SIZE) mel-cepstrum of the amplitude spectrum
    aperiodicity: Floats  # (frames, bands) dB; 0 is all noise
    # A network gives this in place of any bands: (frames, 4, KNOTS). Its rows are the log amplitude shares of the noise
    # and of the pulses, the pulses' phase, and the standard deviation of that phase from one pulse to the next.
    excitation: Floats | None = None
    warp: float = WARP  # the all-pass constant to speak with; a higher one lowers the formants

    def __len__(self) -> int:
        return len(self.f0)

    def __getitem__(self, part: slice) -> "Frames":
        excitation = None if self.excitation is None else self.excitation[part]
        return Frames(self.f0[part], self.cepstrum[part], self.aperiodicity[part], excitation, self.warp)

    @classmethod
    def join(cls, parts: Sequence["Frames"]) -> "Frames":
        """Joins frames that were analysed, and so have no `excitation`."""
        f0, cepstrum, bands = map(
            np.concatenate, zip(*((p.f0, p.cepstrum, p.aperiodicity) for p in parts), strict=True)
        )
        return cls(f0, cepstrum, bands)


class FrameClock:
    """Converts successive durations to whole frames or samples. The remainder is carried, so times never drift.

    Each count ends as near to the true time as it can. With `round_down`, it never ends after the true time.
    """

    def __init__(self, *, round_down: bool = False) -> None:
        self._round_down = round_down
        self._seconds = 0.0
        self._samples = 0

    def frames(self, seconds: float, at_least: int = 0) -> int:
        return self._advance(seconds, HOP, at_least)

    def samples(self, seconds: float) -> int:
        return self._advance(seconds, 1, 0)

    def _advance(self, seconds: float, step: int, at_least: int) -> int:
        self._seconds += seconds + _ROUNDING_SLACK if self._round_down else seconds
        due = (self._seconds * SAMPLE_RATE - self._samples) / step
        steps = max(int(due) if self._round_down else round(due), at_least)
        self._samples += steps * step
        return steps
