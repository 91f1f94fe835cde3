"""How prosody depends on the speaking rate: normalisation (Eqs 11-13), and extrapolation past the model's range.

Outside 3.4 to 6.8 syllables a second, syllables are planned at the nearer end of that range, and then scaled and
evened out. When slower, tones also move towards their citation forms. When faster, the syllable before a pause gives
up to a quarter of its time to the others. Pauses, and Eq 14, are in pauses.py.
"""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import PITCH_COEFFICIENTS
from tts_app.core.rate import SLOWEST
from tts_app.numerics import legendre
from tts_app.prosody.values import Prosody, Register

# The paper's SR is seconds a syllable, 1 / rate, so the fastest is the smallest. The model is designed for this range.
FASTEST_SR, SLOWEST_SR = 1 / 6.8, 1 / 3.4

# Citation tones on Chao's scale of five, at even steps through the syllable: 55, 35, 21(2) and 51, with the bends of
# real speech. The last row is the full third tone, 214. Inside a phrase, its rise would be heard as a second tone.
_CHAO_LEVELS = ((5, 5), (3, 3, 4, 5), (2, 1, 1, 2.5), (5, 4.5, 2.7, 1), (2, 1, 1.5, 4))
_THIRD_TONE, _NEUTRAL_TONE, _FULL_THIRD_ROW = 2, 4, 4
_CHAO_STEP = 0.9  # between two levels, in standard deviations of the voice's pitch
_CITATION_RATE = 2.4  # syllables a second; at this rate and below, tones have their citation forms
_INTONATION_KEPT = 0.6  # the share that a citation form keeps of a syllable's distance from its tone's mean level
_CITATION_TONES = np.array(
    [
        legendre.fit(np.interp(np.linspace(0, 1, 50), np.linspace(0, 1, len(each)), each), PITCH_COEFFICIENTS)
        for each in _CHAO_LEVELS
    ]
)
_CITATION_TONES[:, 0] -= _CITATION_TONES[:_FULL_THIRD_ROW, 0].mean()

# Rates, and the power to which durations are raised at each. A power below 1 evens them out. Without that, a short
# syllable is lost in fast speech, and a long one drawls in slow speech.
_DURATION_EXPONENT = ([SLOWEST, 1 / SLOWEST_SR, 1 / FASTEST_SR, 14.0], [0.7, 1.0, 1.0, 0.6])
# Rates, and a factor for the syllable before a pause. It is clear without its lengthening, so fast speech cuts that.
_PREPAUSAL_FACTOR = ([1 / FASTEST_SR, 16.0], [1.0, 0.75])

P = TypeVar("P", bound=Prosody)


def clip_sr(sr: Floats | float) -> Floats:
    """Outside its range, the model is evaluated at the nearer end."""
    return np.clip(sr, FASTEST_SR, SLOWEST_SR)


@stored(
    reference="reference",
    pitch_mean="pitch_mean",
    pitch_mean_slope="pitch_mean_slope",
    pitch_spread_slope="pitch_spread_slope",
    duration_spread_slope="duration_spread_slope",
)
@dataclass(frozen=True)
class RateNormalizer:
    """The distributions of pitch and duration, as smooth functions of SR. Each slope is against SR."""

    reference: float  # normalised prosody is as it would be at this SR
    pitch_mean: Floats  # (tones, 4) at the reference
    pitch_mean_slope: Floats  # (tones, 4)
    pitch_spread_slope: Floats  # (tones, 4) of the log of the spread
    duration_spread_slope: float  # of the log of spread / SR

    def normalize(self, prosody: P, tones: Ints, sr: Floats) -> P:
        """From the SR of each syllable's utterance to the reference."""
        return self._convert(prosody, tones, sr, np.full(len(tones), self.reference))

    def denormalize(self, prosody: P, tones: Ints, sr: float) -> P:
        """From the reference to `sr` (Eqs 11-13)."""
        return self._convert(prosody, tones, np.full(len(tones), self.reference), np.full(len(tones), sr))

    def _convert(self, prosody: P, tones: Ints, source: Floats, target: Floats) -> P:
        """From one SR to another. Energy does not depend on SR (Eq 13)."""
        old, new = (clip_sr(sr) - self.reference for sr in (source, target))
        mean, slope = self.pitch_mean[tones], self.pitch_mean_slope[tones]
        pitch_gain = np.exp((new - old)[:, None] * self.pitch_spread_slope[tones])
        pitch = (prosody.pitch - mean - old[:, None] * slope) * pitch_gain + mean + new[:, None] * slope  # Eq 11
        duration_gain = target / source * np.exp((new - old) * self.duration_spread_slope)
        duration = (prosody.duration - source) * duration_gain + target  # Eq 12
        return replace(prosody, pitch=pitch, duration=duration)


def extrapolate_tones(prosody: Prosody, tones: Ints, rate: float, register: Register) -> Prosody:
    """Below the model's slowest rate, tones move towards their citation forms, as a teacher would say them."""
    amount = float(np.interp(rate, [_CITATION_RATE, 1 / SLOWEST_SR], [1, 0]))
    return blend_citation_tones(prosody, tones, amount, register) if amount else prosody


def citation_tones(register: Register) -> Floats:
    """(5, 4): the four tones, and then the full third tone, relative to the register's mean."""
    return _CITATION_TONES * _CHAO_STEP * register.pitch_spread


def blend_citation_tones(prosody: Prosody, tones: Ints, amount: Floats | float, register: Register) -> Prosody:
    """Moves each contour towards its citation form, by an `amount` from 0 to 1. The neutral tone has no such form."""
    share = amount * (tones != _NEUTRAL_TONE)
    rows = np.where((tones == _THIRD_TONE) & (prosody.pause > 0), _FULL_THIRD_ROW, tones)
    citation = citation_tones(register)[rows]
    citation[:, 0] += register.pitch_mean + _INTONATION_KEPT * (prosody.pitch[:, 0] - register.tone_pitch[tones, 0])
    return replace(prosody, pitch=prosody.pitch + share[:, None] * (citation - prosody.pitch))


def scale_to_rate(prosody: Prosody, rate: float, lengths: Ints) -> Prosody:
    """Makes each utterance's mean syllable last exactly 1 / rate. Outside the model's range, it evens durations too."""
    duration = prosody.duration ** np.interp(rate, *_DURATION_EXPONENT)
    duration[prosody.pause > 0] *= np.interp(rate, *_PREPAUSAL_FACTOR)
    means = np.add.reduceat(duration, np.cumsum(lengths) - lengths) / lengths
    return replace(prosody, duration=duration / np.repeat(means * rate, lengths))
