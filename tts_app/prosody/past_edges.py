"""What becomes of syllables that are slower or faster than any the model has heard."""

from dataclasses import replace

import numpy as np

from tts_app.core.arrays import Ints
from tts_app.core.plan import PITCH_COEFFICIENTS
from tts_app.core.rate import SLOWEST
from tts_app.numerics import legendre
from tts_app.prosody.rate_normalizer import FASTEST_PACE, SLOWEST_PACE
from tts_app.prosody.register import Register
from tts_app.prosody.values import Prosody

# Chao's five levels, evenly through the syllable: 55, 35, 214 and 51, each with the turn that a voice gives it.
# Inside a phrase the third tone rises only part of the way, or it would be heard as a second.
_CHAO_LEVELS = ((5, 5), (3, 3, 4, 5), (2, 1, 1, 2.5), (5, 4.5, 2.7, 1), (2, 1, 1.5, 4))
_THIRD, _NEUTRAL, _FINAL_THIRD = 2, 4, 4
_LEVEL = 0.9  # the step between two of them, in standard deviations of the voice's pitch
_IN_FULL = 2.4  # syllables a second
_TUNE_KEPT = 0.6  # of a syllable's distance from its tone's usual level

_FULL_TONES = np.array(
    [
        legendre.fit(np.interp(np.linspace(0, 1, 50), np.linspace(0, 1, len(each)), each), PITCH_COEFFICIENTS)
        for each in _CHAO_LEVELS
    ]
)
_FULL_TONES[:, 0] -= _FULL_TONES[:_NEUTRAL, 0].mean()

# Durations are raised to a power, by rate. Else a short syllable is lost when fast, and a long one drawls when slow.
_EVENNESS = ([SLOWEST, 1 / SLOWEST_PACE, 1 / FASTEST_PACE, 14.0], [0.7, 1.0, 1.0, 0.6])
# A factor, by rate. The syllable before a pause needs no lengthening to be heard, so in a hurry it gives up time.
_BEFORE_PAUSE = ([1 / FASTEST_PACE, 16.0], [1.0, 0.75])


def fullness(rate: float) -> float:
    """Slow speech has time to draw each tone as a teacher does."""
    return float(np.interp(rate, [_IN_FULL, 1 / SLOWEST_PACE], [1, 0]))


def with_full_tones(prosody: Prosody, tones: Ints, amount: float, register: Register) -> Prosody:
    """Moved by an `amount` from 0 to 1 towards Chao's shapes. The neutral tone has no shape to draw."""
    share = amount * (tones != _NEUTRAL)
    shapes = np.where((tones == _THIRD) & (prosody.pause > 0), _FINAL_THIRD, tones)
    full = _FULL_TONES[shapes] * _LEVEL * register.pitch_spread
    full[:, 0] += register.pitch_mean + _TUNE_KEPT * (prosody.pitch[:, 0] - register.tone_pitch[tones, 0])
    return replace(prosody, pitch=prosody.pitch + share[:, None] * (full - prosody.pitch))


def at_exact_rate(prosody: Prosody, rate: float, lengths: Ints) -> Prosody:
    """Make each utterance's mean syllable last exactly 1 / rate."""
    duration = prosody.duration ** np.interp(rate, *_EVENNESS)
    duration[prosody.pause > 0] *= np.interp(rate, *_BEFORE_PAUSE)
    means = np.add.reduceat(duration, np.cumsum(lengths) - lengths) / lengths
    return replace(prosody, duration=duration / np.repeat(means * rate, lengths))
