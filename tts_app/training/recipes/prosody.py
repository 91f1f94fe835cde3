"""Trains voices/shared/recogniser.npz and prosody.npz on the train splits of SPEECH/{sentences,reader,crowd}."""

import argparse
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from tts_app.analysis.recording import align_and_measure
from tts_app.analysis.speech_input import load_speech
from tts_app.core.errors import TTSError, TTSWarning
from tts_app.core.frames import Frames
from tts_app.core.npz import pack
from tts_app.core.resources import resource
from tts_app.prosody.model import ProsodyModel
from tts_app.training.corpus import Clip, read_corpus
from tts_app.training.prosody import train_prosody
from tts_app.training.rate_source import RateSource
from tts_app.training.recipes.recogniser import fit_recogniser, labelled
from tts_app.training.recordings import Recording, aligned_recordings, analyse_clips
from tts_app.training.runner import Runner

# Of `crowd`. The recogniser never hears them, so that the limits in analysis/agreement.py can be set on them.
HELD_OUT = ("s17", "s27", "s37", "s47", "s57")
_NO_FRAMES = Frames(*(np.zeros(0),) * 3)


def recordings_of(folder: Path, runner: Runner) -> list[Recording]:
    clips = read_corpus(folder, "train", runner).clips
    return aligned_recordings(clips, analyse_clips(clips, runner), runner)


def observed(clip: Clip) -> Recording | None:
    """As `analyze` finds it, unless it may not follow its text."""
    with suppress(TTSError, TTSWarning), warnings.catch_warnings(action="error", category=TTSWarning):
        bounds, (measured,) = align_and_measure(load_speech(clip.audio), [clip.utterance], lambda done: None)
        return Recording(clip, _NO_FRAMES, bounds, measured)
    return None


def fit_prosody(clips: Sequence[Clip], runner: Runner) -> ProsodyModel:
    """Every speaker is given the first one's range of pitch, and all teach alike."""
    found = [each for each in runner.parallel(observed, ((clip,) for clip in clips)) if each]
    return train_prosody(found, clips[0].speaker, RateSource(np.ones(len(found), bool), ""), runner).model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", type=Path, help="the folder of speech corpora")
    parser.add_argument("--cache", type=Path)
    arguments = parser.parse_args()
    runner = Runner(arguments.cache)
    synthetic, reader, crowd = (recordings_of(arguments.speech / x, runner) for x in ("sentences", "reader", "crowd"))

    heard = [each for each in synthetic + reader + crowd if each.clip.speaker not in HELD_OUT]
    resource("voices", "shared", "recogniser.npz").write_bytes(pack(fit_recogniser(labelled(heard), runner)))
    prosody = fit_prosody([each.clip for each in reader + crowd], runner)
    resource("voices", "shared", "prosody.npz").write_bytes(pack(prosody))


if __name__ == "__main__":
    main()
