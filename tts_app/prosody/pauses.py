"""How long a pause lasts.

1. `place_pauses`, in breaks.py, puts it there and gives it a break type: B2-2 or B3, even at a comma, or B4.
2. `JunctureModel.mean_pause` gives a length for the break type and its context, at the reference rate (Eq 10).
3. `RateNormalizer`, in speaking_rate.py, converts that to the requested rate, clipped to 3.4-6.8 (Eq 14).
4. `pause_factors` multiplies it by the calibration for the unclipped rate, and lengthens the pause after a paragraph.

The pauses of a recording are taken to another rate by `convert_pauses`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import Break
from tts_app.core.rate import clamp_rate
from tts_app.core.utterance import Utterance
from tts_app.numerics.tree import Forest
from tts_app.prosody.features import UNPUNCTUATED, Context

if TYPE_CHECKING:
    from tts_app.prosody.model import ProsodyModel

# Seconds at the reference rate. The ranges do not overlap, so at every rate a comma's pause is shorter
# than a full stop's, and that is shorter than a paragraph's.
_PAUSE_RANGES = {Break.B2_2: (0.06, 0.15), Break.B3: (0.18, 0.35), Break.B4: (0.45, 0.8)}
_PAUSE_LIMITS = np.array([_PAUSE_RANGES.get(kind, (0, 0)) for kind in Break])
_PARAGRAPH_FACTOR = 1.6  # times a sentence's pause; our corpora have no paragraphs to learn it from

SHORTEST_PAUSE = 0.055  # seconds; a converted pause that is shorter is dropped, except at punctuation
_LONGEST_PHRASE_PAUSE = 0.5  # seconds; the rest of a longer recorded silence is not phrasing
_HESITATIONS_VANISH_AT = 1.5  # times the speaker's rate

T = TypeVar("T", float, Floats)


@stored(forest="forest", pause_shape="pause_shape", pause_scale="pause_scale", mean="mean", variance="variance")
@dataclass(frozen=True)
class JunctureModel:
    """The models of the pause and the four other juncture features, which share a tree for each break type.

    A leaf holds a Gamma for the pause (Eq 4). Its Gaussians, for the other juncture features, are used only to label.
    """

    forest: Forest
    pause_shape: Floats  # (leaves,)
    pause_scale: Floats
    mean: Floats  # (leaves, 4) of the energy dip, the pitch jump and two lengthening factors
    variance: Floats

    def mean_pause(self, context: Context, breaks: Ints) -> Floats:
        """Seconds after each syllable: the mean of its leaf's Gamma (Eq 10), clipped to the range of its break type."""
        leaves = self.forest.leaves(context.features, breaks)
        return np.clip(self.pause_shape[leaves] * self.pause_scale[leaves], *_PAUSE_LIMITS[breaks].T)


@stored(rates="rates", pause_threshold="pausing", b3_threshold="long", log_factor="log_length")
@dataclass(frozen=True)
class PauseCalibration:
    """Curves of how many junctures pause at each rate, and for how long.

    Our corpora's volunteers, reading single sentences, hesitate often when slow and hardly lengthen a pause, and none
    reads at two rates. So the curves take their shape from the corpora, and their steepness from the paper's announcer.
    Each curve is (2, rates): a row for added pauses, which have no punctuation, and a row for pauses at punctuation.
    """

    rates: Floats
    pause_threshold: Floats  # a juncture pauses when its log odds exceed this
    b3_threshold: Floats  # above this, the pause is B3 and not B2-2
    log_factor: Floats  # the log of the factor that multiplies the pause's length

    def at_rate(self, curve: Floats, context: Context, rate: float) -> Floats:
        """The value of one of the curves for each juncture, interpolated in log rate."""
        added, punctuated = (np.interp(np.log(rate), np.log(self.rates), row) for row in curve)
        return np.where(context.juncture > UNPUNCTUATED, punctuated, added)

    def factors(self, context: Context, rate: float) -> Floats:
        return np.exp(self.at_rate(self.log_factor, context, rate))


def pause_factors(
    calibration: PauseCalibration, utterances: Sequence[Utterance], context: Context, rate: float
) -> Floats:
    """What multiplies the pause after each syllable, once Eq 14 has given its length."""
    factors = calibration.factors(context, rate)
    factors[context.last] *= np.where([each.ends_paragraph for each in utterances], _PARAGRAPH_FACTOR, 1)
    return factors


def convert_pauses(
    pauses: Floats, context: Context, model: "ProsodyModel", own: float, rate: float, planned: Bools | bool = True
) -> Floats:
    """Takes recorded pauses from the speaker's `own` rate to `rate`. They grow or shrink as the model's pauses do.

    A pause that is not `planned` at this rate counts as a hesitation: it only stretches when slow, and goes when fast.
    The excess of a long silence follows `scale_silence`, and so does the silence after the last syllable.
    """
    old_scale, new_scale = (
        model.rate_normalizer.pause_ratio(1 / each) * model.calibration.factors(context, each)
        for each in map(clamp_rate, (own, rate))
    )
    growth, kept = new_scale / old_scale, np.append(np.minimum(pauses[:-1], _LONGEST_PHRASE_PAUSE), 0)
    hesitation = np.minimum(growth, own / rate) * np.interp(rate / own, [1, _HESITATIONS_VANISH_AT], [1, 0])
    pauses = kept * np.where(planned, growth, hesitation) + scale_silence(pauses - kept, own, rate)
    return np.where(context.punctuated | (pauses >= SHORTEST_PAUSE), pauses, 0)


def scale_silence(seconds: T, own: float, rate: float) -> T:
    """Silence that is not phrasing shrinks as syllables do, and never grows: more of it would help no listener."""
    return seconds * min(own / rate, 1.0)
