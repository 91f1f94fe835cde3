"""English G2P: the ARPAbet phones of a word, from CMUdict or else from letter-to-sound decision trees.

`training/recipes/english.py` builds both data files.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from zipfile import ZipFile

import numpy as np

from tts_app.core.arrays import Ints
from tts_app.core.npz import stored, unpack
from tts_app.core.resources import resource
from tts_app.numerics.tree import Forest

Phones = tuple[str, ...]

VOWELS = ("AA", "AE", "AH", "AO", "AW", "AY", "EH", "ER", "EY", "IH", "IY", "OW", "OY", "UH", "UW")
CONSONANTS = (
    "B", "CH", "D", "DH", "F", "G", "HH", "JH", "K", "L", "M", "N", "NG",
    "P", "R", "S", "SH", "T", "TH", "V", "W", "Y", "Z", "ZH",
)  # fmt: skip

# A vowel ends with its stress: 0 for none, 1 for the main stress and 2 for a secondary one.
_PHONES = (*CONSONANTS, *(vowel + stress for vowel in VOWELS for stress in "012"))
_FIRST_CODE = ord("!")

# The features of the letter-to-sound trees.
EDGE = 26  # stands for a letter outside the word
NEIGHBOURS = (-4, -3, -2, -1, 1, 2, 3, 4)
ENDING = 3  # how many of the word's last letters; they often decide its stress
_VOWEL_GROUP = re.compile("[aeiouy]+")
MOST_VOWEL_GROUPS = 5

_SHORTEST_PART = 4  # CMUdict lists so many short names that shorter parts are mostly chance
_SIBILANTS = ("S", "Z", "SH", "ZH", "CH", "JH")
_VOICELESS = ("P", "T", "K", "F", "TH")


def look_up(word: str) -> Phones | None:
    """CMUdict's phones for a lower-case word: an empty tuple for an initialism, and None if it is not listed."""
    words, phones = _section(word[0])
    position = words.find(f"\n{word}\n".encode())
    if position < 0:
        return None
    line = words.count(b"\n", 0, position)
    return _decode(phones.split(b"\n", line + 1)[line])


@cache
def _section(first: str) -> tuple[bytes, bytes]:
    """The words with this first letter, and their phones. They stay bytes: a dict takes ten times the memory."""
    with ZipFile(resource("lexicon", "english", "cmudict.zip")) as archive:
        words, _, phones = archive.read(first).partition(b"\n\n")
    return words + b"\n", phones


@stored(forest="forest", sounds="sounds")
@dataclass(frozen=True)
class LetterToSound:
    """One decision tree for each letter, which predicts the letter's phones from its context."""

    forest: Forest
    sounds: Ints  # (leaves, 2) the codes of each leaf's phones; 0 for none

    def predict(self, word: str) -> Phones:
        """The word must have only the letters a to z."""
        features = np.array(letter_features(word))
        codes = self.sounds[self.forest.leaves(features, features[:, -1])]
        return _with_one_stress(_decode(codes[codes > 0].tobytes()))


def letter_features(word: str) -> list[list[int]]:
    """For each letter: its neighbours, the word's ending, the vowel groups before and after it, and itself."""
    reach = max(NEIGHBOURS)
    codes = [EDGE] * reach + [ord(letter) - ord("a") for letter in word] + [EDGE] * reach
    groups = [match.span() for match in _VOWEL_GROUP.finditer(word)]
    return [
        [
            *(codes[reach + index + offset] for offset in NEIGHBOURS),
            *codes[-reach - ENDING : -reach],
            min(sum(end <= index for _, end in groups), MOST_VOWEL_GROUPS),
            min(sum(start > index for start, _ in groups), MOST_VOWEL_GROUPS),
            codes[reach + index],
        ]
        for index in range(len(word))
    ]


@cache
def shipped_model() -> LetterToSound:
    return unpack(LetterToSound, resource("lexicon", "english", "letter-to-sound.npz").read_bytes())


def guess(word: str, known: Callable[[str], Phones | None], model: LetterToSound) -> Phones:
    """The phones of an unlisted word: as a known word's plural, as a compound of two, or else by the model."""
    if len(word) > _SHORTEST_PART and word.endswith("s") and (stem := known(word[:-1])):
        return stem + (("IH0", "Z") if stem[-1] in _SIBILANTS else ("S",) if stem[-1] in _VOICELESS else ("Z",))
    for cut in sorted(range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1), key=lambda cut: abs(2 * cut - len(word))):
        if (first := known(word[:cut])) and (second := known(word[cut:])):
            return _with_one_stress(first + second)
    return model.predict(word)


def is_vowel(phone: str) -> bool:
    return phone[-1:].isdigit()


def encode(phones: Iterable[str]) -> bytes:
    """The stored form of phones, one byte each."""
    return bytes(_FIRST_CODE + _PHONES.index(phone) for phone in phones)


def _decode(codes: bytes) -> Phones:
    return tuple(_PHONES[code - _FIRST_CODE] for code in codes)


def _with_one_stress(phones: Phones) -> Phones:
    """Keep only the first main stress. With none, promote the first secondary stress, or else the first vowel."""
    vowels = [index for index, phone in enumerate(phones) if is_vowel(phone)]
    main = min(vowels, key=lambda index: "120".index(phones[index][-1]), default=None)
    return tuple(phone[:-1] + "1" if index == main else phone.replace("1", "2") for index, phone in enumerate(phones))
