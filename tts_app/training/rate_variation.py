"""Tells a speaker who reads at several rates from one who keeps to one, whose clips also differ in rate.

The spread of the clips' rates does not tell them apart: it is 0.13 in log rate for a volunteer at one rate, from the
texts, hesitations and drift, and 0.14 across the announcer's four rates. But a chosen rate holds through a clip, and
most of the rest does not. So the two halves of each clip are compared.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.plan import Break
from tts_app.core.utterance import Utterance
from tts_app.numerics.rows import sum_by
from tts_app.prosody.features import INSIDE_WORD, Context
from tts_app.prosody.labelling import fit_additive
from tts_app.prosody.patterns import DURATION, levels_of
from tts_app.prosody.values import Measured
from tts_app.training.recordings import Recording

_MIN_SENTENCE = 8  # syllables; a shorter clip has no phrasing, and its final lengthening dominates its rate
MIN_CLIPS = 6
# The variance that holds through the clips of a speaker at one rate is taken to be the variance that does not, plus
# the square of this. In `reader`, `sentences` and most of `crowd`, it is less than that.
_DRIFT = 0.06
_STANDARD_ERRORS = 2  # a few clips may seem to vary by chance


@dataclass(frozen=True)
class RateVariation:
    """One speaker's clips that are long enough to have a rate."""

    sentences: Sequence[Utterance]
    measured: Sequence[Measured]
    rates: Floats
    chosen_share: float  # of the variance in rate, from 0 for a speaker at one rate to nearly 1

    @property
    def syllables(self) -> int:
        return sum(len(each.syllables) for each in self.sentences)


def rate_variations(recordings: Sequence[Recording]) -> dict[str, RateVariation]:
    """By speaker."""
    speakers = dict.fromkeys(each.clip.speaker for each in recordings)
    return {name: _clearest_variation([each for each in recordings if each.clip.speaker == name]) for name in speakers}


def _clearest_variation(recordings: Sequence[Recording]) -> RateVariation:
    """Hours at one rate would hide a script that was read at several, so the repeated texts are also tried alone."""
    texts = [tuple(each.clip.utterance.readings) for each in recordings]
    counts = Counter(texts)
    repeated = [each for each, text in zip(recordings, texts, strict=True) if counts[text] > 1]
    return max(map(_variation, (recordings, repeated)), key=lambda each: each.chosen_share * each.syllables)


def _variation(recordings: Sequence[Recording]) -> RateVariation:
    kept = [each for each in recordings if len(each.measured.duration) >= _MIN_SENTENCE]
    sentences, measured = [each.clip.utterance for each in kept], [each.measured for each in kept]
    rates = 1 / np.array([each.duration.mean() for each in measured])
    if len(sentences) < MIN_CLIPS:
        return RateVariation(sentences, measured, rates, 0.0)
    first, second = _half_lengths(Context.of(sentences), Measured.join(measured)).T
    products = first * second
    sustained = min(products.mean(), np.log(rates).var()) - _STANDARD_ERRORS * products.std() / np.sqrt(len(products))
    drift = np.var(first - second) / 4 + _DRIFT**2
    return RateVariation(sentences, measured, rates, float(1 - drift / max(sustained, drift)))


def _half_lengths(context: Context, measured: Measured) -> Floats:
    """(clips, 2): each half's mean log syllable duration, less what its sounds and its pauses explain."""
    position = np.where(context.punctuated | (measured.pause > 0), 2, context.juncture != INSIDE_WORD)
    levels = np.column_stack([levels_of(DURATION, context, np.full(len(position), Break.B1)), position])
    values = np.log(measured.duration)[:, None]
    residual = values - fit_additive(levels, (*DURATION.counts, 3), values, (*DURATION.ridge, 1.0)).predict(levels)
    halves = np.concatenate([2 * clip + (np.arange(n) >= n // 2) for clip, n in enumerate(context.lengths)])
    means = (sum_by(halves, residual, halves[-1] + 1)[:, 0] / np.bincount(halves)).reshape(-1, 2)
    return means - means.mean(axis=0)
