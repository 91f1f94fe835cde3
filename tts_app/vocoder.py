"""Frames to samples: a streaming mixed-excitation vocoder.

The excitation divides each frequency's power between glottal pulses and noise. All of a block's pulses go through
one batched FFT and are overlap-added, and so does its noise. This replaces the usual MLSA filter, which runs a sample
at a time. A pulse is the spectrum's minimum-phase response, with its lowest harmonics advanced. A network adds a phase
of its own, and a random one that differs in each pulse, which makes noise in step with the pulses, as breath does.
Loudness is fixed in training, and never normalised by a sentence's peak.

`training/networks/vocoder.py` applies the same Sources in PyTorch, so that a network can be trained through them.
"""

import math
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy import fft
from numpy.typing import NDArray

from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import BAND_CENTRES, CEPSTRUM_SIZE, FRAME_RATE, HOP, KNOTS, SAMPLE_RATE, WARP, Frames
from tts_app.numerics.cepstrum import log_spectrum_basis, warped
from tts_app.numerics.network import exp_matmul, matmul
from tts_app.numerics.rows import interpolate_each

LOWEST_F0, HIGHEST_F0 = 40.0, 1000.0
_UNVOICED_F0 = 400.0  # the phase advances at this frequency when unvoiced, so that a vowel's first pulse comes promptly
# A response rings before its instant as well as after, so each starts this many samples early.
# The whole output is late by as much, 5 ms, which keeps the vocoder causal.
LEAD = 120
_LIMITER_KNEE, _LIMITER_CEILING = 0.8, 0.98

_APERIODICITY_AT_0_HZ = -60.0  # dB, as in WORLD
_MIN_PULSE_SHARE = 1e-3  # of the power

RINGING = 768  # the samples in a pulse's response, for which sound goes on after the last frame
NETWORK_RINGING = 512  # enough for a network's filters, which are trained at this length
_SOURCE_PITCHES = 256  # the number of pitches at which the glottal source is tabulated
# In harmonics. The glottis opens before it closes, so in recordings the lowest harmonics come earlier than a
# minimum-phase filter would put them: the first three by about 2.5, 1 and 0.5 radians.
_PHASE_LEAD_CORNER = 1.6
_PULSE_HIGH_PASS = 0.45  # in harmonics; it keeps the pulses' mean out of the output

_NOISE_FFT_SIZE = 2 * HOP
NOISE_MARGIN = (_NOISE_FFT_SIZE - HOP) // 2  # the filter has zero phase, so it rings on both sides
_NOISE_ROWS = 1024  # frames or pulses, after which the noise repeats: about five seconds
_NOISE_SEED = 24000
_NOISE_HIGH_PASS = 200.0  # Hz; analysis leaks a low voice's fundamental into the noise around it
_CACHED_SOURCES = 8


class PulseSource(NamedTuple):
    to_log_amplitude: Floats  # (cepstrum and shares, bins)
    to_phase: Floats  # (a delay in samples, cepstrum and phases, bins)
    amplitude: Floats  # (pitches, bins) of a glottal pulse that has unit power over its period
    phase: Floats
    deviates: Floats  # (_NOISE_ROWS, KNOTS) from a standard normal distribution
    taper: Floats


class NoiseSource(NamedTuple):
    to_log_amplitude: Floats
    spectra: NDArray[np.complex64]  # (_NOISE_ROWS, bins) of frames of white noise, high-passed
    taper: Floats


