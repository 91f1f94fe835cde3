"""Trains the Recogniser to give each step the state that the shipped aligner gave it."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.signal import lfilter

from tts_app.analysis.hmm import SILENCE, STATE_COUNT
from tts_app.analysis.recogniser import (
    BAND_HERTZ,
    BANDS,
    STACKED_STEPS,
    Recogniser,
    band_power,
    input_features,
    vtln_warp,
)
from tts_app.audio.reading import read_sound
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import SAMPLE_RATE
from tts_app.numerics.rows import interpolate, stack_frames
from tts_app.training.aligner import batches, shipped_aligner
from tts_app.training.cross_entropy import cross_entropy
from tts_app.training.gradient_descent import TrainingSequence, initial_stack, train_stack
from tts_app.training.recordings import Recording, aligner_samples
from tts_app.training.runner import Runner

_EPOCHS = 16
_WIDTH = 160
_CLEAN = 0.35  # the share of the recordings that an epoch leaves as they are
_DILATIONS = (1, 1, 2, 3, 1, 2, 4, 1)
_SMOOTHING = 0.03


def labelled(recordings: Sequence[Recording]) -> list[tuple[Floats, Ints]]:
    """The band powers of each, and the state of each step."""
    samples, aligner = aligner_samples([r.clip for r in recordings], [r.frames for r in recordings]), shipped_aligner()
    found = {}
    for batch in batches(samples):
        for i, path in zip(batch, aligner.paths([samples[i] for i in batch]), strict=True):
            power = band_power(read_sound(recordings[i].clip.audio, SAMPLE_RATE))
            found[i] = power[: len(path)], samples[i].chain[path][: len(power)]
    return [found[i] for i in range(len(samples))]


def fit_recogniser(examples: Sequence[tuple[Floats, Ints]], runner: Runner) -> Recogniser:
    random = np.random.default_rng(0)
    entry, network = initial_stack(STACKED_STEPS * BANDS, _WIDTH, _DILATIONS, STACKED_STEPS * STATE_COUNT, random)

    def lessons() -> Iterable[TrainingSequence]:
        for power, states in (each if random.random() < _CLEAN else distorted(*each, random) for each in examples):
            yield input_features(power), stack_frames(states[:, None], STACKED_STEPS)

    epochs = (list(lessons()) for _ in runner.progress("Recogniser epochs", range(_EPOCHS), _EPOCHS))
    train_stack(entry, network, epochs, _EPOCHS, cross_entropy(STATE_COUNT, _SMOOTHING), random)
    counts = np.bincount(np.concatenate([states for _, states in examples]), minlength=STATE_COUNT) + 1
    return Recogniser(entry, network, np.log(counts / counts.sum()).astype(np.float32))


# MERGED: Makes a recording's band powers sound like another speaker, in another room, on another line.
_RIPPLES = np.cos(np.outer(np.arange(1, 6), np.linspace(0, np.pi, BANDS))) / np.arange(1, 6)[:, None]
_BINS = np.maximum(np.gradient(BAND_HERTZ) / 50, 1)  # a wide band's noise is steadier than a narrow one's


def distorted(power: Floats, states: Ints, random: np.random.Generator) -> tuple[Floats, Ints]:
    """And the state of each of its steps."""

    def chance(share: float) -> bool:
        return random.random() < share

    def colour(decibels: float) -> Floats:
        return 10 ** (random.normal(0, decibels / 10, len(_RIPPLES)) @ _RIPPLES)

    times = np.arange(0.0, len(power) - 1, np.exp(random.uniform(-0.3, 0.3)))
    power = vtln_warp(interpolate(power, times), np.exp(random.uniform(-0.13, 0.13)))
    states = states[np.rint(times).astype(int)]
    if chance(0.25):  # a room
        decay = random.uniform(0.6, 0.87)
        power = power + lfilter([0, 0, random.uniform(0.02, 0.5) * (1 - decay)], [1, -decay], power, axis=0)
    if chance(0.5):
        shape = colour(10) * (BAND_HERTZ / 500) ** random.uniform(-1.5, 1)
        noise = np.exp(random.standard_normal(power.shape) / np.sqrt(_BINS)) * shape / shape.sum()
        if chance(0.03):  # and nothing else
            power, states = (
                noise * np.exp(np.cumsum(random.normal(0, 0.15, (len(power), 1)), axis=0)),
                0 * states + SILENCE,
            )
        else:
            power = power + noise * np.percentile(power.sum(axis=1), 90) * 10 ** random.uniform(-4.5, -1.3)
    power = power * colour(5)
    if chance(0.25):  # a telephone
        power /= 1 + (BAND_HERTZ / random.uniform(3300, 4000)) ** random.uniform(30, 120)
        power /= 1 + (random.uniform(20, 350) / BAND_HERTZ) ** random.uniform(4, 12)
    if chance(0.5):  # so that it leans on no one formant
        power[:, (low := random.integers(BANDS)) : low + random.integers(1, 7)] *= 10 ** random.uniform(-2, 1)
    return power.astype(np.float32), states
