"""Trains the neural postfilter to turn what the HMMs generate for a recording's states into that recording's frames.

The loss is only the distance to those frames: no perceptual or adversarial model takes part.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from tts_app.acoustic.layout import Layout, energy_gain
from tts_app.acoustic.postfilter import (
    FRAMES_PER_STEP,
    INPUT_SIZE,
    NeuralPostfilter,
    Standardization,
    VarianceScaling,
    frame_features,
    network_inputs,
)
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import CEPSTRUM_SIZE, FRAME_RATE, Frames
from tts_app.numerics.rows import stack_frames
from tts_app.training.acoustic import SAMPLE_SIZE, Example, fit_variance_scaling, recorded_phrases
from tts_app.training.gradient_descent import STACK_BATCH, LossGradient, initial_stack, train_stack

MIN_POSTFILTER_FRAMES = 15 * 60 * FRAME_RATE  # of speech; a voice trained on less has no neural postfilter
EPOCHS = 8
_WIDTH = 128
_DILATIONS = (1, 2, 4, 8, 1, 2, 4, 1)
_LEVEL = -21.0  # dB; every final is normalised to this, because the Plan sets the loudness
_HUBER_DELTA = 0.5  # standard deviations; the loss is quadratic up to this error, and linear beyond
_MIN_SPREAD = 1e-3
_APERIODICITY_WEIGHT, _VOICING_WEIGHT = 0.5, 1.0  # in the loss, relative to an average cepstral coefficient


def fit_postfilter(
    spectrum: Stream,
    examples: Sequence[Example],
    progress: Callable[[range], Iterable[int]] = iter,
    *,
    batch_steps: int = STACK_BATCH,
) -> NeuralPostfilter:
    random = np.random.default_rng(0)
    phrases = list(recorded_phrases(spectrum, examples))
    sample = phrases[:: max(len(phrases) // SAMPLE_SIZE, 1)]
    sample_pairs = [_training_pair(spectrum, *each) for each in sample]
    postfilter = _untrained(sample_pairs, random)
    sequences = []
    for layout, cepstrum, targets in (_training_pair(spectrum, *each) for each in phrases):
        standardized = (targets - postfilter.outputs.mean) / postfilter.outputs.spread
        sequences.append((*postfilter.steps(layout, cepstrum), stack_frames(standardized, FRAMES_PER_STEP)))

    loss_weights = np.tile(_loss_weights(postfilter.outputs.spread), FRAMES_PER_STEP)

    def objective(continuous: Floats, categorical: Ints, targets: Floats) -> tuple[Floats, LossGradient]:
        inputs, weights = network_inputs(continuous, categorical), loss_weights / len(targets)
        return inputs, lambda outputs: np.clip(outputs - targets, -_HUBER_DELTA, _HUBER_DELTA) * weights

    epochs = (sequences for _ in progress(range(EPOCHS)))
    train_stack(postfilter.entry, postfilter.network, epochs, EPOCHS, objective, random, batch_steps)
    filtered = [postfilter.apply(layout, cepstrum)[0] for layout, cepstrum, _ in sample_pairs]
    natural = [recorded.cepstrum for _, recorded in sample]
    return replace(postfilter, variance_scaling=fit_variance_scaling(natural, filtered))


def _training_pair(spectrum: Stream, layout: Layout, recorded: Frames) -> tuple[Layout, Floats, Floats]:
    """A phrase's input, which is its layout and the HMMs' cepstrum, and its targets."""
    cepstrum = spectrum.generate(layout.features, layout.durations.ravel())
    targets = np.column_stack([recorded.cepstrum - cepstrum, recorded.aperiodicity, recorded.f0 > 0])
    targets[:, 0] += energy_gain(recorded.cepstrum, layout.bounds, _LEVEL)
    return layout, cepstrum, targets.astype(np.float32)


def _untrained(pairs: Sequence[tuple[Layout, Floats, Floats]], random: np.random.Generator) -> NeuralPostfilter:
    def standardization(tracks: Iterable[Floats]) -> Standardization:
        rows = np.vstack(list(tracks))
        return Standardization(rows.mean(axis=0), np.maximum(rows.std(axis=0), _MIN_SPREAD))

    inputs = standardization(frame_features(layout, cepstrum) for layout, cepstrum, _ in pairs)
    outputs = standardization(targets for _, _, targets in pairs)
    entry, network = initial_stack(INPUT_SIZE, _WIDTH, _DILATIONS, FRAMES_PER_STEP * len(outputs.mean), random)
    identity = VarianceScaling(np.zeros(CEPSTRUM_SIZE, np.float32), np.ones(CEPSTRUM_SIZE, np.float32))
    return NeuralPostfilter(inputs, entry, network, outputs, identity)


def _loss_weights(spread: Floats) -> Floats:
    """A weight for each standardised output. A cepstral coefficient that varies more has more weight."""
    weights = np.full(len(spread), _APERIODICITY_WEIGHT, np.float32)
    weights[:CEPSTRUM_SIZE] = spread[:CEPSTRUM_SIZE] / spread[:CEPSTRUM_SIZE].mean()
    weights[-1] = _VOICING_WEIGHT
    return weights
