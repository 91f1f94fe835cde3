"""A small recurrent network that reads a sequence in both directions, and its training."""

from dataclasses import dataclass

import numpy as np

from tts_app.core.arrays import Bools, Floats
from tts_app.core.npz import stored
from tts_app.numerics.products import product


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
            run_recurrence(product(hidden, into)[::way], loop, np.ones(len(x), bool))[::way]
            for into, loop, way in zip(self.into, self.loop, (1, -1), strict=True)
        )
        return product(np.hstack([hidden, ahead, behind]), self.output)


def run_recurrence(sums: Floats, loop: Floats, present: Bools) -> Floats:
    memory = np.zeros_like(sums)
    for t in range(len(sums)):
        memory[t] = np.tanh(sums[t] + memory[t - 1] @ loop) * present[t]  # the last row is still zeros at first
    return memory
