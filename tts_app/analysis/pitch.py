"""F0 tracking. There are two trackers, because each fails where the other is needed.

`track_pitch`, by normalised cross-correlation, is for measuring prosody. It needs no compiler, and no energy at the
fundamental. WORLD's DIO follows the lowest harmonic, so a telephone line, a small microphone or mains hum misleads it.
But DIO follows the edges of a vowel more closely, and clean speech resynthesised from its F0 sounds better.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from tts_app.analysis import import_studio
from tts_app.core.arrays import Floats
from tts_app.core.frames import FRAME_RATE, HOP, SAMPLE_RATE
from tts_app.numerics.markov import viterbi

_LOWEST_F0, _HIGHEST_F0 = 60.0, 550.0
_DIO_STEP = 0.15  # the largest relative change between frames; WORLD's 0.1 loses the end of a fourth tone
_AGREEMENT = 0.15  # the largest relative difference at which the two trackers agree

# The correlation tracker.
_RATE = 8000
_BAND = (110.0, 1300.0)  # Hz
# The amplitude envelope is added to the signal, because otherwise a strong formant is mistaken for F0.
_ENVELOPE_WEIGHT, _ENVELOPE_CUTOFF = 5.0, 400.0  # the cutoff is in Hz
_WINDOW = 176  # samples at _RATE
_SHORTEST, _LONGEST = int(_RATE / _HIGHEST_F0), int(_RATE / _LOWEST_F0) + 1  # periods, in samples at _RATE
_CANDIDATES = 5
_VOICING_THRESHOLD = 0.42  # a correlation
_FAINT = 0.01  # amplitude relative to the loudest frame; a fainter frame is unvoiced
# Path costs in units of correlation: each octave below the highest F0, a jump of an octave, a change of voicing.
_OCTAVE_COST, _JUMP_COST, _SWITCH_COST = 0.02, 4.0, 0.5


def track_pitch(samples: Floats) -> Floats:
    """Each frame's F0 in Hz, or 0, for a few seconds of mono samples at SAMPLE_RATE."""
    correlation, level = _correlations(samples)
    before, middle, after = correlation[:, :-2], correlation[:, 1:-1], correlation[:, 2:]
    shift = (after - before) / np.maximum(4 * middle - 2 * (before + after), 1e-9)  # parabolic interpolation
    is_peak = (middle > before) & (middle >= after)
    periods = np.arange(_SHORTEST, _LONGEST) + np.where(is_peak, shift, 0)
    strength = np.where(is_peak, middle + shift * (after - before) / 4, -1)
    strength -= _OCTAVE_COST * np.log2(periods / _SHORTEST)
    best = np.argsort(-strength, axis=1)[:, :_CANDIDATES]
    strength, periods = np.take_along_axis(strength, best, axis=1), np.take_along_axis(periods, best, axis=1)

    unvoiced = _VOICING_THRESHOLD + np.maximum(1 - level / (_FAINT * level.max() + 1e-30), 0)
    transitions = np.full((len(level), _CANDIDATES + 1, _CANDIDATES + 1, 1), -_SWITCH_COST)
    transitions[1:, :-1, :-1, 0] = -_JUMP_COST * np.abs(np.log2(periods[:-1, :, None] / periods[1:, None]))
    transitions[:, -1, -1] = 0
    path, _ = viterbi(np.column_stack([strength, unvoiced])[..., None], transitions.__getitem__, np.array([len(level)]))
    return np.take_along_axis(np.column_stack([_RATE / periods, np.zeros(len(level))]), path, axis=1)[:, 0]


def track_pitch_dio(samples: Floats) -> Floats:
    """`track_pitch` by DIO, which is 17 times quicker than Harvest and as good for resynthesis."""
    pyworld = import_studio("pyworld")
    rough, times = pyworld.dio(
        samples, SAMPLE_RATE, _LOWEST_F0, _HIGHEST_F0, frame_period=1000 / FRAME_RATE, allowed_range=_DIO_STEP
    )
    return pyworld.stonemask(samples, rough, times, SAMPLE_RATE)


def combine_tracks(correlation: Floats, dio: Floats) -> Floats:
    """DIO's F0, except where the correlation tracker finds voicing and disagrees with it."""
    dio = np.resize(dio, len(correlation))
    return np.where((correlation == 0) | (np.abs(dio - correlation) < _AGREEMENT * correlation), dio, correlation)


def _correlations(samples: Floats) -> tuple[Floats, Floats]:
    """(frames, lags): each window's normalised correlation with those a lag before and after it; and its level."""
    frames, reach = len(samples) // HOP + 1, _WINDOW + 2 * _LONGEST
    size = fft.next_fast_len(frames + FRAME_RATE // 10, real=True) * (_RATE // FRAME_RATE)
    hertz = fft.rfftfreq(size, 1 / _RATE)
    band = hertz**2 / (hertz**2 + _BAND[0] ** 2) / np.sqrt(1 + (hertz / _BAND[1]) ** 6)
    spectrum = fft.rfft(samples, size * SAMPLE_RATE // _RATE)[: len(hertz)] * band
    envelope = np.abs(fft.ifft(spectrum, size))  # periodic at F0, whichever harmonics are present
    spectrum += _ENVELOPE_WEIGHT * fft.rfft(envelope) * band / (1 + (hertz / _ENVELOPE_CUTOFF) ** 4)
    sound = fft.irfft(spectrum, size)
    around = sliding_window_view(np.pad(sound, reach // 2), reach)[:: _RATE // FRAME_RATE][:frames]
    own = around[:, _LONGEST:-_LONGEST]
    length = fft.next_fast_len(reach, real=True)
    products = fft.irfft(fft.rfft(around, length) * fft.rfft(own, length).conj(), length)[:, : 2 * _LONGEST + 1]
    totals = np.cumsum(np.pad(around**2, ((0, 0), (1, 0))), axis=1)
    levels = np.sqrt(totals[:, _WINDOW:] - totals[:, :-_WINDOW] + 1e-20)
    lags, scale = np.arange(_SHORTEST - 1, _LONGEST + 1), levels * levels[:, [_LONGEST]]
    sums = [each[:, _LONGEST + lags] + each[:, _LONGEST - lags] for each in (products, scale)]
    return sums[0] / sums[1], levels[:, _LONGEST]
