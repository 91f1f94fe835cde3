"""The linguistic features of each syllable and of the juncture after it, and what trees ask about them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cache, cached_property

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.inventory import INITIAL_TRAITS, INITIALS, PITCHED_INITIALS, TONES, Sound, groups_by_trait, sound_of
from tts_app.core.utterance import Punctuation, Strength, Utterance, Word
from tts_app.training.clustering import Question, at_most, equal_to, one_of

# Classes of jieba's tags. A tag takes the class of its longest listed prefix. Voices store these positions.
_WORD_CLASSES = (
    "", "n", "nr", "ns", "t", "s", "f", "v", "vn", "a", "b", "d", "m", "q", "r", "p", "c", "u", "uj", "ul",
    "y", "e", "i", "l", "eng", "k", "是", "edge",
)  # fmt: skip
WORD_CLASSES = len(_WORD_CLASSES)
_WORD_GROUPS = (
    "n nr ns vn eng",
    "t s f",
    "nr ns eng",
    "a b",
    "m q",
    "p c",
    "p c 是 d",
    "u uj ul y k",
    "u uj ul",
    "i l",
)
_FAR = 24  # syllables; distances stop counting here
DISTANCE_LIMITS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 17)
INSIDE_WORD = 0  # a juncture is this, or 1 + the Punctuation between its words
UNPUNCTUATED = 1 + Punctuation.QUOTE  # junctures up to this have no mark that asks for a pause
_STRONGEST = 7.0  # log odds; the network is no surer than this
_STRENGTH_LIMITS = (-2.0, 0.0, 2.0)
_QUESTION_WORD = re.compile(r"[什啥哪谁怎咋几何否]|多[少大久长远高重]|还是|干[吗嘛]|(.)[不没]\1")


class Mood(IntEnum):
    STATEMENT = 0
    OPEN_QUESTION = auto()  # a word does the asking
    YES_NO_QUESTION = auto()  # the tune does, or a final particle


class Feature(IntEnum):
    """Columns of `Context.features`. Voices store these numbers."""

    JUNCTURE = 0
    JUNCTURE_BEFORE = auto()
    JUNCTURE_NEXT = auto()
    WORD_CLASS = auto()
    WORD_CLASS_BEFORE = auto()
    WORD_CLASS_NEXT = auto()
    WORD_CLASS_AFTER_NEXT = auto()
    WORD_LENGTH = auto()
    WORD_LENGTH_BEFORE = auto()
    WORD_LENGTH_NEXT = auto()
    PLACE_IN_WORD = auto()
    SINCE_PUNCTUATION = auto()
    UNTIL_PUNCTUATION = auto()
    SINCE_SENTENCE_START = auto()
    UNTIL_SENTENCE_END = auto()
    SENTENCE_MARK = auto()
    TONE = auto()
    TONE_BEFORE = auto()
    TONE_NEXT = auto()
    INITIAL = auto()
    INITIAL_NEXT = auto()
    MOOD = auto()
    JOINED = auto()
    WORD_STRENGTH = auto()


MARK_DISTANCES = np.array([Feature.SINCE_PUNCTUATION, Feature.UNTIL_PUNCTUATION])


@dataclass(frozen=True)
class Context:
    """Utterances laid end to end, a row for each syllable."""

    features: Ints  # (syllables, Feature)
    sounds: Ints  # (syllables, the fields of Sound)
    strength: Floats  # (syllables, the fields of Strength); 0 inside a word and at a mark
    lengths: Ints  # (utterances,)

    @classmethod
    def of(cls, utterances: Sequence[Utterance]) -> "Context":
        words = [word for utterance in utterances for word in utterance.words]
        sounds = np.array([sound_of(s.pinyin) for word in words for s in word.syllables])
        lengths = np.array([len(utterance.syllables) for utterance in utterances])
        strength = _strength(words, len(sounds))
        return cls(_features(utterances, sounds, strength), sounds, strength, lengths)

    def sound(self, field: str) -> Ints:
        return self.sounds[:, Sound._fields.index(field)]

    @cached_property
    def last(self) -> Bools:
        """Whether each syllable ends its utterance, and so has no juncture after it."""
        last = np.zeros(len(self.features), bool)
        last[np.cumsum(self.lengths) - 1] = True
        return last

    @cached_property
    def first(self) -> Bools:
        return self.last[self.previous]

    @cached_property
    def previous(self) -> Ints:
        """The row before each. Indexing by it is as `np.roll`, which is slow on a sentence's few rows."""
        return np.arange(-1, len(self.features) - 1)

    @cached_property
    def following(self) -> Ints:
        return np.arange(1 - len(self.features), 1)

    @property
    def juncture(self) -> Ints:
        return self.features[:, Feature.JUNCTURE]

    @cached_property
    def marked(self) -> Bools:
        """The junctures that have a mark which asks for a pause, or that end an utterance."""
        return (self.juncture > UNPUNCTUATED) | self.last

    @cached_property
    def free(self) -> Bools:
        """The junctures at which a pause may be added."""
        between_words = (self.juncture != INSIDE_WORD) & (self.juncture <= UNPUNCTUATED)
        return between_words & (self.features[:, Feature.JOINED] == 0) & ~self.last

    def select(self, utterances: Bools) -> "Context":
        rows = np.repeat(utterances, self.lengths)
        return Context(self.features[rows], self.sounds[rows], self.strength[rows], self.lengths[utterances])


