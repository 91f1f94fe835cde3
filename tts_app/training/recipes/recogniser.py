"""Builds voices/shared/recogniser.npz, the network that scores HMM states for any speaker.

Corpora: the train splits of sentences, reader and crowd, labelled by the shipped aligner. It takes about an hour on
one core. After installing it, rebuild the prosody model and the tone recogniser.
"""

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
from tts_app.training.networks.classifier import Classifier, LabelledSequence, export_classifiers
from tts_app.training.networks.fitting import reproducible
from tts_app.training.recipes import recipe_parser, write_shared
from tts_app.training.recipes.aligner import CORPORA
from tts_app.training.recordings import Recording, aligner_inputs, read_recordings
from tts_app.training.runner import Runner

# Speakers in `crowd` who are left out, so that the limits in analysis/forced_alignment.py can be tuned on them.
_HELD_OUT = ("s17", "s27", "s37", "s47", "s57")
_EPOCHS, _TRIAL_EPOCHS = 16, 2
_WIDTH = 160
_DILATIONS = (1, 1, 2, 3, 1, 2, 4, 1)
_LABEL_SMOOTHING = 0.03
_CLEAN_SHARE = 0.35  # of the recordings in each epoch; the others are augmented
# A basis for smooth random frequency responses.
_RIPPLES = np.cos(np.outer(np.arange(1, 6), np.linspace(0, np.pi, BANDS))) / np.arange(1, 6)[:, None]
# The FFT bins in each band. Noise is steadier in a wide band than in a narrow one.
_BINS = np.maximum(np.gradient(BAND_HERTZ) / 50, 1)


def main() -> None:
    arguments = recipe_parser(__doc__, cached=True).parse_args()
    speech, runner = arguments.data / "speech", Runner(arguments.cache)
    recordings = [each for name in CORPORA for each in read_recordings(speech / name, "train", runner, arguments.limit)]
    examples = _labelled([each for each in recordings if each.clip.speaker not in _HELD_OUT])
    recogniser = _train(examples, _TRIAL_EPOCHS if arguments.limit else _EPOCHS, runner)
    write_shared(arguments.out, "recogniser.npz", recogniser)


def _labelled(recordings: Sequence[Recording]) -> list[tuple[Floats, Ints]]:
    """Each recording's band power, and the HMM state of each of its steps."""
    inputs, aligner = aligner_inputs([r.clip for r in recordings], [r.frames for r in recordings]), shipped_aligner()
    found = {}
    for batch in batches(inputs):
        for i, path in zip(batch, aligner.paths([inputs[i] for i in batch]), strict=True):
            power = band_power(read_sound(recordings[i].clip.audio, SAMPLE_RATE))
            found[i] = power[: len(path)], inputs[i].chain[path][: len(power)]
    return [found[i] for i in range(len(inputs))]


@reproducible()
def _train(examples: Sequence[tuple[Floats, Ints]], epoch_count: int, runner: Runner) -> Recogniser:
    random = np.random.default_rng(0)
    network = Classifier(STACKED_STEPS * BANDS, _WIDTH, _DILATIONS, STACKED_STEPS * STATE_COUNT)

    def sequences() -> Iterable[LabelledSequence]:
        for example in examples:
            power, states = example if random.random() < _CLEAN_SHARE else _augmented(*example, random)
            yield input_features(power), stack_frames(states[:, None], STACKED_STEPS)

    epochs = (list(sequences()) for _ in runner.progress("Recogniser epochs", range(epoch_count)))
    network.fit(epochs, epoch_count, _LABEL_SMOOTHING)
    counts = np.bincount(np.concatenate([states for _, states in examples]), minlength=STATE_COUNT) + 1
    return Recogniser(export_classifiers([network]), np.log(counts / counts.sum()).astype(np.float32))


def _augmented(power: Floats, states: Ints, random: np.random.Generator) -> tuple[Floats, Ints]:
    """Data augmentation: perturb speed and vocal tract length, and perhaps add a room, noise or a telephone line."""

    def chance(share: float) -> bool:
        return random.random() < share

    def random_response(decibels: float) -> Floats:
        return 10 ** (random.normal(0, decibels / 10, len(_RIPPLES)) @ _RIPPLES)

    times = np.arange(0.0, len(power) - 1, np.exp(random.uniform(-0.3, 0.3)))
    power = vtln_warp(interpolate(power, times), np.exp(random.uniform(-0.13, 0.13)))
    states = states[np.rint(times).astype(int)]
    if chance(0.25):  # reverberation
        decay = random.uniform(0.6, 0.87)
        power = power + lfilter([0, 0, random.uniform(0.02, 0.5) * (1 - decay)], [1, -decay], power, axis=0)
    if chance(0.5):  # additive noise
        shape = random_response(10) * (BAND_HERTZ / 500) ** random.uniform(-1.5, 1)
        noise = np.exp(random.standard_normal(power.shape) / np.sqrt(_BINS)) * shape / shape.sum()
        if chance(0.03):  # noise alone, labelled as silence
            power = noise * np.exp(np.cumsum(random.normal(0, 0.15, (len(power), 1)), axis=0))
            states = np.full_like(states, SILENCE)
        else:
            power = power + noise * np.percentile(power.sum(axis=1), 90) * 10 ** random.uniform(-4.5, -1.3)
    power = power * random_response(5)
    if chance(0.25):  # telephone bandwidth
        power /= 1 + (BAND_HERTZ / random.uniform(3300, 4000)) ** random.uniform(30, 120)
        power /= 1 + (random.uniform(20, 350) / BAND_HERTZ) ** random.uniform(4, 12)
    if chance(0.5):  # frequency masking, so that the network relies on no single formant
        power[:, (low := random.integers(BANDS)) : low + random.integers(1, 7)] *= 10 ** random.uniform(-2, 1)
    return power.astype(np.float32), states


if __name__ == "__main__":
    main()
