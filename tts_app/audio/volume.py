"""A volume control for sound that is playing."""

from collections.abc import Iterable, Iterator

import numpy as np

from tts_app.core.arrays import Floats

_EXPONENT = 2.0  # loudness grows about as the square root of amplitude
_GLIDE = 480  # samples that a change from silence to full volume takes


class Volume:
    """Any thread may set `level`, from 0 to 1."""

    def __init__(self) -> None:
        self.level = 1.0

    def applied(self, slices: Iterable[Floats]) -> Iterator[Floats]:
        """The gain glides to each new level, because a step would click."""
        gain = self.level**_EXPONENT
        for samples in slices:
            wanted = self.level**_EXPONENT
            if wanted == gain or not len(samples):
                yield samples * gain
                continue
            reach = np.arange(1, len(samples) + 1) / _GLIDE
            gains = np.clip(wanted, gain - reach, gain + reach)
            gain = float(gains[-1])
            yield samples * gains