def distances(ends: Bools) -> tuple[Ints, Ints]:
    """How many syllables lie before and after each one in its stretch. The last syllable must end one."""
    places, marks = np.arange(len(ends)), np.flatnonzero(ends)
    stretch = np.searchsorted(marks, places)
    since = places - np.concatenate([[0], marks + 1])[stretch]
    return np.minimum(since, _FAR), np.minimum(marks[stretch] - places, _FAR)


@cache
def _word_class(tag: str) -> int:
    return _WORD_CLASSES.index(next(tag[:size] for size in (3, 2, 1, 0) if tag[:size] in _WORD_CLASSES))


def _shifted(values: Ints, owners: Ints, edge: int, *offsets: int) -> Ints:
    """(offsets, rows): the value so many rows on, or `edge` where that is outside the row's own utterance."""
    places = np.arange(len(values)) + np.array(offsets)[:, None]
    rows = places % len(values)
    return np.where((rows == places) & (owners[rows] == owners), values[rows], edge)


def _strength(words: Sequence[Word], syllables: int) -> Floats:
    strength, end = np.zeros((syllables, len(Strength._fields))), -1
    for word in words:
        end += len(word.syllables)
        if word.punctuation <= Punctuation.QUOTE:
            strength[end] = word.strength
    return np.clip(strength, -_STRONGEST, _STRONGEST)


def _moods(words: Sequence[Word]) -> list[Mood]:
    """Of each word's sentence. Its last clause decides."""
    moods: list[Mood] = []
    clause = ""
    for count, word in enumerate(words, 1):
        clause += word.text
        if word.punctuation >= Punctuation.FULL_STOP or count == len(words):
            is_open = _QUESTION_WORD.search(clause) and not re.search("(?<!干)吗$", clause)
            asking = Mood.OPEN_QUESTION if is_open else Mood.YES_NO_QUESTION
            moods += [asking if word.punctuation == Punctuation.QUESTION else Mood.STATEMENT] * (count - len(moods))
        if word.punctuation >= Punctuation.COMMA:
            clause = ""
    return moods


def _features(utterances: Sequence[Utterance], sounds: Ints, strength: Floats) -> Ints:
    sizes, classes, marks, moods, joined, owners = np.array(
        [
            (len(word.syllables), _word_class("是" if word.text == "是" else word.tag), int(word.punctuation),
             int(mood), word.joined, number)
            for number, utterance in enumerate(utterances)
            for word, mood in zip(utterance.words, _moods(utterance.words), strict=True)
        ]
    ).T  # fmt: skip
    word = np.repeat(np.arange(len(sizes)), sizes)
    owner = owners[word]
    juncture = np.full(len(word), INSIDE_WORD)
    juncture[np.cumsum(sizes) - 1] = 1 + marks
    last = np.append(owner[1:] != owner[:-1], True)
    stop, edge = 1 + Punctuation.FULL_STOP, _WORD_CLASSES.index("edge")
    sentence_ends = (juncture >= stop) | last
    tone, initial = (sounds[:, Sound._fields.index(field)] for field in ("tone", "initial"))
    columns = [
        *_shifted(juncture, owner, stop, 0, -1, 1),
        *_shifted(classes, owners, edge, 0, -1, 1, 2)[:, word],
        *_shifted(np.minimum(sizes, _FAR), owners, 0, 0, -1, 1)[:, word],
        distances(juncture != INSIDE_WORD)[0],
        *distances((juncture > UNPUNCTUATED) | last),
        *distances(sentence_ends),
        juncture[sentence_ends][np.cumsum(sentence_ends) - sentence_ends] - 1,
        *_shifted(tone, owner, TONES, 0, -1, 1),
        *_shifted(initial, owner, len(INITIALS), 0, 1),
        moods[word],
        joined[word] & (juncture != INSIDE_WORD),
        np.where(juncture > UNPUNCTUATED, len(_STRENGTH_LIMITS), np.searchsorted(_STRENGTH_LIMITS, strength[:, 0])),
    ]
    return np.array(columns, np.int8).T.copy()


def questions() -> list[Question]:
    groups = [[_WORD_CLASSES.index(name) for name in group.split()] for group in _WORD_GROUPS]
    asked: list[Question] = []
    for feature in Feature:
        if feature.name.startswith(("JUNCTURE", "SENTENCE_MARK")):
            asked += at_most(feature, range(len(Punctuation))) + equal_to(feature, len(Punctuation) + 1)
        elif feature.name.startswith("WORD_CLASS"):
            asked += equal_to(feature, len(_WORD_CLASSES)) + one_of(feature, groups)
        elif feature >= Feature.MOOD:
            asked += at_most(feature, range(len(_STRENGTH_LIMITS)))
        elif feature.name.startswith("TONE"):
            asked += equal_to(feature, TONES + 1)
        elif feature.name.startswith("INITIAL"):
            asked += one_of(feature, [*groups_by_trait(list(INITIAL_TRAITS.values())), PITCHED_INITIALS])
        else:
            asked += at_most(feature, DISTANCE_LIMITS)
    return asked
