"""Trains the word model: fits it and relabels each juncture's coupling state, in turn (section 2.3 of its paper)."""

from collections.abc import Collection, Sequence
from itertools import product

import numpy as np
from scipy.cluster.vq import vq
from scipy.special import xlogy

from tts_app.core.arrays import Floats, Ints
from tts_app.core.inventory import FINAL_TRAITS, INITIAL_TRAITS, PITCHED_INITIALS, TONES, groups_by_trait
from tts_app.numerics import gaussian
from tts_app.numerics.markov import decode_joined
from tts_app.numerics.rows import sum_by
from tts_app.prosody.labelling import fit_additive
from tts_app.prosody.patterns import Additive
from tts_app.prosody.values import Measured
from tts_app.prosody.words import COUPLINGS, POSITIONS, Factor, WordModel, Words, levels_of
from tts_app.training.clustering import equal_to, grow_forest, kmeans, one_of

_ROUNDS = 4
_RIDGE, _EXCLUDING_RIDGE = 10.0, 1e12
_MIN_JUNCTURES = 30  # in a leaf
_NORMAL_MAD = 0.6745  # the median absolute deviation of a standard normal
_QUESTIONS = [  # about the columns of Words.junctures
    *one_of(0, [*groups_by_trait(list(INITIAL_TRAITS.values())), PITCHED_INITIALS]),
    *one_of(1, groups_by_trait(list(FINAL_TRAITS.values()))),
    *equal_to(2, TONES),
    *equal_to(3, TONES),
    *equal_to(4, POSITIONS),
]


def label_couplings(words: Words, measured: Measured) -> Ints:
    """The coupling state after each syllable. It starts as strong where F0 continues, and else by the energy dip."""
    interrupted = ~measured.voiced_through & ~words.last
    dips = np.sort(kmeans(measured.dip[interrupted, None], COUPLINGS - 1), axis=0)[::-1]
    couplings = np.where(interrupted, 1 + vq(measured.dip[:, None], dips)[0], 0)
    for _ in range(_ROUNDS):
        couplings = _relabel(fit_word_model(words, measured, couplings), words, measured, couplings)
    return couplings


def fit_word_model(words: Words, measured: Measured, couplings: Ints, without: Collection[str] = ()) -> WordModel:
    """Fits one speaker's words. Patterns that depend on an affecting factor in `without` stay at zero."""
    features = zip(words.factors(np.roll(couplings, 1), couplings), measured.syllable_features(), strict=True)
    patterns, errors = zip(*(_fit_patterns(factors, values, without) for factors, values in features), strict=True)
    junctures, counts = words.junctures()[~words.last], np.eye(COUPLINGS)[couplings[~words.last]]
    statistics = np.column_stack([np.ones(len(counts)), counts])
    tree = grow_forest(junctures, statistics, _QUESTIONS, _categorical_score, penalty=1.0, min_count=_MIN_JUNCTURES)
    smoothed = sum_by(tree.leaves(junctures), counts, tree.leaf_count) + 1 / COUPLINGS
    probability = smoothed / smoothed.sum(axis=1, keepdims=True)
    values, tones = measured.side_by_side(), words.sounds[:, -1]
    mean = np.nanmean(values, axis=0)
    known = ~np.isnan(values[:, 0])
    levels = np.bincount(tones[known], values[known, 0] - mean[0], TONES) / (np.bincount(tones[known], None, TONES) + 1)
    residual = np.nanmedian(np.abs(np.hstack(errors)), axis=0) / _NORMAL_MAD  # a median ignores measurement errors
    return WordModel(patterns, tree, probability, residual, mean, np.nanstd(values, axis=0), levels)


def _fit_patterns(factors: Sequence[Factor], values: Floats, without: Collection[str]) -> tuple[Additive, Floats]:
    """The patterns of one feature, and its residuals."""
    levels, known = levels_of(factors), ~np.isnan(values[:, 0])
    ridge = [_RIDGE if set(factor.kinds).isdisjoint(without) else _EXCLUDING_RIDGE for factor in factors]
    additive = fit_additive(levels[known], [factor.size for factor in factors], values[known], ridge)
    return additive, values - additive.predict(levels)


def _categorical_score(sums: Floats) -> Floats:
    return xlogy(sums[..., 1:], sums[..., 1:] / sums[..., :1]).sum(axis=-1)


def _relabel(model: WordModel, words: Words, measured: Measured, couplings: Ints) -> Ints:
    """A Viterbi search. It scores the dip and the tree too, or the states would drift to fit unpredictable noise."""
    values, inner = measured.side_by_side(), ~words.last
    variance = np.nanmean((values - model.superimposed(words, np.roll(couplings, 1), couplings)) ** 2, axis=0)
    moves = np.empty((len(values), COUPLINGS, COUPLINGS))
    for before, after in product(range(COUPLINGS), repeat=2):
        moves[:, before, after] = -np.nansum((values - model.superimposed(words, before, after)) ** 2 / variance, 1) / 2
    dips = gaussian.moments(sum_by(couplings[inner], gaussian.statistics(measured.dip[inner, None]), COUPLINGS), 1.0)
    scores = gaussian.log_density(measured.dip[:, None, None], *dips)
    scores += np.log(model.coupling_probability[model.tree.leaves(words.junctures())])
    scores[words.first] += moves[words.first, 0]
    return decode_joined(scores, moves, np.arange(len(values)), words.lengths) * inner
