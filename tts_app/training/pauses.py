"""Learns how a speaker's pauses change with rate: maximum a posteriori (MAP) estimates for Eqs 4, 5 and 14.

The prior is a Gaussian about a PauseModel: that of pause_prior.py in `train`, and the base voice's in `adapt`. Each
curve may move by a level, and by a slope against log SR between each two rates. No slope may turn a curve backward.

The recordings count as far as their speaker chose to vary the rate (rate_variation.py). Slow speakers are not fast
speakers slowed down, so speakers are never compared, and one who keeps to one rate leaves the prior as it is.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import Bounds, minimize
from scipy.special import expit

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.plan import PAUSING_BREAKS
from tts_app.numerics.rows import sum_by
from tts_app.prosody.breaks import BreakSyntax
from tts_app.prosody.pauses import ADDED, AT_MARK, B2_2, B3, B4, PAUSE_TYPE, PauseModel, PausePlanner
from tts_app.prosody.speaking_rate import FASTEST_SR, SLOWEST_SR
from tts_app.training.pause_prior import NORMAL_RATE, reference_prose
from tts_app.training.rate_variation import RateVariation

CURVES = (
    "number of added pauses",
    "length of added pauses",
    "length of pauses at commas",
    "length of pauses between sentences",
)
_LENGTH_CURVE = np.array([[0, 0, 0], [1, 1, 2]])  # by kind and type: which of the three curves of length

# The prior's standard deviations, in natural logs. All are our choice.
_COUNT_SPREAD, _LENGTH_SPREAD = 1.0, 0.5  # of the levels
_SHORT_SPREAD = 0.5  # of the length of B2-2, relative to B3's
_STEEPNESS_SPREAD = 1.5  # of all slopes together, within the model's range of rates
_SLOPE_SPREAD = 0.5  # of each slope alone
# The three lengths mostly move together, so recordings of single sentences also set the pause between sentences.
_LENGTH_CORRELATION = np.array([[1, 0.75, 0.75], [0.75, 1, 0.97], [0.75, 0.97, 1]])

_SHARPNESS = 6.0  # of the sigmoid that stands for Eq 5's threshold, against the log of the count
_PAUSE_LIMITS = (0.03, 2.5)  # seconds; the aligner misses a pause under 0.06, and a longer one is an interruption
_MIN_ADDED_PAUSES = 5  # to learn their length from; fewer may be only the aligner's errors
_PRIOR_DISPERSION, _PRIOR_PAUSES = 0.3, 4  # 1 / the Gamma's shape, and how many pauses that guess is worth

# From linear predictors: the negative log likelihood, and its derivative and Fisher information for each predictor.
_Likelihood = Callable[[Floats], tuple[float, Floats, Floats]]


@dataclass(frozen=True)
class LearnedPauses:
    model: PauseModel
    prior: PauseModel
    speakers: Mapping[str, RateVariation]
    shares: Floats  # for each of CURVES, the share of the prior's variance that the recordings removed
    is_heard: Bools  # for each of CURVES; a length that was never heard still moves, with the others


def learn_pauses(prior: PauseModel, syntax: BreakSyntax, speakers: Mapping[str, RateVariation]) -> LearnedPauses:
    """Each speaker's estimate is the next one's prior, so the voice's own speaker should come last."""
    model, from_prior, is_heard = prior, np.ones(len(CURVES)), np.zeros(len(CURVES), bool)
    for variation in (each for each in speakers.values() if each.chosen_share):
        model, count_share = _learn_counts(model, syntax, variation)
        model, length_shares, lengths_heard = _learn_lengths(model, syntax, variation)
        from_prior *= 1 - np.append(count_share, length_shares)
        is_heard |= np.append(True, lengths_heard)
    return LearnedPauses(model, prior, speakers, 1 - from_prior, is_heard)


