"""The context features of the HMMs' states: phones, tones and breaks, but no prosodic states.

Leaving those out lets any edited Plan be rendered. Every syllable is a five-state initial and a five-state final.
One that begins with a vowel has an initial for its onset.
"""

from collections.abc import Iterable, Sequence
from enum import IntEnum, auto

import numpy as np

from tts_app.core.arrays import Ints
from tts_app.core.inventory import FINALS, INITIALS, TONES, sound_of
from tts_app.core.plan import BREAK_NAMES, Break, PlannedSyllable

PHONE_STATES = 5
SYLLABLE_STATES = 2 * PHONE_STATES  # the initial's, then the final's
ENDING_STATES = 2  # the last states take a Sound's `ending` as their final, which for erhua is er
# Two rows of `state_features` for each syllable: its ending states have the second, and its others the first.
DISTINCT_STATES = slice(PHONE_STATES - 1, None, PHONE_STATES)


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


_SILENCE = len(INITIALS), len(FINALS), TONES, len(Break)
FEATURE_VALUES = np.repeat(_SILENCE, 3) + 1  # how many values each Feature has


def state_features(readings: Sequence[str], breaks: Iterable[int], paused: Iterable[bool]) -> Ints:
    """(syllables * SYLLABLE_STATES, Feature). `paused` marks the syllables before silence, including the last."""
    sounds = [sound_of(reading) for reading in readings]
    own = [(sound.initial, sound.final, sound.tone, kind) for sound, kind in zip(sounds, breaks, strict=True)]
    values: list[int] = []
    before = _SILENCE
    for sound, this, following, pauses in zip(sounds, own, [*own[1:], _SILENCE], paused, strict=True):
        values += *this, *before, *(_SILENCE if pauses else following)
        before = _SILENCE if pauses else (sound.initial, sound.ending, *this[2:])
    features = np.array(values, np.int8).reshape(len(sounds), 1, 3, -1).mT.repeat(SYLLABLE_STATES, axis=1)
    features = features.reshape(-1, SYLLABLE_STATES, len(Feature))
    features[:, -ENDING_STATES:, Feature.FINAL].T[:] = [sound.ending for sound in sounds]
    return features.reshape(-1, len(Feature))


def phrase_features(phrase: Sequence[PlannedSyllable]) -> Ints:
    """`state_features` for a phrase: a run of syllables between two pauses."""
    breaks = [BREAK_NAMES.index(s.break_type) for s in phrase]
    return state_features([s.pinyin for s in phrase], breaks, [False] * (len(phrase) - 1) + [True])
