"""The noisy part of speech: white noise, filtered a few milliseconds at a time."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from tts_app.core.arrays import Floats
from tts_app.core.frames import CEPSTRUM_SIZE, HOP, WARP, Frames
from tts_app.numerics.cepstrum import log_spectrum_basis
from tts_app.numerics.products import product
from tts_app.vocoder.shaping import LEAD, hertz_of, log_noise_share, taper

_STEP = HOP // 2  # samples with one spectrum: few enough to keep a stop's burst sharp
_FFT_SIZE = 4 * _STEP
_MARGIN = (_FFT_SIZE - _STEP) // 2  # the filter has no phase, so it rings on both sides
_STEPS_OF_NOISE = 2048  # five seconds, after which it comes round again
_SEED = 24000
_RUMBLE_HZ = 200.0  # analysis spreads a low voice's fundamental into the noise beside it

_TAPER = taper(_FFT_SIZE, _STEP, _STEP)


@cache
def _white() -> NDArray[np.complex64]:
    """The spectrum of each step, without its rumble."""
    steps = np.random.default_rng(_SEED).standard_normal((_STEPS_OF_NOISE, _STEP), np.float32)
    above = (hertz_of(_FFT_SIZE) / _RUMBLE_HZ) ** 2
    return fft.rfft(np.pad(steps, ((0, 0), (_MARGIN, _MARGIN)))) * (above / np.sqrt(1 + above**2))


def add_noise(sound: Floats, frames: Frames, frames_before: int) -> None:
    level = product(frames.cepstrum, log_spectrum_basis(CEPSTRUM_SIZE, WARP, _FFT_SIZE)[0])
    level += log_noise_share(frames.aperiodicity, _FFT_SIZE) * (frames.f0 > 0)[:, None]
    gain = np.repeat(np.exp(level), 2, axis=0)
    gain[1:-1:2] = np.sqrt(gain[:-2:2] * gain[2::2])  # a frame's second step is half way to the next frame
    spectra = _white()[(2 * frames_before + np.arange(len(gain))) % _STEPS_OF_NOISE]
    spectra *= gain
    responses = fft.irfft(spectra)
    responses *= _TAPER
    for start in range(0, _FFT_SIZE, _STEP):
        sound[LEAD - _MARGIN + start :][: len(gain) * _STEP] += responses[:, start : start + _STEP].ravel()
