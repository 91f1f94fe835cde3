"""Runs a voice's acoustic network, which turns the HMMs' states into the vocoder's filters.

A tied state is one Gaussian for many contexts, which blurs formants and their movements. The network restores what the
averaging removed, and gives the excitation too. `training/networks/acoustic.py` defines it. Its graph takes

    means     (states, 3 * CEPSTRUM_SIZE)  each state's mean spectrum, with its deltas
    contexts  (states, Feature)
    state     (frames,)                    each frame's row of those
    timing    (frames, 6)                  from `frame_timing`

and gives each frame's cepstrum, the probability that it is voiced, and its flattened excitation. A network that was
migrated from format 1, as `ming`'s was, takes the HMMs' `track` in place of `means`, and gives aperiodicity.
"""

import numpy as np

from tts_app.acoustic.features import PHONE_STATES, SYLLABLE_STATES, Feature
from tts_app.acoustic.layout import Layout
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import BAND_CENTRES, CEPSTRUM_SIZE, KNOTS
from tts_app.numerics.network import Network

FRAMES_PER_STEP, _MIGRATED_FRAMES_PER_STEP = 4, 2  # a network takes and gives whole steps


def run_network(network: Network, spectrum: Stream, layout: Layout) -> Floats:
    """A row for each frame."""
    return network.run(**network_inputs(spectrum, layout, "track" in network.input_names))[0][: len(layout.log_f0)]


def check_network(network: Network, spectrum: Stream) -> None:
    """Raises ValueError if it is not an acoustic network."""
    layout, is_migrated = sample_layout(), "track" in network.input_names
    columns = CEPSTRUM_SIZE + 1 + (len(BAND_CENTRES) if is_migrated else 4 * len(KNOTS))
    network.check([(len(layout.log_f0), columns)], **network_inputs(spectrum, layout, is_migrated))


def sample_layout() -> Layout:
    """One syllable, to check or to export a network with."""
    features, durations = np.zeros((SYLLABLE_STATES, len(Feature)), int), np.full((1, SYLLABLE_STATES), 4)
    return Layout.with_pitch(features, durations, np.full(durations.sum(), 5.0))


def network_inputs(spectrum: Stream, layout: Layout, is_migrated: bool = False) -> dict[str, np.ndarray]:
    durations = layout.durations.ravel()
    frames = whole_steps(len(layout.log_f0), _MIGRATED_FRAMES_PER_STEP if is_migrated else FRAMES_PER_STEP)
    inputs = {
        "contexts": layout.features.astype(np.int64),
        "state": np.repeat(np.arange(len(durations), dtype=np.int64), durations)[frames],
        "timing": frame_timing(layout)[frames],
    }
    if is_migrated:
        inputs["track"] = spectrum.generate(layout.features, durations)[frames].astype(np.float32)
    else:
        inputs["means"] = spectrum.mean[spectrum.leaves(layout.features)]
    return inputs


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
