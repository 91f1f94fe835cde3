"""Prosody labelling and modelling (PLM): learns the SR-HPM's sub-models and the labels together, from no labels.

Each round relabels the states, then the breaks, then refits the sub-models. Relabelling is an exact Viterbi
search. Refitting is not exact, because trees grow greedily and estimates are smoothed, so a new sub-model
replaces the old one only if it explains the data at least as well. The likelihood therefore never falls.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import softmax, xlogy

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.inventory import INITIAL_TRAITS, PITCHED_INITIALS, TONES, groups_by_trait
from tts_app.core.plan import Break
from tts_app.core.utterance import Punctuation
from tts_app.numerics import gamma, gaussian
from tts_app.numerics.rows import sum_by
from tts_app.prosody.breaks import (
    JUNCTURE_KINDS,
    LEVEL_OF,
    LEVELS,
    SAME_LEVEL,
    BreakSyntax,
    JunctureModel,
    break_regressors,
    juncture_kinds,
)
from tts_app.prosody.features import STRENGTH_LIMITS, WORD_CLASSES, Context, Feature
from tts_app.prosody.labelling import (
    DIP,
    NO_PAUSE,
    PAUSE,
    Observations,
    best_breaks,
    best_states,
    fit_additive,
    initial_breaks,
    juncture_log_likelihood,
)
from tts_app.prosody.model import Labeller
from tts_app.prosody.patterns import FACTORS, Factors, Patterns, levels_of
from tts_app.prosody.states import START, StateSyntax, Transitions, break_before, state_syntax_features
from tts_app.prosody.values import STATES, Labels, Measured
from tts_app.training.clustering import Question, at_most, equal_to, gaussian_score, grow_forest, one_of

MAX_ROUNDS = 15
_CONVERGED = 1e-3  # gain in log likelihood per syllable

_SR_BINS = (3, 3, 1)  # for the transitions of pitch, duration and energy; energy does not depend on SR
_PRIOR_COUNT = 10.0
_STATE_PRIOR = np.full(STATES, 0.1 / STATES)
_STATE_KERNEL = np.exp(-0.5 * np.subtract.outer(np.arange(STATES), np.arange(STATES)) ** 2)
_SMOOTHING = _STATE_KERNEL / _STATE_KERNEL.sum(axis=1, keepdims=True)  # states are ordered, so neighbours share counts

_GAMMA, _GAUSSIANS = slice(0, 3), slice(3, None)  # columns of a juncture's statistics
_JUNCTURE_PARAMETERS = 10  # in a leaf
_MIN_GAMMA_SPREAD = 0.01  # holds the shape near 50 or less, when a sample is all one value
# Seconds, by Break. A break type that never occurs is given one example with this pause.
_DEFAULT_PAUSE = np.array([NO_PAUSE, NO_PAUSE, NO_PAUSE, 0.1, NO_PAUSE, 0.25, 0.5])

# The prior of the regression of break levels: the two boundary strengths predict a break, and nothing else does.
_PRIOR_LEVEL_SLOPES = np.array([[0, 0, 0], [0, 0, 0], [0, 0.2, 0.2], [0, 0, 0.3]])
_PRIOR_PRECISIONS = (0.5, 6.0, 6.0, 100.0, 100.0)  # for each regressor
_NEWTON_STEPS = 12

_DISTANCE_LIMITS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 17)  # syllables
_WORD_CLASS_GROUPS = (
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


@dataclass(frozen=True)
class Round:
    labeller: Labeller
    labels: Labels
    log_likelihood: float  # of the observations and the labels together, per syllable


def label_and_model(context: Context, measured: Measured, sr: Floats) -> Iterator[Round]:
    """Runs PLM on rate-normalised speech until it converges, and yields each round."""
    observed = Observations.of(context, measured, sr)
    breaks = initial_breaks(observed)
    patterns, first_states = [], []
    for factors, values in zip(FACTORS, observed.syllables, strict=True):
        levels = levels_of(factors, context, breaks)
        patterns.append(_initial_patterns(factors, values, levels))
        first_states.append(patterns[-1].state_scores(values, levels).argmax(axis=1))
    labels = Labels(breaks, np.column_stack(first_states))
    labeller = _fit_labeller(observed, labels, tuple(patterns))
    previous = -np.inf
    for _ in range(MAX_ROUNDS):
        states = best_states(labeller, observed, labels.breaks)
        labels = Labels(best_breaks(labeller, observed, states), states)
        likelihood = _Likelihood(observed, labels)
        labeller = likelihood.best_of(_fit_labeller(observed, labels, labeller.patterns), labeller)
        log_likelihood = likelihood.per_syllable(labeller)
        yield Round(labeller, labels, log_likelihood)
        if log_likelihood - previous < _CONVERGED:
            return
        previous = log_likelihood


def _fit_labeller(observed: Observations, labels: Labels, patterns: tuple[Patterns, ...]) -> Labeller:
    return Labeller(
        refit_patterns(patterns, observed.context, observed.syllables, labels),
        fit_transitions(observed.context, labels, observed.sr),
        _fit_junctures(observed, labels.breaks),
        fit_break_syntax(observed.context, labels.breaks, observed.sr),
    )


@dataclass(frozen=True)
class _Likelihood:
    """The log likelihood under fixed labels, which has a term for each sub-model."""

    observed: Observations
    labels: Labels

    def per_syllable(self, labeller: Labeller) -> float:
        total = self.junctures(labeller.junctures) + self.break_syntax(labeller.break_syntax)
        for i in range(len(FACTORS)):
            total += self.patterns(i, labeller.patterns[i]) + self.transitions(i, labeller.transitions[i])
        return float(total / len(self.labels.breaks))

    def best_of(self, new: Labeller, old: Labeller) -> Labeller:
        """The better version of each sub-model."""
        features = range(len(FACTORS))
        return Labeller(
            tuple(max(new.patterns[i], old.patterns[i], key=partial(self.patterns, i)) for i in features),
            tuple(max(new.transitions[i], old.transitions[i], key=partial(self.transitions, i)) for i in features),
            max(new.junctures, old.junctures, key=self.junctures),
            max(new.break_syntax, old.break_syntax, key=self.break_syntax),
        )

    def patterns(self, i: int, model: Patterns) -> float:
        levels = levels_of(FACTORS[i], self.observed.context, self.labels.breaks)
        return model.log_likelihood(self.observed.syllables[i], levels, self.labels.states[:, i]).sum()

    def transitions(self, i: int, model: Transitions) -> float:
        states = self.labels.states[:, i]
        return model.log_likelihood(self.observed.context, self.labels.breaks, states, self.observed.sr).sum()

    def junctures(self, model: JunctureModel) -> float:
        return juncture_log_likelihood(model, self.observed, self.labels.breaks).sum()

    def break_syntax(self, model: BreakSyntax) -> float:
        inner = np.flatnonzero(~self.observed.context.last)
        table = model.log_probability(self.observed.context, self.observed.sr)
        return table[inner, self.labels.breaks[inner]].sum()


def _initial_patterns(factors: Factors, values: Floats, levels: Ints) -> Patterns:
    """Fits the patterns with no states, and spreads the states' levels over the residual."""
    additive = fit_additive(levels, factors.counts, values, factors.ridge)
    residual = values - additive.predict(levels)
    quantiles = np.quantile(residual[:, 0], (np.arange(STATES) + 0.5) / STATES)
    low, high = np.quantile(residual[:, 0], [0.003, 0.997])
    even = np.linspace(low, high, STATES)
    return Patterns(additive, (quantiles + even) / 2, residual.var(axis=0) + 1e-8)


