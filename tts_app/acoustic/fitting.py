"""Trains the HMMs by Viterbi: cluster the states, cut each syllable into states again, and repeat."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from tts_app.acoustic.context import SYLLABLE_STATES
from tts_app.acoustic.contrast import FITTED_ON, Contrast
from tts_app.acoustic.examples import (
    CUTTING_COEFFICIENTS,
    Example,
    aperiodicity_track,
    cepstral_track,
    cut_states,
    even_cuts,
    gather,
    labels_of,
    state_sums,
)
from tts_app.acoustic.model import AcousticModel
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Ints
from tts_app.numerics import gaussian
from tts_app.numerics.mlpg import with_deltas

_ROUNDS = 4


def fit_acoustic_model(examples: Sequence[Example], progress: Callable[[range], Iterable[int]] = iter) -> AcousticModel:
    features, bounds = labels_of(examples)
    durations = even_cuts(bounds)
    outline = gather(examples, lambda frames: with_deltas(frames.cepstrum[:, :CUTTING_COEFFICIENTS]))
    for _ in progress(range(_ROUNDS)):
        coarse = Stream.fit(features, state_sums(outline, durations), caution=2.0)
        durations = cut_states(coarse, features, outline, bounds)
    del outline

    spectrum = Stream.fit(features, state_sums(gather(examples, cepstral_track), durations), caution=0.7)
    voiced = state_sums(gather(examples, lambda frames: (frames.f0 > 0)[:, None].astype(np.float32)), durations)
    return AcousticModel(
        spectrum,
        Stream.fit(features, state_sums(gather(examples, aperiodicity_track), durations), caution=3.0),
        Stream.fit(features, voiced / voiced[:, :1], caution=4.0),
        Stream.fit(features, gaussian.statistics(durations[:, None].astype(float)), caution=2.0),
        fit_contrast(spectrum, examples, durations),
    )


def fit_contrast(spectrum: Stream, examples: Sequence[Example], durations: Ints) -> Contrast:
    states = np.cumsum([len(example.readings) * SYLLABLE_STATES for example in examples])
    pairs = list(zip(examples, np.split(durations, states[:-1]), strict=True))
    pairs = pairs[:: max(len(pairs) // FITTED_ON, 1)]
    return Contrast.fit(
        [example.frames.cepstrum[example.spoken()] for example, _ in pairs],
        [spectrum.generate(example.features(), held) for example, held in pairs],
    )
