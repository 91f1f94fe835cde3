"""Restores the variance that generation loses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.npz import stored

FITTED_ON = 400  # recordings are enough
_MOST_GAIN = 2.0  # what varies more than this in a recording is mostly noise


@stored(centre="centre", gain="gain")
@dataclass(frozen=True)
class Contrast:
    """Each cepstral coefficient is widened by its `gain` about its `centre`."""

    centre: Floats
    gain: Floats

    def apply(self, cepstrum: Floats) -> Floats:
        return self.centre + (cepstrum.astype(np.float32, order="C") - self.centre) * self.gain

    @classmethod
    def fit(cls, natural: Sequence[Floats], generated: Sequence[Floats]) -> "Contrast":
        """So that a generated track varies as much as a recording's, on average."""
        wanted, found = (np.mean([track.var(axis=0) for track in tracks], axis=0) for tracks in (natural, generated))
        gain = np.clip(np.sqrt(wanted / (found + 1e-9)), 1, _MOST_GAIN)
        gain[0] = 1  # loudness is the Plan's
        return cls(np.vstack(natural).mean(axis=0).astype(np.float32), gain.astype(np.float32))
