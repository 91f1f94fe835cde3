"""The noisy part of speech: white noise, filtered a frame at a time."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from tts_app.core.arrays import Floats
from tts_app.core.frames import HOP
from tts_app.numerics.products import product
from tts_app.vocoder.shaping import LEAD, hertz_of, taper, to_log_amplitude

_FFT_SIZE = 2 * HOP
_MARGIN = (_FFT_SIZE - HOP) // 2  # the filter has no phase, so it rings on both sides
_FRAMES_OF_NOISE = 1024  # five seconds, after which it comes round again
_SEED = 24000
_RUMBLE_HZ = 200.0  # analysis spreads a low voice's fundamental into the noise beside it

_TAPER = taper(_FFT_SIZE, _MARGIN, _MARGIN)


@cache
def _white() -> NDArray[np.complex64]:
    """The spectrum of each frame, without its rumble."""
    frames = np.random.default_rng(_SEED).standard_normal((_FRAMES_OF_NOISE, HOP), np.float32)
    above = (hertz_of(_FFT_SIZE) / _RUMBLE_HZ) ** 2
    return fft.rfft(np.pad(frames, ((0, 0), (_MARGIN, _MARGIN)))) * (above / np.sqrt(1 + above**2))


def add_noise(sound: Floats, shapes: Floats, frames_before: int) -> None:
    """`shapes` has each frame's mel-cepstrum, followed by its log shares."""
    spectra = _white().take(frames_before + np.arange(len(shapes)), axis=0, mode="wrap")
    spectra *= np.exp(product(shapes, to_log_amplitude(_FFT_SIZE)))
    responses = fft.irfft(spectra)
    responses *= _TAPER
    for start in range(0, _FFT_SIZE, HOP):
        part = sound[LEAD - _MARGIN + start :][: len(shapes) * HOP].reshape(-1, HOP)
        part += responses[:, start : start + HOP]
