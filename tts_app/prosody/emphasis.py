"""Emphasis moves a word's prosodic states. pauses.py moves the break before it.

No corpus of ours marks emphasis, so the sizes here are our choice. They follow what is known of focus in Mandarin:
the word is longer and louder, and its pitch range widens upward, so that the low tone rises least.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.plan import Plan, rate_of
from tts_app.core.utterance import Utterance
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.patterns import Patterns
from tts_app.prosody.values import STATES, Prosody, prosody_of, with_prosody

_STATE_STEPS = 3  # for moderate emphasis
_MOST_SHORTENING = 0.12  # of a mean syllable; a reduced one must still be heard
_THIRD_TONE_SHARE = 0.5  # of the rise in pitch
_CONTOUR_GAIN = 0.25  # the log of the factor that widens a tone's contour
_SHARE_BY_LENGTH = ([4, 12], [1.0, 0.5])  # syllables; a whole clause is stressed less than a word, or it would shout


def with_plain_words(
    plans: Sequence[Plan], utterances: Sequence[Utterance], rate: float, model: ProsodyModel
) -> list[Plan]:
    """The Plans, with their emphasised syllables as they would be with no emphasis, for `emphasise` to start from.

    After the break that emphasis adds, the model may plan the word lower or shorter, which would cancel the emphasis.
    """
    chosen, changed = [i for i, each in enumerate(utterances) if each.emphasis], list(plans)
    plain = model.plans([replace(utterances[i], emphasis=()) for i in chosen], rate) if chosen else []
    for i, other in zip(chosen, plain, strict=True):
        rows = zip(plans[i].syllables, other.syllables, utterances[i].emphasis, strict=True)
        mixed = (replace(word, break_type=s.break_type, pause=s.pause) if level else s for s, word, level in rows)
        changed[i] = Plan(mixed, plans[i].lead, plans[i].skipped)
        stretch = rate_of(changed[i]) / rate
        for syllable in changed[i].syllables:
            syllable.duration *= stretch
    return changed


def emphasise(plan: Plan, levels: Sequence[float], rate: float, model: ProsodyModel) -> Plan:
    """`levels` has each syllable's emphasis. The other syllables do not change, so the sentence takes longer.

    The change is made after the rate's, and in proportion to it, so that it is the same at every rate.
    """
    amounts, plain = _amounts(levels), prosody_of(plan)
    steps = np.outer(amounts, np.full(3, _STATE_STEPS))  # of pitch, duration and energy
    steps[[s.pinyin.endswith("3") for s in plan.syllables], 0] *= _THIRD_TONE_SHARE
    rise, _, gain = (steps * [_state_spacing(each) for each in model.patterns]).T
    pitch = np.column_stack([plain.pitch[:, 0] + rise, plain.pitch[:, 1:] * np.exp(_CONTOUR_GAIN * amounts)[:, None]])
    duration = plain.duration + extra_lengths(levels, model) / rate
    changed = with_prosody(plan, Prosody(pitch, duration, plain.energy + gain, plain.pause))
    states = np.array([(s.pitch_state, s.duration_state, s.energy_state) for s in plan.syllables])
    moved = np.clip(np.rint(states + steps), 0, STATES - 1).astype(int).tolist()
    for syllable, each in zip(changed.syllables, moved, strict=True):
        syllable.pitch_state, syllable.duration_state, syllable.energy_state = each
    return changed


def extra_lengths(levels: Sequence[float], model: ProsodyModel) -> Floats:
    """The time that emphasis adds to each syllable, in mean syllable lengths."""
    lengths = _amounts(levels) * _STATE_STEPS * _state_spacing(model.patterns[1]) / model.rate_normalizer.reference
    return np.maximum(lengths, -_MOST_SHORTENING)


def _amounts(levels: Sequence[float]) -> Floats:
    runs = [(level, len(list(run))) for level, run in groupby(levels)]
    return np.array([level * np.interp(length, *_SHARE_BY_LENGTH) for level, length in runs for _ in range(length)])


def _state_spacing(patterns: Patterns) -> Floats:
    """The usual distance between neighbouring states. The outermost hold outliers, so they are not counted."""
    low, high = np.quantile(patterns.state_levels, [0.25, 0.75])
    return (high - low) / ((STATES - 1) / 2)