class Vocoder:
    """Turns successive blocks of Frames into samples, carrying phase, noise and ringing between them."""

    def __init__(self) -> None:
        self._frames = self._pulses = 0
        self._phase = 0.0  # in periods
        self._ringing: Floats = np.zeros(RINGING, np.float32)

    def render(self, frames: Frames) -> NDArray[np.float32]:
        """HOP samples for each frame."""
        if frames.excitation is None:
            excitation, ringing = mixed_excitation(frames.aperiodicity), RINGING
        else:
            excitation, ringing = frames.excitation, NETWORK_RINGING
        sound = np.zeros(len(frames) * HOP + RINGING, np.float32)
        self._add_pulses(sound, pulse_source(ringing, frames.warp), frames.f0, frames.cepstrum, excitation)
        self._add_noise(sound, noise_source(frames.warp), frames.cepstrum, excitation[:, 0] * (frames.f0 > 0)[:, None])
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
        frequency = np.where(f0 > 0, np.minimum(np.maximum(f0, LOWEST_F0, dtype=float), HIGHEST_F0), _UNVOICED_F0)
        phase = np.concatenate([[self._phase], frequency / FRAME_RATE]).cumsum()
        periods, self._phase = np.arange(math.ceil(self._phase), phase[-1]), float(phase[-1]) % 1
        marks = np.interp(periods, phase, np.arange(0.0, len(phase) * HOP, HOP))
        marks = np.minimum(marks, len(f0) * HOP - 1e-6)
        frame = marks.astype(int) // HOP
        voiced = f0[frame] > 0
        return marks[voiced], frequency[frame[voiced]]

    def _add_pulses(self, sound: Floats, source: PulseSource, f0: Floats, cepstrum: Floats, excitation: Floats) -> None:
        """Adds the response to a pulse at each pitch mark."""
        marks, f0 = self._pitch_marks(f0)
        onsets, pitch = marks.astype(int), source_pitches(f0)
        cepstrum, excitation = interpolate_each([cepstrum, excitation], marks / HOP)
        _, shares, phases, jitter = excitation.swapaxes(0, 1)
        phases = phases + jitter * _cyclic_rows(source.deviates, self._pulses, len(marks))
        self._pulses += len(marks)

        amplitude = exp_matmul(_columns(cepstrum, shares), source.to_log_amplitude)
        amplitude *= source.amplitude.take(pitch, axis=0)
        phase = matmul(_columns((LEAD + marks - onsets)[:, None], cepstrum, phases), source.to_phase)
        phase += source.phase.take(pitch, axis=0)
        responses = fft.irfft(_from_polar(amplitude, phase))
        responses *= source.taper
        _overlap_add(sound, onsets, responses)

    def _add_noise(self, sound: Floats, source: NoiseSource, cepstrum: Floats, shares: Floats) -> None:
        """Adds white noise, filtered a frame at a time."""
        amplitude = exp_matmul(_columns(cepstrum, shares), source.to_log_amplitude)
        responses = fft.irfft(amplitude * _cyclic_rows(source.spectra, self._frames, len(shares)))
        self._frames += len(shares)
        responses *= source.taper
        for start in range(0, _NOISE_FFT_SIZE, HOP):
            part = sound[LEAD - NOISE_MARGIN + start :][: len(cepstrum) * HOP].reshape(-1, HOP)
            part += responses[:, start : start + HOP]


def mixed_excitation(aperiodicity: Floats) -> Floats:
    """The `Frames.excitation` for bands of aperiodicity. The Nyquist frequency is all noise."""
    to_knots = _bands_to_knots()
    excitation = np.zeros((len(aperiodicity), 4, len(KNOTS)), np.float32)
    excitation[:, 0] = matmul(np.minimum(aperiodicity, 0), to_knots[1:-1]) + _APERIODICITY_AT_0_HZ * to_knots[0]
    excitation[:, 1] = np.log(np.maximum(1 - np.exp(2 * excitation[:, 0]), _MIN_PULSE_SHARE)) / 2
    return excitation


def source_pitches(f0: Floats) -> Ints:
    """The row of a PulseSource for each frequency."""
    return np.rint(np.log(f0 / LOWEST_F0) * ((_SOURCE_PITCHES - 1) / math.log(HIGHEST_F0 / LOWEST_F0))).astype(int)


