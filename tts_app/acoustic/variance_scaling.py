"""Variance scaling: the remedy for the over-smoothing of the HMMs' spectra, in a voice with no network."""

from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.npz import stored


@stored(centre="centre", gain="gain")
@dataclass(frozen=True)
class VarianceScaling:
    """Multiplies each cepstral coefficient's deviation from its `centre` by a fixed `gain`.

    The gains are learned in training, because gains for each utterance would vary wildly on short phrases.
    """

    centre: Floats
    gain: Floats

    def apply(self, cepstrum: Floats) -> Floats:
        return self.centre + (cepstrum.astype(np.float32, order="C") - self.centre) * self.gain
