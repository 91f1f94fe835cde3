"""Mandarin's syllables, and the initial and final that make each one.

Every syllable has exactly two phones. One that starts with a vowel gets the initial "y", "w" or "0",
which models its onset. Voices store indices into the tuples here, so they may grow only at the end.
"""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from tts_app.core.arrays import Ints

TONES = 5

# The manner and place of articulation of each initial.
INITIAL_TRAITS = {
    "b": ("stop", "lips"),
    "p": ("aspirated stop", "lips"),
    "m": ("nasal", "lips"),
    "f": ("fricative", "lips"),
    "d": ("stop", "gums"),
    "t": ("aspirated stop", "gums"),
    "n": ("nasal", "gums"),
    "l": ("liquid", "gums"),
    "g": ("stop", "velum"),
    "k": ("aspirated stop", "velum"),
    "h": ("fricative", "velum"),
    "j": ("affricate", "palate"),
    "q": ("aspirated affricate", "palate"),
    "x": ("fricative", "palate"),
    "zh": ("affricate", "retroflex"),
    "ch": ("aspirated affricate", "retroflex"),
    "sh": ("fricative", "retroflex"),
    "r": ("liquid", "retroflex"),
    "z": ("affricate", "teeth"),
    "c": ("aspirated affricate", "teeth"),
    "s": ("fricative", "teeth"),
    "y": ("glide", "palate"),
    "w": ("glide", "lips"),
    "0": ("glottal", "glottis"),
}

# The first sound, the main vowel and the last sound of each final. "ii" is the vowel of si, "iii" of shi,
# "v" is ü and "E" the open front vowel of ye.
FINAL_TRAITS = {
    "a": ("a", "a", "a"),
    "ai": ("a", "a", "i"),
    "ao": ("a", "a", "u"),
    "an": ("a", "a", "n"),
    "ang": ("a", "a", "ng"),
    "ou": ("o", "o", "u"),
    "ong": ("u", "u", "ng"),
    "e": ("e", "e", "e"),
    "ei": ("E", "E", "i"),
    "en": ("e", "e", "n"),
    "eng": ("e", "e", "ng"),
    "er": ("e", "e", "r"),
    "i": ("i", "i", "i"),
    "ia": ("i", "a", "a"),
    "iao": ("i", "a", "u"),
    "ian": ("i", "E", "n"),
    "iang": ("i", "a", "ng"),
    "ie": ("i", "E", "E"),
    "iu": ("i", "o", "u"),
    "in": ("i", "i", "n"),
    "ing": ("i", "i", "ng"),
    "iong": ("i", "u", "ng"),
    "u": ("u", "u", "u"),
    "ua": ("u", "a", "a"),
    "uai": ("u", "a", "i"),
    "uan": ("u", "a", "n"),
    "uang": ("u", "a", "ng"),
    "uo": ("u", "o", "o"),
    "ui": ("u", "E", "i"),
    "un": ("u", "e", "n"),
    "v": ("v", "v", "v"),
    "van": ("v", "E", "n"),
    "ve": ("v", "E", "E"),
    "vn": ("v", "v", "n"),
    "ii": ("z", "z", "z"),
    "iii": ("r", "z", "r"),
}

INITIALS = tuple(INITIAL_TRAITS)
FINALS = tuple(FINAL_TRAITS)

_SPELLINGS = {
    "": "a ai an ang ao e ei en eng er o ou",
    "b": "a ai an ang ao ei en eng i ian iang iao ie in ing o u",
    "p": "a ai an ang ao ei en eng i ian iao ie in ing o ou u",
    "m": "a ai an ang ao e ei en eng i ian iao ie in ing iu o ou u",
    "f": "a an ang ei en eng iao o ou u",
    "d": "a ai an ang ao e ei en eng i ia ian iao ie in ing iu ong ou u uan ui un uo",
    "t": "a ai an ang ao e ei eng i ian iao ie ing ong ou u uan ui un uo",
    "n": "a ai an ang ao e ei en eng i ia ian iang iao ie in ing iu ong ou u uan un uo v ve",
    "l": "a ai an ang ao e ei en eng i ia ian iang iao ie in ing iu o ong ou u uan un uo v ve",
    "g": "a ai an ang ao e ei en eng ong ou u ua uai uan uang ui un uo",
    "k": "a ai an ang ao e ei en eng ong ou u ua uai uan uang ui un uo",
    "h": "a ai an ang ao e ei en eng ong ou u ua uai uan uang ui un uo",
    "j": "i ia ian iang iao ie in ing iong iu u uan ue un",
    "q": "i ia ian iang iao ie in ing iong iu u uan ue un",
    "x": "i ia ian iang iao ie in ing iong iu u uan ue un",
    "zh": "a ai an ang ao e ei en eng i ong ou u ua uai uan uang ui un uo",
    "ch": "a ai an ang ao e en eng i ong ou u ua uai uan uang ui un uo",
    "sh": "a ai an ang ao e ei en eng i ou u ua uai uan uang ui un uo",
    "r": "an ang ao e en eng i ong ou u ua uan ui un uo",
    "z": "a ai an ang ao e ei en eng i ong ou u uan ui un uo",
    "c": "a ai an ang ao e ei en eng i ong ou u uan ui un uo",
    "s": "a ai an ang ao e en eng i ong ou u uan ui un uo",
    "y": "a an ang ao e i in ing o ong ou u uan ue un",
    "w": "a ai an ang ei en eng o u",
}

