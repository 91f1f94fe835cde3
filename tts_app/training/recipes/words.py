"""Trains voices/shared/words.npz on the train split of a corpus of isolated words."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import joblib
import numpy as np

from tts_app.analysis.measurements import measure
from tts_app.core.npz import pack
from tts_app.core.resources import resource
from tts_app.prosody.values import Measured
from tts_app.prosody.words import Words
from tts_app.training.corpus import read_corpus
from tts_app.training.recordings import (
    Recording,
    align_all,
    aligner_samples,
    analyse_clips,
    measure_clips,
    train_aligner,
)
from tts_app.training.runner import Runner
from tts_app.training.word_model import fit_word_model, label_couplings

_ALIGNER_VERSION = 1  # part of the cache key


def measured_words(folder: Path, splits: Sequence[str], runner: Runner) -> list[tuple[Words, Measured]]:
    """For each split. The first trains an aligner, since the shared one has never heard so slow a syllable."""
    clips = [read_corpus(folder, split, runner).clips for split in splits]
    frames = [analyse_clips(each, runner) for each in clips]
    samples = list(map(aligner_samples, clips, frames))
    key = _ALIGNER_VERSION, joblib.hash([c.digest for c in clips[0]])
    aligner = runner.step("Word aligner", key, lambda: train_aligner(samples[0], runner))
    usual = float(np.log(np.median(np.concatenate([each.f0[each.f0 > 0] for each in frames[0]]))))
    alignments = [align_all(aligner, each, runner) for each in samples]
    return [_joined(measure_clips(*each, runner), usual) for each in zip(clips, frames, alignments, strict=True)]


def _joined(recordings: Sequence[Recording], usual: float) -> tuple[Words, Measured]:
    measured = [measure(each.frames, each.clip.utterance.readings, each.bounds, usual) for each in recordings]
    return Words.of([each.clip.utterance.readings for each in recordings]), Measured.join(measured)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", type=Path, help="the corpus")
    parser.add_argument("--cache", type=Path)
    arguments = parser.parse_args()
    ((words, measured),) = measured_words(arguments.words, ["train"], Runner(arguments.cache))
    model = fit_word_model(words, measured, label_couplings(words, measured))
    resource("voices", "shared", "words.npz").write_bytes(pack(model))


if __name__ == "__main__":
    main()
