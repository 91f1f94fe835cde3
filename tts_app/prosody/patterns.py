"""Syllable pitch, duration and energy as sums of affecting patterns (Eqs 1-3 and 7-9), and their variance scaling.

An affecting factor, such as the tone, is categorical. Its pattern holds one effect for each of its levels. Beyond
the paper's, Eq 1 has patterns for a pause on either side and for the end of a sentence in each Mood. Eqs 2 and 3 have
one for the initial, and Eq 2 for the final. Tones are the spoken ones, because the front end has applied sandhi.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.inventory import BASE_SYLLABLES, FINALS, INITIALS, PITCHED_INITIALS, TONES
from tts_app.core.npz import stored
from tts_app.core.plan import Break
from tts_app.numerics import gaussian
from tts_app.prosody.features import Context, Feature, Mood
from tts_app.prosody.values import IS_PAUSE, Prosody

_TONE_PAIRS = len(Break) * TONES * TONES
_WEAK, _MEDIUM, _STRONG = 0.1, 1.0, 8.0  # ridge penalties, for factors with a few levels up to those with hundreds
_ENDING_LIMITS = (0, 1, 3)  # syllables from the end of a sentence
_IS_PITCHED = np.isin(range(len(INITIALS)), PITCHED_INITIALS)
_SHORTEST_SYLLABLE = 0.45  # of the mean; a sum of patterns has no floor of its own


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


@stored(additive="additive", state_levels="state_levels", variance="variance")
@dataclass(frozen=True)
class Patterns:
    """The model of pitch, of duration or of energy. The prosodic state shifts only the first coefficient."""

    additive: Additive
    state_levels: Floats  # (STATES,) each state's shift
    variance: Floats  # (size,) of the residual

    def expected(self, levels: Ints, state_posteriors: Floats) -> Floats:
        """The sum of the patterns, averaged over the states (Eqs 7-9)."""
        values = self.additive.predict(levels)
        values[:, 0] += (state_posteriors * self.state_levels).sum(axis=1)  # BLAS's rounding would depend on the batch
        return values

    def given_states(self, levels: Ints, states: Ints) -> Floats:
        values = self.additive.predict(levels)
        values[:, 0] += self.state_levels[states]
        return values

    def log_likelihood(self, values: Floats, levels: Ints, states: Ints) -> Floats:
        """Eqs 1-3."""
        return gaussian.log_density(values, self.given_states(levels, states), self.variance)

    def state_scores(self, values: Floats, levels: Ints) -> Floats:
        """(syllables, STATES): the part of the log likelihood that depends on the state."""
        residual = (values - self.additive.predict(levels))[:, :1]
        return -0.5 * (residual - self.state_levels) ** 2 / self.variance[0]


@stored(
    pitch_centre="pitch_centre",
    pitch_gain="pitch_gain",
    duration_centre="duration_centre",
    duration_gain="duration_gain",
)
@dataclass(frozen=True)
class VarianceScaling:
    """Fixed gains that restore the spread of normalised pitch and duration. Taking expected values narrows it."""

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


@dataclass(frozen=True)
class Factors:
    """The affecting factors of pitch, of duration or of energy, other than the prosodic state."""

    levels: Callable[[Context, Ints, Ints], Ints]  # (syllables, factors), given the breaks before and after each
    counts: tuple[int, ...]  # how many levels each factor has
    ridge: tuple[float, ...]


def levels_of(factors: Factors, context: Context, breaks: Ints) -> Ints:
    return factors.levels(context, breaks[context.previous], breaks)


def _pitch_levels(context: Context, before: Ints, after: Ints) -> Ints:
    tone = context.sound("tone")
    forward = (before * TONES + tone[context.previous]) * TONES + tone
    backward = (after * TONES + tone) * TONES + tone[context.following]
    edge = _TONE_PAIRS + tone
    until_end = np.searchsorted(_ENDING_LIMITS, context.features[:, Feature.UNTIL_SENTENCE_END])
    return np.column_stack(
        [
            tone,
            np.where(context.first, edge, forward),  # forward coarticulation, by the break and the two tones
            np.where(context.last, edge, backward),  # backward coarticulation
            2 * tone + _IS_PITCHED[context.sound("initial")],  # the contour includes a voiced initial
            2 * (IS_PAUSE[before] & ~context.first) + (IS_PAUSE[after] & ~context.last),
            until_end * len(Mood) + context.features[:, Feature.MOOD],  # sentence-final intonation
        ]
    )


def _sound_levels(*fields: str) -> Callable[[Context, Ints, Ints], Ints]:
    return lambda context, before, after: np.column_stack([context.sound(field) for field in fields])


PITCH = Factors(
    _pitch_levels,
    (TONES, _TONE_PAIRS + TONES, _TONE_PAIRS + TONES, 2 * TONES, 4, (len(_ENDING_LIMITS) + 1) * len(Mood)),
    (_WEAK, _STRONG, _STRONG, _STRONG, _MEDIUM, _MEDIUM),
)
# The initial and the final are factors too, so a base syllable that was never recorded still gets a fitting length.
DURATION = Factors(
    _sound_levels("tone", "initial", "final", "base"),
    (TONES, len(INITIALS), len(FINALS), len(BASE_SYLLABLES)),
    (_WEAK, _STRONG, _STRONG, _STRONG),
)
ENERGY = Factors(
    _sound_levels("tone", "initial", "final"), (TONES, len(INITIALS), len(FINALS)), (_WEAK, _STRONG, _STRONG)
)
FACTORS = (PITCH, DURATION, ENERGY)


def tone_contours(pitch: Patterns) -> Floats:
    """(tones, 4): each tone after a voiceless initial, in the middle of a statement and away from any pause."""
    tone, _, _, onset, pause, ending = map(pitch.additive.effect, range(len(PITCH.counts)))
    return pitch.additive.mean + tone + onset[::2] + pause[0] + ending[-len(Mood) + Mood.STATEMENT]
