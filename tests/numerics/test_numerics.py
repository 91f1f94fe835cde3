from itertools import product

import numpy as np
import pytest
from scipy import stats

from tests.support import needs_studio
from tts_app.numerics import cepstrum, gamma, gaussian, legendre
from tts_app.numerics.cepstrum import postfiltered
from tts_app.numerics.markov import decode_joined, posteriors
from tts_app.numerics.network import matmul
from tts_app.training.plm import fit_gamma


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def test_viterbi_finds_what_trying_every_path_finds(rng):
    lengths = np.array([4, 1, 6, 2, 5])
    emissions, tables = rng.normal(size=(lengths.sum(), 3)), rng.normal(size=(4, 3, 3))
    which = rng.integers(4, size=lengths.sum())
    expected = []
    for rows in np.split(np.arange(lengths.sum()), np.cumsum(lengths)[:-1]):
        paths = np.array(list(product(range(3), repeat=len(rows))))
        scores = emissions[rows, paths].sum(1) + tables[which[rows[1:]], paths[:, :-1], paths[:, 1:]].sum(1)
        expected += list(paths[scores.argmax()])
    assert list(decode_joined(emissions, tables, which, lengths)) == expected


def test_viterbi_keeps_to_the_allowed_predecessors():
    wanted = np.eye(3)[[0, 2, 2, 2]] - 0.1 * np.array([1, 0, 0])
    stay_or_advance = np.array([[0, 1, 2], [0, 0, 1]])
    wanted[0, 1:] = -np.inf
    path = decode_joined(wanted, np.zeros((1, 2, 3)), np.zeros(4, int), np.array([4]), stay_or_advance)
    assert list(path) == [0, 1, 2, 2]


def test_gamma_agrees_with_scipy(rng):
    sample = rng.gamma(2.5, 0.1, 5000)
    sums = gamma.statistics(sample).sum(axis=0)
    shape, scale = fit_gamma(sums)
    np.testing.assert_allclose([shape, scale], stats.gamma.fit(sample, floc=0)[::2], rtol=0.015)
    assert gamma.log_likelihood(sums, shape, scale) == pytest.approx(stats.gamma.logpdf(sample, shape, 0, scale).sum())


def test_gaussian_densities_agree_with_scipy(rng):
    values, mean, variance = rng.normal(size=(5, 3)), rng.normal(size=3), rng.uniform(0.5, 2, 3)
    expected = stats.multivariate_normal(mean, np.diag(variance)).logpdf(values)
    np.testing.assert_allclose(gaussian.log_density(values, mean, variance), expected)
    np.testing.assert_allclose(gaussian.statistics(values) @ gaussian.density_weights(mean, variance), expected)


def test_equal_gaussians_cross_halfway(rng):
    assert gaussian.crossing(rng.normal(0, 1, 9000), rng.normal(4, 1, 9000)) == pytest.approx(2, abs=0.06)


def test_legendre_basis_is_orthonormal_and_recovers_a_cubic():
    basis = legendre.basis((np.arange(2000) + 0.5) / 2000, 4)
    np.testing.assert_allclose(basis.T @ basis / 2000, np.eye(4), atol=1e-5)
    np.testing.assert_allclose(legendre.fit(basis @ [5, -1, 0.5, 0.2], 4), [5, -1, 0.5, 0.2])


def test_contours_have_the_values_of_numpys_legendre_series(rng):
    contours, which, position = rng.normal(size=(3, 4)), rng.integers(3, size=50), rng.random(50)
    series = (contours * np.sqrt([1, 3, 5, 7]))[which].T
    expected = np.polynomial.legendre.legval(2 * position - 1, series, tensor=False)
    np.testing.assert_allclose(legendre.evaluate(contours, which, position), expected)


@needs_studio
def test_cepstral_matrices_agree_with_sptk(rng):
    from tts_app.analysis.world import pysptk

    coefficients = rng.normal(size=(11, 25)) / np.arange(1, 26)
    expected = np.array([pysptk.mgc2sp(row, 0.466, 0.0, 1024) for row in coefficients])
    to_amplitude, to_phase = cepstrum.log_spectrum_basis(25, 0.466, 1024)
    np.testing.assert_allclose(matmul(coefficients, to_amplitude), expected.real, atol=1e-4)
    np.testing.assert_allclose(matmul(coefficients, to_phase), expected.imag, atol=1e-4)
    energy = (np.fft.irfft(np.exp(expected)) ** 2).sum(axis=1)
    np.testing.assert_allclose(cepstrum.mean_power(coefficients, 0.466), energy, rtol=0.01)


def test_posteriors_equal_a_sum_over_every_path():
    rng = np.random.default_rng(0)
    likelihoods, tables, which = rng.random((5, 3)), rng.random((2, 3, 3)), np.array([0, 1, 1, 0, 1])
    expected = np.zeros((5, 3))
    for path in map(np.array, product(range(3), repeat=6)):
        weight = tables[which, path[:-1], path[1:]].prod() * likelihoods[range(5), path[1:]].prod()
        expected[range(5), path[1:]] += weight
    alone = posteriors(likelihoods, tables, which, np.array([5]))
    np.testing.assert_allclose(alone, expected / expected[0].sum())
    rows = [3, 4, *range(5), *range(5), 0, 1]
    np.testing.assert_array_equal(posteriors(likelihoods[rows], tables, which[rows], np.array([2, 5, 7]))[2:7], alone)


def test_posteriors_do_not_underflow_in_a_long_sequence_or_change_among_hundreds():
    rng = np.random.default_rng(1)
    lengths = np.append(rng.integers(1, 9, 600), 2000)
    likelihoods, tables = rng.random((lengths.sum(), 3)), rng.random((2, 3, 3))
    which = rng.integers(0, 2, lengths.sum())
    together = posteriors(likelihoods, tables, which, lengths)
    for rows in np.split(np.arange(lengths.sum()), np.cumsum(lengths)[:-1]):
        alone = posteriors(likelihoods[rows] * 1e-20, tables, which[rows], np.array([len(rows)]))
        np.testing.assert_allclose(together[rows], alone, equal_nan=False)


def test_the_postfilter_deepens_the_ripple_and_keeps_the_tilt_and_the_power():
    cepstrum = np.random.default_rng(0).normal(0, 0.2, (5, 20)).astype(np.float32)
    sharper = postfiltered(cepstrum, 0.0, 0.5)
    np.testing.assert_allclose(sharper[:, 1:], cepstrum[:, 1:] * [1, *[1.5] * 18], rtol=1e-6)
    before, after = (np.mean(np.exp(2 * np.fft.fft(each, 512).real), axis=1) for each in (cepstrum, sharper))
    np.testing.assert_allclose(after, before, rtol=1e-3)
