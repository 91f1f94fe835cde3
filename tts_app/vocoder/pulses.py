"""The periodic part of speech: the response of the spectrum to each closing of the glottis."""

from functools import cache

import numpy as np
from scipy import fft

from tts_app.core.arrays import Floats
from tts_app.core.frames import CEPSTRUM_SIZE, HOP, SAMPLE_RATE, WARP, Frames
from tts_app.numerics.cepstrum import log_spectrum_basis
from tts_app.numerics.interpolation import interpolate
from tts_app.numerics.products import product
from tts_app.vocoder.shaping import LEAD, hertz_of, log_noise_share, taper

FFT_SIZE = 768
LOWEST_F0, HIGHEST_F0 = 40.0, 1000.0
_PITCHES = 256  # for which the glottal source is tabulated
# In harmonics. The glottis opens before it closes, so in recordings the lowest harmonics come earlier than a
# minimum-phase filter would put them: the first three by about 2.5, 1 and 0.5 radians.
_OPENING = 1.6
_RUMBLE = 0.45  # in harmonics: the corner of a high-pass that keeps the pulses' mean out of the output

_FREQUENCY = np.linspace(0, np.pi, FFT_SIZE // 2 + 1, dtype=np.float32)
_TAPER = taper(FFT_SIZE, LEAD // 2, FFT_SIZE // 4)


@cache
def _source() -> tuple[Floats, Floats]:
    """The amplitude and the phase (_PITCHES, bins) of a pulse that has unit power over its period."""
    f0 = np.geomspace(LOWEST_F0, HIGHEST_F0, _PITCHES, dtype=np.float32)[:, None]
    harmonic = hertz_of(FFT_SIZE) / f0
    s = 1j * harmonic / _RUMBLE
    high_pass = s * s / (s * s + 2**0.5 * s + 1)
    return np.abs(high_pass) * np.sqrt(SAMPLE_RATE / f0), np.angle(high_pass) - np.pi / (1 + (harmonic / _OPENING) ** 3)


def add_pulses(sound: Floats, frames: Frames, marks: Floats, f0: Floats) -> None:
    """One for each of the `marks`, which are instants in samples, with the frequency at each."""
    onsets, positions = marks.astype(int), marks / HOP
    cepstrum = interpolate(frames.cepstrum, positions)
    pitch = np.rint(np.log(f0 / LOWEST_F0) * ((_PITCHES - 1) / np.log(HIGHEST_F0 / LOWEST_F0))).astype(int)
    amplitude, phase = (table[pitch] for table in _source())
    to_amplitude, to_phase = log_spectrum_basis(CEPSTRUM_SIZE, WARP, FFT_SIZE)

    amplitude *= np.exp(product(cepstrum, to_amplitude))
    amplitude *= np.sqrt(1 - np.exp(2 * log_noise_share(interpolate(frames.aperiodicity, positions), FFT_SIZE)))
    phase += product(cepstrum, to_phase)
    phase -= (LEAD + marks - onsets).astype(np.float32)[:, None] * _FREQUENCY
    spectra = np.empty(phase.shape, np.complex64)  # real sines and cosines are several times quicker than a complex exp
    np.multiply(amplitude, np.cos(phase), out=spectra.real)
    np.multiply(amplitude, np.sin(phase), out=spectra.imag)
    responses = fft.irfft(spectra)
    responses *= _TAPER
    for onset, response in zip(onsets.tolist(), responses, strict=True):
        sound[onset : onset + FFT_SIZE] += response
