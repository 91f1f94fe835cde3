"""The recurrent network and the tree of mixtures, against finite differences and known parameters."""

import numpy as np
import pytest
from scipy.stats import norm

from tts_app.acoustic.units import MixtureTree
from tts_app.numerics.networks import Recurrent
from tts_app.training.clustering import equal_to


def test_the_recurrent_gradients_are_those_of_what_it_predicts():
    random = np.random.default_rng(0)
    network = Recurrent(*(random.normal(0, 0.5, shape) for shape in ((3, 5), (2, 5, 4), (2, 4, 4), (13, 2))))
    x, y, lengths = random.normal(size=(6, 3, 3)), random.normal(size=(6, 3, 2)), [6, 1, 4]

    def loss():
        return sum(((network.predict(x[:n, i]) - y[:n, i]) ** 2).sum() / 2 for i, n in enumerate(lengths))

    for weight, slope in zip(network.weights(), network.gradients(x, y, np.arange(6)[:, None] < lengths), strict=True):
        before, step = loss(), random.normal(0, 1e-7, weight.shape)
        weight += step
        assert loss() - before == pytest.approx((slope * step).sum(), rel=1e-3)


def test_the_recurrent_network_learns_to_look_both_ways():
    sequences = [np.eye(2)[np.random.default_rng(seed).integers(2, size=4 + seed % 5)] for seed in range(330)]
    lessons = [(np.tile(x, 8), np.column_stack([np.append(0, x[:-1, 0]), np.append(x[1:, 0], 0)])) for x in sequences]
    network = Recurrent.fit(lessons[30:], 16, 8, 40)
    assert np.mean(np.vstack([(network.predict(x) - y) ** 2 for x, y in lessons[:30]])) < 0.03  # guessing gives 0.25


def test_a_tree_of_mixtures_recovers_its_contexts_and_their_modes():
    random = np.random.default_rng(0)
    features = random.integers(2, size=(6000, 2))
    twins = np.where(random.random(6000) < 0.3, -3.0, 2.0) + random.normal(0, 0.5, 6000)
    values = np.where(features[:, 1], twins, random.normal(4, 1, 6000))[:, None]
    tree = MixtureTree.fit(features, values, equal_to(0, 2) + equal_to(1, 2), 2)
    assert tree.forest.leaf_count == 2
    plain, mixed = tree.forest.leaves(np.array([[0, 0], [0, 1]]))
    at = np.array([[-3.0], [-2.5], [2.0], [2.5]])
    expected = np.log(0.3 * norm.pdf(at, -3, 0.5) + 0.7 * norm.pdf(at, 2, 0.5))[:, 0]
    np.testing.assert_allclose(tree.log_density(mixed, at), expected, atol=0.3)
    assert tree.log_density(plain, np.array([4.5])) == pytest.approx(norm.logpdf(0.5), abs=0.1)