def _learn_counts(model: PauseModel, syntax: BreakSyntax, speaker: RateVariation) -> tuple[PauseModel, Floats]:
    """Eq 5. It moves the threshold until the model adds as many pauses as the speaker, wherever those fell."""
    planner, rates, pauses = _observed(model, syntax, speaker)
    context, unit = planner.context, _log_odds_per_log_count(model, syntax)
    starts = np.flatnonzero(context.first)
    always = context.may_add_pause & np.isposinf(planner.ranking)
    counts = np.maximum(np.add.reduceat(context.may_add_pause * (pauses > 0) * 1.0 - always, starts), 0)
    optional = context.may_add_pause & np.isfinite(planner.ranking)
    clips = np.repeat(np.arange(len(starts)), context.lengths)[optional]
    margins = (planner.ranking - model.at(model.threshold, rates))[optional] / unit

    def likelihood(shifts: Floats) -> tuple[float, Floats, Floats]:
        """A logistic regression, scaled so that a count carries the information of a Poisson count."""
        scores = _SHARPNESS * (margins + shifts[clips])
        chance = expit(scores)
        expected, slope = sum_by(clips, np.column_stack([chance, chance * (1 - chance)]), len(counts)).T
        return np.logaddexp(0, scores).sum() / _SHARPNESS - counts @ shifts, expected - counts, _SHARPNESS * slope

    at_knots = _basis(model, model.rates)
    lower = np.append(-np.inf, -_slopes(model, -model.threshold / unit))
    covariance = block_diag(_COUNT_SPREAD**2, _slope_covariance(model))
    shift, posterior = _maximise(likelihood, _basis(model, speaker.rates), covariance, lower, speaker.chosen_share)
    fall = unit * at_knots @ shift
    b3_threshold = model.b3_threshold.copy()
    b3_threshold[ADDED] = np.maximum.accumulate(b3_threshold[ADDED] - fall)
    changed = replace(model, threshold=np.maximum.accumulate(model.threshold - fall), b3_threshold=b3_threshold)
    return changed, _shares(model, at_knots[None], covariance, posterior)


def _learn_lengths(model: PauseModel, syntax: BreakSyntax, speaker: RateVariation) -> tuple[PauseModel, Floats, Bools]:
    """Eqs 4 and 14, by a Gamma regression. The types are those that planning would give, as the lengths will be.

    A comma that the speaker reads through counts as a very short pause, because the model pauses at every one.
    """
    planner, rates, pauses = _observed(model, syntax, speaker)
    context, types = planner.context, PAUSE_TYPE[planner.pausing_breaks(rates)]
    added = context.may_add_pause & (pauses > 0)
    rows = (context.punctuated & ~context.last) | (added & (added.sum() >= _MIN_ADDED_PAUSES))
    ratios = np.clip(pauses, *_PAUSE_LIMITS)[rows] / planner.seconds(rates, np.take(PAUSING_BREAKS, types))[rows]
    design, dispersion = _length_design(model, planner.kinds[rows], types[rows], rates[rows]), _PRIOR_DISPERSION

    def likelihood(shifts: Floats) -> tuple[float, Floats, Floats]:
        relative = ratios * np.exp(-shifts)
        return (relative + shifts).sum(), 1 - relative, np.ones(len(shifts))

    slopes = _slopes(model, model.log_mean)
    lower = np.concatenate([[-np.inf, -np.inf, *-slopes[curve == _LENGTH_CURVE].min(axis=0)] for curve in range(3)])
    each_curve = block_diag(_SHORT_SPREAD**2, _LENGTH_SPREAD**2, _slope_covariance(model))
    covariance = np.kron(_LENGTH_CORRELATION, each_curve)
    for _ in range(3):  # the Gamma's shape is estimated in turn, so that a steady reader is believed sooner
        shift, posterior = _maximise(likelihood, design, covariance, lower, speaker.chosen_share / dispersion)
        errors = likelihood(design @ shift)[1]
        dispersion = (float(errors @ errors) + _PRIOR_PAUSES * _PRIOR_DISPERSION) / (len(errors) + _PRIOR_PAUSES)

    is_heard = np.isin(range(3), _LENGTH_CURVE[planner.kinds[rows], types[rows]])
    kinds, types, knots = np.indices(model.log_mean.shape).reshape(3, -1)
    at_knots = _length_design(model, kinds, types, model.rates[knots]).reshape(*model.log_mean.shape, -1)
    changed = replace(model, log_mean=_in_order(model, model.log_mean + at_knots @ shift))
    return changed, _shares(model, at_knots[[ADDED, AT_MARK, AT_MARK], [B3, B3, B4]], covariance, posterior), is_heard


