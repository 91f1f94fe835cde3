import numpy as np
import pytest

from tts_app.numerics.networks import ConvolutionStack
from tts_app.training.gradient_descent import Optimizer, stack_gradients, stack_weights


def random_stack(rng, width=4, scale=0.4):
    shapes = ((2, 3 * width, width), (2, width), (width, 2), 2)
    return ConvolutionStack(np.array([1, 3]), *(rng.normal(0, scale, shape) for shape in shapes))


def test_gradients_equal_finite_differences_of_sequences_predicted_apart():
    rng = np.random.default_rng(0)
    stack, x, wanted = random_stack(rng), rng.normal(size=(14, 4)), rng.normal(size=(14, 2))
    parts, present = (slice(0, 6), slice(9, 14)), ~np.isin(np.arange(14), [6, 7, 8])

    def loss():
        return sum(((stack.predict(x[part]) - wanted[part]) ** 2).sum() / 2 for part in parts)

    at_x, at_weights = stack_gradients(stack, x, present, lambda found: found - wanted)
    for values, slope in zip([x, *stack_weights(stack)], [at_x, *at_weights], strict=True):
        nudge, before = 1e-3 * rng.normal(size=values.shape), values.copy()
        values[:] = before + nudge
        above = loss()
        values[:] = before - nudge
        below = loss()
        values[:] = before
        assert (above - below) / 2 == pytest.approx((slope * nudge).sum(), rel=0.02)


def test_descent_learns_a_known_function_of_neighbouring_steps():
    def rule(x):
        padded = np.pad(x, ((3, 3), (0, 0)))
        return np.column_stack([np.abs(padded[:-6, 0]), padded[4:-2, 1] - x[:, 2]])

    rng = np.random.default_rng(0)
    stack = random_stack(rng, width=12, scale=0.1)
    descent = Optimizer(stack_weights(stack))
    for size in np.linspace(0.03, 0, 300):
        x = rng.normal(size=(200, 12))
        descent.step(stack_gradients(stack, x, np.ones(200, bool), lambda found, x=x: found - rule(x))[1], size)
    x = rng.normal(size=(500, 12))
    assert ((stack.predict(x) - rule(x)) ** 2).mean() < 0.02 * rule(x).var()
