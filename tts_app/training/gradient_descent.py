"""Trains the networks of `numerics/networks.py` in numpy: backpropagation by hand, and the optimiser."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import rounded
from tts_app.numerics.networks import ConvolutionStack, taps

LossGradient = Callable[[Floats], Floats]  # from a network's outputs to the loss's gradient for them
Objective = Callable[..., tuple[Floats, LossGradient]]  # from a batch's arrays to the inputs and the LossGradient
TrainingSequence = tuple[Floats | Ints, ...]  # inputs and targets, each with a row for each step

STACK_BATCH = 1500  # steps
_LEARNING_RATE = 3e-3
_WARM_UP = 0.02  # the share of training over which the learning rate rises
_MOMENTUM, _SQUARE_MOMENTUM = 0.92, 0.99
_WEIGHT_DECAY = 0.1
# A quintic that, applied a few times, takes every singular value to about 1 (Jordan and others, 2024: Muon).
_NEWTON_SCHULZ, _NEWTON_SCHULZ_STEPS = (3.4445, -4.775, 2.0315), 5
_ADAM_STEP_SIZE = 0.3  # the root mean square of an Adam update; Muon's updates are scaled to match it


def initial_stack(
    inputs: int, width: int, dilations: Sequence[int], outputs: int, random: np.random.Generator
) -> tuple[Floats, ConvolutionStack]:
    """Starting weights: the matrix that projects inputs to the stack's width, and the stack."""
    zeros = (np.zeros(shape, np.float32) for shape in ((len(dilations), width), (width, outputs), outputs))
    stack = ConvolutionStack(np.array(dilations), _random_weights(random, len(dilations), 3 * width, width), *zeros)
    return _random_weights(random, inputs, width), stack


def train_stack(
    entry: Floats,
    stack: ConvolutionStack,
    epochs: Iterable[Sequence[TrainingSequence]],
    epoch_count: int,
    objective: Objective,
    random: np.random.Generator,
    batch_steps: int = STACK_BATCH,
) -> None:
    """Changes the weights in place, and leaves them rounded for storing."""
    weights = [entry, *stack_weights(stack)]
    optimizer = Optimizer(weights)
    for epoch, sequences in enumerate(epochs):
        count = min(sum(len(each[0]) for each in sequences) // batch_steps + 1, len(sequences))
        for number, batch in enumerate(np.array_split(random.permutation(len(sequences)), count), 1):
            arrays, mask = _concatenate([sequences[i] for i in batch], int(stack.dilations.max()))
            inputs, loss_gradient = objective(*arrays)
            d_entry, gradients = stack_gradients(stack, inputs @ entry, mask, loss_gradient)
            optimizer.step([inputs.T @ d_entry, *gradients], _learning_rate((epoch + number / count) / epoch_count))
    for weight in weights:
        weight[:] = rounded(weight)


def _concatenate(batch: Sequence[TrainingSequence], gap: int) -> tuple[list[Floats], Bools]:
    """The batch's arrays, with `gap` rows of zeros after each sequence, and a mask that is false in the gaps."""
    mask = np.concatenate([np.arange(len(each[0]) + gap) < len(each[0]) for each in batch])
    joined = []
    for parts in zip(*batch, strict=True):
        joined.append(np.zeros((len(mask), parts[0].shape[1]), parts[0].dtype))
        joined[-1][mask] = np.concatenate(parts)
    return joined, mask


def stack_weights(stack: ConvolutionStack) -> list[Floats]:
    return [stack.kernels, stack.biases, stack.output, stack.output_bias]


def stack_gradients(
    stack: ConvolutionStack, x: Floats, mask: Bools, loss_gradient: LossGradient
) -> tuple[Floats, list[Floats]]:
    """The loss's gradients for the input (steps, width) and for `stack_weights`.

    `x` may hold many sequences, separated by masked gaps as long as the largest dilation.
    """
    x, layers = x * mask[:, None], []
    for d, kernel, bias in zip(stack.dilations.tolist(), stack.kernels, stack.biases, strict=True):
        window = taps(x, d)
        added = window @ kernel
        added += bias
        active = (added > 0) & mask[:, None]
        added *= active
        x += added
        layers.append((d, kernel, window, active))
    d_output = loss_gradient(x @ stack.output + stack.output_bias) * mask[:, None]
    d_x, kernels, biases = d_output @ stack.output.T, [], []
    for d, kernel, window, active in reversed(layers):
        d_added = d_x * active
        kernels.append(window.T @ d_added)
        biases.append(d_added.sum(axis=0))
        before, middle, after = np.split(d_added @ kernel.T, 3, axis=1)
        d_x += middle
        d_x[:-d] += before[d:]
        d_x[d:] += after[:-d]
    return d_x * mask[:, None], [np.stack(kernels[::-1]), np.stack(biases[::-1]), x.T @ d_output, d_output.sum(axis=0)]


def _random_weights(random: np.random.Generator, *shape: int) -> Floats:
    return random.standard_normal(shape, np.float32) * 0.5 * shape[-2] ** -0.5


def _learning_rate(progress: float) -> float:
    """A linear warm-up and then a linear decay, as `progress` goes from 0 to 1."""
    return _LEARNING_RATE * min(progress / _WARM_UP, 1 - progress)


class Optimizer:
    """Muon (orthogonalised momentum) for stacks of matrices, where it needs far fewer steps; Adam for the rest."""

    def __init__(self, weights: Sequence[Floats]) -> None:
        self._weights = weights
        self._means = [np.zeros_like(each) for each in weights]
        self._squares = [np.zeros_like(each) for each in weights]
        self._steps = 0

    def step(self, gradients: Sequence[Floats], learning_rate: float) -> None:
        """Changes the weights in place."""
        self._steps += 1
        for weight, mean, square, gradient in zip(self._weights, self._means, self._squares, gradients, strict=True):
            mean += (1 - _MOMENTUM) * (gradient - mean)
            if weight.ndim == 3:
                direction = _orthogonalize(mean) * (_ADAM_STEP_SIZE * weight.shape[1] ** 0.5)
            else:
                square += (1 - _SQUARE_MOMENTUM) * (gradient**2 - square)
                direction = mean / (np.sqrt(square / (1 - _SQUARE_MOMENTUM**self._steps)) + 1e-12)
            weight -= learning_rate * (direction + _WEIGHT_DECAY * weight)


def _orthogonalize(matrices: Floats) -> Floats:
    """The Newton-Schulz iteration, on tall matrices (count, rows, columns)."""
    a, b, c = _NEWTON_SCHULZ
    x = matrices / (np.linalg.norm(matrices, axis=(1, 2), keepdims=True) + 1e-12)
    for _ in range(_NEWTON_SCHULZ_STEPS):
        gram = x.mT @ x
        x = a * x + x @ (b * gram + c * gram @ gram)
    return x