@lru_cache(_CACHED_SOURCES)
def pulse_source(size: int, warp: float) -> PulseSource:
    """For responses of `size` samples."""
    f0 = np.geomspace(LOWEST_F0, HIGHEST_F0, _SOURCE_PITCHES, dtype=np.float32)[:, None]
    harmonic = _bin_frequencies(size) / f0
    s = 1j * harmonic / _PULSE_HIGH_PASS
    high_pass = s * s / (s * s + 2**0.5 * s + 1)
    to_amplitude, to_minimum_phase = log_spectrum_basis(CEPSTRUM_SIZE, warp, size)
    from_knots, delay = _knots_to_bins(size, warp), _bin_frequencies(size) * (-2 * np.pi / SAMPLE_RATE)
    return PulseSource(
        np.vstack([to_amplitude, from_knots]),
        np.vstack([delay, to_minimum_phase, from_knots]),
        np.abs(high_pass) * np.sqrt(SAMPLE_RATE / f0),
        np.angle(high_pass) - np.pi / (1 + (harmonic / _PHASE_LEAD_CORNER) ** 3),
        np.random.default_rng(_NOISE_SEED + 1).standard_normal((_NOISE_ROWS, len(KNOTS)), np.float32),
        _taper(size, LEAD // 2, size // 4),
    )


@lru_cache(_CACHED_SOURCES)
def noise_source(warp: float) -> NoiseSource:
    frames = np.random.default_rng(_NOISE_SEED).standard_normal((_NOISE_ROWS, HOP), np.float32)
    above = (_bin_frequencies(_NOISE_FFT_SIZE) / _NOISE_HIGH_PASS) ** 2
    return NoiseSource(
        np.vstack([log_spectrum_basis(CEPSTRUM_SIZE, warp, _NOISE_FFT_SIZE)[0], _knots_to_bins(_NOISE_FFT_SIZE, warp)]),
        fft.rfft(np.pad(frames, ((0, 0), (NOISE_MARGIN, NOISE_MARGIN)))) * (above / np.sqrt(1 + above**2)),
        _taper(_NOISE_FFT_SIZE, NOISE_MARGIN, NOISE_MARGIN),
    )


def _from_polar(amplitude: Floats, phase: Floats) -> NDArray[np.complex64]:
    """Real sines and cosines are much quicker than a complex exponential."""
    part = np.cos(phase)
    part *= amplitude
    spectra = part.astype(np.complex64)
    np.multiply(np.sin(phase, out=part), amplitude, out=spectra.imag)
    return spectra


def _overlap_add(sound: Floats, onsets: Ints, responses: Floats) -> None:
    """Responses that are far enough apart not to overlap are added in one operation."""
    length = responses.shape[1]
    windows = np.ndarray((len(sound) - length + 1, length), sound.dtype, sound, strides=2 * sound.strides)
    apart = (onsets.searchsorted(onsets + length) - np.arange(len(onsets))).max(initial=0)
    for first in range(apart):
        windows[onsets[first::apart]] += responses[first::apart]


def _cyclic_rows(table: NDArray[Any], first: int, count: int) -> NDArray[Any]:
    """`count` rows of a table that repeats. It is not copied, unless they pass its end."""
    rows = table[first : first + count]
    return rows if len(rows) == count else table.take(np.arange(first, first + count), axis=0, mode="wrap")


def _columns(*parts: Floats) -> Floats:
    return np.concatenate(parts, axis=1, dtype=np.float32)


def _limit(samples: NDArray[np.float32]) -> NDArray[np.float32]:
    """A soft limiter for the rare peak that passes the knee, so that nothing clips."""
    loud = np.abs(samples) > _LIMITER_KNEE
    if np.count_nonzero(loud):
        room, peaks = _LIMITER_CEILING - _LIMITER_KNEE, samples[loud]
        samples[loud] = np.sign(peaks) * (_LIMITER_KNEE + room * np.tanh((np.abs(peaks) - _LIMITER_KNEE) / room))
    return samples


def _taper(size: int, rise: int, fall: int) -> Floats:
    """A window for responses. Without it, a low formant that is still ringing at a response's end would click."""
    ramp = np.interp(np.arange(size), [0, rise, size - 1 - fall, size - 1], [0, 1, 1, 0])
    return (np.sin(ramp * np.pi / 2) ** 2).astype(np.float32)


@cache
def _bands_to_knots() -> Floats:
    """The matrix that takes decibels at 0 Hz, each band and the Nyquist frequency to log amplitude at the knots."""
    bands = np.array([0, *BAND_CENTRES, SAMPLE_RATE / 2])
    return _interpolation_matrix(bands, np.array(KNOTS)) * np.float32(np.log(10) / 20)


def _knots_to_bins(fft_size: int, warp: float) -> Floats:
    """The knots move with the formants when `warp` is not the usual one."""
    radians = 2 * np.pi / SAMPLE_RATE
    return _interpolation_matrix(
        np.array(KNOTS), warped(warped(_bin_frequencies(fft_size) * radians, warp), -WARP) / radians
    )


def _interpolation_matrix(knots: Floats, hertz: Floats) -> Floats:
    return np.array([np.interp(hertz, knots, row) for row in np.eye(len(knots))], np.float32)


def _bin_frequencies(fft_size: int) -> Floats:
    return np.linspace(0, SAMPLE_RATE / 2, fft_size // 2 + 1, dtype=np.float32)
