"""Trains the networks of `numerics/networks.py` in numpy: backpropagation by hand, and the optimiser."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from scipy.special import softmax

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import rounded
from tts_app.numerics.networks import ConvolutionStack, Recurrent, run_recurrence, taps

LossGradient = Callable[[Floats], Floats]  # from a network's outputs to the loss's gradient for them
Objective = Callable[..., tuple[Floats, LossGradient]]  # from a batch's arrays to the inputs and the LossGradient
TrainingSequence = tuple[Floats | Ints, ...]  # inputs and targets, each with a row for each step

STACK_BATCH = 1500  # steps
_RECURRENT_BATCH = 32  # sequences
_DROPOUT = 0.15  # of the recurrent network's inputs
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


def cross_entropy(classes: int, smoothing: float) -> Objective:
    """Softmax cross-entropy with label smoothing: some labels are wrong, so a share of each goes to all classes."""

    def objective(inputs: Floats, labels: Ints) -> tuple[Floats, LossGradient]:
        def loss_gradient(outputs: Floats) -> Floats:
            gradient = softmax(outputs.reshape(-1, classes), axis=1) - smoothing / classes
            gradient[np.arange(len(gradient)), labels.ravel()] -= 1 - smoothing
            return gradient.reshape(outputs.shape) / len(gradient)

        return inputs, loss_gradient

    return objective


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


def train_recurrent(sequences: Sequence[tuple[Floats, Floats]], width: int, memory: int, epochs: int) -> Recurrent:
    """Minimises the squared error on pairs of inputs and targets. The untrained network predicts zeros."""
    random = np.random.default_rng(0)
    inputs, outputs = (each.shape[1] for each in sequences[0])
    shapes = (inputs, width), (2, width, memory), (2, memory, memory)
    entry, into, loop = (_random_weights(random, *shape) for shape in shapes)
    network = Recurrent(entry, into, loop, np.zeros((width + 2 * memory, outputs), np.float32))
    optimizer, lengths = Optimizer(recurrent_weights(network)), np.array([len(x) for x, _ in sequences])
    for epoch in range(epochs):
        order = np.argsort(lengths * random.uniform(1, 1.5, len(lengths)))  # similar lengths need little padding
        batches = np.array_split(order, len(order) // _RECURRENT_BATCH + 1)
        for number, batch in enumerate((batches[i] for i in random.permutation(len(batches))), 1):
            mask = np.arange(lengths[batch].max()) < lengths[batch, None]
            x, y = (np.zeros((*mask.shape, size), np.float32) for size in (inputs, outputs))
            x[mask], y[mask] = map(np.concatenate, zip(*(sequences[i] for i in batch), strict=True))
            x *= (random.random(x.shape, np.float32) > _DROPOUT) / np.float32(1 - _DROPOUT)
            gradients = recurrent_gradients(network, x.swapaxes(0, 1), y.swapaxes(0, 1), mask.T)
            optimizer.step(gradients, _learning_rate((epoch + number / len(batches)) / epochs))
    return Recurrent(*map(rounded, recurrent_weights(network)))


def recurrent_weights(network: Recurrent) -> list[Floats]:
    return [network.entry, network.into, network.loop, network.output]


def recurrent_gradients(network: Recurrent, x: Floats, y: Floats, mask: Bools) -> list[Floats]:
    """The gradients of half the squared error, for `recurrent_weights`. Arrays are (steps, batch, ...), end-padded."""
    mask, hidden = mask[..., None], np.maximum(x @ network.entry, 0)
    directions = list(zip(network.into, network.loop, (1, -1), strict=True))  # forwards in time, and backwards
    memories = [run_recurrence((hidden @ into)[::sign], loop, mask[::sign])[::sign] for into, loop, sign in directions]
    joined = np.concatenate([hidden, *memories], axis=2)
    error = (joined @ network.output - y) * mask
    d_hidden, *d_memories = np.split(error @ network.output.T, np.cumsum(network.into.shape[1:]), axis=2)
    d_into, d_loop = [], []
    for (into, loop, sign), memory, d_memory in zip(directions, memories, d_memories, strict=True):
        slope = (1 - memory**2) * mask
        d_sum, carried = np.zeros_like(memory), 0.0
        for t in range(len(x))[::-sign]:
            d_sum[t] = (d_memory[t] + carried) * slope[t]
            carried = d_sum[t] @ loop.T
        d_into.append(_outer(hidden, d_sum))
        d_loop.append(_outer(memory[::sign][:-1], d_sum[::sign][1:]))
        d_hidden += d_sum @ into.T
    return [_outer(x, d_hidden * (hidden > 0)), np.stack(d_into), np.stack(d_loop), _outer(joined, error)]


def _outer(a: Floats, b: Floats) -> Floats:
    """The outer product, summed over steps and sequences."""
    return np.tensordot(a, b, ([0, 1], [0, 1]))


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
