"""Trains a ConvolutionStack: its gradients, and the steps that follow them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import rounded
from tts_app.numerics.networks import ConvolutionStack, Recurrent, run_recurrence, taps

LossGradient = Callable[[Floats], Floats]  # from a network's outputs to a loss's gradient for them
TrainingSequence = tuple[Floats | Ints, ...]  # one sequence, as arrays that each have a row for each of its steps

_BATCH = 1500  # steps
_RECURRENT_BATCH = 32
_DROPOUT = 0.15
_STEP_SIZE = 3e-3
_WARM_UP = 0.02  # the share of training over which the step size rises
_MOMENTUM, _SQUARE_MOMENTUM = 0.92, 0.99
_WEIGHT_DECAY = 0.1
# A quintic that, applied a few times, takes every singular value to about 1 (Jordan and others, 2024: Muon).
_ORTHOGONALISER, _ORTHOGONALISING_ROUNDS = (3.4445, -4.775, 2.0315), 5
_ADAM_STEP_SIZE = 0.3  # the root mean square of one of Adam's steps, which the kernels' are scaled to match


def initial_stack(
    inputs: int, width: int, dilations: Sequence[int], outputs: int, random: np.random.Generator
) -> tuple[Floats, ConvolutionStack]:
    """The matrix that takes inputs to the stack's width, and the stack."""

    def noise(*shape: int) -> Floats:
        return random.standard_normal(shape, np.float32) * 0.5 * shape[-2] ** -0.5

    zeros = (np.zeros(shape, np.float32) for shape in ((len(dilations), width), (width, outputs), outputs))
    stack = ConvolutionStack(np.array(dilations), noise(len(dilations), 3 * width, width), *zeros)
    return noise(inputs, width), stack


def train_stack(
    entry: Floats,
    stack: ConvolutionStack,
    epochs: Iterable[Sequence[TrainingSequence]],
    epoch_count: int,
    posed: Callable[..., tuple[Floats, LossGradient]],
    random: np.random.Generator,
) -> None:
    """Changes the weights in place, and leaves them rounded for storing.

    `posed` takes the arrays of some lessons, laid end to end, and gives the inputs and the loss.
    """
    weights = [entry, *stack_weights(stack)]
    descent = Optimizer(weights)
    for epoch, lessons in enumerate(epochs):
        count = min(sum(len(each[0]) for each in lessons) // _BATCH + 1, len(lessons))
        for number, batch in enumerate(np.array_split(random.permutation(len(lessons)), count), 1):
            arrays, present = _end_to_end([lessons[i] for i in batch], int(stack.dilations.max()))
            given, slope = posed(*arrays)
            at_entry, slopes = stack_gradients(stack, given @ entry, present, slope)
            descent.step([given.T @ at_entry, *slopes], step_size((epoch + number / count) / epoch_count))
    for weight in weights:
        weight[:] = rounded(weight)


def step_size(done: float) -> float:
    """When this share of training is done."""
    return _STEP_SIZE * min(done / _WARM_UP, 1 - done)


def _end_to_end(batch: Sequence[TrainingSequence], gap: int) -> tuple[list[Floats], Bools]:
    """Each of the arrays with gaps between the lessons, and which steps are not gaps."""
    present = np.concatenate([np.arange(len(each[0]) + gap) < len(each[0]) for each in batch])
    joined = []
    for parts in zip(*batch, strict=True):
        joined.append(np.zeros((len(present), parts[0].shape[1]), parts[0].dtype))
        joined[-1][present] = np.concatenate(parts)
    return joined, present


def stack_weights(stack: ConvolutionStack) -> list[Floats]:
    return [stack.kernels, stack.biases, stack.output, stack.output_bias]


def stack_gradients(
    stack: ConvolutionStack, x: Floats, present: Bools, slope: LossGradient
) -> tuple[Floats, list[Floats]]:
    """A loss's gradients for the input (steps, width) and for `weights_of(stack)`.

    Many sequences may lie end to end, with as many steps between them that are not `present` as the largest dilation.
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


class Optimizer:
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


def recurrent_weights(network: Recurrent) -> list[Floats]:
    return [getattr(network, field.name) for field in fields(network)]


def recurrent_gradients(network: Recurrent, x: Floats, y: Floats, present: Bools) -> list[Floats]:
    """Of half the summed squared error, for `weights`. Each argument is (steps, batch, ...), padded at the end."""
    mask, hidden = present[..., None], np.maximum(x @ network.entry, 0)
    ways = list(zip(network.into, network.loop, (1, -1), strict=True))
    memories = [run_recurrence((hidden @ into)[::way], loop, mask[::way])[::way] for into, loop, way in ways]
    seen = np.concatenate([hidden, *memories], axis=2)
    miss = (seen @ network.output - y) * mask
    at_hidden, *at_memories = np.split(miss @ network.output.T, np.cumsum(network.into.shape[1:]), axis=2)
    at_into, at_loop = [], []
    for (into, loop, way), memory, at_memory in zip(ways, memories, at_memories, strict=True):
        slope = (1 - memory**2) * mask
        at_sum, carried = np.zeros_like(memory), 0.0
        for t in range(len(x))[::-way]:
            at_sum[t] = (at_memory[t] + carried) * slope[t]
            carried = at_sum[t] @ loop.T
        at_into.append(_outer(hidden, at_sum))
        at_loop.append(_outer(memory[::way][:-1], at_sum[::way][1:]))
        at_hidden += at_sum @ into.T
    return [_outer(x, at_hidden * (hidden > 0)), np.stack(at_into), np.stack(at_loop), _outer(seen, miss)]


def train_recurrent(lessons: Sequence[tuple[Floats, Floats]], width: int, memory: int, epochs: int) -> Recurrent:
    """By least squares, on pairs of inputs and outputs. It starts by predicting zeros."""
    random = np.random.default_rng(0)
    inputs, outputs = (each.shape[1] for each in lessons[0])
    shapes = (inputs, width), (2, width, memory), (2, memory, memory)
    noise = (random.standard_normal(shape, np.float32) * 0.5 * shape[-2] ** -0.5 for shape in shapes)
    network = Recurrent(*noise, np.zeros((width + 2 * memory, outputs), np.float32))  # type: ignore[call-arg]
    descent, lengths = Optimizer(recurrent_weights(network)), np.array([len(x) for x, _ in lessons])
    for epoch in range(epochs):
        order = np.argsort(lengths * random.uniform(1, 1.5, len(lengths)))  # alike, so that little is padding
        batches = np.array_split(order, len(order) // _RECURRENT_BATCH + 1)
        for number, batch in enumerate((batches[i] for i in random.permutation(len(batches))), 1):
            present = np.arange(lengths[batch].max()) < lengths[batch, None]
            x, y = (np.zeros((*present.shape, size), np.float32) for size in (inputs, outputs))
            x[present], y[present] = map(np.concatenate, zip(*(lessons[i] for i in batch), strict=True))
            x *= (random.random(x.shape, np.float32) > _DROPOUT) / np.float32(1 - _DROPOUT)
            slopes = recurrent_gradients(network, x.swapaxes(0, 1), y.swapaxes(0, 1), present.T)
            descent.step(slopes, step_size((epoch + number / len(batches)) / epochs))
    return Recurrent(*map(rounded, recurrent_weights(network)))


def _outer(a: Floats, b: Floats) -> Floats:
    """Summed over steps and sequences."""
    return np.tensordot(a, b, ([0, 1], [0, 1]))
