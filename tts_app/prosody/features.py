"""The linguistic features of each syllable and of the juncture after it: L in the paper's equations."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cache, cached_property
from itertools import accumulate, chain, pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.inventory import INITIALS, TONES, Sound, sound_of
from tts_app.core.utterance import Punctuation, Strength, Utterance, Word

# Classes of jieba's part-of-speech tags. A tag takes its longest listed prefix. Voices store these positions.
WORD_CLASSES = (
    "", "n", "nr", "ns", "t", "s", "f", "v", "vn", "a", "b", "d", "m", "q", "r", "p", "c", "u", "uj", "ul",
    "y", "e", "i", "l", "eng", "k", "是", "edge",
)  # fmt: skip
INSIDE_WORD = 0  # a juncture's code is this, or else 1 + the Punctuation between its words
UNPUNCTUATED = 1 + Punctuation.QUOTE  # the codes up to this one have no punctuation that calls for a pause
AT_COMMA, AT_COLON, AT_FULL_STOP = (1 + mark for mark in (Punctuation.COMMA, Punctuation.COLON, Punctuation.FULL_STOP))
STRENGTH_LIMITS = (-2.0, 0.0, 2.0)  # log odds; the edges of the bins of Feature.WORD_STRENGTH
_MAX_STRENGTH = 7.0  # log odds; the phrasing network's confidence is capped here
_MAX_COUNT = 24  # syllables; distances and word lengths are capped here
_QUESTION_WORD = re.compile(r"[什啥哪谁怎咋几何否]|多[少大久长远高重]|还是|干[吗嘛]|(.)[不没]\1")

T = TypeVar("T", bound=np.generic)


class Mood(IntEnum):
    STATEMENT = 0
    OPEN_QUESTION = auto()  # it has a question word
    YES_NO_QUESTION = auto()  # it is marked by intonation, or by a final particle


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


PUNCTUATION_DISTANCES = np.array([Feature.SINCE_PUNCTUATION, Feature.UNTIL_PUNCTUATION])


@dataclass(frozen=True)
class Context:
    """The features of some utterances, concatenated, with a row for each syllable."""

    features: Ints  # (syllables, Feature)
    sounds: Ints  # (syllables, the fields of Sound)
    strength: Floats  # (syllables, the fields of Strength) of each boundary; 0 inside a word and at punctuation
    lengths: Ints  # (utterances,)

    @classmethod
    def of(cls, utterances: Sequence[Utterance]) -> "Context":
        words = [word for utterance in utterances for word in utterance.words]
        fields = chain.from_iterable([sound_of(s.pinyin) for word in words for s in word.syllables])
        sounds = np.fromiter(fields, int).reshape(-1, len(Sound._fields))
        lengths = np.array([len(utterance.syllables) for utterance in utterances])
        strength = _strength(words, len(sounds))
        return cls(_features(utterances, sounds, strength), sounds, strength, lengths)

    def sound(self, field: str) -> Ints:
        """One field of each syllable's Sound, such as "tone"."""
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
        """The index of the row before each row. It stands in for `np.roll`, which is slow on a sentence's few rows."""
        return np.arange(-1, len(self.features) - 1)

    @cached_property
    def following(self) -> Ints:
        """The index of the row after each row. As with `previous`, the ends wrap around."""
        return np.arange(1 - len(self.features), 1)

    @property
    def juncture(self) -> Ints:
        return self.features[:, Feature.JUNCTURE]

    @cached_property
    def punctuated(self) -> Bools:
        """The junctures that have punctuation which calls for a pause, or that end an utterance."""
        return (self.juncture > UNPUNCTUATED) | self.last

    @cached_property
    def may_add_pause(self) -> Bools:
        """The unpunctuated junctures between words that are not joined."""
        between_words = (self.juncture != INSIDE_WORD) & (self.juncture <= UNPUNCTUATED)
        return between_words & (self.features[:, Feature.JOINED] == 0) & ~self.last

    def split(self, values: NDArray[T]) -> list[NDArray[T]]:
        """Cuts an array with a row for each syllable into one for each utterance."""
        return [values[start:end] for start, end in pairwise([0, *accumulate(self.lengths.tolist())])]

    def select(self, utterances: Bools) -> "Context":
        rows = np.repeat(utterances, self.lengths)
        return Context(self.features[rows], self.sounds[rows], self.strength[rows], self.lengths[utterances])


