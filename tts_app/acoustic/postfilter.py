"""Two remedies for the over-smoothing of the HMMs' spectra: variance scaling, and an optional neural postfilter."""

from dataclasses import dataclass

import numpy as np

from tts_app.acoustic.features import FEATURE_VALUES, PHONE_STATES, SYLLABLE_STATES
from tts_app.acoustic.layout import Layout
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import CEPSTRUM_SIZE
from tts_app.core.npz import stored
from tts_app.numerics.network import matmul
from tts_app.numerics.networks import ConvolutionStack
from tts_app.numerics.rows import stack_frames

FRAMES_PER_STEP = 2  # the network takes and gives two frames at once, which halves its cost
_FRAME_FEATURES = CEPSTRUM_SIZE + SYLLABLE_STATES + 6
_CONTINUOUS_SIZE = FRAMES_PER_STEP * _FRAME_FEATURES
INPUT_SIZE = _CONTINUOUS_SIZE + int(FEATURE_VALUES.sum())
_ONE_HOT_OFFSETS = _CONTINUOUS_SIZE + np.cumsum(FEATURE_VALUES) - FEATURE_VALUES
_INPUT_LIMIT = 3.0  # standard deviations; very slow or high speech must not take the network far from its training data


@stored(centre="centre", gain="gain")
@dataclass(frozen=True)
class VarianceScaling:
    """Multiplies each cepstral coefficient's deviation from its `centre` by a fixed `gain`.

    The gains are learned in training, because gains for each utterance would vary wildly on short phrases.
    """

    centre: Floats
    gain: Floats

    def apply(self, cepstrum: Floats) -> Floats:
        return self.centre + (cepstrum.astype(np.float32, order="C") - self.centre) * self.gain


@stored(mean="mean", spread="spread")
@dataclass(frozen=True)
class Standardization:
    mean: Floats
    spread: Floats


@stored(inputs="clues", entry="entry", network="network", outputs="outputs", variance_scaling="contrast")
@dataclass(frozen=True)
class NeuralPostfilter:
    """A small convolutional network that corrects the HMMs' cepstrum, and predicts aperiodicity and voicing.

    A tied state is one Gaussian for many contexts, which blurs formants and their movements. The network sees the
    generated track for 230 ms on each side, and restores what the averaging removed. It has 0.45 million weights.
    A voice that was adapted, or trained on under 15 minutes of speech, has none.
    """

    inputs: Standardization  # of `frame_features`
    entry: Floats  # (INPUT_SIZE, width)
    network: ConvolutionStack
    outputs: Standardization
    variance_scaling: VarianceScaling

    def apply(self, layout: Layout, cepstrum: Floats) -> tuple[Floats, Floats, Floats]:
        """Each frame's cepstrum, its aperiodicity, and the probability that it is voiced."""
        found = self.network.predict(matmul(network_inputs(*self.steps(layout, cepstrum)), self.entry))
        found = found.reshape(-1, len(self.outputs.mean))[: len(cepstrum)] * self.outputs.spread + self.outputs.mean
        corrected = self.variance_scaling.apply(cepstrum + found[:, :CEPSTRUM_SIZE])
        return corrected, found[:, CEPSTRUM_SIZE:-1], found[:, -1]

    def steps(self, layout: Layout, cepstrum: Floats) -> tuple[Floats, Ints]:
        """For each step of the network: its standardised frame features, and its state's context features."""
        scaled = (frame_features(layout, cepstrum) - self.inputs.mean) / self.inputs.spread
        contexts = np.repeat(layout.features, layout.durations.ravel(), axis=0)[::FRAMES_PER_STEP]
        return stack_frames(np.clip(scaled, -_INPUT_LIMIT, _INPUT_LIMIT, out=scaled), FRAMES_PER_STEP), contexts


def frame_features(layout: Layout, cepstrum: Floats) -> Floats:
    """For each frame: the cepstrum, the state, its place in the state and the phone, their lengths, and the pitch."""
    states = layout.durations.ravel()
    found = np.zeros((len(cepstrum), _FRAME_FEATURES), np.float32)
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


def network_inputs(continuous: Floats, categorical: Ints) -> Floats:
    """(steps, INPUT_SIZE): the continuous features, followed by the categorical ones in one-hot form."""
    joined = np.zeros((len(categorical), INPUT_SIZE), np.float32)
    joined[:, :_CONTINUOUS_SIZE] = continuous
    joined[np.arange(len(categorical))[:, None], _ONE_HOT_OFFSETS + categorical] = 1
    return joined
