"""The five juncture models: pause (Eqs 4 and 10), energy dip, pitch jump and two lengthening factors."""

from dataclasses import dataclass, replace

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import Break
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.core.utterance import Punctuation
from tts_app.numerics import gamma, gaussian
from tts_app.numerics.rows import sum_by
from tts_app.numerics.tree import Forest
from tts_app.prosody.breaks import BreakSyntax
from tts_app.prosody.features import UNPUNCTUATED, Context, questions
from tts_app.prosody.patterns import DURATION, levels_of
from tts_app.prosody.speaking_rate import FASTEST_SR, SLOWEST_SR, RateNormalizer
from tts_app.prosody.values import Measured
from tts_app.training.clustering import gaussian_score, grow_forest

PAUSE, DIP, PITCH_JUMP, LONGER_THAN_LAST, LONGER_THAN_NEXT = range(5)
NO_PAUSE = 0.001  # seconds; a Gamma cannot take zero
_GAMMA = slice(0, 3)  # of the statistics; the rest are the Gaussians'
_GAUSSIANS = slice(3, None)
_PARAMETERS = 10
# A break type that is never seen keeps a pause of this many seconds, as if seen once.
_USUAL_PAUSE = np.array([NO_PAUSE, NO_PAUSE, NO_PAUSE, 0.1, NO_PAUSE, 0.25, 0.5])
# In seconds. They do not overlap, so a stronger break always pauses for longer.
_PAUSE_LIMITS = np.array([(0, 0), (0, 0), (0, 0), (0.06, 0.15), (0, 0), (0.18, 0.35), (0.45, 0.8)])


def juncture_cues(context: Context, measured: Measured) -> Floats:
    """(syllables, 5). Pitch is compared without its tone, and duration without its tone and syllable."""
    tone = context.sound("tone")
    level = measured.pitch[:, 0]
    level = level - (np.bincount(tone, level) / np.maximum(np.bincount(tone), 1))[tone]
    levels = levels_of(DURATION, context, np.full(len(tone), Break.B1))  # no break is known yet, or needed
    expected = DURATION.fit(levels, measured.duration[:, None]).predict(levels)
    length = measured.duration - expected[:, 0]
    return np.column_stack(
        [
            np.maximum(measured.pause, NO_PAUSE),
            measured.dip,
            np.roll(level, -1) - level,
            length - np.where(context.first, 0, np.roll(length, 1)),
            length - np.roll(length, -1),
        ]
    )


def _statistics(cues: Floats) -> Floats:
    return np.hstack([gamma.statistics(cues[:, PAUSE]), gaussian.statistics(cues[:, DIP:])])


@stored(forest="forest", pause_shape="pause_shape", pause_scale="pause_scale", mean="mean", variance="variance")
@dataclass(frozen=True)
class JunctureModel:
    """A tree for each break type. A leaf holds a Gamma for the pause, and Gaussians for the other cues."""

    forest: Forest
    pause_shape: Floats  # (leaves,)
    pause_scale: Floats
    mean: Floats  # (leaves, 4)
    variance: Floats

    def pause(self, context: Context, breaks: Ints) -> Floats:
        """The mean of each leaf's Gamma (Eq 10), held within the limits of its break."""
        leaves = self.forest.leaves(context.features, breaks)
        return np.clip(self.pause_shape[leaves] * self.pause_scale[leaves], *_PAUSE_LIMITS[breaks].T)

    def log_likelihood(self, context: Context, cues: Floats, breaks: Ints | int) -> Floats:
        leaf = self.forest.leaves(context.features, breaks)
        pause = gamma.log_likelihood(gamma.statistics(cues[:, PAUSE]), self.pause_shape[leaf], self.pause_scale[leaf])
        rest = gaussian.log_density(cues[:, DIP:], self.mean[leaf], self.variance[leaf])
        return np.where(context.last, 0.0, pause + rest)

    @classmethod
    def fit(cls, context: Context, cues: Floats, breaks: Ints) -> "JunctureModel":
        inner = ~context.last
        features, statistics, breaks = context.features[inner], _statistics(cues[inner]), breaks[inner]
        floor = 0.02 * cues[inner, DIP:].var(axis=0) + 1e-9

        def score(sums: Floats) -> Floats:
            pause = gamma.log_likelihood(sums[..., _GAMMA], *gamma.fit(sums[..., _GAMMA]))
            return pause + gaussian_score(floor)(sums[..., _GAUSSIANS])

        forest = grow_forest(
            features,
            statistics,
            questions(),
            score,
            penalty=_PARAMETERS,
            min_count=100,
            trees=breaks,
            tree_count=len(Break),
        )
        sums = sum_by(forest.leaves(features, breaks), statistics, forest.leaf_count)
        sums[:, _GAUSSIANS] += statistics[:, _GAUSSIANS].mean(axis=0)
        for kind in Break:
            if not (breaks == kind).any():
                sums[forest.leaf[kind], _GAMMA] = gamma.statistics(_USUAL_PAUSE[[kind]])
        return cls(forest, *gamma.fit(sums[:, _GAMMA]), *gaussian.moments(sums[:, _GAUSSIANS], floor))


# MERGED: Stored curves of how many junctures pause at each rate, and for how long.
# MERGED:
# MERGED: Volunteers reading single sentences hesitate often when slow, and hardly lengthen a pause. So the curves take
# MERGED: their shape from the corpora, and their steepness from the announcer of the papers.
# The announcer's slow, normal and fast readings: syllables a second, and seconds of pause a syllable.
_ANNOUNCER_RATES, _ANNOUNCER_PAUSING = np.array([3.78, 5.05, 5.52]), np.array([0.142, 0.064, 0.046])
_RATES = np.array([SLOWEST, 1 / SLOWEST_SR, *_ANNOUNCER_RATES, 1 / FASTEST_SR, FASTEST])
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
class PauseCalibration:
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
    ) -> "PauseCalibration":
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