def refit_patterns(
    patterns: tuple[Patterns, ...], context: Context, syllables: tuple[Floats, ...], labels: Labels
) -> tuple[Patterns, ...]:
    """For pitch, duration and energy: fits the patterns given the states' levels, and then those levels again."""
    refitted = []
    for old, factors, values, states in zip(patterns, FACTORS, syllables, labels.states.T, strict=True):
        levels, stateless = levels_of(factors, context, labels.breaks), values.copy()
        stateless[:, 0] -= old.state_levels[states]
        additive = fit_additive(levels, factors.counts, stateless, factors.ridge)
        error = (stateless - additive.predict(levels))[:, 0]
        shift = np.bincount(states, error, STATES) / (np.bincount(states, minlength=STATES) + 1)
        new = replace(old, additive=additive, state_levels=old.state_levels + shift)
        residual = values - new.given_states(levels, states)
        refitted.append(replace(new, variance=(residual**2).mean(axis=0) + 1e-8))
    return tuple(refitted)


def fit_transitions(context: Context, labels: Labels, sr: Floats) -> tuple[Transitions, ...]:
    """For pitch, duration and energy. Each bin of SR backs off to the smoothed counts of all bins."""
    fitted, before = [], break_before(context, labels.breaks)
    for states, bins in zip(labels.states.T, _SR_BINS, strict=True):
        edges = np.quantile(sr, np.arange(1, bins) / bins)
        counts = np.zeros((bins, START + 1, STATES, STATES))
        np.add.at(counts, (np.searchsorted(edges, sr), before, np.roll(states, 1), states), 1)
        counts[:, START] = counts[:, START].sum(axis=1, keepdims=True)  # there is no previous state
        smoothed = _SMOOTHING.T @ counts.sum(axis=0) @ _SMOOTHING
        smoothed[START] = smoothed[START].mean(axis=0)
        any_sr = _distribution(smoothed, _STATE_PRIOR)
        prior = _distribution(np.bincount(states, minlength=STATES) @ _SMOOTHING, _STATE_PRIOR)
        fitted.append(Transitions(edges, np.log(_distribution(counts, 5 * any_sr)), np.log(prior)))
    return tuple(fitted)


