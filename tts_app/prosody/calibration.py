"""Stored curves of how many junctures pause at each rate, and for how long.

Volunteers reading single sentences hesitate often when slow, and hardly lengthen a pause. So the curves take
their shape from the corpora, and their steepness from the announcer of the papers.
"""

from dataclasses import dataclass, replace

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import Break
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.core.utterance import Punctuation
from tts_app.prosody.break_syntax import BreakSyntax
from tts_app.prosody.context import UNPUNCTUATED, Context
from tts_app.prosody.junctures import JunctureModel
from tts_app.prosody.rate_normalizer import FASTEST_PACE, SLOWEST_PACE, RateNormalizer

# The announcer's slow, normal and fast readings: syllables a second, and seconds of pause a syllable.
_ANNOUNCER_RATES, _ANNOUNCER_PAUSING = np.array([3.78, 5.05, 5.52]), np.array([0.142, 0.064, 0.046])
_RATES = np.array([SLOWEST, 1 / SLOWEST_PACE, *_ANNOUNCER_RATES, 1 / FASTEST_PACE, FASTEST])
_SLOW_EDGE, _SLOW, _NORMAL, _FAST, _FAST_EDGE = range(1, 6)  # places in _RATES
_LOG_STEPS = np.diff(np.log(_RATES))

_ADDED, _MARKED = range(2)  # the kinds of pause: where there is no punctuation, and where there is
_ADDED_AT_SLOW_EDGE = 0.048  # pauses a syllable, in the texts that it is fitted on
# Of each kind's pauses that the rate decides, the share that are B3 and not B2-2, at each of _RATES.
_LONG_SHARES = np.array([[0.4, 0.25, 0.2, 0.1, 0.05, 0, 0], [1, 0.95, 0.93, 0.8, 0.7, 0.4, 0.4]])
_ALWAYS = -1000.0  # a threshold that every mark passes
# Pauses grow and shrink by at least these powers of pace, in each step of _RATES.
_LEAST_POWERS = np.array([1.0, 1.0, 1.0, 1.0, 1.0, 1.1])


@stored(rates="rates", pausing="pausing", long="long", log_length="log_length")
@dataclass(frozen=True)
class Calibration:
    """Each curve is (kinds of pause, rates), and is straight between `rates` on a log scale."""

    rates: Floats
    pausing: Floats  # the urge above which a juncture pauses
    long: Floats  # the urge above which that pause is B3
    log_length: Floats  # what multiplies a pause

    def pausing_breaks(self, context: Context, urges: Floats, rate: float) -> Ints:
        """B2-2, B3 or B4 where there is a pause, and B1 elsewhere."""
        long, pausing = (urges > self._at(context, rate, curve) for curve in (self.long, self.pausing))
        ends_sentence = context.juncture > Punctuation.FULL_STOP
        return np.where(ends_sentence, Break.B4, np.where(long, Break.B3, np.where(pausing, Break.B2_2, Break.B1)))

    def lengthening(self, context: Context, rate: float) -> Floats:
        return np.exp(self._at(context, rate, self.log_length))

    def _at(self, context: Context, rate: float, curve: Floats) -> Floats:
        added, marked = (np.interp(np.log(rate), np.log(self.rates), row) for row in curve)
        return np.where(context.juncture > UNPUNCTUATED, marked, added)

    @classmethod
    def fit(
        cls, context: Context, break_syntax: BreakSyntax, junctures: JunctureModel, normalizer: RateNormalizer
    ) -> "Calibration":
        """On these texts, the time in each kind of pause then changes with rate as the announcer's did."""
        urges = break_syntax.urges(context)
        inner = (context.juncture <= Punctuation.FULL_STOP) & ~context.last
        added, marked = inner & (context.juncture <= UNPUNCTUATED), inner & (context.juncture > UNPUNCTUATED)
        decided = [urges[rows & np.isfinite(urges)] for rows in (added, marked)]
        breaths = np.isposinf(urges[added]).sum()
        counts = _added_shape(context, break_syntax, added) * max(_ADDED_AT_SLOW_EDGE * len(urges) - breaths, 0)
        long_counts = _LONG_SHARES * [counts, np.full(len(_RATES), len(decided[_MARKED]))]
        pausing = [_passed_by(counts, decided[_ADDED]), np.full(len(_RATES), _ALWAYS)]
        long = list(map(_passed_by, long_counts, decided))
        unscaled = cls(_RATES, np.array(pausing), np.array(long), np.zeros(_LONG_SHARES.shape))

        pauses = [junctures.pause(context, unscaled.pausing_breaks(context, urges, rate)) for rate in _RATES]
        time = np.log([[each[rows].sum() + 1 for each in pauses] for rows in (added, marked)])
        learned = np.log([normalizer.pause_growth(1 / rate) for rate in _RATES])
        return replace(unscaled, log_length=_log_growth(time) - learned + learned[_NORMAL])


def _passed_by(counts: Floats, urges: Floats) -> Floats:
    """The thresholds that so many of the urges pass."""
    ranked = np.sort(urges)[::-1] if len(urges) else np.zeros(1)
    return np.interp(counts, np.arange(len(ranked)), ranked)


def _added_shape(context: Context, break_syntax: BreakSyntax, added: Bools) -> Floats:
    """The number of added pauses at each of _RATES, against the slow edge's. It is the model's expected number,
    raised to the power at which their time follows the announcer's if each stretches as a syllable does."""
    expected = np.log([break_syntax.pause_chance(context, 1 / rate)[added].sum() + 1 for rate in _RATES])
    # The second term stands in where the corpora show no change with rate.
    shape = np.minimum.accumulate(expected) - 0.01 * np.log(_RATES)
    ratio = np.log(_ANNOUNCER_PAUSING[0] / _ANNOUNCER_PAUSING[1]) - _LOG_STEPS[_SLOW]
    shape = np.exp((shape - shape[_SLOW_EDGE]) * ratio / (shape[_SLOW] - shape[_NORMAL]))
    return np.array([np.exp(_LOG_STEPS[0]), *shape[1:-1], 0])


def _log_growth(time: Floats) -> Floats:
    """(2, rates): each pause's length against the normal rate's, given the log `time` that their number and
    types alone would take."""
    announcer = np.zeros(len(_LOG_STEPS))
    announcer[_SLOW:_FAST] = -np.diff(np.log(_ANNOUNCER_PAUSING))
    announcer[_FAST] = announcer[_NORMAL] / _LOG_STEPS[_NORMAL] * _LOG_STEPS[_FAST]  # her last slope goes on
    falls = np.maximum(announcer + np.diff(time), _LEAST_POWERS * _LOG_STEPS)
    growth = -np.cumsum(np.column_stack([np.zeros(2), falls]), axis=1)
    growth -= growth[:, [_NORMAL]]
    growth[_ADDED] = growth.min(axis=0)  # an added pause never outlasts a comma's
    return growth
