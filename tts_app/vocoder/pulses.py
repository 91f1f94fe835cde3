"""The periodic part of speech: the response of the spectrum to each closing of the glottis."""

from functools import cache

import numpy as np
from scipy import fft

from tts_app.core.arrays import Floats
from tts_app.core.frames import CEPSTRUM_SIZE, HOP, SAMPLE_RATE, WARP
from tts_app.numerics.cepstrum import log_spectrum_basis
from tts_app.numerics.interpolation import interpolate
from tts_app.numerics.products import product
from tts_app.vocoder.shaping import LEAD, hertz_of, taper, to_log_amplitude

FFT_SIZE = 768
LOWEST_F0, HIGHEST_F0 = 40.0, 1000.0
_PITCHES = 256  # for which the glottal source is tabulated
# In harmonics. The glottis opens before it closes, so in recordings the lowest harmonics come earlier than a
# minimum-phase filter would put them: the first three by about 2.5, 1 and 0.5 radians.
_OPENING = 1.6
_RUMBLE = 0.45  # in harmonics: the corner of a high-pass that keeps the pulses' mean out of the output

_TAPER = taper(FFT_SIZE, LEAD // 2, FFT_SIZE // 4)


@cache
def _source() -> tuple[Floats, Floats]:
    """The amplitude and the phase (_PITCHES, bins) of a pulse that has unit power over its period."""
    f0 = np.geomspace(LOWEST_F0, HIGHEST_F0, _PITCHES, dtype=np.float32)[:, None]
    harmonic = hertz_of(FFT_SIZE) / f0
    s = 1j * harmonic / _RUMBLE
    high_pass = s * s / (s * s + 2**0.5 * s + 1)
    return np.abs(high_pass) * np.sqrt(SAMPLE_RATE / f0), np.angle(high_pass) - np.pi / (1 + (harmonic / _OPENING) ** 3)


@cache
def _to_phase() -> Floats:
    """From a delay in samples, followed by a mel-cepstrum."""
    delay = hertz_of(FFT_SIZE) * (-2 * np.pi / SAMPLE_RATE)
    return np.vstack([delay, log_spectrum_basis(CEPSTRUM_SIZE, WARP, FFT_SIZE)[1]])


def add_pulses(sound: Floats, shapes: Floats, marks: Floats, f0: Floats) -> None:
    """One for each of the `marks`, which are instants in samples, with the frequency at each.

    `shapes` has each frame's mel-cepstrum, followed by its log shares.
    """
    onsets, shapes = marks.astype(int), interpolate(shapes, marks / HOP)
    pitch = np.rint(np.log(f0 / LOWEST_F0) * ((_PITCHES - 1) / np.log(HIGHEST_F0 / LOWEST_F0))).astype(int)
    source_amplitude, source_phase = _source()
    amplitude = product(shapes, to_log_amplitude(FFT_SIZE))
    np.exp(amplitude, out=amplitude)
    amplitude *= source_amplitude[pitch]
    phase = product(np.column_stack([LEAD + marks - onsets, shapes[:, :CEPSTRUM_SIZE]]), _to_phase())
    phase += source_phase[pitch]
    spectra = np.empty(phase.shape, np.complex64)  # real sines and cosines are several times quicker than a complex exp
    np.multiply(amplitude, np.cos(phase), out=spectra.real)
    np.multiply(amplitude, np.sin(phase, out=phase), out=spectra.imag)
    responses = fft.irfft(spectra)
    responses *= _TAPER
    for onset, response in zip(onsets.tolist(), responses, strict=True):
        part = sound[onset : onset + FFT_SIZE]
        part += response
