"""A voice's pitch range, and the conversion of another voice's Plan into it.

The range is measured on what the voice plans, and not on its recordings. Their spread includes creak, tracking errors
and the differences between sessions, which no Plan has: it can be twice as wide.
"""

import math
from collections import defaultdict

import numpy as np

from tts_app.core.plan import PitchRange, Plan, PlannedSyllable
from tts_app.core.ranges import clamp
from tts_app.engine.plan_check import LOG_PITCHES, PITCH_SPREADS, clamp_plan
from tts_app.numerics import legendre

# An everyday mix of tones and of sentence lengths, on which the range is measured.
RANGE_TEXT = (
    "还有1个银行，就在学校旁边的马路上。"
    "听说那座房子已经有一百多年的历史，不少外地游客都会专门过来拍照，可是住在附近的人反而很少进去看看。"
)

# Ranges that differ by less are one voice's, whatever rounding or a later release has done to the measurement.
_SAME_MEAN = 0.3 * math.log(2) / 12  # in log F0
_SAME_SPREAD = 0.1  # in the log of their ratio
_GAIN_LIMITS = (0.5, 2.0)  # beyond these, tones would be flat or sung
_DECIMALS = 3


def measure_pitch_range(plan: Plan) -> PitchRange:
    """The mean and the standard deviation of the syllables' mean log F0."""
    levels = np.array([syllable.pitch[0] for syllable in plan.syllables])
    mean, spread = (round(float(each), _DECIMALS) for each in (levels.mean(), levels.std()))
    return clamp(mean, *LOG_PITCHES), clamp(spread, *PITCH_SPREADS)


def to_pitch_range(plan: Plan, target: PitchRange) -> Plan:
    """A copy of a checked Plan, with the pitch that was planned in other ranges moved into `target`.

    Pitch is scaled about the syllables' own mean, and not their range's. So speech that was raised by two semitones
    is still two semitones above the voice's usual pitch. A syllable with no range keeps its pitch.
    """
    copy = Plan(plan.syllables, plan.lead, plan.skipped)
    by_range: defaultdict[tuple[float, ...], list[PlannedSyllable]] = defaultdict(list)
    for syllable in copy.syllables:
        if syllable.pitch_range is not None:
            by_range[tuple(syllable.pitch_range)].append(syllable)
    has_moved = False
    for (mean, spread), syllables in by_range.items():
        shift, gain = target[0] - mean, target[1] / spread
        if abs(shift) > _SAME_MEAN or abs(math.log(gain)) > _SAME_SPREAD:
            pitch, has_moved = np.array([syllable.pitch for syllable in syllables], float), True
            centre = pitch[:, 0].mean()
            moved = legendre.rescale(pitch, centre, clamp(gain, *_GAIN_LIMITS), centre + shift)
            for syllable, contour in zip(syllables, moved.tolist(), strict=True):
                syllable.pitch, syllable.pitch_range = tuple(contour), target
    return clamp_plan(copy) if has_moved else copy
