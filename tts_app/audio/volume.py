"""A volume control for sound that is playing."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from tts_app.core.arrays import Floats

_EXPONENT = 2.0  # loudness grows about as the square root of amplitude
_GLIDE = 480  # samples that a change from silence to full volume takes


def at_volume(slices: Iterable[Floats], level: Callable[[], float]) -> Iterator[Floats]:
    """`level`, from 0 to 1, is asked at each slice. The gain glides to it, because a step would click."""
    gain = level() ** _EXPONENT
    for samples in slices:
        wanted = level() ** _EXPONENT
        if wanted == gain or not len(samples):
            yield samples * gain
            continue
        reach = np.arange(1, len(samples) + 1) / _GLIDE
        gains = np.clip(wanted, gain - reach, gain + reach)
        gain = float(gains[-1])
        yield samples * gains
