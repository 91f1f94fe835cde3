"""Trains voices/shared/tones.npz on the train splits of SPEECH/{crowd,reader,sentences,words,syllables}."""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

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
from tts_app.core.npz import pack
from tts_app.core.resources import resource
from tts_app.core.utterance import Utterance
from tts_app.engine.options import Options
from tts_app.markup.document import script_of
from tts_app.text.frontend import read
from tts_app.training.corpus import Clip, read_corpus
from tts_app.training.cross_entropy import cross_entropy
from tts_app.training.gradient_descent import TrainingSequence, initial_stack, train_stack
from tts_app.training.runner import Runner
from tts_app.tutor.tone_recogniser import OUTPUTS, STEPS, ToneInput, ToneNetwork, frame_features
from tts_app.voice.catalogue import shipped_voices

# Every how many clips one is taken, and the share of those in each epoch. One speaker must not drown the others.
_CORPORA = {"crowd": (1, 1.0), "reader": (1, 1.0), "sentences": (3, 0.5), "words": (2, 0.25), "syllables": (1, 0.6)}
_CITING = ("words", "syllables")
_STRUNG, _MOST_PAUSES = 3, (0, 60)  # clips; frames between them
_SYNTHESISED = 400  # utterances in each voice
_NETWORKS, _EPOCHS, _WIDTH, _DILATIONS = 3, 9, 64, (1, 1, 2, 3, 5, 1)
_SMOOTHING = 0.05
_CUT_UP, _CUT_CHANCE = 0.3, 0.2  # of the utterances, and at each of their syllables; a learner's are short
_SLIP = 1.2  # frames by which a border is moved
_LOG_WIDENING, _LOG_SLOWING = (-0.35, 0.3), (-0.25, 0.5)


@dataclass(frozen=True)
class Example:
    track: Floats
    bounds: Ints
    sounds: Ints
    share: float
    citing: str = ""  # its speaker, if it is a word or a syllable on its own


def recorded(clip: Clip, share: float, is_citing: bool) -> Example | None:
    found = _example(read_sound(clip.audio, SAMPLE_RATE), clip.utterance, share)
    return replace(found, citing=clip.speaker) if found and is_citing else found


def synthesised(voice: str) -> Iterator[Example | None]:
    """Random syllables in a voice that ships, so that whoever copies a target exactly is told that it was right."""
    tts, random = Synthesizer(voice), np.random.default_rng(list(voice.encode()))
    for _ in range(_SYNTHESISED):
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
        yield _example(
            np.pad(tts.say(text, random.uniform(2, 4.5), **options).samples, SAMPLE_RATE // 5), utterance, 1.0
        )


def _example(samples: Floats, utterance: Utterance, share: float) -> Example | None:
    """As the tutor finds it, unless the tutor would refuse it."""
    try:
        heard = screen_speech(samples, "")
    except TTSError:
        return None
    found = align_short(power := band_power(heard.samples), utterance.words)
    sounds = np.array([sound_of(each) for each in utterance.readings])
    return None if found.is_other_words else Example(frame_features(heard.frames(), power), found.bounds, sounds, share)


def fit_tone_network(examples: Sequence[Example], runner: Runner) -> ToneNetwork:
    random = np.random.default_rng(0)
    first = _lessons(examples, random)
    members = [initial_stack(first[0][0].shape[1], _WIDTH, _DILATIONS, OUTPUTS, random) for _ in range(_NETWORKS)]
    for entry, network in members:
        epochs = (_lessons(examples, random) for _ in runner.progress("Tone epochs", range(_EPOCHS), _EPOCHS))
        train_stack(entry, network, epochs, _EPOCHS, cross_entropy(TONES * TONES, _SMOOTHING), random)
    entries, networks = zip(*members, strict=True)
    counts = np.bincount(np.concatenate([pairs[:, 0] // TONES for _, pairs in first]).astype(int))
    return ToneNetwork(entries, networks, np.log(counts / counts.sum()).astype(np.float32))


def _lessons(examples: Sequence[Example], random: np.random.Generator) -> list[TrainingSequence]:
    chosen = [each for each in examples if random.random() < each.share]
    for speaker in sorted({each.citing for each in chosen} - {""}):
        chosen += _strung([each for each in chosen if each.citing == speaker], random)
    sizes, offsets = [len(each.bounds) for each in chosen], np.cumsum([0, *(len(each.track) for each in chosen[:-1])])
    bounds = np.vstack([each.bounds + offset for each, offset in zip(chosen, offsets, strict=True)])
    ends = random.random(len(bounds)) < np.repeat(_CUT_CHANCE * (random.random(len(chosen)) < _CUT_UP), sizes)
    ends[np.cumsum(sizes) - 1] = True
    lengths = np.diff(np.flatnonzero(ends), prepend=-1)
    slips = random.normal(0, _SLIP, bounds.max() + 1)[bounds]  # a shared border stays shared, and makes no pause
    track, sounds = (np.vstack([getattr(each, name) for each in chosen]) for name in ("track", "sounds"))
    spoken = ToneInput(track, np.sort(bounds + slips, axis=1), sounds, lengths)
    varied = (np.exp(random.uniform(*each, len(lengths))) for each in (_LOG_WIDENING, _LOG_SLOWING))
    features = spoken.features(*(np.repeat(each, lengths)[:, None] for each in varied))
    pairs = np.repeat(TONES * sounds[:, -1:] + spoken.neighbours(), STEPS, axis=0)
    return list(zip(*(np.split(each, STEPS * np.cumsum(lengths)[:-1]) for each in (features, pairs)), strict=True))


def _strung(words: Sequence[Example], random: np.random.Generator) -> list[Example]:
    """A few at a time, with or without pauses: a beginner gives every syllable its dictionary tone."""
    strung = []
    for numbers in np.array_split(random.permutation(len(words)), len(words) // _STRUNG + 1):
        tracks: list[Floats] = []
        bounds, most_pause = [], random.choice(_MOST_PAUSES)
        for word in (words[i] for i in numbers):
            bounds.append(word.bounds - word.bounds[0, 0] + sum(map(len, tracks)))
            tracks.append(word.track[word.bounds[0, 0] : word.bounds[-1, 2] + random.integers(most_pause + 1)])
        strung.append(Example(np.vstack(tracks), np.vstack(bounds), np.vstack([words[i].sounds for i in numbers]), 1))
    return strung


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", type=Path, help="the folder of speech corpora")
    speech, runner = parser.parse_args().speech, Runner()
    calls = [
        (clip, share, name in _CITING)
        for name, (step, share) in _CORPORA.items()
        for clip in read_corpus(speech / name, "train", runner).clips[::step]
    ]
    found = chain(runner.parallel(recorded, calls), *map(synthesised, shipped_voices()))
    examples = [each for each in runner.progress("Listening", found, len(calls) + 2 * _SYNTHESISED) if each]
    resource("voices", "shared", "tones.npz").write_bytes(pack(fit_tone_network(examples, runner)))


if __name__ == "__main__":
    main()
