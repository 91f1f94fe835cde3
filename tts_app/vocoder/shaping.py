"""What pulses and noise have in common: how they share each frequency, and how their responses begin and end."""

from functools import cache

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.frames import BAND_CENTRES, CEPSTRUM_SIZE, SAMPLE_RATE, WARP
from tts_app.numerics.cepstrum import log_spectrum_basis
from tts_app.numerics.products import product

# A response rings before its instant as well as after, so each starts this many samples early.
# The whole output is late by as much, 5 ms, which keeps the vocoder causal.
LEAD = 120
_APERIODICITY_AT_0_HZ = -60.0  # dB, as in WORLD
_KNOTS = np.linspace(0, SAMPLE_RATE / 2, 17)  # Hz; the log of a share is taken to be straight between them
_LEAST_SHARE = 1e-3  # of the power


def hertz_of(fft_size: int) -> Floats:
    return np.linspace(0, SAMPLE_RATE / 2, fft_size // 2 + 1, dtype=np.float32)


def taper(size: int, rise: int, fall: int) -> Floats:
    """Without it, a low formant that is still ringing at the end of a response would end in a click."""
    ramp = np.interp(np.arange(size), [0, rise, size - 1 - fall, size - 1], [0, 1, 1, 0])
    return (np.sin(ramp * np.pi / 2) ** 2).astype(np.float32)


def _between(knots: Floats, hertz: Floats) -> Floats:
    """The matrix that interpolates from values at the knots."""
    return np.array([np.interp(hertz, knots, row) for row in np.eye(len(knots))], np.float32)


_FROM_BANDS = _between(np.array([0, *BAND_CENTRES, SAMPLE_RATE / 2]), _KNOTS) * np.float32(np.log(10) / 20)


def log_shares(aperiodicity: Floats) -> tuple[Floats, Floats]:
    """The pulses' and the noise's, of the amplitude at each knot, in voiced frames. The top is all noise."""
    noise = product(np.minimum(aperiodicity, 0), _FROM_BANDS[1:-1]) + _APERIODICITY_AT_0_HZ * _FROM_BANDS[0]
    return np.log(np.maximum(1 - np.exp(2 * noise), _LEAST_SHARE)) / 2, noise


@cache
def to_log_amplitude(fft_size: int) -> Floats:
    """The matrix that takes a mel-cepstrum, followed by its log shares, to each bin."""
    return np.vstack([log_spectrum_basis(CEPSTRUM_SIZE, WARP, fft_size)[0], _between(_KNOTS, hertz_of(fft_size))])
