"""Lays the word model over a Plan: a lone word's dictionary delivery, and variety."""

import numpy as np

from tts_app.core.plan import BREAK_NAMES, Break, Plan
from tts_app.core.utterance import Punctuation, Utterance
from tts_app.prosody.past_edges import with_full_tones
from tts_app.prosody.register import LOUDNESS, Register
from tts_app.prosody.values import Prosody, prosody_of, with_prosody
from tts_app.prosody.words import LONGEST, Words, shipped_word_model

_FURTHEST = 1.5  # standard deviations of the residual; further, one tone could pass for another
# The speaker creaks at the bottom of tones 3 and 4, where the model then shows a flat floor. Our voices do not creak.
_FULLNESS = 0.35
_SHORTEST = 0.3  # of the mean syllable; a sum of patterns has no floor of its own


def is_lone_word(utterance: Utterance) -> bool:
    """One word, or a phrase that is as short as one, such as 不客气. A question keeps its tune."""
    *earlier, final = utterance.words
    is_whole = all(word.punctuation <= Punctuation.QUOTE for word in earlier)
    is_short = not earlier or len(utterance.syllables) <= LONGEST
    return is_whole and is_short and final.punctuation != Punctuation.QUESTION


def as_word(plan: Plan, rate: float, register: Register) -> Plan:
    """In the voice's range. The rate holds on average over words, since a word's length is part of its delivery."""
    model, planned = shipped_word_model(), prosody_of(plan)
    words = Words.of([[s.pinyin for s in plan.syllables]])
    *pitch, duration, energy = model.expected(words).T
    contours = np.column_stack([pitch[0] - model.mean[0], *pitch[1:]]) * register.pitch_spread / model.spread[0]
    contours[:, 0] += register.pitch_mean
    lengths = np.maximum(duration / model.mean[-2], _SHORTEST) / rate
    planned.pause[:-1] = 0
    prosody = Prosody(contours, lengths, LOUDNESS + energy - energy.mean(), planned.pause)
    word = with_prosody(plan, with_full_tones(prosody, words.sounds[:, -1], _FULLNESS, register))
    for syllable in word.syllables[:-1]:
        syllable.break_type = BREAK_NAMES[Break.B1]
    return word


def varied(plan: Plan, seed: int, register: Register) -> Plan:
    """With a draw from the model's residual added to each syllable. The sentence keeps its length."""
    model, prosody = shipped_word_model(), prosody_of(plan)
    random = np.random.default_rng([seed, plan.syllables[0].span[0]])
    draws = np.clip(random.standard_normal((len(plan.syllables), len(model.residual))), -_FURTHEST, _FURTHEST)
    *pitch, duration, energy = (draws * model.residual).T
    contours = prosody.pitch + np.column_stack(pitch) * register.pitch_spread / model.spread[0]
    lengths = prosody.duration * np.exp(duration / model.mean[-2])
    lengths *= prosody.duration.sum() / lengths.sum()
    return with_prosody(plan, Prosody(contours, lengths, prosody.energy + energy, prosody.pause))
