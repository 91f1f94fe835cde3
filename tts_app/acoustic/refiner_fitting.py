"""Trains the Refiner to turn what the HMMs generate for a recording's states into that recording's frames."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from tts_app.acoustic.contrast import FITTED_ON, Contrast
from tts_app.acoustic.examples import Example
from tts_app.acoustic.layout import Layout
from tts_app.acoustic.recorded import recorded_phrases
from tts_app.acoustic.refiner import INPUTS, STEP, Refiner, Scaling, clues, in_steps, inputs
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.frames import CEPSTRUM_SIZE, FRAME_RATE, Frames
from tts_app.core.npz import rounded
from tts_app.numerics.convolution import ConvolutionStack
from tts_app.numerics.descent import Descent, gradients, weights_of

FEWEST_FRAMES = 15 * 60 * FRAME_RATE  # of speech; with less, the HMMs speak alone
_EPOCHS = 8
_WIDTH = 128
_DILATIONS = (1, 2, 4, 8, 1, 2, 4, 1)
_BATCH = 1500  # steps
_STEP_SIZE = 3e-3
_WARM_UP = 0.02  # the share of training over which the step size rises
_LEVEL = -21.0  # dB; every final is brought to this, because loudness is the Plan's
_NEAR = 0.5  # standard deviations: a miss is punished by its square up to this, and in proportion beyond
_LEAST_SPREAD = 1e-3
_APERIODICITY_WEIGHT, _VOICING_WEIGHT = 0.5, 1.0  # against an average cepstral coefficient

_Steps = tuple[Floats, Ints, Floats]  # the scaled clues, the features and the scaled outputs of each


def fit_refiner(
    spectrum: Stream, examples: Sequence[Example], progress: Callable[[range], Iterable[int]] = iter
) -> Refiner:
    random = np.random.default_rng(0)
    phrases = list(recorded_phrases(spectrum, examples))
    sample = phrases[:: max(len(phrases) // FITTED_ON, 1)]
    sample_lessons = [_lesson(spectrum, *each) for each in sample]
    refiner = _untrained(sample_lessons, random)
    lessons = []
    for layout, cepstrum, wanted in (_lesson(spectrum, *each) for each in phrases):
        scaled = (wanted - refiner.outputs.mean) / refiner.outputs.spread
        lessons.append((*refiner.steps(layout, cepstrum), in_steps(scaled)))

    importance = np.tile(_importance(refiner.outputs.spread), STEP)
    weights = [refiner.entry, *weights_of(refiner.network)]
    descent = Descent(weights)
    for epoch in progress(range(_EPOCHS)):
        batches = list(_batches(lessons, random))
        for number, batch in enumerate(batches, 1):
            done = (epoch + number / len(batches)) / _EPOCHS
            descent.step(_slopes(refiner, batch, importance), _STEP_SIZE * min(done / _WARM_UP, 1 - done))
    for weight in weights:
        weight[:] = rounded(weight)
    refined = [refiner.refine(layout, cepstrum)[0] for layout, cepstrum, _ in sample_lessons]
    return replace(refiner, contrast=Contrast.fit([recorded.cepstrum for _, recorded in sample], refined))


def _lesson(spectrum: Stream, layout: Layout, recorded: Frames) -> tuple[Layout, Floats, Floats]:
    """The layout, the HMMs' cepstrum, and the outputs that are wanted."""
    cepstrum = spectrum.generate(layout.features, layout.durations.ravel())
    wanted = np.column_stack([recorded.cepstrum - cepstrum, recorded.aperiodicity, recorded.f0 > 0])
    wanted[:, 0] += layout.gain(recorded.cepstrum, _LEVEL)
    return layout, cepstrum, wanted.astype(np.float32)


def _untrained(lessons: Sequence[tuple[Layout, Floats, Floats]], random: np.random.Generator) -> Refiner:
    def scaling(tracks: Iterable[Floats]) -> Scaling:
        rows = np.vstack(list(tracks))
        return Scaling(rows.mean(axis=0), np.maximum(rows.std(axis=0), _LEAST_SPREAD))

    def noise(*shape: int) -> Floats:
        return random.standard_normal(shape, np.float32) * 0.5 * shape[-2] ** -0.5

    outputs = scaling(wanted for _, _, wanted in lessons)
    layers, size = len(_DILATIONS), STEP * len(outputs.mean)
    zeros = (np.zeros(shape, np.float32) for shape in ((layers, _WIDTH), (_WIDTH, size), size))
    network = ConvolutionStack(np.array(_DILATIONS), noise(layers, 3 * _WIDTH, _WIDTH), *zeros)
    unchanged = Contrast(np.zeros(CEPSTRUM_SIZE, np.float32), np.ones(CEPSTRUM_SIZE, np.float32))
    return Refiner(scaling(clues(*each[:2]) for each in lessons), noise(INPUTS, _WIDTH), network, outputs, unchanged)


def _importance(spread: Floats) -> Floats:
    """Of each scaled output. A coefficient that moves the spectrum more counts for more."""
    importance = np.full(len(spread), _APERIODICITY_WEIGHT, np.float32)
    importance[:CEPSTRUM_SIZE] = spread[:CEPSTRUM_SIZE] / spread[:CEPSTRUM_SIZE].mean()
    importance[-1] = _VOICING_WEIGHT
    return importance


def _batches(lessons: Sequence[_Steps], random: np.random.Generator) -> Iterator[list[_Steps]]:
    order = random.permutation(len(lessons))
    steps = sum(len(features) for _, features, _ in lessons)
    for numbers in np.array_split(order, min(steps // _BATCH + 1, len(order))):
        yield [lessons[number] for number in numbers]


def _end_to_end(batch: Sequence[_Steps]) -> tuple[list[Floats], Bools]:
    """Each of the three parts with gaps between the phrases, and which steps are not gaps."""
    lengths = [len(features) for _, features, _ in batch]
    present = np.concatenate([np.arange(length + max(_DILATIONS)) < length for length in lengths])
    joined = []
    for parts in zip(*batch, strict=True):
        joined.append(np.zeros((len(present), parts[0].shape[1]), parts[0].dtype))
        joined[-1][present] = np.concatenate(parts)
    return joined, present


def _slopes(refiner: Refiner, batch: Sequence[_Steps], importance: Floats) -> list[Floats]:
    (scaled_clues, features, wanted), present = _end_to_end(batch)
    given = inputs(scaled_clues, features.astype(int))
    at_entry, slopes = gradients(
        refiner.network,
        given @ refiner.entry,
        present,
        lambda found: np.clip(found - wanted, -_NEAR, _NEAR) * (importance / len(wanted)),
    )
    return [given.T @ at_entry, *slopes]