def fit_state_syntax(context: Context, breaks: Ints, states: Ints, own_voice: Bools) -> StateSyntax:
    features = state_syntax_features(context, breaks, own_voice)
    after, before, since, until, own = range(len(Feature), features.shape[1])
    questions = _questions() + equal_to(own, 1)
    for feature in (after, before):
        questions += equal_to(feature, START + 1) + at_most(feature, range(START))
    questions += at_most(since, _DISTANCE_LIMITS) + at_most(until, _DISTANCE_LIMITS)
    statistics = gaussian.statistics(states[:, None].astype(float))
    forest = grow_forest(features, statistics, questions, gaussian_score(0.5), penalty=1.0, min_count=40)
    counts = sum_by(forest.leaves(features), np.eye(STATES)[states], forest.leaf_count)
    return StateSyntax(forest, np.log(_distribution(counts @ _SMOOTHING, _STATE_PRIOR)))


def _distribution(counts: Floats, prior: Floats) -> Floats:
    counts = counts + _PRIOR_COUNT * prior
    return counts / counts.sum(axis=-1, keepdims=True)


def _fit_junctures(observed: Observations, breaks: Ints) -> JunctureModel:
    inner = ~observed.context.last
    features, values, breaks = observed.context.features[inner], observed.junctures[inner], breaks[inner]
    statistics = np.hstack([gamma.statistics(values[:, PAUSE]), gaussian.statistics(values[:, DIP:])])
    floor = 0.02 * observed.junctures[inner, DIP:].var(axis=0) + 1e-9

    def score(sums: Floats) -> Floats:
        pause = gamma.log_likelihood(sums[..., _GAMMA], *fit_gamma(sums[..., _GAMMA]))
        return pause + gaussian_score(floor)(sums[..., _GAUSSIANS])

    forest = grow_forest(
        features,
        statistics,
        _questions(),
        score,
        penalty=_JUNCTURE_PARAMETERS,
        min_count=100,
        trees=breaks,
        tree_count=len(Break),
    )
    sums = sum_by(forest.leaves(features, breaks), statistics, forest.leaf_count)
    sums[:, _GAUSSIANS] += statistics[:, _GAUSSIANS].mean(axis=0)
    for kind in Break:
        if not (breaks == kind).any():
            sums[forest.leaf[kind], _GAMMA] = gamma.statistics(_DEFAULT_PAUSE[[kind]])
    return JunctureModel(forest, *fit_gamma(sums[:, _GAMMA]), *gaussian.moments(sums[:, _GAUSSIANS], floor))


