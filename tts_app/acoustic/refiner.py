"""A small network that refines the HMMs' frames.

A state is one Gaussian for many contexts, which blurs formants and their movements. The network sees the generated
track and a quarter of a second on each side, and puts back what the averaging took out.
"""

from dataclasses import dataclass

import numpy as np

from tts_app.acoustic.context import FEATURE_VALUES, PHONE_STATES, SYLLABLE_STATES
from tts_app.acoustic.contrast import Contrast
from tts_app.acoustic.layout import Layout
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import CEPSTRUM_SIZE
from tts_app.core.npz import stored
from tts_app.numerics.convolution import ConvolutionStack, in_groups
from tts_app.numerics.products import product

STEP = 2  # frames that it takes and gives at once, which halves its cost
CLUES = CEPSTRUM_SIZE + SYLLABLE_STATES + 6
INPUTS = STEP * CLUES + int(FEATURE_VALUES.sum())

_FIRST_CODES = STEP * CLUES + np.cumsum(FEATURE_VALUES) - FEATURE_VALUES
_FURTHEST_CLUE = 3.0  # standard deviations; a voice that is very slow or high must not take it far from what it heard


@stored(mean="mean", spread="spread")
@dataclass(frozen=True)
class Scaling:
    mean: Floats
    spread: Floats


@stored(clues="clues", entry="entry", network="network", outputs="outputs", contrast="contrast")
@dataclass(frozen=True)
class Refiner:
    clues: Scaling
    entry: Floats  # (INPUTS, width)
    network: ConvolutionStack
    outputs: Scaling
    contrast: Contrast

    def refine(self, layout: Layout, cepstrum: Floats) -> tuple[Floats, Floats, Floats]:
        """Each frame's cepstrum, its aperiodicity, and the chance that it is voiced."""
        found = self.network.predict(product(inputs(*self.steps(layout, cepstrum)), self.entry))
        found = found.reshape(-1, len(self.outputs.mean))[: len(cepstrum)] * self.outputs.spread + self.outputs.mean
        return self.contrast.apply(cepstrum + found[:, :CEPSTRUM_SIZE]), found[:, CEPSTRUM_SIZE:-1], found[:, -1]

    def steps(self, layout: Layout, cepstrum: Floats) -> tuple[Floats, Ints]:
        """Each step's scaled clues, and its state's features."""
        scaled = (clues(layout, cepstrum) - self.clues.mean) / self.clues.spread
        features = np.repeat(layout.features, layout.durations.ravel(), axis=0)[::STEP]
        return in_groups(np.clip(scaled, -_FURTHEST_CLUE, _FURTHEST_CLUE, out=scaled), STEP), features


def clues(layout: Layout, cepstrum: Floats) -> Floats:
    """(frames, CLUES): the HMMs' cepstrum, the state, the place in the state and in the phone, and the pitch."""
    states = layout.durations.ravel()
    found = np.zeros((len(cepstrum), CLUES), np.float32)
    frame = np.arange(len(found))
    found[:, :CEPSTRUM_SIZE] = cepstrum
    found[frame, CEPSTRUM_SIZE + np.repeat(np.arange(len(states)) % SYLLABLE_STATES, states)] = 1
    for column, lengths in ((-6, states), (-4, states.reshape(-1, PHONE_STATES).sum(axis=1))):
        length = np.repeat(lengths, lengths)
        found[:, column] = (np.repeat(np.cumsum(lengths), lengths) - frame - 0.5) / length
        found[:, column + 1] = np.log(length)
    found[:, -2] = layout.log_f0
    found[1:, -1] = np.diff(layout.log_f0)
    return found


def inputs(scaled_clues: Floats, features: Ints) -> Floats:
    """(steps, INPUTS): the clues, and a 1 for the value of each feature."""
    joined = np.zeros((len(features), INPUTS), np.float32)
    joined[:, : STEP * CLUES] = scaled_clues
    joined[np.arange(len(features))[:, None], _FIRST_CODES + features] = 1
    return joined
