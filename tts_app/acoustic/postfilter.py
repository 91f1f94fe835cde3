"""Restores the variance that generation loses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tts_app.acoustic.features import FEATURE_VALUES, PHONE_STATES, SYLLABLE_STATES
from tts_app.acoustic.layout import Layout
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import CEPSTRUM_SIZE
from tts_app.core.npz import stored
from tts_app.numerics.networks import ConvolutionStack
from tts_app.numerics.rows import product, stack_frames

FITTED_ON = 400  # recordings are enough
_MOST_GAIN = 2.0  # what varies more than this in a recording is mostly noise


@stored(centre="centre", gain="gain")
@dataclass(frozen=True)
class VarianceScaling:
    """Each cepstral coefficient is widened by its `gain` about its `centre`."""

    centre: Floats
    gain: Floats

    def apply(self, cepstrum: Floats) -> Floats:
        return self.centre + (cepstrum.astype(np.float32, order="C") - self.centre) * self.gain

    @classmethod
    def fit(cls, natural: Sequence[Floats], generated: Sequence[Floats]) -> "VarianceScaling":
        """So that a generated track varies as much as a recording's, on average."""
        wanted, found = (np.mean([track.var(axis=0) for track in tracks], axis=0) for tracks in (natural, generated))
        gain = np.clip(np.sqrt(wanted / (found + 1e-9)), 1, _MOST_GAIN)
        gain[0] = 1  # loudness is the Plan's
        return cls(np.vstack(natural).mean(axis=0).astype(np.float32), gain.astype(np.float32))


# MERGED: A small network that refines the HMMs' frames.
# MERGED:
# MERGED: A state is one Gaussian for many contexts, which blurs formants and their movements. The network sees the generated
# MERGED: track and a quarter of a second on each side, and puts back what the averaging took out.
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
class NeuralPostfilter:
    clues: Scaling
    entry: Floats  # (INPUTS, width)
    network: ConvolutionStack
    outputs: Scaling
    contrast: VarianceScaling

    def refine(self, layout: Layout, cepstrum: Floats) -> tuple[Floats, Floats, Floats]:
        """Each frame's cepstrum, its aperiodicity, and the chance that it is voiced."""
        found = self.network.predict(product(inputs(*self.steps(layout, cepstrum)), self.entry))
        found = found.reshape(-1, len(self.outputs.mean))[: len(cepstrum)] * self.outputs.spread + self.outputs.mean
        return self.contrast.apply(cepstrum + found[:, :CEPSTRUM_SIZE]), found[:, CEPSTRUM_SIZE:-1], found[:, -1]

    def steps(self, layout: Layout, cepstrum: Floats) -> tuple[Floats, Ints]:
        """Each step's scaled clues, and its state's features."""
        scaled = (clues(layout, cepstrum) - self.clues.mean) / self.clues.spread
        features = np.repeat(layout.features, layout.durations.ravel(), axis=0)[::STEP]
        return stack_frames(np.clip(scaled, -_FURTHEST_CLUE, _FURTHEST_CLUE, out=scaled), STEP), features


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
