"""Restores the spread of pitch and duration that is lost by always taking the expected values."""

from dataclasses import dataclass, replace

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.npz import stored
from tts_app.prosody.values import Prosody

_RESTORED = 0.95  # of the recordings' spread; the rest is taken for the noise of measuring them
_MOST_GAIN = 1.6
_SHORTEST_SYLLABLE = 0.45  # of the mean; a sum of patterns has no floor of its own


@stored(
    pitch_centre="pitch_centre",
    pitch_gain="pitch_gain",
    duration_centre="duration_centre",
    duration_gain="duration_gain",
)
@dataclass(frozen=True)
class Widening:
    """Fixed gains about fixed centres, for prosody at the reference pace."""

    pitch_centre: Floats  # (4,)
    pitch_gain: Floats  # (4,)
    duration_centre: float
    duration_gain: float

    def apply(self, prosody: Prosody) -> Prosody:
        duration = self.duration_centre + (prosody.duration - self.duration_centre) * self.duration_gain
        return replace(
            prosody,
            pitch=self.pitch_centre + (prosody.pitch - self.pitch_centre) * self.pitch_gain,
            duration=np.maximum(duration, _SHORTEST_SYLLABLE * self.duration_centre),
        )

    @classmethod
    def fit(cls, generated: Prosody, recorded: Prosody) -> "Widening":
        pitch = _gain(generated.pitch, recorded.pitch)
        pitch[2:] = pitch[1]  # a contour keeps its shape
        duration = float(_gain(generated.duration, recorded.duration))
        return cls(generated.pitch.mean(axis=0), pitch, float(generated.duration.mean()), duration)


def _gain(generated: Floats, recorded: Floats) -> Floats:
    return np.clip(_RESTORED * recorded.std(axis=0) / (generated.std(axis=0) + 1e-9), 1, _MOST_GAIN)
