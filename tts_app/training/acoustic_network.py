"""Trains a voice's acoustic network: prepares its phrases, runs the stages with checkpoints, and exports it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from tts_app.acoustic.features import SYLLABLE_STATES, state_features
from tts_app.acoustic.layout import Layout
from tts_app.acoustic.model import AcousticModel
from tts_app.acoustic.network import network_inputs
from tts_app.acoustic.stream import Stream
from tts_app.core.arrays import Floats, Ints
from tts_app.core.inventory import BASE_SYLLABLES, TONES
from tts_app.core.plan import Break
from tts_app.numerics.network import Network
from tts_app.prosody.model import ProsodyModel
from tts_app.training.acoustic import Example, aligned_durations
from tts_app.training.network_data import Phrase, join_phrases, slowed, training_phrases
from tts_app.training.networks.acoustic import AcousticNetwork
from tts_app.training.networks.acoustic_trainer import AcousticTrainer, Schedule
from tts_app.training.networks.export import export
from tts_app.training.networks.fitting import low_precision, reproducible
from tts_app.training.recordings import Recording, label_breaks, read_clip
from tts_app.training.runner import Runner
from tts_app.training.speaker_transforms import adapt_acoustic_model

CHECKPOINT_STEPS = 200
_MOST_SLOWED = 5000  # phrases; training has no time to see more
_CALIBRATION_PHRASES, _CALIBRATION_FRAMES, _CALIBRATION_HERTZ = 50, (25, 110), (70, 400)
_CALIBRATION_CONTOURS = (0.2, 0.1, 0.05, 0.02)  # the standard deviation of each pitch coefficient within a phrase


@dataclass(frozen=True)
class NetworkCorpus:
    spectrum: Stream  # HMMs that fit its speaker, with the voice's trees
    examples: Sequence[Example]
    audio: Sequence[tuple[Path, float]] = ()  # each example's file, and the gain that takes it to the example's level


@dataclass(frozen=True)
class NetworkTraining:
    """How a voice's network is trained. Only the shipped voices' recipe changes it."""

    schedule: Schedule = field(default_factory=Schedule)
    long_syllables: Sequence[Sequence[Recording]] = ()  # more speakers' recordings, from which only the network learns

    def cache_key(self) -> object:
        return self.schedule, [[each.clip.digest for each in group] for group in self.long_syllables]


def other_corpus(prosody: ProsodyModel, hmms: AcousticModel, recordings: Sequence[Recording]) -> NetworkCorpus:
    """Another speaker's recordings, labelled by the voice's models."""
    examples = list(map(Recording.example, recordings, label_breaks(prosody, recordings)[0]))
    return NetworkCorpus(adapt_acoustic_model(hmms, examples).spectrum, examples)


def fit_network(
    hmms: AcousticModel, corpora: Sequence[NetworkCorpus], training: NetworkTraining, runner: Runner, key: object
) -> Network:
    """The first corpus is the voice's, and only it needs audio. The others teach only how spectra move."""
    with reproducible():
        trainer = _trainer(hmms, corpora, training.schedule, runner)
    checkpoint, total = runner.checkpoint("Network checkpoint", (key, training.cache_key())), training.schedule.total
    done, state = checkpoint.load() or (0, None)
    if state:
        trainer.restore(state)
        runner.log(f"Network: resuming after step {done} of {total}")
    steps = runner.progress("Network steps", range(done, total), total, done)
    for first in range(done, total, CHECKPOINT_STEPS):
        with reproducible(first + 1), low_precision():  # so that a resumed run draws the same batches
            for _, step in zip(range(CHECKPOINT_STEPS), steps, strict=False):
                trainer.step(step)
        checkpoint.save((min(first + CHECKPOINT_STEPS, total), trainer.snapshot()))
    next(steps, None)
    return export_network(trainer.average, hmms)


def export_network(network: AcousticNetwork, hmms: AcousticModel) -> Network:
    """In 8 bits."""
    inputs = [network_inputs(hmms.spectrum, layout) for layout in _calibration_phrases(hmms)]
    axes = dict.fromkeys(inputs[0], 0)
    return export(network, inputs[0], axes, quantize=True, keep_float=["contexts"], calibration=inputs)


def _calibration_phrases(hmms: AcousticModel) -> Iterator[Layout]:
    """Every syllable, in random tones, lengths and pitches."""
    random = np.random.default_rng(0)
    for bases in np.array_split(random.permutation(BASE_SYLLABLES), _CALIBRATION_PHRASES):
        readings, count = [f"{base}{random.integers(TONES) + 1}" for base in bases], len(bases)
        features = state_features(readings, random.integers(Break.B3, size=count), np.arange(count) == count - 1)
        durations = hmms.durations(features, random.integers(*_CALIBRATION_FRAMES, count))
        pitch = random.normal(0, _CALIBRATION_CONTOURS, (count, len(_CALIBRATION_CONTOURS)))
        pitch[:, 0] += random.uniform(*np.log(_CALIBRATION_HERTZ))
        yield Layout.of(readings, features, durations, pitch)


def _trainer(
    hmms: AcousticModel, corpora: Sequence[NetworkCorpus], schedule: Schedule, runner: Runner
) -> AcousticTrainer:
    random, total = np.random.default_rng(0), sum(len(each.examples) for each in corpora)
    calls = chain.from_iterable(_calls(corpus, number) for number, corpus in enumerate(corpora))
    phrases = list(chain(*runner.progress("Network phrases", runner.parallel_local(_phrases, calls), total)))
    phrases = [phrases[i] for i in random.permutation(len(phrases))]
    own = [each for each in phrases if not each.corpus]
    slow = [slowed(each, hmms, random) for each in own[:_MOST_SLOWED]]
    kinds = own, slow, [each for each in phrases if each.corpus]
    arrays = join_phrases(list(chain(*kinds)))
    borders = arrays["starts"][np.cumsum([0, *map(len, kinds)])]
    return AcousticTrainer(arrays, np.vstack([each.spectrum.mean for each in corpora]), borders, schedule)


def _calls(corpus: NetworkCorpus, number: int) -> Iterator[tuple[Any, ...]]:
    spectrum, examples = corpus.spectrum, corpus.examples
    for i, (example, durations) in enumerate(zip(examples, aligned_durations(spectrum, examples), strict=True)):
        leaves = spectrum.leaves(example.features()).reshape(-1, SYLLABLE_STATES) + number * len(spectrum.mean)
        yield example, durations, leaves, number, *(corpus.audio[i] if corpus.audio else ())


def _phrases(
    example: Example, durations: Ints, leaves: Ints, corpus: int, audio: Path | None = None, gain: float = 1.0
) -> list[Phrase]:
    samples: Floats = gain * read_clip(audio) if audio else np.zeros(0)
    return training_phrases(example, durations, leaves, corpus, samples)
