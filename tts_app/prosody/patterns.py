"""Syllable pitch, duration and energy as sums of affecting patterns (Eqs 1-3 and 7-9)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.inventory import BASE_SYLLABLES, FINALS, INITIALS, PITCHED_INITIALS, TONES
from tts_app.core.npz import stored
from tts_app.core.plan import Break
from tts_app.numerics import gaussian
from tts_app.numerics.rows import sum_by
from tts_app.prosody.features import Context, Feature, Mood
from tts_app.prosody.values import PAUSES, STATES, Prosody


# MERGED: Fits a value as a sum of effects, one from each of several categorical factors.
@stored(mean="mean", effects="effects", offsets="offsets")
@dataclass(frozen=True)
class Additive:
    """prediction = mean + the sum over factors f of effects[offsets[f] + level of f]."""

    mean: Floats  # (size,)
    effects: Floats  # (all levels, size)
    offsets: Ints  # (factors,)

    def predict(self, levels: Ints) -> Floats:
        """(n, factors) to (n, size)."""
        return self.mean + self.effects[levels + self.offsets].sum(axis=1)

    def effect(self, factor: int) -> Floats:
        """The effect of each level of one factor: (levels, size)."""
        return np.split(self.effects, self.offsets[1:])[factor]

    @classmethod
    def fit(cls, levels: Ints, counts: Sequence[int], values: Floats, ridge: Sequence[float]) -> "Additive":
        """Ridge regression. Each factor has its `counts` of levels, and shrinks as if each level had been
        seen `ridge` more times with no effect, so that a level never seen has none."""
        offsets = np.cumsum([0, *counts[:-1]])
        total = sum(counts)
        columns = levels + offsets
        pairs = columns[:, :, None] * total + columns[:, None, :]
        gram = np.bincount(pairs.ravel(), minlength=total**2).reshape(total, total)
        mean = values.mean(axis=0)
        sums = sum_by(columns.ravel(), np.repeat(values - mean, len(counts), axis=0), total)
        return cls(mean, np.linalg.solve(gram + np.diag(np.repeat(ridge, counts)), sums), offsets)


_TONE_PAIRS = len(Break) * TONES * TONES
_LIGHT, _MIDDLING, _FIRM = 0.1, 1.0, 8.0  # ridges, for factors with a few levels up to those with hundreds
_ENDING_LIMITS = (0, 1, 3)  # syllables from the end of a sentence
_IS_PITCHED = np.isin(range(len(INITIALS)), PITCHED_INITIALS)


@dataclass(frozen=True)
class Factors:
    """What affects one feature, apart from its prosodic state."""

    levels: Callable[[Context, Ints, Ints], Ints]  # from the breaks before and after each syllable
    counts: tuple[int, ...]
    ridge: tuple[float, ...]

    def fit(self, levels: Ints, values: Floats) -> Additive:
        return Additive.fit(levels, self.counts, values, self.ridge)


def _pitch_levels(context: Context, before: Ints, after: Ints) -> Ints:
    tone = context.sound("tone")
    forward = (before * TONES + tone[context.previous]) * TONES + tone
    backward = (after * TONES + tone) * TONES + tone[context.following]
    edge = _TONE_PAIRS + tone
    pitched = _IS_PITCHED[context.sound("initial")]
    until_end = np.searchsorted(_ENDING_LIMITS, context.features[:, Feature.UNTIL_SENTENCE_END])
    return np.column_stack(
        [
            tone,
            np.where(context.first, edge, forward),
            np.where(context.last, edge, backward),
            2 * tone + pitched,
            2 * (PAUSES[before] & ~context.first) + (PAUSES[after] & ~context.last),
            until_end * len(Mood) + context.features[:, Feature.MOOD],
        ]
    )


def _sound_levels(*fields: str) -> Callable[[Context, Ints, Ints], Ints]:
    return lambda context, before, after: np.column_stack([context.sound(field) for field in fields])


# Pitch: the tone, forward and backward coarticulation, whether the contour takes in the initial, a pause on
# either side, and the tune with which a sentence of its mood ends.
PITCH = Factors(
    _pitch_levels,
    (TONES, _TONE_PAIRS + TONES, _TONE_PAIRS + TONES, 2 * TONES, 4, (len(_ENDING_LIMITS) + 1) * len(Mood)),
    (_LIGHT, _FIRM, _FIRM, _FIRM, _MIDDLING, _MIDDLING),
)
# A base syllable's pattern rests on its initial's and its final's, so one that was never heard still has one.
DURATION = Factors(
    _sound_levels("tone", "initial", "final", "base"),
    (TONES, len(INITIALS), len(FINALS), len(BASE_SYLLABLES)),
    (_LIGHT, _FIRM, _FIRM, _FIRM),
)
ENERGY = Factors(_sound_levels("tone", "initial", "final"), (TONES, len(INITIALS), len(FINALS)), (_LIGHT, _FIRM, _FIRM))
FACTORS = (PITCH, DURATION, ENERGY)


def levels_of(factors: Factors, context: Context, breaks: Ints) -> Ints:
    return factors.levels(context, breaks[context.previous], breaks)


@stored(additive="additive", state_levels="state_levels", variance="variance")
@dataclass(frozen=True)
class Patterns:
    """One feature's model. The prosodic state moves only its first coefficient, the level."""

    additive: Additive
    state_levels: Floats  # (STATES,)
    variance: Floats  # (size,) of the residual

    def superimpose(self, levels: Ints, states: Ints) -> Floats:
        values = self.additive.predict(levels)
        values[:, 0] += self.state_levels[states]
        return values

    def expected(self, levels: Ints, state_chances: Floats) -> Floats:
        values = self.additive.predict(levels)
        values[:, 0] += (state_chances * self.state_levels).sum(axis=1)  # BLAS would round each row by its place
        return values

    def log_likelihood(self, values: Floats, levels: Ints, states: Ints) -> Floats:
        return gaussian.log_density(values, self.superimpose(levels, states), self.variance)

    def state_scores(self, values: Floats, levels: Ints) -> Floats:
        """(syllables, STATES): the part of the log likelihood that depends on the state."""
        residual = (values - self.additive.predict(levels))[:, :1]
        return -0.5 * (residual - self.state_levels) ** 2 / self.variance[0]

    @classmethod
    def start(cls, factors: Factors, values: Floats, levels: Ints) -> "Patterns":
        """Patterns fitted with no states, and states spread over what they leave unexplained."""
        additive = factors.fit(levels, values)
        residual = values - additive.predict(levels)
        quantiles = np.quantile(residual[:, 0], (np.arange(STATES) + 0.5) / STATES)
        low, high = np.quantile(residual[:, 0], [0.003, 0.997])
        even = np.linspace(low, high, STATES)
        return cls(additive, (quantiles + even) / 2, residual.var(axis=0) + 1e-8)

    def refit(self, factors: Factors, values: Floats, levels: Ints, states: Ints) -> "Patterns":
        """The patterns given the states' levels, and then those levels given the patterns."""
        unexplained = values.copy()
        unexplained[:, 0] -= self.state_levels[states]
        additive = factors.fit(levels, unexplained)
        miss = (unexplained - additive.predict(levels))[:, 0]
        shift = np.bincount(states, miss, STATES) / (np.bincount(states, minlength=STATES) + 1)
        fitted = replace(self, additive=additive, state_levels=self.state_levels + shift)
        residual = values - fitted.superimpose(levels, states)
        return replace(fitted, variance=(residual**2).mean(axis=0) + 1e-8)


