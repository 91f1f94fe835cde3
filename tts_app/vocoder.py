"""What pulses and noise have in common: how they share each frequency, and how their responses begin and end."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from tts_app.core.arrays import Floats
from tts_app.core.frames import BAND_CENTRES, CEPSTRUM_SIZE, FRAME_RATE, HOP, SAMPLE_RATE, WARP, Frames
from tts_app.numerics.cepstrum import log_spectrum_basis
from tts_app.numerics.rows import interpolate, product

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


# MERGED: The periodic part of speech: the response of the spectrum to each closing of the glottis.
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


# MERGED: The noisy part of speech: white noise, filtered a frame at a time.
_NOISE_FFT_SIZE = 2 * HOP
_MARGIN = (_NOISE_FFT_SIZE - HOP) // 2  # the filter has no phase, so it rings on both sides
_FRAMES_OF_NOISE = 1024  # five seconds, after which it comes round again
_SEED = 24000
_RUMBLE_HZ = 200.0  # analysis spreads a low voice's fundamental into the noise beside it

_NOISE_TAPER = taper(_NOISE_FFT_SIZE, _MARGIN, _MARGIN)


@cache
def _white() -> NDArray[np.complex64]:
    """The spectrum of each frame, without its rumble."""
    frames = np.random.default_rng(_SEED).standard_normal((_FRAMES_OF_NOISE, HOP), np.float32)
    above = (hertz_of(_NOISE_FFT_SIZE) / _RUMBLE_HZ) ** 2
    return fft.rfft(np.pad(frames, ((0, 0), (_MARGIN, _MARGIN)))) * (above / np.sqrt(1 + above**2))


def add_noise(sound: Floats, shapes: Floats, frames_before: int) -> None:
    """`shapes` has each frame's mel-cepstrum, followed by its log shares."""
    spectra = _white().take(frames_before + np.arange(len(shapes)), axis=0, mode="wrap")
    spectra *= np.exp(product(shapes, to_log_amplitude(_NOISE_FFT_SIZE)))
    responses = fft.irfft(spectra)
    responses *= _NOISE_TAPER
    for start in range(0, _NOISE_FFT_SIZE, HOP):
        part = sound[LEAD - _MARGIN + start :][: len(shapes) * HOP].reshape(-1, HOP)
        part += responses[:, start : start + HOP]


# MERGED: A streaming mixed-excitation vocoder.
# MERGED:
# MERGED: The aperiodicity shares each frequency between pulses and noise. All of a block's pulses go through one batched FFT
# MERGED: and are overlap-added, and so does its noise.
RINGING = FFT_SIZE  # the samples for which sound goes on after the last frame
_UNVOICED_F0 = 400.0  # the phase runs on at this, so that the first pulse of a vowel comes promptly
_LIMITER_KNEE, _LIMITER_CEILING = 0.8, 0.98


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
        add_pulses(sound, np.hstack([frames.cepstrum, periodic]), *self._pitch_marks(frames.f0))
        add_noise(sound, np.hstack([frames.cepstrum, noisy * (frames.f0 > 0)[:, None]]), self._frames)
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


def _limit(samples: NDArray[np.float32]) -> NDArray[np.float32]:
    """Bend the rare peak that passes the knee, so that nothing clips."""
    loud = np.abs(samples) > _LIMITER_KNEE
    room = _LIMITER_CEILING - _LIMITER_KNEE
    peaks = samples[loud]
    samples[loud] = np.sign(peaks) * (_LIMITER_KNEE + room * np.tanh((np.abs(peaks) - _LIMITER_KNEE) / room))
    return samples
