"""Finds the instants at which a recording's glottal pulses start, so that the vocoder's can be put in step."""

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import HOP, SAMPLE_RATE, Frames
from tts_app.vocoder import LEAD, Vocoder

_BLOCK = 24  # samples that are summed before the fundamental is smoothed
_WINDOW_PERIODS = 3
_ENVELOPE_LAG = 0.1  # periods by which the middle of a pulse's high frequencies follows its start


def pitch_marks(samples: Floats, frames: Frames, f0: Floats) -> tuple[Floats, float]:
    """The marks in samples, and the recording's polarity: 1 if it is the vocoder's, or else -1.

    `f0` has a frequency for every frame, and the marks run on at it wherever `frames` are unvoiced.
    """
    voiced = np.flatnonzero(frames.f0 > 0)
    phase, offset = _fundamental_phase(samples, f0, voiced)
    only_pulses = Frames(f0 * (frames.f0 > 0), frames.cepstrum, np.full((len(f0), 3), -60.0))
    _, usual_offset = _fundamental_phase(Vocoder().render(only_pulses)[LEAD:], f0, voiced)
    phase = np.maximum.accumulate(phase - offset + _ENVELOPE_LAG)
    marks = np.interp(np.arange(np.ceil(phase[0]), phase[-1]), phase, np.arange(len(phase)))
    return marks, 1.0 if np.cos(2 * np.pi * (offset - usual_offset)) > 0 else -1.0


def _fundamental_phase(samples: Floats, f0: Floats, voiced: Ints) -> tuple[Floats, float]:
    """The fundamental's phase at each sample, by complex demodulation, and its phase where the high frequencies are
    strongest. Both are in periods."""
    time = np.arange(len(f0) * HOP)
    samples = np.pad(samples, (0, len(time)))[: len(time)]
    phase = np.cumsum(np.interp(time / HOP, np.arange(len(f0)), f0)) / SAMPLE_RATE
    window = np.hanning(int(_WINDOW_PERIODS * SAMPLE_RATE / _BLOCK / np.median(f0[voiced])) | 1)
    blocks = (samples * np.exp(-2j * np.pi * phase)).reshape(-1, _BLOCK).sum(axis=1)
    fundamental = np.convolve(blocks, window)[len(window) // 2 + voiced * (HOP // _BLOCK)]
    phase += np.interp(time, voiced * HOP + _BLOCK / 2, np.unwrap(np.angle(fundamental))) / (2 * np.pi)
    envelope = np.abs(np.diff(samples, 2, prepend=0, append=0))
    by_frame = (envelope * np.exp(2j * np.pi * phase)).reshape(-1, HOP).sum(axis=1)
    return phase, float(np.angle(by_frame[voiced].sum())) / (2 * np.pi)
