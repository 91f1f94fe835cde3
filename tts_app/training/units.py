"""Cuts a speaker's recordings into syllable units, and fits the models behind their target and join costs."""

from collections.abc import Sequence

import numpy as np

from tts_app.acoustic.features import PHONE_STATES, SYLLABLE_STATES
from tts_app.acoustic.stream import Stream
from tts_app.acoustic.units import FRAMES_PER_ROW, MixtureTree, UnitDatabase, Units
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import BAND_CENTRES
from tts_app.core.inventory import sound_of
from tts_app.core.plan import Plan
from tts_app.numerics import gaussian
from tts_app.numerics.rows import stack_frames, sum_by
from tts_app.prosody.values import Prosody, prosody_of
from tts_app.prosody.words import word_patterns
from tts_app.training.acoustic import Example, aligned_durations, aperiodicity_track, gather, labels_of, question_set
from tts_app.training.clustering import Question, gaussian_score, grow_forest

_BYTE_RANGE = 5.0  # standard deviations that a byte of the track spans on each side of the mean
_GAUSSIANS = 3  # in each mixture
_VARIANCE_FLOOR = 0.02  # of the variance over all rows
_MIN_ROWS = 40  # for each Gaussian
_PRIOR_ROWS = 4.0  # each Gaussian is smoothed with this many rows of its whole leaf's statistics
_EM_ROUNDS = 12


def fit_units(spectrum: Stream, examples: Sequence[Example], recorded: Prosody, planned: Plan) -> Units:
    """`planned` is what the voice would plan for all the examples' texts, each at its own rate and with its breaks."""
    targets, actual = _unit_prosody(prosody_of(planned)), _unit_prosody(recorded)
    is_tracked = ~np.isnan(actual[:, 0])
    durations = np.vstack(list(aligned_durations(spectrum, examples)))
    database = _cut(examples, durations, np.where(np.isnan(actual), targets, actual), word_patterns(planned.syllables))
    contexts, joined = labels_of(examples)[0][::SYLLABLE_STATES], np.flatnonzero(~database.paused)
    if not len(joined):  # a pause follows every syllable
        joined = np.arange(len(durations) - 1)
    return Units(
        database,
        fit_mixture_tree(contexts[is_tracked], (actual - targets)[is_tracked], question_set(), _GAUSSIANS),
        fit_mixture_tree(contexts[joined + 1], database.jumps(joined, joined + 1), question_set(), _GAUSSIANS),
    )


def _unit_prosody(prosody: Prosody) -> Floats:
    return np.column_stack([prosody.pitch, np.log(prosody.duration), prosody.energy])


def _cut(examples: Sequence[Example], durations: Ints, prosody: Floats, patterns: Floats) -> UnitDatabase:
    bands = len(BAND_CENTRES)
    frames = gather(examples, lambda each: np.hstack([each.cepstrum, aperiodicity_track(each)[:, :bands]]))
    rows = stack_frames(frames, FRAMES_PER_ROW).reshape(-1, FRAMES_PER_ROW, frames.shape[1]).mean(axis=1)
    centre, scale = rows.mean(axis=0), (rows.std(axis=0) + 1e-6) * _BYTE_RANGE / 127
    unvoiced = gather(examples, lambda each: each.f0[:, None] == 0)[:, 0].astype(int)
    by_state = np.add.reduceat(unvoiced, np.cumsum(durations) - durations.ravel()).reshape(-1, SYLLABLE_STATES)
    return UnitDatabase(
        np.array([sound_of(reading) for each in examples for reading in each.readings], np.int16),
        durations.astype(np.int16),
        prosody.astype(np.float32),
        patterns.astype(np.float32),
        np.concatenate([each.paused() for each in examples]),
        (by_state[:, PHONE_STATES:-1].sum(axis=1) / durations[:, PHONE_STATES:-1].sum(axis=1)).astype(np.float32),
        np.rint((rows - centre) / scale).clip(-127, 127).astype(np.int8),
        centre,
        scale,
    )


def fit_mixture_tree(features: Ints, values: Floats, questions: Sequence[Question], gaussians: int) -> MixtureTree:
    """Grows the tree for single Gaussians, by minimum description length. EM then fits a mixture in every leaf."""
    statistics = gaussian.statistics(values.astype(float))
    floor = _VARIANCE_FLOOR * gaussian.moments(statistics.sum(axis=0), 1e-6)[1]
    forest = grow_forest(
        features, statistics, questions, gaussian_score(floor), penalty=len(floor), min_count=_MIN_ROWS * gaussians
    )
    leaves = forest.leaves(features)
    totals = sum_by(leaves, statistics, forest.leaf_count)
    prior = _PRIOR_ROWS * totals / totals[:, :1]
    posteriors = np.eye(gaussians)[_initial_components(values, leaves, *gaussian.moments(totals, floor), gaussians)]
    for _ in range(_EM_ROUNDS):
        by_component = [prior + sum_by(leaves, statistics * each[:, None], len(prior)) for each in posteriors.T]
        sums = np.stack(by_component, axis=1)
        weight = sums[..., 0] / sums[..., 0].sum(axis=1, keepdims=True)
        tree = MixtureTree(forest, np.log(weight), *gaussian.moments(sums, floor))
        joint = tree.log_joint(leaves, values)
        posteriors = np.exp(joint - np.logaddexp.reduce(joint, axis=1, keepdims=True))
    return tree


def _initial_components(values: Floats, leaves: Ints, mean: Floats, variance: Floats, count: int) -> Ints:
    """Divides the rows into equal groups, ordered from those furthest below their leaf's mean to those above it."""
    deviation = ((values - mean[leaves]) ** 3 / variance[leaves] ** 1.5).sum(axis=1)
    return deviation.argsort().argsort() * count // len(values)
