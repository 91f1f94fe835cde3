"""A small recurrent network that reads a sequence in both directions, and its training."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from tts_app.core.arrays import Bools, Floats
from tts_app.core.npz import rounded, stored
from tts_app.numerics.descent import Descent, step_size
from tts_app.numerics.products import product

_BATCH = 32  # sequences
_DROPPED = 0.15  # the share of the inputs that a step of training leaves out


@stored(entry="entry", into="into", loop="loop", output="output")
@dataclass(frozen=True)
class Recurrent:
    """h = relu(x @ entry). In each direction, m[t] = tanh(h[t] @ into + m[t - 1] @ loop). y = [h, m, m'] @ output."""

    entry: Floats  # (inputs, width)
    into: Floats  # (2, width, memory): forwards, and backwards
    loop: Floats  # (2, memory, memory)
    output: Floats  # (width + 2 * memory, outputs)

    def predict(self, x: Floats) -> Floats:
        """One sequence: (steps, inputs) to (steps, outputs)."""
        hidden = np.maximum(product(x, self.entry), 0)
        ahead, behind = (
            _remembered(product(hidden, into)[::way], loop, np.ones(len(x), bool))[::way]
            for into, loop, way in zip(self.into, self.loop, (1, -1), strict=True)
        )
        return product(np.hstack([hidden, ahead, behind]), self.output)

    def weights(self) -> list[Floats]:
        return [getattr(self, field.name) for field in fields(self)]

    def gradients(self, x: Floats, y: Floats, present: Bools) -> list[Floats]:
        """Of half the summed squared error, for `weights`. Each argument is (steps, batch, ...), padded at the end."""
        mask, hidden = present[..., None], np.maximum(x @ self.entry, 0)
        ways = list(zip(self.into, self.loop, (1, -1), strict=True))
        memories = [_remembered((hidden @ into)[::way], loop, mask[::way])[::way] for into, loop, way in ways]
        seen = np.concatenate([hidden, *memories], axis=2)
        miss = (seen @ self.output - y) * mask
        at_hidden, *at_memories = np.split(miss @ self.output.T, np.cumsum(self.into.shape[1:]), axis=2)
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

    @classmethod
    def fit(cls, lessons: Sequence[tuple[Floats, Floats]], width: int, memory: int, epochs: int) -> "Recurrent":
        """By least squares, on pairs of inputs and outputs. It starts by predicting zeros."""
        random = np.random.default_rng(0)
        inputs, outputs = (each.shape[1] for each in lessons[0])
        shapes = (inputs, width), (2, width, memory), (2, memory, memory)
        noise = (random.standard_normal(shape, np.float32) * 0.5 * shape[-2] ** -0.5 for shape in shapes)
        network = cls(*noise, np.zeros((width + 2 * memory, outputs), np.float32))  # type: ignore[call-arg]
        descent, lengths = Descent(network.weights()), np.array([len(x) for x, _ in lessons])
        for epoch in range(epochs):
            order = np.argsort(lengths * random.uniform(1, 1.5, len(lengths)))  # alike, so that little is padding
            batches = np.array_split(order, len(order) // _BATCH + 1)
            for number, batch in enumerate((batches[i] for i in random.permutation(len(batches))), 1):
                present = np.arange(lengths[batch].max()) < lengths[batch, None]
                x, y = (np.zeros((*present.shape, size), np.float32) for size in (inputs, outputs))
                x[present], y[present] = map(np.concatenate, zip(*(lessons[i] for i in batch), strict=True))
                x *= (random.random(x.shape, np.float32) > _DROPPED) / np.float32(1 - _DROPPED)
                slopes = network.gradients(x.swapaxes(0, 1), y.swapaxes(0, 1), present.T)
                descent.step(slopes, step_size((epoch + number / len(batches)) / epochs))
        return cls(*map(rounded, network.weights()))


def _remembered(sums: Floats, loop: Floats, present: Bools) -> Floats:
    memory = np.zeros_like(sums)
    for t in range(len(sums)):
        memory[t] = np.tanh(sums[t] + memory[t - 1] @ loop) * present[t]  # the last row is still zeros at first
    return memory


def _outer(a: Floats, b: Floats) -> Floats:
    """Summed over steps and sequences."""
    return np.tensordot(a, b, ([0, 1], [0, 1]))
