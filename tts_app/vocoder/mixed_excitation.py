"""A streaming mixed-excitation vocoder.

Each pitch period is a pulse plus one period of noise, shared out band by band by the aperiodicity, and
filtered by the minimum-phase response of the spectrum at that instant. All the periods of a block go
through one batched FFT and are overlap-added.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import BAND_CENTRES, CEPSTRUM_SIZE, HOP, SAMPLE_RATE, WARP, Frames
from tts_app.numerics.cepstrum import expand, log_spectrum_basis
from tts_app.numerics.interpolation import interpolate

FFT_SIZE = 1024
# A pulse between two samples rings before it as well as after, so each response starts this much early.
# The whole output is late by as much, 2 ms, which keeps the vocoder causal.
LEAD = 48
LOWEST_F0, HIGHEST_F0 = 40.0, 1000.0
_UNVOICED_F0 = 400.0  # how often noise takes a new spectrum: often enough to keep a stop's burst sharp
_APERIODICITY_AT_0_HZ = -60.0  # dB, as in WORLD
_NOISE_SEED = 24000
_RUMBLE_HZ = 60.0  # the corner of a high-pass that keeps the pulses' mean out of the output
_LIMITER_KNEE, _LIMITER_CEILING = 0.8, 0.98

_FREQUENCY = np.linspace(0, np.pi, FFT_SIZE // 2 + 1, dtype=np.float32)


@cache
def _matrices() -> tuple[Floats, Floats, Floats, NDArray[np.complex64]]:
    hertz = np.linspace(0, SAMPLE_RATE / 2, len(_FREQUENCY))
    knots = (0, *BAND_CENTRES, SAMPLE_RATE / 2)
    bands = np.array([np.interp(hertz, knots, row) for row in np.eye(len(knots))])
    s = 1j * hertz / _RUMBLE_HZ
    high_pass = s**2 / (s**2 + np.sqrt(2) * s + 1)
    return (
        *log_spectrum_basis(CEPSTRUM_SIZE, WARP, FFT_SIZE),
        (bands * np.log(10) / 20).astype(np.float32),
        high_pass.astype(np.complex64),
    )


def _phasor(amplitude: Floats, phase: Floats) -> NDArray[np.complex64]:
    """amplitude * exp(j phase). Real sines and cosines are several times quicker than a complex exp."""
    result = np.empty(phase.shape, np.complex64)
    result.real = amplitude * np.cos(phase)
    result.imag = amplitude * np.sin(phase)
    return result


def _limit(samples: Floats) -> NDArray[np.float32]:
    """Bend the rare peak that passes the knee, so that nothing clips."""
    loud = np.abs(samples) > _LIMITER_KNEE
    room = _LIMITER_CEILING - _LIMITER_KNEE
    peaks = samples[loud]
    samples[loud] = np.sign(peaks) * (_LIMITER_KNEE + room * np.tanh((np.abs(peaks) - _LIMITER_KNEE) / room))
    return samples.astype(np.float32)


class Vocoder:
    """Turns successive blocks of Frames into samples, carrying phase, noise and ringing between them."""

    def __init__(self) -> None:
        self._noise = np.random.default_rng(_NOISE_SEED)
        self._phase = 0.0  # in periods
        self._ringing: Floats = np.zeros(FFT_SIZE)

    def render(self, frames: Frames) -> NDArray[np.float32]:
        """HOP samples for each frame."""
        length = len(frames) * HOP
        marks, f0 = self._pitch_marks(frames.f0)
        onsets = marks.astype(int)
        responses = self._responses(frames, marks, onsets, f0)
        places = onsets[:, None] + np.arange(FFT_SIZE)
        sound = np.bincount(places.ravel(), responses.ravel(), length + FFT_SIZE)
        return self._emit(np.asarray(sound, float), length)

    def silence(self, samples: int) -> NDArray[np.float32]:
        """A pause, into which the last sound dies away."""
        return self._emit(np.zeros(samples + FFT_SIZE), samples)

    def _emit(self, sound: Floats, length: int) -> NDArray[np.float32]:
        sound[:FFT_SIZE] += self._ringing
        self._ringing = sound[length:]
        return _limit(sound[:length])

    def _pitch_marks(self, f0: Floats) -> tuple[Floats, Floats]:
        """The instants, in samples, at which a period starts, and the frequency at each."""
        frequency = np.where(f0 > 0, np.clip(f0, LOWEST_F0, HIGHEST_F0), _UNVOICED_F0).astype(float)
        phase = np.cumsum(np.concatenate([[self._phase], frequency * HOP / SAMPLE_RATE]))
        self._phase = float(phase[-1] % 1)
        marks = np.interp(np.arange(np.ceil(phase[0]), phase[-1]), phase, np.arange(len(phase)) * HOP)
        marks = np.minimum(marks, len(f0) * HOP - 1e-6)
        return marks, frequency[(marks // HOP).astype(int)]

    def _responses(self, frames: Frames, marks: Floats, onsets: Ints, f0: Floats) -> Floats:
        """The sound of each period, (marks, FFT_SIZE)."""
        to_amplitude, to_phase, to_noise_share, high_pass = _matrices()
        positions = marks / HOP
        cepstrum = interpolate(frames.cepstrum, positions)
        voiced = (frames.f0[onsets // HOP] > 0)[:, None]
        aperiodicity = np.zeros((len(marks), len(BAND_CENTRES) + 2), np.float32)  # all noise at the top
        aperiodicity[:, 0] = _APERIODICITY_AT_0_HZ
        aperiodicity[:, 1:-1] = np.minimum(interpolate(frames.aperiodicity, positions), 0)
        noise_share = np.exp(expand(aperiodicity * voiced, to_noise_share))

        period = (SAMPLE_RATE / f0).astype(np.float32)[:, None]
        delay = (LEAD + marks - onsets).astype(np.float32)[:, None]
        excitation = _phasor(np.sqrt(period * (1 - noise_share**2)), -delay * _FREQUENCY)
        excitation += noise_share * fft.rfft(self._noise_between(onsets, period[:, 0]))
        excitation *= _phasor(np.exp(expand(cepstrum, to_amplitude)), expand(cepstrum, to_phase))
        excitation *= high_pass
        return fft.irfft(excitation)

    def _noise_between(self, onsets: Ints, period: Floats) -> Floats:
        """White noise from each mark to the next, (marks, FFT_SIZE)."""
        lengths = np.append(np.diff(onsets), np.rint(period[-1:]).astype(int))
        offsets = np.arange(FFT_SIZE, dtype=np.int16) - LEAD
        inside = (offsets >= 0) & (offsets < lengths.astype(np.int16)[:, None])
        noise = np.zeros(inside.shape, np.float32)
        noise[inside] = self._noise.standard_normal(lengths.sum(), np.float32)
        return noise
