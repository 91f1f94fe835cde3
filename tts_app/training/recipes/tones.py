"""Builds voices/shared/tones.npz, the tutor's tone recogniser.

Corpora: the train splits of crowd, reader, sentences, words and syllables, and speech from qing and ming. So
build it last, after the recogniser, the word model and the voices. It takes about 12 minutes of one fast core.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from tts_app import Synthesizer
from tts_app.analysis.forced_alignment import align_short
from tts_app.analysis.recogniser import band_power
from tts_app.analysis.speech_input import screen_speech
from tts_app.audio.reading import read_sound
from tts_app.core.arrays import Floats, Ints
from tts_app.core.errors import TTSError
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.inventory import BASE_SYLLABLES, TONES, sound_of
from tts_app.core.utterance import Utterance
from tts_app.engine.options import Options
from tts_app.markup.document import script_of
from tts_app.text.frontend import read
from tts_app.training.corpus import Clip, read_corpus
from tts_app.training.networks.classifier import Classifier, LabelledSequence, export_classifiers
from tts_app.training.networks.fitting import reproducible
from tts_app.training.recipes import recipe_parser, write_shared
from tts_app.training.runner import Runner
from tts_app.tutor.tone_recogniser import OUTPUTS, STEPS, ToneInput, ToneNetwork, frame_features
from tts_app.voice.catalogue import TRAINED_VOICES

# So that no speaker dominates, every nth clip of a corpus is used, and a share of those in each epoch: (n, share).
_CORPORA = {"crowd": (1, 1.0), "reader": (1, 1.0), "sentences": (3, 0.5), "words": (2, 0.25), "syllables": (1, 0.6)}
_CITATION_CORPORA = ("words", "syllables")
_SYNTHESISED = 400  # utterances in each voice
_NETWORKS, _WIDTH, _DILATIONS = 3, 64, (1, 1, 2, 3, 5, 1)
_EPOCHS, _TRIAL_EPOCHS = 9, 2
_LABEL_SMOOTHING = 0.05

# Data augmentation.
_CLIPS_JOINED, _LONGEST_GAPS = 3, (0, 60)  # citation forms are joined, with up to either number of frames between them
_SPLIT_SHARE, _SPLIT_CHANCE = 0.3, 0.2  # a learner's utterances are short, so some are split at random syllables
_BOUNDARY_JITTER = 1.2  # frames
_LOG_PITCH_SCALE, _LOG_DURATION_SCALE = (-0.35, 0.3), (-0.25, 0.5)


@dataclass(frozen=True)
class _Example:
    track: Floats  # from `frame_features`
    bounds: Ints
    sounds: Ints
    share: float  # its chance of being in an epoch
    citation_speaker: str = ""  # set only for an isolated word or syllable


def main() -> None:
    arguments, runner = recipe_parser(__doc__).parse_args(), Runner()
    calls = [
        (clip, share, name in _CITATION_CORPORA)
        for name, (step, share) in _CORPORA.items()
        for clip in read_corpus(arguments.data / "speech" / name, "train", runner, arguments.limit).clips[::step]
    ]
    voices, count = TRAINED_VOICES, min(arguments.limit or _SYNTHESISED, _SYNTHESISED)
    found = chain(runner.parallel(_recorded, calls), *(_synthesised(voice, count) for voice in voices))
    examples = [each for each in runner.progress("Analysis", found, len(calls) + len(voices) * count) if each]
    network = _train(examples, _TRIAL_EPOCHS if arguments.limit else _EPOCHS, runner)
    write_shared(arguments.out, "tones.npz", network)


def _recorded(clip: Clip, share: float, is_citation: bool) -> _Example | None:
    found = _example(read_sound(clip.audio, SAMPLE_RATE), clip.utterance, share)
    return replace(found, citation_speaker=clip.speaker) if found and is_citation else found


def _synthesised(voice: str, count: int) -> Iterator[_Example | None]:
    """Random syllables in a shipped voice, so that an exact imitation of a target is judged correct."""
    tts, random = Synthesizer(voice), np.random.default_rng(list(voice.encode()))
    for _ in range(count):
        size, tones = random.choice([1, 2, 2, 3, 4, 6, 9]), [1, 2, 3, 4] * 3 + [5]
        text = "".join(
            f"啊{{{random.choice(BASE_SYLLABLES)}{random.choice(tones) if i else random.integers(1, 5)}}}"
            for i in range(size)
        )
        (utterance,) = read(script_of(text))
        options: Options = {
            "words": random.random() < 0.6,
            "pitch": random.uniform(-3, 4),
            "variety": int(random.integers(1000)),
        }
        samples = tts.say(text, random.uniform(2, 4.5), **options).samples
        yield _example(np.pad(samples, SAMPLE_RATE // 5), utterance, 1.0)


def _example(samples: Floats, utterance: Utterance, share: float) -> _Example | None:
    """The samples as the tutor analyses them, or None if the tutor would refuse them."""
    try:
        speech = screen_speech(samples)
    except TTSError:
        return None
    found = align_short(power := band_power(speech.samples), utterance.words)
    sounds = np.array([sound_of(each) for each in utterance.readings])
    return None if found.is_mismatch else _Example(frame_features(speech.frames(), power), found.bounds, sounds, share)


@reproducible()
def _train(examples: Sequence[_Example], epoch_count: int, runner: Runner) -> ToneNetwork:
    random = np.random.default_rng(0)
    first = _epoch(examples, random)
    members = [Classifier(first[0][0].shape[1], _WIDTH, _DILATIONS, OUTPUTS) for _ in range(_NETWORKS)]
    for network in members:
        epochs = (_epoch(examples, random) for _ in runner.progress("Tone epochs", range(epoch_count)))
        network.fit(epochs, epoch_count, _LABEL_SMOOTHING)
    counts = np.bincount(np.concatenate([pairs[:, 0] // TONES for _, pairs in first]).astype(int))
    return ToneNetwork(export_classifiers(members), np.log(counts / counts.sum()).astype(np.float32))


def _epoch(examples: Sequence[_Example], random: np.random.Generator) -> list[LabelledSequence]:
    """One epoch: a sample of the examples, augmented."""
    chosen = [each for each in examples if random.random() < each.share]
    for speaker in sorted({each.citation_speaker for each in chosen} - {""}):
        chosen += _joined([each for each in chosen if each.citation_speaker == speaker], random)
    sizes, offsets = [len(each.bounds) for each in chosen], np.cumsum([0, *(len(each.track) for each in chosen[:-1])])
    bounds = np.vstack([each.bounds + offset for each, offset in zip(chosen, offsets, strict=True)])
    ends = random.random(len(bounds)) < np.repeat(_SPLIT_CHANCE * (random.random(len(chosen)) < _SPLIT_SHARE), sizes)
    ends[np.cumsum(sizes) - 1] = True
    lengths = np.diff(np.flatnonzero(ends), prepend=-1)
    # Jitter is drawn by frame, so a shared boundary stays shared and no pause appears.
    jitter = random.normal(0, _BOUNDARY_JITTER, bounds.max() + 1)[bounds]
    track, sounds = (np.vstack([getattr(each, name) for each in chosen]) for name in ("track", "sounds"))
    spoken = ToneInput(track, np.sort(bounds + jitter, axis=1), sounds, lengths)
    varied = (np.exp(random.uniform(*each, len(lengths))) for each in (_LOG_PITCH_SCALE, _LOG_DURATION_SCALE))
    features = spoken.features(*(np.repeat(each, lengths)[:, None] for each in varied))
    pairs = np.repeat(TONES * sounds[:, -1:] + spoken.neighbours(), STEPS, axis=0)
    return list(zip(*(np.split(each, STEPS * np.cumsum(lengths)[:-1]) for each in (features, pairs)), strict=True))


def _joined(words: Sequence[_Example], random: np.random.Generator) -> list[_Example]:
    """Join citation forms a few at a time, with or without pauses, since that is how a beginner says a phrase."""
    joined = []
    for numbers in np.array_split(random.permutation(len(words)), len(words) // _CLIPS_JOINED + 1):
        tracks: list[Floats] = []
        bounds, longest_gap = [], random.choice(_LONGEST_GAPS)
        for word in (words[i] for i in numbers):
            bounds.append(word.bounds - word.bounds[0, 0] + sum(map(len, tracks)))
            tracks.append(word.track[word.bounds[0, 0] : word.bounds[-1, 2] + random.integers(longest_gap + 1)])
        joined.append(_Example(np.vstack(tracks), np.vstack(bounds), np.vstack([words[i].sounds for i in numbers]), 1))
    return joined


if __name__ == "__main__":
    main()
