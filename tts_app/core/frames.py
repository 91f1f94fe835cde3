"""Frames: speech as a spectrum, a pitch and a noisiness every 5 ms."""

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


@dataclass(frozen=True)
class Frames:
    f0: Floats  # (frames,) Hz; 0 where unvoiced
    cepstrum: Floats  # (frames, CEPSTRUM_SIZE) mel-cepstrum of the amplitude spectrum
    aperiodicity: Floats  # (frames, bands) dB; 0 is all noise

    def __len__(self) -> int:
        return len(self.f0)

    def __getitem__(self, part: slice) -> "Frames":
        return Frames(self.f0[part], self.cepstrum[part], self.aperiodicity[part])

    @classmethod
    def join(cls, parts: Sequence["Frames"]) -> "Frames":
        return cls(*map(np.concatenate, zip(*((p.f0, p.cepstrum, p.aperiodicity) for p in parts), strict=True)))
