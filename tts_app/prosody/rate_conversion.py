"""Takes a speaker's own pauses to another rate."""

from typing import TypeVar

import numpy as np

from tts_app.core.arrays import Bools, Floats
from tts_app.core.rate import clamp_rate
from tts_app.prosody.features import Context
from tts_app.prosody.model import ProsodyModel

SHORTEST_PAUSE = 0.055  # seconds
_LONGEST_BREATH = 0.5  # seconds; the rest of a longer silence is not phrasing
_HESITATIONS_GO_AT = 1.5  # times the speaker's rate

T = TypeVar("T", float, Floats)


def scale_silence(seconds: T, own: float, rate: float) -> T:
    """Silence that is not phrasing shrinks as syllables do, and never grows: more of it would help no listener."""
    return seconds * min(own / rate, 1.0)


def convert_pauses(
    pauses: Floats, context: Context, model: ProsodyModel, own: float, rate: float, planned: Bools | bool = True
) -> Floats:
    """Each grows or shrinks as the model's do from the speaker's `own` rate.

    One that is not `planned` at this rate is taken for a hesitation: it only stretches when slow, and goes when fast.
    The rest of a long silence is `dead_air`, and so is the silence after the last syllable.
    """
    before, after = (
        model.rate_normalizer.pause_growth(1 / each) * model.calibration.lengthening(context, each)
        for each in map(clamp_rate, (own, rate))
    )
    breath = np.append(np.minimum(pauses[:-1], _LONGEST_BREATH), 0)
    hesitating = np.minimum(after / before, own / rate) * np.interp(rate / own, [1, _HESITATIONS_GO_AT], [1, 0])
    pauses = breath * np.where(planned, after / before, hesitating) + scale_silence(pauses - breath, own, rate)
    return np.where(context.marked | (pauses >= SHORTEST_PAUSE), pauses, 0)
