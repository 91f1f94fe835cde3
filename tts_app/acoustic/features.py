"""What the spectral HMMs know about a syllable: phones, tones and breaks, never prosodic states."""

from collections.abc import Sequence
from enum import IntEnum, auto

import numpy as np

from tts_app.core.arrays import Bools, Ints
from tts_app.core.inventory import (
    FINAL_TRAITS,
    FINALS,
    INITIAL_TRAITS,
    INITIALS,
    PITCHED_INITIALS,
    TONES,
    groups_by_trait,
    initials_of,
    sound_of,
)
from tts_app.core.plan import BREAK_NAMES, Break, PlannedSyllable
from tts_app.training.clustering import Question, at_most, equal_to, one_of

PHONE_STATES = 5
SYLLABLE_STATES = 2 * PHONE_STATES  # the initial's, then the final's
_ENDING_STATES = 2  # how many of them a Sound's `ending` takes
# Broader classes of a final's first sound, main vowel and last sound.
_FINAL_CLASSES = (
    ("i v", "u o", "u v o", "a e E o", "z r"),
    ("a E", "u o", "i v E", "e z"),
    ("n ng", "i v", "u o", "i v E n"),
)


class Feature(IntEnum):
    """Voices store these numbers. A neighbour across a pause has the value after the last real one."""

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
FEATURE_VALUES = np.repeat(_SILENCE + 1, 3)


def state_features(readings: Sequence[str], breaks: Ints, paused: Bools) -> Ints:
    """(syllables * SYLLABLE_STATES, Feature). `paused` says which are followed by silence; the last is."""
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
    """Of syllables with silence only before and after them all."""
    breaks = np.array([BREAK_NAMES.index(s.break_type) for s in phrase])
    return state_features([s.pinyin for s in phrase], breaks, np.arange(len(phrase)) == len(phrase) - 1)


def questions() -> list[Question]:
    initials = [
        *groups_by_trait(list(INITIAL_TRAITS.values())),
        PITCHED_INITIALS,
        initials_of("stop", "affricate"),
        initials_of("stop", "aspirated stop"),
        initials_of("aspirated stop", "aspirated affricate"),
        initials_of("affricate", "aspirated affricate", "fricative"),
        initials_of("stop", "aspirated stop", "affricate", "aspirated affricate"),
        initials_of("glide", "glottal"),
        initials_of("nasal", "liquid"),
        *([INITIALS.index(name) for name in group.split()] for group in ("b p f", "d t", "zh ch sh", "j q x", "g k")),
    ]
    finals = groups_by_trait(list(FINAL_TRAITS.values()))
    for trait, classes in enumerate(_FINAL_CLASSES):
        values = [traits[trait] for traits in FINAL_TRAITS.values()]
        finals += [[i for i, value in enumerate(values) if value in group.split()] for group in classes]
    asked: list[Question] = []
    for feature in Feature:
        if feature.name.startswith("INITIAL"):
            asked += one_of(feature, initials) + equal_to(feature, len(INITIALS) + 1)
        elif feature.name.startswith("FINAL"):
            asked += one_of(feature, finals) + equal_to(feature, len(FINALS) + 1)
        elif feature.name.startswith("TONE"):
            asked += equal_to(feature, TONES + 1) + one_of(feature, [(0, 1), (0, 3), (2, 4)])
        else:
            asked += equal_to(feature, len(Break) + 1) + at_most(feature, range(len(Break)))
    return list(dict.fromkeys(asked))
