"""Tells a recording that was too loud for its microphone, even if it has been made quieter since."""

import numpy as np

from tts_app.core.arrays import Floats

_BINS = 16
_LOUD = 0.1  # of the peak; quieter samples may be silence, of which there can be any amount
_MOST_CLIPPED = 0.03  # of the loud samples
_PILED = 2.5  # in speech, samples grow rarer towards the peak; here they are so many times commoner than further down


def is_clipped(samples: Floats) -> bool:
    """Resampling and lossy coding ripple a flat top, so this looks for a pile of samples near the peak."""
    sizes = np.abs(samples)
    counts, _ = np.histogram(sizes, _BINS, (_LOUD * sizes.max(), sizes.max()))
    top = _BINS // 2 + int(counts[_BINS // 2 :].argmax())
    pile = counts[top] - _PILED * counts[_BINS // 4 : top].min()
    return bool(pile > 0 and counts[top - 1 : top + 2].sum() > _MOST_CLIPPED * counts.sum())
