"""Takes the speaking rate out of prosody, and puts any other rate back in (Eqs 11-14).

`pace` is the paper's SR: an utterance's mean syllable duration in seconds, the inverse of our rate.
"""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.inventory import TONES
from tts_app.core.npz import stored
from tts_app.core.plan import PITCH_COEFFICIENTS
from tts_app.core.rate import SLOWEST
from tts_app.numerics import gamma, legendre
from tts_app.prosody.values import Prosody, Register

# The range that the model was designed for. Past it, the model is asked about the nearer edge.
FASTEST_SR, SLOWEST_SR = 1 / 6.8, 1 / 3.4
# Slopes are shrunk as if this many more syllables, 20 ms from the usual pace, had shown none.
_SLOPE_RIDGE = 200 * 0.02**2
_MOST_SHAPE_EXPONENT = 0.5  # a steeper change of shape could shorten the shortest pauses as speech slows
_USUAL_PAUSES = (0.08, 0.2, 0.45)  # seconds; added to those seen, which a small corpus may lack

P = TypeVar("P", bound=Prosody)


def _line(x: Floats, y: Floats) -> Floats:
    """The intercept and the shrunk slope of each column of y: (2, columns)."""
    centred = x - x.mean()
    slope = centred @ y / (centred @ centred + _SLOPE_RIDGE)
    return np.array([y.mean(axis=0) - slope * x.mean(), slope])


def _relative_slope(x: Floats, deviation: Floats) -> Floats:
    """How the size of a deviation grows with x, as a share of its usual size."""
    return _line(x, np.abs(deviation) / (np.abs(deviation).mean(axis=0) + 1e-9))[1]


@stored(
    reference="reference",
    pitch_mean="pitch_mean",
    pitch_mean_slope="pitch_mean_slope",
    pitch_spread_slope="pitch_spread_slope",
    duration_spread_slope="duration_spread_slope",
    pause_gamma="pause_gamma",
    pause_exponents="pause_exponents",
)
@dataclass(frozen=True)
class RateNormalizer:
    """Each distribution is a smooth function of pace. Normalised prosody is as it would be at `reference`."""

    reference: float
    pitch_mean: Floats  # (tones, 4) at the reference
    pitch_mean_slope: Floats  # (tones, 4)
    pitch_spread_slope: Floats  # (tones, 4) of the log of the spread
    duration_spread_slope: float  # of the log of spread / pace
    pause_gamma: Floats  # shape and scale at the reference
    pause_exponents: Floats  # the shape and the mean grow as these powers of pace

    @classmethod
    def fit(cls, prosody: Prosody, tones: Ints, pace: Floats, teaching: Bools) -> "RateNormalizer":
        """`pace` is that of each syllable's utterance. Only `teaching` rows say how things change with it."""
        reference = float(np.clip(pace.mean(), FASTEST_SR, SLOWEST_SR))
        offset = np.clip(pace, FASTEST_SR, SLOWEST_SR) - reference
        mean, mean_slope, spread_slope = np.zeros((3, TONES, prosody.pitch.shape[1]))
        mean[:] = prosody.pitch.mean(axis=0)
        for tone in np.unique(tones[teaching]):
            rows = teaching & (tones == tone)
            mean[tone], mean_slope[tone] = _line(offset[rows], prosody.pitch[rows])
            deviation = prosody.pitch[rows] - mean[tone] - offset[rows, None] * mean_slope[tone]
            spread_slope[tone] = _relative_slope(offset[rows], deviation)
        duration_slope = _relative_slope(offset[teaching], (prosody.duration / pace - 1)[teaching])

        paused = teaching & (prosody.pause > 0)
        pauses = np.append(prosody.pause[paused], _USUAL_PAUSES)
        slowness = np.append(np.log1p(offset[paused] / reference), np.zeros(len(_USUAL_PAUSES)))
        exponent = _power(slowness, np.log(pauses))
        neutral = pauses / np.exp(exponent * slowness)
        scatter = np.abs(np.log(neutral) - np.log(neutral).mean())
        shape_exponent = -2 * _power(slowness, scatter / scatter.mean())  # shape is about 1 / variance of logs
        return cls(
            reference,
            mean,
            mean_slope,
            spread_slope,
            float(duration_slope),
            np.array(gamma.fit(gamma.statistics(neutral).sum(axis=0))),
            np.array([np.clip(shape_exponent, -_MOST_SHAPE_EXPONENT, _MOST_SHAPE_EXPONENT), exponent]),
        )

    def normalize(self, prosody: P, tones: Ints, pace: Floats) -> P:
        return self._move(prosody, tones, pace, np.full(len(tones), self.reference))

    def invert(self, prosody: P, tones: Ints, pace: float) -> P:
        return self._move(prosody, tones, np.full(len(tones), self.reference), np.full(len(tones), pace))

    def invert_pauses(self, pauses: Floats, pace: float) -> Floats:
        return gamma.transfer(pauses, self._pause_gamma(self.reference), self._pause_gamma(pace))

    def pause_growth(self, pace: float) -> float:
        """The mean pause at this pace, against the reference's."""
        return float(np.prod(self._pause_gamma(pace)) / np.prod(self.pause_gamma))

    def _move(self, prosody: P, tones: Ints, source: Floats, target: Floats) -> P:
        """From one pace to another. Energy does not depend on pace (Eq 13)."""
        old, new = (np.clip(pace, FASTEST_SR, SLOWEST_SR) - self.reference for pace in (source, target))
        mean, slope = self.pitch_mean[tones], self.pitch_mean_slope[tones]
        widening = np.exp((new - old)[:, None] * self.pitch_spread_slope[tones])
        pitch = (prosody.pitch - mean - old[:, None] * slope) * widening + mean + new[:, None] * slope
        spread = target / source * np.exp((new - old) * self.duration_spread_slope)
        duration = (prosody.duration - source) * spread + target
        pause = gamma.transfer(prosody.pause, self._pause_gamma(source), self._pause_gamma(target))
        return replace(prosody, pitch=pitch, duration=duration, pause=pause)

    def _pause_gamma(self, pace: Floats | float) -> tuple[Floats, Floats]:
        slower = np.clip(pace, FASTEST_SR, SLOWEST_SR) / self.reference
        shape_growth, mean_growth = (slower**exponent for exponent in self.pause_exponents)
        return self.pause_gamma[0] * shape_growth, self.pause_gamma[1] * mean_growth / shape_growth


