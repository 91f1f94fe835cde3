"""Runs a voice's acoustic network, which turns the HMMs' states into the vocoder's filters.

A tied state is one Gaussian for many contexts, which blurs formants and their movements. The network restores what the
averaging removed, and gives the excitation too. `training/networks/acoustic.py` defines it. Its graph takes

    means     (states, 3 * CEPSTRUM_SIZE)  each state's mean spectrum, with its deltas
    contexts  (states, Feature)
    state     (frames,)                    each frame's row of those
    timing    (frames, 6)                  from `frame_timing`

and gives three matrices, with a row for each frame: the cepstrum, the probability that it is voiced, and the flattened
excitation. A network that was migrated from format 1, as `ming`'s was, takes the HMMs' `track` in place of `means`, and
gives one matrix, with bands of aperiodicity in place of the excitation.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tts_app.acoustic.features import PHONE_STATES, SYLLABLE_STATES, Feature
from tts_app.acoustic.layout import Layout
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import BAND_CENTRES, CEPSTRUM_SIZE, KNOTS
from tts_app.numerics.network import Network

FRAMES_PER_STEP, _MIGRATED_FRAMES_PER_STEP = 4, 2  # a network takes and gives whole steps


class Prediction(NamedTuple):
    """A row for each frame."""

    cepstrum: Floats
    voicing: Floats  # a probability
    aperiodicity: Floats  # no bands, if there is an excitation
    excitation: Floats | None = None


class _Interface(NamedTuple):
    inputs: Callable[[Stream, Layout], dict[str, np.ndarray]]
    widths: tuple[int, ...]  # of its outputs
    prediction: Callable[..., Prediction]  # from its outputs


def run_network(network: Network, spectrum: Stream, layout: Layout) -> Prediction:
    inputs, _, prediction = _interface(network)
    return prediction(*[each[: len(layout.log_f0)] for each in network.run(**inputs(spectrum, layout))])


def check_network(network: Network, spectrum: Stream) -> None:
    """Raises ValueError if it is not an acoustic network."""
    (inputs, widths, _), layout = _interface(network), sample_layout()
    network.check([(len(layout.log_f0), width) for width in widths], **inputs(spectrum, layout))


def _interface(network: Network) -> _Interface:
    if "track" in network.input_names:
        return _Interface(_migrated_inputs, (CEPSTRUM_SIZE + 1 + len(BAND_CENTRES),), _migrated_prediction)
    return _Interface(network_inputs, (CEPSTRUM_SIZE, 1, 4 * len(KNOTS)), _prediction)


def _prediction(cepstrum: Floats, voicing: Floats, excitation: Floats) -> Prediction:
    return Prediction(cepstrum, voicing[:, 0], cepstrum[:, :0], excitation.reshape(-1, 4, len(KNOTS)))


def _migrated_prediction(found: Floats) -> Prediction:
    return Prediction(found[:, :CEPSTRUM_SIZE], found[:, CEPSTRUM_SIZE], found[:, CEPSTRUM_SIZE + 1 :])


def sample_layout() -> Layout:
    """One syllable, to check or to export a network with."""
    features, durations = np.zeros((SYLLABLE_STATES, len(Feature)), int), np.full((1, SYLLABLE_STATES), 4)
    return Layout.with_pitch(features, durations, np.full(durations.sum(), 5.0))


def network_inputs(spectrum: Stream, layout: Layout) -> dict[str, np.ndarray]:
    means = spectrum.mean.take(spectrum.leaves(layout.features), axis=0)
    return {"means": means, **_layout_inputs(layout, whole_steps(len(layout.log_f0)))}


def _migrated_inputs(spectrum: Stream, layout: Layout) -> dict[str, np.ndarray]:
    frames = whole_steps(len(layout.log_f0), _MIGRATED_FRAMES_PER_STEP)
    track = spectrum.generate(layout.features, layout.durations.ravel())
    return {"track": track[frames].astype(np.float32), **_layout_inputs(layout, frames)}


def _layout_inputs(layout: Layout, frames: Ints) -> dict[str, np.ndarray]:
    return {
        "contexts": layout.features.astype(np.int64),
        "state": np.arange(layout.durations.size, dtype=np.int64).repeat(layout.durations.ravel())[frames],
        "timing": frame_timing(layout).take(frames, axis=0),
    }


def whole_steps(count: int, step: int = FRAMES_PER_STEP) -> Ints:
    """The indices of `count` frames, with the last repeated to fill its step."""
    return np.minimum(np.arange(count + -count % step), count - 1)


def frame_timing(layout: Layout) -> Floats:
    """For each frame: the share of its state still to come and the state's log length, the same of its phone, and
    log F0 and its change."""
    states = layout.durations.ravel()
    found = np.zeros((len(layout.log_f0), 6), np.float32)
    middle = np.arange(len(found)) + 0.5
    for column, lengths in ((0, states), (2, states.reshape(-1, PHONE_STATES).sum(axis=1))):
        length = lengths.repeat(lengths)
        found[:, column] = (lengths.cumsum().repeat(lengths) - middle) / length
        found[:, column + 1] = np.log(length)
    found[:, 4] = layout.log_f0
    found[1:, 5] = layout.log_f0[1:] - layout.log_f0[:-1]
    return found
