"""Frames to samples: a streaming mixed-excitation vocoder.

The aperiodicity divides each frequency's power between glottal pulses and noise. All of a block's pulses go through
one batched FFT and are overlap-added, and so does its noise. This replaces the usual MLSA filter, which runs a sample
at a time. A pulse is the spectrum's minimum-phase response, with its lowest harmonics advanced.
Loudness is fixed in training, and never normalised by a sentence's peak.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from tts_app.core.arrays import Floats
from tts_app.core.frames import BAND_CENTRES, CEPSTRUM_SIZE, FRAME_RATE, HOP, SAMPLE_RATE, WARP, Frames
from tts_app.numerics.cepstrum import log_spectrum_basis
from tts_app.numerics.rows import interpolate, product

LOWEST_F0, HIGHEST_F0 = 40.0, 1000.0
_UNVOICED_F0 = 400.0  # the phase advances at this frequency when unvoiced, so that a vowel's first pulse comes promptly
# A response rings before its instant as well as after, so each starts this many samples early.
# The whole output is late by as much, 5 ms, which keeps the vocoder causal.
_LEAD = 120
_LIMITER_KNEE, _LIMITER_CEILING = 0.8, 0.98

_APERIODICITY_AT_0_HZ = -60.0  # dB, as in WORLD
_KNOTS = np.linspace(0, SAMPLE_RATE / 2, 17)  # Hz; the log shares of pulses and noise are interpolated between these
_MIN_PULSE_SHARE = 1e-3  # of the power

_PULSE_FFT_SIZE = 768
RINGING = _PULSE_FFT_SIZE  # the samples for which sound goes on after the last frame
_SOURCE_PITCHES = 256  # the number of pitches at which the glottal source is tabulated
# In harmonics. The glottis opens before it closes, so in recordings the lowest harmonics come earlier than a
# minimum-phase filter would put them: the first three by about 2.5, 1 and 0.5 radians.
_PHASE_LEAD_CORNER = 1.6
_PULSE_HIGH_PASS = 0.45  # in harmonics; it keeps the pulses' mean out of the output

_NOISE_FFT_SIZE = 2 * HOP
_NOISE_MARGIN = (_NOISE_FFT_SIZE - HOP) // 2  # the filter has zero phase, so it rings on both sides
_NOISE_FRAMES = 1024  # five seconds, after which the noise repeats
_NOISE_SEED = 24000
_NOISE_HIGH_PASS = 200.0  # Hz; analysis leaks a low voice's fundamental into the noise around it


class Vocoder:
    """Turns successive blocks of Frames into samples, carrying phase, noise and ringing between them."""

    def __init__(self) -> None:
        self._frames = 0
        self._phase = 0.0  # in periods
        self._ringing: Floats = np.zeros(RINGING, np.float32)

    def render(self, frames: Frames) -> NDArray[np.float32]:
        """HOP samples for each frame."""
        sound = np.zeros(len(frames) * HOP + RINGING, np.float32)
        periodic, noisy = log_shares(frames.aperiodicity)
        _add_pulses(sound, np.hstack([frames.cepstrum, periodic]), *self._pitch_marks(frames.f0))
        _add_noise(sound, np.hstack([frames.cepstrum, noisy * (frames.f0 > 0)[:, None]]), self._frames)
        self._frames += len(frames)
        return self._emit(sound)

    def silence(self, samples: int) -> NDArray[np.float32]:
        """A pause, into which the last sound dies away."""
        return self._emit(np.zeros(samples + RINGING, np.float32))

    def _emit(self, sound: NDArray[np.float32]) -> NDArray[np.float32]:
        sound[:RINGING] += self._ringing
        self._ringing = sound[-RINGING:]
        return _limit(sound[:-RINGING])

    def _pitch_marks(self, f0: Floats) -> tuple[Floats, Floats]:
        """The instants, in samples, at which a voiced period starts, and the frequency at each."""
        frequency = np.where(f0 > 0, np.clip(f0, LOWEST_F0, HIGHEST_F0), _UNVOICED_F0).astype(float)
        phase = np.cumsum(np.concatenate([[self._phase], frequency / FRAME_RATE]))
        self._phase = float(phase[-1] % 1)
        marks = np.interp(np.arange(np.ceil(phase[0]), phase[-1]), phase, np.arange(len(phase)) * HOP)
        marks = np.minimum(marks, len(f0) * HOP - 1e-6)
        frame = marks.astype(int) // HOP
        voiced = f0[frame] > 0
        return marks[voiced], frequency[frame[voiced]]


def log_shares(aperiodicity: Floats) -> tuple[Floats, Floats]:
    """The log amplitude shares of the pulses and of the noise, at each knot. The Nyquist frequency is all noise."""
    to_knots = _bands_to_knots()
    noise = product(np.minimum(aperiodicity, 0), to_knots[1:-1]) + _APERIODICITY_AT_0_HZ * to_knots[0]
    return np.log(np.maximum(1 - np.exp(2 * noise), _MIN_PULSE_SHARE)) / 2, noise


@cache
def to_log_amplitude(fft_size: int) -> Floats:
    """The matrix that takes a mel-cepstrum, followed by its log shares, to the log amplitude of each bin."""
    from_knots = _interpolation_matrix(_KNOTS, _bin_frequencies(fft_size))
    return np.vstack([log_spectrum_basis(CEPSTRUM_SIZE, WARP, fft_size)[0], from_knots])


def _add_pulses(sound: Floats, filters: Floats, marks: Floats, f0: Floats) -> None:
    """Adds the response to a pulse at each pitch mark. `filters` has each frame's mel-cepstrum and log shares."""
    onsets, filters = marks.astype(int), interpolate(filters, marks / HOP)
    pitch = np.rint(np.log(f0 / LOWEST_F0) * ((_SOURCE_PITCHES - 1) / np.log(HIGHEST_F0 / LOWEST_F0))).astype(int)
    source_amplitude, source_phase = _glottal_source()
    amplitude = product(filters, to_log_amplitude(_PULSE_FFT_SIZE))
    np.exp(amplitude, out=amplitude)
    amplitude *= source_amplitude[pitch]
    phase = product(np.column_stack([_LEAD + marks - onsets, filters[:, :CEPSTRUM_SIZE]]), _to_phase())
    phase += source_phase[pitch]
    spectra = np.empty(phase.shape, np.complex64)  # real sines and cosines are several times quicker than a complex exp
    np.multiply(amplitude, np.cos(phase), out=spectra.real)
    np.multiply(amplitude, np.sin(phase, out=phase), out=spectra.imag)
    responses = fft.irfft(spectra)
    responses *= _taper(_PULSE_FFT_SIZE, _LEAD // 2, _PULSE_FFT_SIZE // 4)
    for onset, response in zip(onsets.tolist(), responses, strict=True):
        part = sound[onset : onset + _PULSE_FFT_SIZE]
        part += response


@cache
def _glottal_source() -> tuple[Floats, Floats]:
    """The amplitude and the phase (_SOURCE_PITCHES, bins) of a pulse that has unit power over its period."""
    f0 = np.geomspace(LOWEST_F0, HIGHEST_F0, _SOURCE_PITCHES, dtype=np.float32)[:, None]
    harmonic = _bin_frequencies(_PULSE_FFT_SIZE) / f0
    s = 1j * harmonic / _PULSE_HIGH_PASS
    high_pass = s * s / (s * s + 2**0.5 * s + 1)
    phase = np.angle(high_pass) - np.pi / (1 + (harmonic / _PHASE_LEAD_CORNER) ** 3)
    return np.abs(high_pass) * np.sqrt(SAMPLE_RATE / f0), phase


@cache
def _to_phase() -> Floats:
    """The matrix that takes a delay in samples, followed by a mel-cepstrum, to the phase of each bin."""
    delay = _bin_frequencies(_PULSE_FFT_SIZE) * (-2 * np.pi / SAMPLE_RATE)
    return np.vstack([delay, log_spectrum_basis(CEPSTRUM_SIZE, WARP, _PULSE_FFT_SIZE)[1]])


def _add_noise(sound: Floats, filters: Floats, frames_before: int) -> None:
    """Adds white noise, filtered a frame at a time. `filters` has each frame's mel-cepstrum and log shares."""
    spectra = _noise_spectra().take(frames_before + np.arange(len(filters)), axis=0, mode="wrap")
    spectra *= np.exp(product(filters, to_log_amplitude(_NOISE_FFT_SIZE)))
    responses = fft.irfft(spectra)
    responses *= _taper(_NOISE_FFT_SIZE, _NOISE_MARGIN, _NOISE_MARGIN)
    for start in range(0, _NOISE_FFT_SIZE, HOP):
        part = sound[_LEAD - _NOISE_MARGIN + start :][: len(filters) * HOP].reshape(-1, HOP)
        part += responses[:, start : start + HOP]


@cache
def _noise_spectra() -> NDArray[np.complex64]:
    """The spectrum of each frame of white noise, high-passed."""
    frames = np.random.default_rng(_NOISE_SEED).standard_normal((_NOISE_FRAMES, HOP), np.float32)
    above = (_bin_frequencies(_NOISE_FFT_SIZE) / _NOISE_HIGH_PASS) ** 2
    return fft.rfft(np.pad(frames, ((0, 0), (_NOISE_MARGIN, _NOISE_MARGIN)))) * (above / np.sqrt(1 + above**2))


def _limit(samples: NDArray[np.float32]) -> NDArray[np.float32]:
    """A soft limiter for the rare peak that passes the knee, so that nothing clips."""
    loud = np.abs(samples) > _LIMITER_KNEE
    room = _LIMITER_CEILING - _LIMITER_KNEE
    peaks = samples[loud]
    samples[loud] = np.sign(peaks) * (_LIMITER_KNEE + room * np.tanh((np.abs(peaks) - _LIMITER_KNEE) / room))
    return samples


@cache
def _taper(size: int, rise: int, fall: int) -> Floats:
    """A window for responses. Without it, a low formant that is still ringing at a response's end would click."""
    ramp = np.interp(np.arange(size), [0, rise, size - 1 - fall, size - 1], [0, 1, 1, 0])
    return (np.sin(ramp * np.pi / 2) ** 2).astype(np.float32)


@cache
def _bands_to_knots() -> Floats:
    """The matrix that takes decibels at 0 Hz, each band and the Nyquist frequency to log amplitude at the knots."""
    return _interpolation_matrix(np.array([0, *BAND_CENTRES, SAMPLE_RATE / 2]), _KNOTS) * np.float32(np.log(10) / 20)


def _interpolation_matrix(knots: Floats, hertz: Floats) -> Floats:
    return np.array([np.interp(hertz, knots, row) for row in np.eye(len(knots))], np.float32)


def _bin_frequencies(fft_size: int) -> Floats:
    return np.linspace(0, SAMPLE_RATE / 2, fft_size // 2 + 1, dtype=np.float32)