def distances(ends: Bools) -> tuple[Ints, Ints]:
    """How many syllables lie before and after each one in its span. `ends` marks where spans end; the last must."""
    places, marks = np.arange(len(ends)), np.flatnonzero(ends)
    span = np.searchsorted(marks, places)
    since = places - np.concatenate([[0], marks + 1])[span]
    return np.minimum(since, _MAX_COUNT), np.minimum(marks[span] - places, _MAX_COUNT)


def _class_of(word: Word) -> int:
    return _word_class("是" if word.syllables[0].text == "是" == word.text else word.tag)


@cache
def _word_class(tag: str) -> int:
    return WORD_CLASSES.index(next(tag[:size] for size in (3, 2, 1, 0) if tag[:size] in WORD_CLASSES))


def _shifted(values: Ints, utterance_ids: Ints, edge: int, *offsets: int) -> Ints:
    """(offsets, rows): the value at each offset from each row, or `edge` where that is in another utterance."""
    places = np.arange(len(values)) + np.array(offsets)[:, None]
    rows = places % len(values)
    return np.where((rows == places) & (utterance_ids[rows] == utterance_ids), values[rows], edge)


def _strength(words: Sequence[Word], syllables: int) -> Floats:
    strength = np.zeros((syllables, len(Strength._fields)))
    ends, marks = np.cumsum([len(word.syllables) for word in words]) - 1, np.array([word.punctuation for word in words])
    strength[ends] = np.fromiter(chain.from_iterable([word.strength for word in words]), float).reshape(len(ends), -1)
    strength[ends[marks > Punctuation.QUOTE]] = 0
    return np.clip(strength, -_MAX_STRENGTH, _MAX_STRENGTH)


def _moods(words: Sequence[Word]) -> list[Mood]:
    """The mood of each word's sentence, which its last clause decides."""
    if Punctuation.QUESTION not in [word.punctuation for word in words]:
        return [Mood.STATEMENT] * len(words)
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
    """(syllables, Feature). `columns` must stay in the order of Feature."""
    sizes, classes, marks, moods, joined, utterance_ids = np.array(
        [
            (len(word.syllables), _class_of(word), int(word.punctuation), int(mood), word.joined, number)
            for number, each in enumerate(utterances)
            for word, mood in zip(each.words, _moods(each.words), strict=True)
        ]
    ).T  # fmt: skip
    word = np.repeat(np.arange(len(sizes)), sizes)
    utterance = utterance_ids[word]
    juncture = np.full(len(word), INSIDE_WORD)
    juncture[np.cumsum(sizes) - 1] = 1 + marks
    last = np.append(utterance[1:] != utterance[:-1], True)
    stop, edge = 1 + Punctuation.FULL_STOP, WORD_CLASSES.index("edge")
    sentence_ends = (juncture >= stop) | last
    tone, initial = (sounds[:, Sound._fields.index(field)] for field in ("tone", "initial"))
    columns = [
        *_shifted(juncture, utterance, stop, 0, -1, 1),
        *_shifted(classes, utterance_ids, edge, 0, -1, 1, 2)[:, word],
        *_shifted(np.minimum(sizes, _MAX_COUNT), utterance_ids, 0, 0, -1, 1)[:, word],
        distances(juncture != INSIDE_WORD)[0],
        *distances((juncture > UNPUNCTUATED) | last),
        *distances(sentence_ends),
        juncture[sentence_ends][np.cumsum(sentence_ends) - sentence_ends] - 1,
        *_shifted(tone, utterance, TONES, 0, -1, 1),
        *_shifted(initial, utterance, len(INITIALS), 0, 1),
        moods[word],
        joined[word] & (juncture != INSIDE_WORD),
        np.where(juncture > UNPUNCTUATED, len(STRENGTH_LIMITS), np.searchsorted(STRENGTH_LIMITS, strength[:, 0])),
    ]
    return np.array(columns, np.int8).T.copy()