# What is left of a final before the r of erhua, where that is not the whole of it.
_BEFORE_R = {
    "ai": "a", "an": "a", "ian": "ia", "uai": "ua", "uan": "ua", "ei": "e", "en": "e", "in": "i",
    "ui": "un", "vn": "v", "ii": "er", "iii": "er",
}  # fmt: skip


def _final(initial: str, spelling: str) -> str:
    """The final that pinyin's spelling stands for."""
    if initial in ("j", "q", "x", "y") and spelling.startswith("u"):
        return "v" + spelling[1:]
    if spelling == "i" and initial in ("z", "c", "s"):
        return "ii"
    if spelling == "i" and initial in ("zh", "ch", "sh", "r"):
        return "iii"
    if spelling == "o" and initial in ("b", "p", "m", "f"):
        return "uo"
    if initial == "y" and spelling[0] != "i" and spelling != "o":
        return "iu" if spelling == "ou" else "i" + spelling
    if initial == "w" and spelling not in ("u", "eng"):
        return {"ei": "ui", "en": "un"}.get(spelling, "u" + spelling)
    return spelling


_PHONES = {
    initial + spelling: (initial or "0", _final(initial, spelling))
    for initial, spellings in _SPELLINGS.items()
    for spelling in spellings.split()
}
BASE_SYLLABLES = tuple(_PHONES)


class Sound(NamedTuple):
    """A toned syllable, as indices into BASE_SYLLABLES, INITIALS and FINALS."""

    base: int
    initial: int
    final: int
    ending: int  # the final whose last part ends the syllable: "er" with erhua, but mostly `final`
    tone: int  # 0 to 4, one less than its number


@cache
def sound_of(pinyin: str) -> Sound:
    """Split a reading such as "zhuang4" or "nar3". Raises ValueError if Mandarin has no such syllable."""
    match = re.fullmatch(r"([a-z]+)([1-5])", pinyin)
    base = match[1] if match else ""
    erhua = base not in _PHONES and base.endswith("r")
    base = base[:-1] if erhua else base
    if not match or base not in _PHONES:
        raise ValueError(f"{pinyin!r} is not a Mandarin syllable with a tone from 1 to 5")
    initial, final = _PHONES[base]
    # The plain o of 哦 is too rare to learn, but it begins as ou does and ends as uo does.
    final, ending = ("ou", "uo") if final == "o" else (final, final)
    if erhua:
        final, ending = _BEFORE_R.get(final, final), "er"
    return Sound(
        BASE_SYLLABLES.index(base),
        INITIALS.index(initial),
        FINALS.index(final),
        FINALS.index(ending),
        int(match[2]) - 1,
    )


def initials_of(*manners: str) -> list[int]:
    """The indices of the initials that have any of these manners of articulation."""
    return [i for i, (manner, _) in enumerate(INITIAL_TRAITS.values()) if manner in manners]


def groups_by_trait(traits: list[tuple[str, ...]]) -> list[list[int]]:
    """For each value of each phonetic feature, the phones that have it. These are a decision tree's questions."""
    return [
        [i for i, other in enumerate(column) if other == value]
        for column in zip(*traits, strict=True)
        for value in sorted(set(column))
    ]


# A syllable's pitch contour spans its final, and its initial too if that is one of these.
PITCHED_INITIALS = initials_of("nasal", "liquid", "glide")


def pitch_onsets(readings: Sequence[str], bounds: Ints) -> Ints:
    """The first frame of each pitch contour. `bounds` has each syllable's start, its final's start and its end."""
    pitched = [sound_of(reading).initial in PITCHED_INITIALS for reading in readings]
    return np.where(pitched, bounds[:, 0], bounds[:, 1])
