"""What pulses and noise have in common: how they share each frequency, and how their responses begin and end."""

from functools import cache

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.frames import BAND_CENTRES, SAMPLE_RATE
from tts_app.numerics.products import product

# A response rings before its instant as well as after, so each starts this many samples early.
# The whole output is late by as much, 5 ms, which keeps the vocoder causal.
LEAD = 120
_APERIODICITY_AT_0_HZ = -60.0  # dB, as in WORLD


def hertz_of(fft_size: int) -> Floats:
    return np.linspace(0, SAMPLE_RATE / 2, fft_size // 2 + 1, dtype=np.float32)


def taper(size: int, rise: int, fall: int) -> Floats:
    """Without it, a low formant that is still ringing at the end of a response would end in a click."""
    ramp = np.interp(np.arange(size), [0, rise, size - 1 - fall, size - 1], [0, 1, 1, 0])
    return (np.sin(ramp * np.pi / 2) ** 2).astype(np.float32)


@cache
def _bands(fft_size: int) -> Floats:
    """From dB at 0 Hz and in each band to a natural log in each bin. The top is all noise."""
    knots = (0, *BAND_CENTRES, SAMPLE_RATE / 2)
    weights = np.array([np.interp(hertz_of(fft_size), knots, row) for row in np.eye(len(knots))[:-1]])
    return (weights * np.log(10) / 20).astype(np.float32)


def log_noise_share(aperiodicity: Floats, fft_size: int) -> Floats:
    """Of each bin's amplitude, in voiced frames."""
    decibels = np.full((len(aperiodicity), 1 + len(BAND_CENTRES)), _APERIODICITY_AT_0_HZ, np.float32)
    decibels[:, 1:] = np.minimum(aperiodicity, 0)
    return product(decibels, _bands(fft_size))
