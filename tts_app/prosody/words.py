"""The prosody of isolated words: their dictionary pronunciation, and the residual that `--variety` draws from.

This is Eqs 3-6 of Shih, Chiang, Wang and Chen, "Prosodic Modeling for Isolated Mandarin Words and Its Application"
(2008). Pitch, duration and energy are sums of patterns for the tone, the position in the word, the base syllable and
coarticulation. Each juncture has a hidden coupling state (strong, medium or weak), which a tree predicts.
`training/word_model.py` learns the model. The shipped one is from one woman, and is moved into each voice's register.

We have a thirteenth of the paper's words, so a base syllable backs off to its initial and final. We also add patterns
for pairs of factors and for the sounds on each side of a juncture, and average over the tree's probabilities.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.inventory import BASE_SYLLABLES, FINAL_TRAITS, FINALS, INITIALS, PITCHED_INITIALS, TONES, sound_of
from tts_app.core.npz import stored, unpack
from tts_app.core.plan import BREAK_NAMES, Break, Plan, PlannedSyllable
from tts_app.core.resources import resource
from tts_app.core.utterance import Punctuation, Utterance
from tts_app.numerics.tree import Forest
from tts_app.prosody.patterns import Additive
from tts_app.prosody.speaking_rate import blend_citation_tones
from tts_app.prosody.values import LOUDNESS, Prosody, Register, prosody_of, with_prosody

COUPLINGS = 3
_LONGEST_WORD = 4  # syllables; a longer word is mapped onto the positions of one this long
POSITIONS = _LONGEST_WORD * (_LONGEST_WORD + 1) // 2
TONE, COARTICULATION, POSITION, BASE = "tone", "coarticulation", "position in word", "base syllable"
_CODA = np.unique([*(last for *_, last in FINAL_TRAITS.values()), "none"], return_inverse=True)[1]  # by final
_CODAS = int(_CODA.max()) + 1

# How far tones move towards their citation forms. The model's speaker creaks at the bottom of tones 3 and 4, so the
# model has a flat floor there, and our voices do not creak.
_CITATION_AMOUNT = 0.35
_SHORTEST_SYLLABLE = 0.3  # of the mean; a sum of patterns has no floor of its own
_MAX_DEVIATION = 1.5  # standard deviations of the residual; any further, one tone could pass for another


class Factor(NamedTuple):
    levels: Ints
    size: int  # how many levels it has
    kinds: tuple[str, ...]  # the paper's affecting factors that it depends on


@dataclass(frozen=True)
class Words:
    """Some words, concatenated, with a row for each syllable."""

    sounds: Ints  # (syllables, the fields of Sound)
    lengths: Ints  # (words,)

    @classmethod
    def of(cls, words: Sequence[Sequence[str]]) -> "Words":
        """From the spoken pinyin of each word's syllables."""
        return cls(np.array([sound_of(each) for word in words for each in word]), np.array(list(map(len, words))))

    @cached_property
    def last(self) -> Bools:
        return np.isin(np.arange(1, len(self.sounds) + 1), np.cumsum(self.lengths))

    @cached_property
    def first(self) -> Bools:
        return np.roll(self.last, 1)

    @cached_property
    def position(self) -> Ints:
        """The paper's (i, j), the word's length and the syllable's place in it, as one number."""
        whole = np.repeat(self.lengths, self.lengths)
        index = np.arange(len(whole)) - np.repeat(np.cumsum(self.lengths) - self.lengths, self.lengths)
        size = np.minimum(whole, _LONGEST_WORD)
        inner = 1 + (index - 1) * (size - 2) // np.maximum(whole - 2, 1)
        return size * (size - 1) // 2 + np.select([self.first, self.last], [0, size - 1], inner)

    def junctures(self) -> Ints:
        """The features of the juncture after each syllable, for the tree that predicts its coupling."""
        _, initial, _, ending, tone = self.sounds.T
        return np.column_stack([np.roll(initial, -1), ending, tone, np.roll(tone, -1), self.position])

    def factors(self, before: Ints | int, after: Ints | int) -> tuple[list[Factor], ...]:
        """The factors of pitch, duration and energy, given the coupling on each side of each syllable."""
        base, initial, final, ending, tone = self.sounds.T
        edges, pairs = 2 * self.first + self.last, COUPLINGS * TONES
        earlier = np.where(self.first, pairs, before * TONES + np.roll(tone, 1))
        later = np.where(self.last, pairs, after * TONES + np.roll(tone, -1))
        next_initial = np.where(self.last, len(INITIALS), np.roll(initial, -1))
        ending_before = np.where(self.first, len(FINALS), np.roll(ending, 1))
        pitch = [
            Factor(tone, TONES, (TONE,)),
            Factor(2 * tone + np.isin(initial, PITCHED_INITIALS), 2 * TONES, (TONE,)),
            Factor(earlier * TONES + tone, (pairs + 1) * TONES, (COARTICULATION,)),
            Factor(later * TONES + tone, (pairs + 1) * TONES, (COARTICULATION,)),
            Factor(self.position, POSITIONS, (POSITION,)),
            Factor(self.position * TONES + tone, POSITIONS * TONES, (POSITION, TONE)),
        ]
        others = [
            *pitch,
            Factor(base, len(BASE_SYLLABLES), (BASE,)),
            Factor(initial, len(INITIALS), (BASE,)),
            Factor(final, len(FINALS), (BASE,)),
            Factor((ending != final).astype(int), 2, (BASE,)),
            Factor(4 * initial + edges, 4 * len(INITIALS), (BASE, POSITION)),
            Factor(4 * final + edges, 4 * len(FINALS), (BASE, POSITION)),
            Factor(final * TONES + tone, len(FINALS) * TONES, (BASE, TONE)),
            Factor(next_initial, len(INITIALS) + 1, (COARTICULATION,)),
            Factor(ending_before, len(FINALS) + 1, (COARTICULATION,)),
            Factor(next_initial * _CODAS + _CODA[ending], (len(INITIALS) + 1) * _CODAS, (COARTICULATION, BASE)),
            Factor(initial * _CODAS + _CODA[ending_before], len(INITIALS) * _CODAS, (COARTICULATION, BASE)),
        ]
        return pitch, others, others


