"""Tells a recording that was too loud for its microphone, even if it has been made quieter since."""

import numpy as np

from tts_app.core.arrays import Floats

_BINS = 16
_LOUD = 0.1  # of the peak; quieter samples may be silence, of which there can be any amount
_MOST_CLIPPED = 0.025  # of the loud samples
_PILED = 2.5  # in speech, samples grow rarer towards the peak; here they are so many times commoner than further down


def is_clipped(samples: Floats) -> bool:
    """Resampling and lossy coding ripple a flat top, so this looks for a pile of samples near the peak."""
    sizes = np.abs(samples)
    loud = sizes[sizes > _LOUD * sizes.max()]
    counts, _ = np.histogram(loud, _BINS, (loud.min(), np.percentile(loud, 99.5)))
    is_pile = (counts > _PILED * np.minimum.accumulate(counts)) & (counts > _MOST_CLIPPED * len(loud))
    return bool(is_pile[_BINS // 2 :].any())
