"""Trains the Refiner to turn what the HMMs generate for a recording's states into that recording's frames."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from tts_app.acoustic.layout import Layout, energy_gain
from tts_app.acoustic.postfilter import (
    FITTED_ON,
    INPUTS,
    STEP,
    NeuralPostfilter,
    Scaling,
    VarianceScaling,
    clues,
    inputs,
)
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import CEPSTRUM_SIZE, FRAME_RATE, Frames
from tts_app.numerics.rows import stack_frames
from tts_app.training.acoustic import Example, recorded_phrases
from tts_app.training.gradient_descent import LossGradient, initial_stack, train_stack

MIN_POSTFILTER_FRAMES = 15 * 60 * FRAME_RATE  # of speech; with less, the HMMs speak alone
_EPOCHS = 8
_WIDTH = 128
_DILATIONS = (1, 2, 4, 8, 1, 2, 4, 1)
_LEVEL = -21.0  # dB; every final is brought to this, because loudness is the Plan's
_NEAR = 0.5  # standard deviations: a miss is punished by its square up to this, and in proportion beyond
_LEAST_SPREAD = 1e-3
_APERIODICITY_WEIGHT, _VOICING_WEIGHT = 0.5, 1.0  # against an average cepstral coefficient


def fit_postfilter(
    spectrum: Stream, examples: Sequence[Example], progress: Callable[[range], Iterable[int]] = iter
) -> NeuralPostfilter:
    random = np.random.default_rng(0)
    phrases = list(recorded_phrases(spectrum, examples))
    sample = phrases[:: max(len(phrases) // FITTED_ON, 1)]
    sample_lessons = [_lesson(spectrum, *each) for each in sample]
    postfilter = _untrained(sample_lessons, random)
    lessons = []
    for layout, cepstrum, wanted in (_lesson(spectrum, *each) for each in phrases):
        scaled = (wanted - postfilter.outputs.mean) / postfilter.outputs.spread
        lessons.append((*postfilter.steps(layout, cepstrum), stack_frames(scaled, STEP)))

    importance = np.tile(_importance(postfilter.outputs.spread), STEP)

    def posed(scaled_clues: Floats, features: Ints, wanted: Floats) -> tuple[Floats, LossGradient]:
        weights = importance / len(wanted)
        return inputs(scaled_clues, features), lambda found: np.clip(found - wanted, -_NEAR, _NEAR) * weights

    train_stack(
        postfilter.entry, postfilter.network, (lessons for _ in progress(range(_EPOCHS))), _EPOCHS, posed, random
    )
    refined = [postfilter.refine(layout, cepstrum)[0] for layout, cepstrum, _ in sample_lessons]
    return replace(postfilter, contrast=VarianceScaling.fit([recorded.cepstrum for _, recorded in sample], refined))


def _lesson(spectrum: Stream, layout: Layout, recorded: Frames) -> tuple[Layout, Floats, Floats]:
    """The layout, the HMMs' cepstrum, and the outputs that are wanted."""
    cepstrum = spectrum.generate(layout.features, layout.durations.ravel())
    wanted = np.column_stack([recorded.cepstrum - cepstrum, recorded.aperiodicity, recorded.f0 > 0])
    wanted[:, 0] += energy_gain(recorded.cepstrum, layout.bounds, _LEVEL)
    return layout, cepstrum, wanted.astype(np.float32)


def _untrained(lessons: Sequence[tuple[Layout, Floats, Floats]], random: np.random.Generator) -> NeuralPostfilter:
    def scaling(tracks: Iterable[Floats]) -> Scaling:
        rows = np.vstack(list(tracks))
        return Scaling(rows.mean(axis=0), np.maximum(rows.std(axis=0), _LEAST_SPREAD))

    outputs = scaling(wanted for _, _, wanted in lessons)
    entry, network = initial_stack(INPUTS, _WIDTH, _DILATIONS, STEP * len(outputs.mean), random)
    unchanged = VarianceScaling(np.zeros(CEPSTRUM_SIZE, np.float32), np.ones(CEPSTRUM_SIZE, np.float32))
    return NeuralPostfilter(scaling(clues(*each[:2]) for each in lessons), entry, network, outputs, unchanged)


def _importance(spread: Floats) -> Floats:
    """Of each scaled output. A coefficient that moves the spectrum more counts for more."""
    importance = np.full(len(spread), _APERIODICITY_WEIGHT, np.float32)
    importance[:CEPSTRUM_SIZE] = spread[:CEPSTRUM_SIZE] / spread[:CEPSTRUM_SIZE].mean()
    importance[-1] = _VOICING_WEIGHT
    return importance