def fit_gamma(sums: Floats) -> tuple[Floats, Floats]:
    """Shape and scale from `gamma.statistics`, by a closed form that comes within 1.5% of maximum likelihood."""
    mean = sums[..., 1] / sums[..., 0]
    spread = np.maximum(np.log(mean) - sums[..., 2] / sums[..., 0], _MIN_GAMMA_SPREAD)
    shape = (3 - spread + np.sqrt((spread - 3) ** 2 + 24 * spread)) / (12 * spread)
    return shape, mean / shape


def fit_break_syntax(context: Context, breaks: Ints, sr: Floats) -> BreakSyntax:
    inner = ~context.last
    features, design = context.features[inner], break_regressors(context, sr)[inner]
    types, levels = np.eye(len(Break))[breaks[inner]], np.eye(len(LEVELS))[LEVEL_OF[breaks[inner]]]
    kinds = juncture_kinds(context)[inner]
    by_kind = [
        _softmax_regression(levels[kinds == i], design[kinds == i], _PRIOR_LEVEL_SLOPES) for i in range(JUNCTURE_KINDS)
    ]

    def score(sums: Floats) -> Floats:
        """The log likelihood of the break types, given their levels."""
        counts = sums[..., 1:]
        return xlogy(counts, counts / np.maximum(counts @ SAME_LEVEL, 1)).sum(axis=-1)

    statistics = np.column_stack([np.ones(len(types)), types])
    forest = grow_forest(features, statistics, _questions(), score, penalty=1.5, min_count=60)
    leaf, design = forest.leaves(features), design[:, :2]
    shared = _softmax_regression(types, design, np.zeros((1, len(Break))))[1:]
    by_leaf = [_softmax_regression(types[leaf == i], design[leaf == i], shared) for i in range(forest.leaf_count)]
    return BreakSyntax(np.stack(by_kind), forest, np.stack(by_leaf))


def _softmax_regression(targets: Floats, design: Floats, prior_slopes: Floats) -> Floats:
    """Weights (regressors, classes) by Newton's method, with Gaussian priors. The first regressor is the constant."""
    regressors, classes = design.shape[1], targets.shape[1]
    centre = design[:, 1:].sum(axis=0) / max(len(design), 1)
    prior = np.vstack([np.log(targets.sum(axis=0) + 0.1) - centre @ prior_slopes, prior_slopes])
    precision = np.repeat(_PRIOR_PRECISIONS[:regressors], classes)
    is_same_class = np.tile(np.eye(classes), (regressors, regressors))
    weights = prior.copy()
    for _ in range(_NEWTON_STEPS):
        probability = softmax(design @ weights, axis=1)
        gradient = (design.T @ (targets - probability)).ravel() - precision * (weights - prior).ravel()
        scaled = (design[:, :, None] * probability[:, None, :]).reshape(len(design), weights.size)
        same_class = (scaled.T @ design).repeat(classes, axis=1) * is_same_class
        step = np.linalg.solve(same_class - scaled.T @ scaled + np.diag(precision), gradient)
        weights += step.reshape(weights.shape) / max(1.0, np.abs(step).max())
    return weights


def _questions() -> list[Question]:
    """The question set of the SR-HPM's trees."""
    groups = [[WORD_CLASSES.index(name) for name in group.split()] for group in _WORD_CLASS_GROUPS]
    questions: list[Question] = []
    for feature in Feature:
        if feature.name.startswith(("JUNCTURE", "SENTENCE_MARK")):
            questions += at_most(feature, range(len(Punctuation))) + equal_to(feature, len(Punctuation) + 1)
        elif feature.name.startswith("WORD_CLASS"):
            questions += equal_to(feature, len(WORD_CLASSES)) + one_of(feature, groups)
        elif feature >= Feature.MOOD:
            questions += at_most(feature, range(len(STRENGTH_LIMITS)))
        elif feature.name.startswith("TONE"):
            questions += equal_to(feature, TONES + 1)
        elif feature.name.startswith("INITIAL"):
            questions += one_of(feature, [*groups_by_trait(list(INITIAL_TRAITS.values())), PITCHED_INITIALS])
        else:
            questions += at_most(feature, _DISTANCE_LIMITS)
    return questions
