"""Fits the word model, and labels the coupling of each juncture, by turns (section 2.3 of its paper)."""

from collections.abc import Collection, Sequence
from itertools import product

import numpy as np
from scipy.special import xlogy

from tts_app.core.arrays import Floats, Ints
from tts_app.core.inventory import FINAL_TRAITS, INITIAL_TRAITS, PITCHED_INITIALS, TONES, groups_by_trait
from tts_app.numerics import codebook, gaussian
from tts_app.numerics.markov import decode_joined
from tts_app.numerics.rows import sum_by
from tts_app.prosody.patterns import Additive
from tts_app.prosody.values import Measured
from tts_app.prosody.words import COUPLINGS, POSITIONS, Factor, WordModel, Words, levels_of
from tts_app.training.clustering import equal_to, grow_forest, kmeans, one_of

_ROUNDS = 4
_RIDGE, _LEFT_OUT = 10.0, 1e12
_FEWEST_JUNCTURES = 30  # in a leaf
_NORMAL_MEDIAN = 0.6745  # of the size of a standard normal value
_QUESTIONS = [
    *one_of(0, [*groups_by_trait(list(INITIAL_TRAITS.values())), PITCHED_INITIALS]),
    *one_of(1, groups_by_trait(list(FINAL_TRAITS.values()))),
    *equal_to(2, TONES),
    *equal_to(3, TONES),
    *equal_to(4, POSITIONS),
]


def label_couplings(words: Words, measured: Measured) -> Ints:
    """The state after each syllable. It starts as strong where F0 runs through, and else by the dip in energy."""
    parted = ~measured.voiced_through & ~words.last
    dips = np.sort(kmeans(measured.dip[parted, None], COUPLINGS - 1), axis=0)[::-1]
    couplings = np.where(parted, 1 + codebook.nearest(measured.dip[:, None], dips), 0)
    for _ in range(_ROUNDS):
        couplings = _relabelled(fit_word_model(words, measured, couplings), words, measured, couplings)
    return couplings


def fit_word_model(words: Words, measured: Measured, couplings: Ints, without: Collection[str] = ()) -> WordModel:
    """From one speaker. Patterns that rest on the kinds in `without` stay at zero."""
    features = zip(words.factors(np.roll(couplings, 1), couplings), measured.syllable_features(), strict=True)
    patterns, misses = zip(*(_fit(factors, values, without) for factors, values in features), strict=True)
    junctures, counts = words.junctures()[~words.last], np.eye(COUPLINGS)[couplings[~words.last]]
    statistics = np.column_stack([np.ones(len(counts)), counts])
    tree = grow_forest(junctures, statistics, _QUESTIONS, _score, penalty=1.0, min_count=_FEWEST_JUNCTURES)
    chances = sum_by(tree.leaves(junctures), counts, tree.leaf_count) + 1 / COUPLINGS
    values, tones = measured.side_by_side(), words.sounds[:, -1]
    mean = np.nanmean(values, axis=0)
    heard = ~np.isnan(values[:, 0])
    levels = np.bincount(tones[heard], values[heard, 0] - mean[0], TONES) / (np.bincount(tones[heard], None, TONES) + 1)
    residual = np.nanmedian(np.abs(np.hstack(misses)), axis=0) / _NORMAL_MEDIAN  # slips of measuring are no variety
    return WordModel(
        patterns, tree, chances / chances.sum(axis=1, keepdims=True), residual, mean, np.nanstd(values, axis=0), levels
    )


def _fit(factors: Sequence[Factor], values: Floats, without: Collection[str]) -> tuple[Additive, Floats]:
    levels, known = levels_of(factors), ~np.isnan(values[:, 0])
    ridge = [_RIDGE if set(factor.kinds).isdisjoint(without) else _LEFT_OUT for factor in factors]
    additive = Additive.fit(levels[known], [factor.size for factor in factors], values[known], ridge)
    return additive, values - additive.predict(levels)


def _score(sums: Floats) -> Floats:
    return xlogy(sums[..., 1:], sums[..., 1:] / sums[..., :1]).sum(axis=-1)


def _relabelled(model: WordModel, words: Words, measured: Measured, couplings: Ints) -> Ints:
    """The dip and the tree have a say too. Without them, the states drift into noise that no tree can predict."""
    values, inner = measured.side_by_side(), ~words.last
    variance = np.nanmean((values - model.superimposed(words, np.roll(couplings, 1), couplings)) ** 2, axis=0)
    moves = np.empty((len(values), COUPLINGS, COUPLINGS))
    for before, after in product(range(COUPLINGS), repeat=2):
        moves[:, before, after] = -np.nansum((values - model.superimposed(words, before, after)) ** 2 / variance, 1) / 2
    dips = gaussian.moments(sum_by(couplings[inner], gaussian.statistics(measured.dip[inner, None]), COUPLINGS), 1.0)
    scores = gaussian.log_density(measured.dip[:, None, None], *dips)
    scores += np.log(model.coupling_chances[model.tree.leaves(words.junctures())])
    scores[words.first] += moves[words.first, 0]
    return decode_joined(scores, moves, np.arange(len(values)), words.lengths) * inner
