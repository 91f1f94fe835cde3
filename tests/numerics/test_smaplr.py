"""Structural MAP linear regression, on means that were moved by known transforms."""

import numpy as np

from tts_app.training.speaker_transforms import smaplr

RNG = np.random.default_rng(0)
MEANS = RNG.normal(size=(400, 4)) + np.repeat([[-6, 0, 0, 0], [6, 0, 0, 0]], 200, axis=0)


def transformed(means):
    return means @ (np.eye(4) + RNG.normal(0, 0.3, (4, 4))) + RNG.normal(size=4)


def test_one_class_is_weighted_ridge_regression_towards_the_start():
    seen, weights = RNG.normal(size=MEANS.shape), RNG.uniform(0, 5, MEANS.shape)
    moved = smaplr(MEANS[None], MEANS, seen, weights, prior=50, fewest=np.inf)
    design = np.column_stack([np.ones(400), MEANS - MEANS.mean(axis=0)])
    for column in range(4):
        root = np.sqrt(weights[:, column])
        rows = np.vstack([design * root[:, None], np.sqrt(50) * np.eye(5)])
        change = np.linalg.lstsq(rows, np.append(root * (seen - MEANS)[:, column], np.zeros(5)))[0]
        np.testing.assert_allclose(moved[:, column], MEANS[:, column] + design @ change, atol=1e-9)


def test_each_class_finds_its_own_transform_and_moves_the_means_that_were_never_seen():
    true = np.vstack([transformed(half) for half in np.split(MEANS, 2)])
    weights = np.tile([[20.0], [0.0]], (200, 4))
    seen = np.where(weights, true + RNG.normal(0, 0.1, true.shape), 0)
    errors = [np.abs(smaplr(MEANS[None], MEANS, seen, weights, 20, fewest) - true)[1::2] for fewest in (1500, np.inf)]
    assert errors[0].mean() < 0.05 and errors[1].mean() > 0.2


def test_with_no_evidence_nothing_moves():
    nothing = np.zeros(MEANS.shape)
    np.testing.assert_array_equal(smaplr(MEANS[None], MEANS, nothing, nothing, 10, 100), MEANS)
