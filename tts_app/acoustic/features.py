"""The context features of the HMMs' states: phones, tones and breaks, but no prosodic states.

Leaving those out lets any edited Plan be rendered. Every syllable is a five-state initial and a five-state final.
One that begins with a vowel has an initial for its onset.
"""

from collections.abc import Sequence
from enum import IntEnum, auto

import numpy as np

from tts_app.core.arrays import Bools, Ints
from tts_app.core.inventory import FINALS, INITIALS, TONES, sound_of
from tts_app.core.plan import BREAK_NAMES, Break, PlannedSyllable

PHONE_STATES = 5
SYLLABLE_STATES = 2 * PHONE_STATES  # the initial's, then the final's
_ENDING_STATES = 2  # the last states take a Sound's `ending` as their final, which for erhua is er


class Feature(IntEnum):
    """Voices store these numbers. A neighbour across a pause is silence, which is each feature's highest value."""

    INITIAL = 0
    INITIAL_BEFORE = auto()
    INITIAL_NEXT = auto()
    FINAL = auto()
    FINAL_BEFORE = auto()
    FINAL_NEXT = auto()
    TONE = auto()
    TONE_BEFORE = auto()
    TONE_NEXT = auto()
    BREAK = auto()
    BREAK_BEFORE = auto()
    BREAK_NEXT = auto()


_SILENCE = np.array([len(INITIALS), len(FINALS), TONES, len(Break)])
FEATURE_VALUES = np.repeat(_SILENCE + 1, 3)  # how many values each Feature has


def state_features(readings: Sequence[str], breaks: Ints, paused: Bools) -> Ints:
    """(syllables * SYLLABLE_STATES, Feature). `paused` marks the syllables before silence, including the last."""
    _, initial, final, ending, tone = np.array([sound_of(reading) for reading in readings]).T
    own, as_seen_from_next = (np.array([initial, each, tone, breaks]).T for each in (final, ending))
    earlier = np.arange(len(own)) - 1
    rows = np.empty((*own.shape, 3), np.int8)
    rows[..., 0] = own
    rows[..., 1] = np.where(paused[earlier, None], _SILENCE, as_seen_from_next[earlier])
    rows[earlier, :, 2] = np.where(paused[earlier, None], _SILENCE, own)
    features = np.repeat(rows.reshape(-1, 1, len(Feature)), SYLLABLE_STATES, axis=1)
    features[:, -_ENDING_STATES:, Feature.FINAL] = ending[:, None]
    return features.reshape(-1, len(Feature))


def phrase_features(phrase: Sequence[PlannedSyllable]) -> Ints:
    """`state_features` for a phrase: a run of syllables between two pauses."""
    breaks = np.array([BREAK_NAMES.index(s.break_type) for s in phrase])
    return state_features([s.pinyin for s in phrase], breaks, np.arange(len(phrase)) == len(phrase) - 1)
