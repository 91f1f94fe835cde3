"""Trains voices/shared/aligner.npz, the aligner for any speaker, on the train split of each corpus named."""

import argparse
from pathlib import Path

import numpy as np

from tts_app.core.npz import pack
from tts_app.core.resources import resource
from tts_app.training.aligner import Aligner
from tts_app.training.corpus import read_corpus
from tts_app.training.recordings import aligner_samples, analyse_clips, train_aligner
from tts_app.training.runner import Runner


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="+", type=Path)
    parser.add_argument("--cache", type=Path)
    arguments = parser.parse_args()
    runner = Runner(arguments.cache)
    clips = [clip for folder in arguments.corpora for clip in read_corpus(folder, "train", runner).clips]
    frames = analyse_clips(clips, runner, clips[0].speaker)  # as `train` does, to share its cache
    aligner = train_aligner(aligner_samples(clips, frames), runner)
    resource("voices", "shared", "aligner.npz").write_bytes(pack(Aligner(aligner.sums.astype(np.float32))))


if __name__ == "__main__":
    main()