def _power(log_pace: Floats, y: Floats) -> float:
    """The shrunk slope of y against the log of pace."""
    usual_pace = 0.2  # puts log pace on the scale of pace, which the ridge is meant for
    return float(_line(usual_pace * log_pace, y)[1] * usual_pace)


# MERGED: What becomes of syllables that are slower or faster than any the model has heard.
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
_EVENNESS = ([SLOWEST, 1 / SLOWEST_SR, 1 / FASTEST_SR, 14.0], [0.7, 1.0, 1.0, 0.6])
# A factor, by rate. The syllable before a pause needs no lengthening to be heard, so in a hurry it gives up time.
_BEFORE_PAUSE = ([1 / FASTEST_SR, 16.0], [1.0, 0.75])


def fullness(rate: float) -> float:
    """Slow speech has time to draw each tone as a teacher does."""
    return float(np.interp(rate, [_IN_FULL, 1 / SLOWEST_SR], [1, 0]))


def with_full_tones(prosody: Prosody, tones: Ints, amount: float, register: Register) -> Prosody:
    """Moved by an `amount` from 0 to 1 towards Chao's shapes. The neutral tone has no shape to draw."""
    share = amount * (tones != _NEUTRAL)
    shapes = np.where((tones == _THIRD) & (prosody.pause > 0), _FINAL_THIRD, tones)
    full = _FULL_TONES[shapes] * _LEVEL * register.pitch_spread
    full[:, 0] += register.pitch_mean + _TUNE_KEPT * (prosody.pitch[:, 0] - register.tone_pitch[tones, 0])
    return replace(prosody, pitch=prosody.pitch + share[:, None] * (full - prosody.pitch))


def scale_to_rate(prosody: Prosody, rate: float, lengths: Ints) -> Prosody:
    """Make each utterance's mean syllable last exactly 1 / rate."""
    duration = prosody.duration ** np.interp(rate, *_EVENNESS)
    duration[prosody.pause > 0] *= np.interp(rate, *_BEFORE_PAUSE)
    means = np.add.reduceat(duration, np.cumsum(lengths) - lengths) / lengths
    return replace(prosody, duration=duration / np.repeat(means * rate, lengths))
