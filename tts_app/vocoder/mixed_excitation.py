"""A streaming mixed-excitation vocoder.

The aperiodicity shares each frequency between pulses and noise. All of a block's pulses go through one batched FFT
and are overlap-added, and so does its noise.
"""

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Floats
from tts_app.core.frames import FRAME_RATE, HOP, Frames
from tts_app.vocoder.noise import add_noise
from tts_app.vocoder.pulses import FFT_SIZE, HIGHEST_F0, LOWEST_F0, add_pulses
from tts_app.vocoder.shaping import log_shares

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
