"""Trains voices/shared/recogniser.npz and prosody.npz on the train splits of SPEECH/{sentences,reader,crowd}."""

import argparse
from pathlib import Path

import numpy as np

from scripts.listening.recogniser import fit_recogniser, labelled
from tts_app.core.npz import pack
from tts_app.core.resources import resource
from tts_app.training.corpus import read_corpus
from tts_app.training.labelling import aligned_recordings
from tts_app.training.prosody import train_prosody
from tts_app.training.rate_source import RateSource
from tts_app.training.recordings import Recording, analyse_clips
from tts_app.training.workshop import Workshop

# Of `crowd`. The recogniser never hears them, so that the limits in analysis/agreement.py can be set on them.
HELD_OUT = ("s17", "s27", "s37", "s47", "s57")


def recordings_of(folder: Path, workshop: Workshop) -> list[Recording]:
    clips = read_corpus(folder, "train", workshop).clips
    return aligned_recordings(clips, analyse_clips(clips, workshop), workshop)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", type=Path, help="the folder of speech corpora")
    parser.add_argument("--cache", type=Path)
    arguments = parser.parse_args()
    workshop = Workshop(arguments.cache)
    synthetic, reader, crowd = (recordings_of(arguments.speech / x, workshop) for x in ("sentences", "reader", "crowd"))

    people = reader + crowd
    prosody = train_prosody(people, reader[0].clip.speaker, RateSource(np.ones(len(people), bool), ""), workshop)
    resource("voices", "shared", "prosody.npz").write_bytes(pack(prosody.model))
    heard = [each for each in synthetic + people if each.clip.speaker not in HELD_OUT]
    resource("voices", "shared", "recogniser.npz").write_bytes(pack(fit_recogniser(labelled(heard), workshop)))


if __name__ == "__main__":
    main()