def tone_contours(pitch: Patterns) -> Floats:
    """(tones, 4): each tone after a voiceless initial, in the middle of a statement and away from any pause."""
    tone, _, _, onset, pause, ending = map(pitch.additive.effect, range(len(PITCH.counts)))
    return pitch.additive.mean + tone + onset[::2] + pause[0] + ending[-len(Mood) + Mood.STATEMENT]


# MERGED: Restores the spread of pitch and duration that is lost by always taking the expected values.
_RESTORED = 0.95  # of the recordings' spread; the rest is taken for the noise of measuring them
_MOST_GAIN = 1.6
_SHORTEST_SYLLABLE = 0.45  # of the mean; a sum of patterns has no floor of its own


@stored(
    pitch_centre="pitch_centre",
    pitch_gain="pitch_gain",
    duration_centre="duration_centre",
    duration_gain="duration_gain",
)
@dataclass(frozen=True)
class VarianceScaling:
    """Fixed gains about fixed centres, for prosody at the reference pace."""

    pitch_centre: Floats  # (4,)
    pitch_gain: Floats  # (4,)
    duration_centre: float
    duration_gain: float

    def apply(self, prosody: Prosody) -> Prosody:
        duration = self.duration_centre + (prosody.duration - self.duration_centre) * self.duration_gain
        return replace(
            prosody,
            pitch=self.pitch_centre + (prosody.pitch - self.pitch_centre) * self.pitch_gain,
            duration=np.maximum(duration, _SHORTEST_SYLLABLE * self.duration_centre),
        )

    @classmethod
    def fit(cls, generated: Prosody, recorded: Prosody) -> "VarianceScaling":
        pitch = _gain(generated.pitch, recorded.pitch)
        pitch[2:] = pitch[1]  # a contour keeps its shape
        duration = float(_gain(generated.duration, recorded.duration))
        return cls(generated.pitch.mean(axis=0), pitch, float(generated.duration.mean()), duration)


def _gain(generated: Floats, recorded: Floats) -> Floats:
    return np.clip(_RESTORED * recorded.std(axis=0) / (generated.std(axis=0) + 1e-9), 1, _MOST_GAIN)
