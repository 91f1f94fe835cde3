"""The networks' gradients against finite differences, and training on known functions."""

import numpy as np
import pytest

from tts_app.numerics.networks import ConvolutionStack, Recurrent
from tts_app.training.gradient_descent import (
    Optimizer,
    recurrent_gradients,
    recurrent_weights,
    stack_gradients,
    stack_weights,
    train_recurrent,
)


def random_stack(rng, width=4, scale=0.4):
    shapes = ((2, 3 * width, width), (2, width), (width, 2), 2)
    return ConvolutionStack(np.array([1, 3]), *(rng.normal(0, scale, shape) for shape in shapes))


def test_gradients_equal_finite_differences_of_sequences_predicted_apart():
    rng = np.random.default_rng(0)
    stack, x, wanted = random_stack(rng), rng.normal(size=(14, 4)), rng.normal(size=(14, 2))
    parts, mask = (slice(0, 6), slice(9, 14)), ~np.isin(np.arange(14), [6, 7, 8])

    def loss():
        return sum(((stack.predict(x[part]) - wanted[part]) ** 2).sum() / 2 for part in parts)

    d_x, d_weights = stack_gradients(stack, x, mask, lambda found: found - wanted)
    for values, gradient in zip([x, *stack_weights(stack)], [d_x, *d_weights], strict=True):
        nudge, before = 1e-3 * rng.normal(size=values.shape), values.copy()
        values[:] = before + nudge
        above = loss()
        values[:] = before - nudge
        below = loss()
        values[:] = before
        assert (above - below) / 2 == pytest.approx((gradient * nudge).sum(), rel=0.02)


def test_the_stack_learns_a_known_function_of_neighbouring_steps():
    def rule(x):
        padded = np.pad(x, ((3, 3), (0, 0)))
        return np.column_stack([np.abs(padded[:-6, 0]), padded[4:-2, 1] - x[:, 2]])

    rng = np.random.default_rng(0)
    stack = random_stack(rng, width=12, scale=0.1)
    optimizer = Optimizer(stack_weights(stack))
    for size in np.linspace(0.03, 0, 300):
        x = rng.normal(size=(200, 12))
        optimizer.step(stack_gradients(stack, x, np.ones(200, bool), lambda found, x=x: found - rule(x))[1], size)
    x = rng.normal(size=(500, 12))
    assert ((stack.predict(x) - rule(x)) ** 2).mean() < 0.02 * rule(x).var()


def test_the_recurrent_gradients_are_those_of_what_it_predicts():
    random = np.random.default_rng(0)
    network = Recurrent(*(random.normal(0, 0.5, shape) for shape in ((3, 5), (2, 5, 4), (2, 4, 4), (13, 2))))
    x, y, lengths = random.normal(size=(6, 3, 3)), random.normal(size=(6, 3, 2)), [6, 1, 4]

    def loss():
        return sum(((network.predict(x[:n, i]) - y[:n, i]) ** 2).sum() / 2 for i, n in enumerate(lengths))

    for weight, gradient in zip(
        recurrent_weights(network), recurrent_gradients(network, x, y, np.arange(6)[:, None] < lengths), strict=True
    ):
        before, step = loss(), random.normal(0, 1e-7, weight.shape)
        weight += step
        assert loss() - before == pytest.approx((gradient * step).sum(), rel=1e-3)


def test_the_recurrent_network_learns_to_look_both_ways():
    sequences = [np.eye(2)[np.random.default_rng(seed).integers(2, size=4 + seed % 5)] for seed in range(330)]
    pairs = [(np.tile(x, 8), np.column_stack([np.append(0, x[:-1, 0]), np.append(x[1:, 0], 0)])) for x in sequences]
    network = train_recurrent(pairs[30:], 16, 8, 40)
    assert np.mean(np.vstack([(network.predict(x) - y) ** 2 for x, y in pairs[:30]])) < 0.03  # guessing gives 0.25
