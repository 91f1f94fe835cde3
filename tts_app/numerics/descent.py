"""Trains a ConvolutionStack: its gradients, and the steps that follow them."""

from collections.abc import Callable, Sequence

import numpy as np

from tts_app.core.arrays import Bools, Floats
from tts_app.numerics.convolution import ConvolutionStack, taps

_MOMENTUM, _SQUARE_MOMENTUM = 0.92, 0.99
_WEIGHT_DECAY = 0.1
# A quintic that, applied a few times, takes every singular value to about 1 (Jordan and others, 2024: Muon).
_ORTHOGONALISER, _ORTHOGONALISING_ROUNDS = (3.4445, -4.775, 2.0315), 5
_ADAM_STEP_SIZE = 0.3  # the root mean square of one of Adam's steps, which the kernels' are scaled to match


def weights_of(stack: ConvolutionStack) -> list[Floats]:
    return [stack.kernels, stack.biases, stack.output, stack.output_bias]


def gradients(
    stack: ConvolutionStack, x: Floats, present: Bools, slope: Callable[[Floats], Floats]
) -> tuple[Floats, list[Floats]]:
    """A loss's gradients for the input (steps, width) and for `weights_of(stack)`.

    `slope` takes the outputs to the loss's gradient for them. Many sequences may lie end to end, with as many steps
    between them that are not `present` as the largest dilation.
    """
    x, layers = x * present[:, None], []
    for d, kernel, bias in zip(stack.dilations.tolist(), stack.kernels, stack.biases, strict=True):
        seen = taps(x, d)
        added = seen @ kernel
        added += bias
        active = (added > 0) & present[:, None]
        added *= active
        x += added
        layers.append((d, kernel, seen, active))
    at_output = slope(x @ stack.output + stack.output_bias) * present[:, None]
    at_x, kernels, biases = at_output @ stack.output.T, [], []
    for d, kernel, seen, active in reversed(layers):
        at_added = at_x * active
        kernels.append(seen.T @ at_added)
        biases.append(at_added.sum(axis=0))
        before, middle, after = np.split(at_added @ kernel.T, 3, axis=1)
        at_x += middle
        at_x[:-d] += before[d:]
        at_x[d:] += after[:-d]
    found = [np.stack(kernels[::-1]), np.stack(biases[::-1]), x.T @ at_output, at_output.sum(axis=0)]
    return at_x * present[:, None], found


class Descent:
    """Adam, except that a stack of kernels moves by its orthogonalised momentum, which needs far fewer steps."""

    def __init__(self, weights: Sequence[Floats]) -> None:
        self._weights = weights
        self._means = [np.zeros_like(each) for each in weights]
        self._squares = [np.zeros_like(each) for each in weights]
        self._steps = 0

    def step(self, slopes: Sequence[Floats], size: float) -> None:
        """Changes the weights in place."""
        self._steps += 1
        for weight, mean, square, slope in zip(self._weights, self._means, self._squares, slopes, strict=True):
            mean += (1 - _MOMENTUM) * (slope - mean)
            if weight.ndim == 3:
                direction = _orthogonal(mean) * (_ADAM_STEP_SIZE * weight.shape[1] ** 0.5)
            else:
                square += (1 - _SQUARE_MOMENTUM) * (slope**2 - square)
                direction = mean / (np.sqrt(square / (1 - _SQUARE_MOMENTUM**self._steps)) + 1e-12)
            weight -= size * (direction + _WEIGHT_DECAY * weight)


def _orthogonal(matrices: Floats) -> Floats:
    """Of tall matrices (count, rows, columns)."""
    a, b, c = _ORTHOGONALISER
    x = matrices / (np.linalg.norm(matrices, axis=(1, 2), keepdims=True) + 1e-12)
    for _ in range(_ORTHOGONALISING_ROUNDS):
        gram = x.mT @ x
        x = a * x + x @ (b * gram + c * gram @ gram)
    return x
