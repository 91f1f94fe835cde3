"""A speaker's range of pitch and loudness."""

from dataclasses import dataclass, replace

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.inventory import TONES
from tts_app.core.npz import stored
from tts_app.prosody.values import Measured

LOUDNESS = -21.0  # dB; every recording's mean syllable is brought to this, which leaves room for the peaks
_MOST_WIDENING = 3.0


def levelled(measured: Measured) -> Measured:
    """One recording, brought to the usual loudness."""
    return replace(measured, energy=measured.energy - measured.energy.mean() + LOUDNESS)


@stored(pitch_mean="pitch_mean", pitch_spread="pitch_spread", energy_spread="energy_spread", tone_pitch="tone_pitch")
@dataclass(frozen=True)
class Register:
    pitch_mean: float  # of syllables' levels, in log F0
    pitch_spread: float
    energy_spread: float
    tone_pitch: Floats  # (tones, 4) the mean contour of each

    @classmethod
    def fit(cls, measured: Measured, tones: Ints) -> "Register":
        """From one speaker's levelled recordings."""
        tracked = ~np.isnan(measured.pitch[:, 0])
        pitch, tones = measured.pitch[tracked], tones[tracked]
        means = [(pitch[tones == tone] if tone in tones else pitch).mean(axis=0) for tone in range(TONES)]
        return cls(float(pitch[:, 0].mean()), float(pitch[:, 0].std()), float(measured.energy.std()), np.array(means))

    def impose(self, measured: Measured, tones: Ints, speakers: Ints) -> Measured:
        """Give each speaker's levelled recordings this mean and spread. Untracked pitch gets its tone's mean."""
        pitch, energy = measured.pitch.copy(), measured.energy.copy()
        for rows in (speakers == each for each in np.unique(speakers)):
            theirs = self.fit(measured.select(rows), tones[rows])
            pitch[rows, 0] -= theirs.pitch_mean
            pitch[rows] *= _widening(theirs.pitch_spread, self.pitch_spread)
            pitch[rows, 0] += self.pitch_mean
            energy[rows] = LOUDNESS + (energy[rows] - LOUDNESS) * _widening(theirs.energy_spread, self.energy_spread)
        return replace(measured, pitch=np.where(np.isnan(pitch), self.tone_pitch[tones], pitch), energy=energy)


def _widening(spread: float, wanted: float) -> float:
    return wanted / max(spread, wanted / _MOST_WIDENING, 1e-6)