def _observed(model: PauseModel, syntax: BreakSyntax, speaker: RateVariation) -> tuple[PausePlanner, Floats, Floats]:
    """A planner for the speaker's texts, and the rate and the recorded pause of each syllable."""
    planner = PausePlanner(model, syntax, speaker.sentences)
    pauses = np.concatenate([each.pause for each in speaker.measured])
    return planner, np.repeat(speaker.rates, planner.context.lengths), pauses


def _log_odds_per_log_count(model: PauseModel, syntax: BreakSyntax) -> float:
    """How far the threshold must fall to multiply the added pauses by e. Each voice's ranking has its own scale."""
    planner = PausePlanner(model, syntax, reference_prose())
    ranking = planner.ranking[(planner.kinds == ADDED) & np.isfinite(planner.ranking)]
    return float(np.quantile(ranking, 0.96) - np.quantile(ranking, 0.68)) / np.log(0.32 / 0.04)


def _basis(model: PauseModel, rates: Floats) -> Floats:
    """(rates, 1 + segments): a level, and the log SR that each segment of a curve spans from the normal rate."""
    ends = model.rates[:-1], model.rates[1:]
    return np.column_stack([np.ones(len(rates)), np.log(np.clip(NORMAL_RATE, *ends) / np.clip(rates[:, None], *ends))])


def _length_design(model: PauseModel, kinds: Ints, types: Ints, rates: Floats) -> Floats:
    """A row for each pause. Each of the three curves has a column for B2-2, and then those of `_basis`."""
    columns = np.column_stack([types == B2_2, _basis(model, rates)])
    return np.hstack([columns * (_LENGTH_CURVE[kinds, types] == curve)[:, None] for curve in range(3)])


def _slopes(model: PauseModel, curves: Floats) -> Floats:
    return -np.diff(curves) / np.diff(np.log(model.rates))


def _in_range(rates: Floats) -> Bools:
    return np.isclose(np.clip(1 / rates, FASTEST_SR, SLOWEST_SR), 1 / rates)


def _slope_covariance(model: PauseModel) -> Floats:
    """Slopes outside the model's range move alone, so very fast speech keeps its short pauses unless it was heard."""
    is_inside = _in_range(model.rates[:-1]) & _in_range(model.rates[1:])
    return _STEEPNESS_SPREAD**2 * np.outer(is_inside, is_inside) + _SLOPE_SPREAD**2 * np.eye(len(is_inside))


def _maximise(
    likelihood: _Likelihood, design: Floats, covariance: Floats, lower: Floats, weight: float
) -> tuple[Floats, Floats]:
    """The MAP estimate of a generalised linear model with a zero-mean prior, and its covariance (Laplace's)."""
    precision = np.linalg.inv(covariance)

    def objective(weights: Floats) -> tuple[float, Floats]:
        loss, gradient, _ = likelihood(design @ weights)
        pull = precision @ weights
        return weight * loss + float(weights @ pull) / 2, weight * gradient @ design + pull

    found = minimize(objective, np.zeros(len(lower)), jac=True, bounds=Bounds(lower), tol=1e-12).x
    information = weight * (design.T * likelihood(design @ found)[2]) @ design
    return found, np.linalg.inv(precision + information)


def _shares(model: PauseModel, at_knots: Floats, prior: Floats, posterior: Floats) -> Floats:
    """For each curve of `at_knots` (curves, rates, weights): how much its variance fell, over the model's range."""
    inside = at_knots[:, _in_range(model.rates)]
    before, after = (np.einsum("crw,wv,crv->c", inside, each, inside) for each in (prior, posterior))
    return 1 - after / before


def _in_order(model: PauseModel, log_mean: Floats) -> Floats:
    """Raises any mean that would let a pause shorten as speech slows, or as its break becomes a stronger one."""
    log_mean = np.maximum.accumulate(log_mean[..., ::-1], axis=-1)[..., ::-1].copy()
    factors = [np.log(model.leaf_factor[model.forest.leaves_of(kind)]) for kind in PAUSING_BREAKS]
    for weaker, stronger in pairwise((B2_2, B3, B4)):
        least = log_mean[:, weaker] + factors[weaker].max() - factors[stronger].min()
        log_mean[:, stronger] = np.maximum(log_mean[:, stronger], least)
    return log_mean
