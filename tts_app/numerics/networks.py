"""The forward passes of two small networks over sequences. `training/gradient_descent.py` trains them."""

from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats, Ints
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
