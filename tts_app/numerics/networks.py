"""The forward passes of two small networks over sequences. `training/gradient_descent.py` trains them."""

from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import stored
from tts_app.numerics.network import matmul


@stored(dilations="dilations", kernels="kernels", biases="biases", output="output", output_bias="output_bias")
@dataclass(frozen=True)
class ConvolutionStack:
    """Residual dilated convolutions: each layer adds relu(bias + kernel @ [x[t - d], x[t], x[t + d]]) to x[t]."""

    dilations: Ints  # (layers,) d
    kernels: Floats  # (layers, 3 * width, width)
    biases: Floats  # (layers, width)
    output: Floats  # (width, outputs)
    output_bias: Floats

    def predict(self, x: Floats) -> Floats:
        """(steps, width) to (steps, outputs)."""
        x = x.astype(np.float32)
        for d, kernel, bias in zip(self.dilations.tolist(), self.kernels, self.biases, strict=True):
            added = matmul(taps(x, d), kernel)
            added += bias
            x += np.maximum(added, 0, out=added)
        return matmul(x, self.output) + self.output_bias


def taps(x: Floats, d: int) -> Floats:
    """[x[t - d], x[t], x[t + d]] for each step t, with zeros past the ends."""
    found = np.zeros((len(x), 3, x.shape[1]), x.dtype)
    found[d:, 0], found[:, 1], found[:-d, 2] = x[:-d], x, x[d:]
    return found.reshape(len(x), -1)


@stored(entry="entry", into="into", loop="loop", output="output")
@dataclass(frozen=True)
class Recurrent:
    """A bidirectional recurrent network.

    h = relu(x @ entry). In each direction, m[t] = tanh(h[t] @ into + m[t - 1] @ loop). y = [h, m, m'] @ output.
    """

    entry: Floats  # (inputs, width)
    into: Floats  # (2, width, memory): forwards, and backwards
    loop: Floats  # (2, memory, memory)
    output: Floats  # (width + 2 * memory, outputs)

    def predict(self, x: Floats) -> Floats:
        """One sequence: (steps, inputs) to (steps, outputs)."""
        hidden = np.maximum(matmul(x, self.entry), 0)
        forward, backward = (
            run_recurrence(matmul(hidden, into)[::step], loop, np.ones(len(x), bool))[::step]
            for into, loop, step in zip(self.into, self.loop, (1, -1), strict=True)
        )
        return matmul(np.hstack([hidden, forward, backward]), self.output)


def run_recurrence(inputs: Floats, loop: Floats, mask: Bools) -> Floats:
    """m[t] = tanh(inputs[t] + m[t - 1] @ loop), or zeros where `mask` is false."""
    memory = np.zeros_like(inputs)
    for t in range(len(inputs)):
        memory[t] = np.tanh(inputs[t] + memory[t - 1] @ loop) * mask[t]  # at t = 0, the last row is still zeros
    return memory
