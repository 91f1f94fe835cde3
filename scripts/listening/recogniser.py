"""Trains the Recogniser to give each step the state that the shipped aligner gave it."""

from collections.abc import Iterable, Sequence

import numpy as np

from scripts.listening.distortions import distorted
from tts_app.analysis.aligner import batches, shipped_aligner
from tts_app.analysis.chain import STATE_COUNT
from tts_app.analysis.recogniser import BANDS, GROUP, Recogniser, band_power, inputs
from tts_app.audio.sound_files import read_sound
from tts_app.core.arrays import Floats, Ints
from tts_app.core.frames import SAMPLE_RATE
from tts_app.numerics.networks import in_groups
from tts_app.training.alignment import aligner_samples
from tts_app.training.cross_entropy import cross_entropy
from tts_app.training.gradient_descent import TrainingSequence, initial_stack, train_stack
from tts_app.training.recordings import Recording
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
    entry, network = initial_stack(GROUP * BANDS, _WIDTH, _DILATIONS, GROUP * STATE_COUNT, random)

    def lessons() -> Iterable[TrainingSequence]:
        for power, states in (each if random.random() < _CLEAN else distorted(*each, random) for each in examples):
            yield inputs(power), in_groups(states[:, None], GROUP)

    epochs = (list(lessons()) for _ in runner.progress("Recogniser epochs", range(_EPOCHS), _EPOCHS))
    train_stack(entry, network, epochs, _EPOCHS, cross_entropy(STATE_COUNT, _SMOOTHING), random)
    counts = np.bincount(np.concatenate([states for _, states in examples]), minlength=STATE_COUNT) + 1
    return Recogniser(entry, network, np.log(counts / counts.sum()).astype(np.float32))
