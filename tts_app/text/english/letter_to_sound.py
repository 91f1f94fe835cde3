"""Guesses the phones of an unknown word, with a decision tree for each letter."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from string import ascii_lowercase

import numpy as np

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import stored, unpack
from tts_app.core.resources import resource
from tts_app.numerics.rows import sum_by
from tts_app.numerics.tree import Forest
from tts_app.text.english.alignment import align
from tts_app.text.english.phones import Phones, decode, encode, with_one_stress
from tts_app.training.clustering import at_most, equal_to, one_of

MODEL_FILE = resource("lexicon", "english", "letter-to-sound.npz")

_EDGE = 26  # stands for a letter outside the word
_NEIGHBOURS = (-4, -3, -2, -1, 1, 2, 3, 4)
_ENDING = 3  # last letters, which often place the stress
_LETTER_KINDS = ("aeiouy", "eiy", "aou", "bcdfghjklmnpqrstvwxz", "lmnr", "bdgkpt", "cfkpst")
_VOWEL_GROUP = re.compile("[aeiouy]+")
_MOST_GROUPS = 5
_SOUNDS_OF_A_LETTER = 28  # the commonest; the rest are not learned


def _features(word: str) -> list[list[int]]:
    """For each letter: its neighbours, the word's ending, the vowel groups before and after it, and itself."""
    reach = max(_NEIGHBOURS)
    codes = [_EDGE] * reach + [ord(letter) - ord("a") for letter in word] + [_EDGE] * reach
    groups = [match.span() for match in _VOWEL_GROUP.finditer(word)]
    return [
        [
            *(codes[reach + index + offset] for offset in _NEIGHBOURS),
            *codes[-reach - _ENDING : -reach],
            min(sum(end <= index for _, end in groups), _MOST_GROUPS),
            min(sum(start > index for start, _ in groups), _MOST_GROUPS),
            codes[reach + index],
        ]
        for index in range(len(word))
    ]


def _log_likelihood(statistics: Floats) -> Floats:
    """Of counts (..., 1 + sounds), whose first is their sum."""
    terms = statistics * np.log(np.maximum(statistics, 1))
    return terms[..., 1:].sum(axis=-1) - terms[..., 0]


@stored(forest="forest", sounds="sounds")
@dataclass(frozen=True)
class LetterToSound:
    forest: Forest
    sounds: Ints  # (leaves, 2) the codes of each leaf's phones; 0 for none

    def predict(self, word: str) -> Phones:
        """The word has only the letters a to z."""
        features = np.array(_features(word))
        codes = self.sounds[self.forest.leaves(features, features[:, -1])]
        return with_one_stress(decode(codes[codes > 0].tobytes()))

    @classmethod
    def fit(cls, entries: Mapping[str, Phones], penalty: float = 0.4) -> "LetterToSound":
        """The words must use every letter."""
        aligned = align(entries)
        pairs = [pair for word, sounds in aligned.items() for pair in zip(word, sounds, strict=True)]
        ranked = [pair for pair, _ in Counter(pairs).most_common()]
        kept = [[pair for pair in ranked if pair[0] == letter][:_SOUNDS_OF_A_LETTER] for letter in ascii_lowercase]
        rank_of = {pair: rank for sounds in kept for rank, pair in enumerate(sounds)}
        ranks = np.array([rank_of.get(pair, -1) for pair in pairs])
        features = np.array([row for word in aligned for row in _features(word)], np.int8)[ranks >= 0]
        counts = np.eye(_SOUNDS_OF_A_LETTER)[ranks[ranks >= 0]]
        letters = features[:, -1]

        kinds = [[ascii_lowercase.index(letter) for letter in kind] for kind in _LETTER_KINDS]
        columns = len(_NEIGHBOURS) + _ENDING
        questions = [*at_most(columns, range(_MOST_GROUPS)), *at_most(columns + 1, range(_MOST_GROUPS))]
        for column in range(columns):
            questions += equal_to(column, _EDGE + 1) + one_of(column, kinds)
        statistics = np.column_stack([np.ones(len(counts)), counts])
        forest = Forest.grow(
            features, statistics, questions, _log_likelihood,
            penalty=penalty, least_count=2, trees=letters, tree_count=len(ascii_lowercase),
        )  # fmt: skip

        leaves = forest.leaves(features, letters)
        likeliest = sum_by(leaves, counts, forest.leaf_count).argmax(axis=1)
        owners = letters[np.unique(leaves, return_index=True)[1]]
        codes = [encode(kept[letter][rank][1]).ljust(2, b"\0") for letter, rank in zip(owners, likeliest, strict=True)]
        return cls(forest, np.array([list(pair) for pair in codes], np.uint8))


@cache
def shipped_model() -> LetterToSound:
    return unpack(LetterToSound, MODEL_FILE.read_bytes())
