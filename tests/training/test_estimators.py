"""SMAPLR, tree growing, EM and ridge regression, on data drawn from known parameters."""

import numpy as np
import pytest
from scipy.stats import norm

from tts_app.numerics import gaussian
from tts_app.prosody.labelling import fit_additive
from tts_app.training.clustering import at_most, equal_to, gaussian_score, grow_forest
from tts_app.training.speaker_transforms import smaplr
from tts_app.training.units import fit_mixture_tree

RNG = np.random.default_rng(0)
MEANS = RNG.normal(size=(400, 4)) + np.repeat([[-6, 0, 0, 0], [6, 0, 0, 0]], 200, axis=0)


def transformed(means):
    return means @ (np.eye(4) + RNG.normal(0, 0.3, (4, 4))) + RNG.normal(size=4)


def test_smaplr_with_one_class_is_weighted_ridge_regression_towards_the_start():
    seen, weights = RNG.normal(size=MEANS.shape), RNG.uniform(0, 5, MEANS.shape)
    moved = smaplr(MEANS[None], MEANS, seen, weights, prior=50, min_frames=np.inf)
    design = np.column_stack([np.ones(400), MEANS - MEANS.mean(axis=0)])
    for column in range(4):
        root = np.sqrt(weights[:, column])
        rows = np.vstack([design * root[:, None], np.sqrt(50) * np.eye(5)])
        change = np.linalg.lstsq(rows, np.append(root * (seen - MEANS)[:, column], np.zeros(5)))[0]
        np.testing.assert_allclose(moved[:, column], MEANS[:, column] + design @ change, atol=1e-9)


def test_each_smaplr_class_finds_its_own_transform_and_moves_the_means_that_were_never_seen():
    true = np.vstack([transformed(half) for half in np.split(MEANS, 2)])
    weights = np.tile([[20.0], [0.0]], (200, 4))
    seen = np.where(weights, true + RNG.normal(0, 0.1, true.shape), 0)
    errors = [
        np.abs(smaplr(MEANS[None], MEANS, seen, weights, 20, min_frames) - true)[1::2] for min_frames in (1500, np.inf)
    ]
    assert errors[0].mean() < 0.05 and errors[1].mean() > 0.2


def test_with_no_data_smaplr_moves_nothing():
    nothing = np.zeros(MEANS.shape)
    np.testing.assert_array_equal(smaplr(MEANS[None], MEANS, nothing, nothing, 10, 100), MEANS)


def test_a_tree_of_mixtures_recovers_its_contexts_and_their_modes():
    random = np.random.default_rng(0)
    features = random.integers(2, size=(6000, 2))
    bimodal = np.where(random.random(6000) < 0.3, -3.0, 2.0) + random.normal(0, 0.5, 6000)
    values = np.where(features[:, 1], bimodal, random.normal(4, 1, 6000))[:, None]
    tree = fit_mixture_tree(features, values, equal_to(0, 2) + equal_to(1, 2), 2)
    assert tree.forest.leaf_count == 2
    plain, mixed = tree.forest.leaves(np.array([[0, 0], [0, 1]]))
    at = np.array([[-3.0], [-2.5], [2.0], [2.5]])
    expected = np.log(0.3 * norm.pdf(at, -3, 0.5) + 0.7 * norm.pdf(at, 2, 0.5))[:, 0]
    np.testing.assert_allclose(tree.log_density(mixed, at), expected, atol=0.3)
    assert tree.log_density(plain, np.array([4.5])) == pytest.approx(norm.logpdf(0.5), abs=0.1)


def test_trees_recover_planted_partitions_and_ignore_noise():
    rng = np.random.default_rng(7)
    features, trees = rng.integers(6, size=(4000, 3)), rng.integers(2, size=4000)
    cell = np.where(trees == 0, np.where(features[:, 0] <= 2, 0, 1 + (features[:, 2] == 4)), 3)
    values = (3.0 * cell + rng.normal(size=4000))[:, None]
    questions = [q for f in range(3) for q in at_most(f, range(5)) + equal_to(f, 6)]
    forest = grow_forest(
        features,
        gaussian.statistics(values),
        questions,
        gaussian_score(1e-6),
        penalty=1.5,
        min_count=10,
        trees=trees,
        tree_count=2,
    )
    assert forest.leaf_count == 4
    assert len(set(zip(forest.leaves(features, trees), cell, strict=True))) == 4


def test_additive_fit_is_ridge_regression():
    rng = np.random.default_rng(7)
    levels, values = rng.integers([3, 4], size=(200, 2)), rng.normal(size=(200, 2))
    model = fit_additive(levels, [3, 5], values, [0.5, 2.0])
    design = np.hstack([np.eye(3)[levels[:, 0]], np.eye(5)[levels[:, 1]]])
    stacked = np.vstack([design, np.diag(np.sqrt([0.5] * 3 + [2.0] * 5))])
    effects = np.linalg.lstsq(stacked, np.vstack([values - values.mean(0), np.zeros((8, 2))]))[0]
    np.testing.assert_allclose(model.predict(levels), values.mean(0) + design @ effects, atol=1e-10)
    assert not model.effect(1)[4].any()
