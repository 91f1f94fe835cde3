"""Emphasis moves a word's prosodic states. pauses.py moves the break before it.

No corpus of ours marks emphasis, so the sizes here are our choice. They follow what is known of focus in Mandarin:
the word is longer and louder, and its pitch range widens upward, so that the low tone rises least.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.plan import Plan
from tts_app.core.utterance import Utterance
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.patterns import Patterns
from tts_app.prosody.values import STATES, Prosody, prosody_of, with_prosody

_STATE_STEPS = np.array([3.0, 3.0, 3.0])  # of pitch, duration and energy, for moderate emphasis
_THIRD_TONE_SHARE = 0.5  # of the rise in pitch
_CONTOUR_GAIN = 0.25  # the log of the factor that widens a tone's contour
_SHARE_BY_LENGTH = ([4, 12], [1.0, 0.5])  # syllables; a whole clause is stressed less than a word, or it would shout


def with_plain_words(plan: Plan, utterance: Utterance, rate: float, model: ProsodyModel) -> Plan:
    """The Plan, with its emphasised syllables as they would be with no emphasis, for `emphasise` to start from.

    The break that emphasis adds is meant for the syllables before it. In the word itself, it can undo the emphasis.
    """
    plain = model.plan(replace(utterance, emphasis=()), rate).syllables
    rows = zip(plan.syllables, plain, utterance.emphasis, strict=True)
    chosen = (replace(other, break_type=s.break_type, pause=s.pause) if level else s for s, other, level in rows)
    return Plan(chosen, plan.lead, plan.skipped)


def emphasise(plan: Plan, levels: Sequence[float], model: ProsodyModel) -> Plan:
    """`levels` has each syllable's emphasis. The other syllables do not change, so the sentence takes longer.

    The change is made after the rate's, and in proportion to it, so that it is the same at every rate.
    """
    runs = [(level, len(list(run))) for level, run in groupby(levels)]
    amounts = np.array([level * np.interp(length, *_SHARE_BY_LENGTH) for level, length in runs for _ in range(length)])
    steps = np.outer(amounts, _STATE_STEPS)
    steps[[s.pinyin.endswith("3") for s in plan.syllables], 0] *= _THIRD_TONE_SHARE
    rise, lengthening, gain = (steps * [_state_spacing(each) for each in model.patterns]).T
    plain = prosody_of(plan)
    contours = plain.pitch[:, 1:] * np.exp(_CONTOUR_GAIN * amounts)[:, None]
    duration = plain.duration * np.exp(lengthening / model.rate_normalizer.reference)
    pitch = np.column_stack([plain.pitch[:, 0] + rise, contours])
    changed = with_prosody(plan, Prosody(pitch, duration, plain.energy + gain, plain.pause))
    states = np.array([(s.pitch_state, s.duration_state, s.energy_state) for s in plan.syllables])
    moved = np.clip(np.rint(states + steps), 0, STATES - 1).astype(int).tolist()
    for syllable, each in zip(changed.syllables, moved, strict=True):
        syllable.pitch_state, syllable.duration_state, syllable.energy_state = each
    return changed


def _state_spacing(patterns: Patterns) -> Floats:
    """The usual distance between neighbouring states. The outermost hold outliers, so they are not counted."""
    low, high = np.quantile(patterns.state_levels, [0.25, 0.75])
    return (high - low) / ((STATES - 1) / 2)
