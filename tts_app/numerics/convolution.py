"""A small convolutional network over a sequence, for prediction only."""

from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Floats, Ints


@dataclass(frozen=True)
class ConvolutionStack:
    """Each layer adds relu(bias + kernel @ [x[t - d], x[t], x[t + d]]) to x[t], with zeros past the ends."""

    dilations: Ints  # (layers,) d
    kernels: Floats  # (layers, 3 * width, width)
    biases: Floats  # (layers, width)
    output: Floats  # (width, outputs)
    output_bias: Floats

    def predict(self, x: Floats) -> Floats:
        """(steps, width) to (steps, outputs)."""
        steps, width = x.shape
        margin = int(self.dilations.max())
        padded = np.zeros((steps + 2 * margin, width), np.float32)
        x, padded[margin:-margin] = padded[margin:-margin], x
        for d, kernel, bias in zip(self.dilations.tolist(), self.kernels, self.biases, strict=True):
            taps = np.hstack([padded[margin - d :][:steps], x, padded[margin + d :][:steps]])
            x += np.maximum(taps @ kernel + bias, 0)
        return x @ self.output + self.output_bias