def levels_of(factors: Sequence[Factor]) -> Ints:
    return np.column_stack([factor.levels for factor in factors])


@stored(
    patterns="patterns",
    tree="tree",
    coupling_probability="coupling_chances",
    residual="residual",
    mean="mean",
    spread="spread",
    tone_levels="tone_levels",
)
@dataclass(frozen=True)
class WordModel:
    patterns: tuple[Additive, ...]  # of pitch, duration and energy
    tree: Forest
    coupling_probability: Floats  # (leaves, COUPLINGS)
    residual: Floats  # (6,) the spread of what the patterns leave unexplained
    mean: Floats  # (6,) of the speaker's syllables: pitch, duration and energy side by side
    spread: Floats
    tone_levels: Floats  # (TONES,) each tone's mean log F0, relative to the speaker's

    @property
    def rate(self) -> float:
        return round(float(1 / self.mean[-2]), 1)

    def expected(self, words: Words) -> Floats:
        """(syllables, 6), averaged over the coupling states. The effects of a syllable's two junctures add."""
        after = self.coupling_probability[self.tree.leaves(words.junctures())]
        baseline = self.superimposed(words, 0, 0)
        return baseline + sum(
            np.roll(after[:, [state]], 1, axis=0) * (self.superimposed(words, state, 0) - baseline)
            + after[:, [state]] * (self.superimposed(words, 0, state) - baseline)
            for state in range(1, COUPLINGS)
        )

    def superimposed(self, words: Words, before: Ints | int, after: Ints | int) -> Floats:
        features = zip(self.patterns, words.factors(before, after), strict=True)
        return np.hstack([patterns.predict(levels_of(factors)) for patterns, factors in features])


@cache
def shipped_word_model() -> WordModel:
    return unpack(WordModel, resource("voices", "shared", "words.npz").read_bytes())


def is_isolated_word(utterance: Utterance) -> bool:
    """True of one word, or a phrase as short as one, such as 不客气. A question is excluded, to keep its intonation."""
    *earlier, final = utterance.words
    is_whole = all(word.punctuation <= Punctuation.QUOTE for word in earlier)
    is_short = not earlier or len(utterance.syllables) <= _LONGEST_WORD
    return is_whole and is_short and final.punctuation != Punctuation.QUESTION


def as_isolated_word(plan: Plan, rate: float, register: Register) -> Plan:
    """Gives a Plan the word model's prosody, in the voice's register.

    The rate holds only on average over many words, because the model also decides how long each word is.
    """
    model, planned = shipped_word_model(), prosody_of(plan)
    words = Words.of([[s.pinyin for s in plan.syllables]])
    *pitch, duration, energy = model.expected(words).T
    contours = np.column_stack([pitch[0] - model.mean[0], *pitch[1:]]) * register.pitch_spread / model.spread[0]
    contours[:, 0] += register.pitch_mean
    lengths = np.maximum(duration / model.mean[-2], _SHORTEST_SYLLABLE) / rate
    planned.pause[:-1] = 0
    prosody = Prosody(contours, lengths, LOUDNESS + energy - energy.mean(), planned.pause)
    word = with_prosody(plan, blend_citation_tones(prosody, words.sounds[:, -1], _CITATION_AMOUNT, register))
    for syllable in word.syllables[:-1]:
        syllable.break_type = BREAK_NAMES[Break.B1]
    return word


def add_variety(plan: Plan, seed: int, register: Register) -> Plan:
    """Adds a random draw from the word model's residual to each syllable. The sentence keeps its length."""
    model, prosody = shipped_word_model(), prosody_of(plan)
    random = np.random.default_rng([seed, plan.syllables[0].span[0]])
    draws = np.clip(random.standard_normal((len(plan.syllables), len(model.residual))), -_MAX_DEVIATION, _MAX_DEVIATION)
    *pitch, duration, energy = (draws * model.residual).T
    contours = prosody.pitch + np.column_stack(pitch) * register.pitch_spread / model.spread[0]
    lengths = prosody.duration * np.exp(duration / model.mean[-2])
    lengths *= prosody.duration.sum() / lengths.sum()
    return with_prosody(plan, Prosody(contours, lengths, prosody.energy + energy, prosody.pause))


def word_patterns(syllables: Sequence[PlannedSyllable]) -> Floats:
    """(syllables, 6): the word model's prediction for each, in standard deviations, for unit selection.

    All four pitch coefficients are scaled by the spread of the first.
    """
    ends = [number for number, s in enumerate(syllables, 1) if s.ends_word or number == len(syllables)]
    model, words = shipped_word_model(), [[s.pinyin for s in syllables[a:b]] for a, b in pairwise([0, *ends])]
    return (model.expected(Words.of(words)) - model.mean) / model.spread[[0, 0, 0, 0, -2, -1]]
