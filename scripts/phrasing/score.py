"""Prints where the unpunctuated pauses at 3.4 syllables a second fall, in the sentences of a marked table."""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from tts_app.core.npz import unpack
from tts_app.prosody.context import UNPUNCTUATED, Context
from tts_app.prosody.model import ProsodyModel
from tts_app.text.boundaries import BoundaryModel, shipped_model
from tts_app.training.phrasing_data import FOLDS, PHRASE, WORD, Marked, read_marked
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice

RATE = 3.4


def score(prosody: ProsodyModel, parts: Iterable[tuple[Sequence[Marked], BoundaryModel]]) -> dict[str, float]:
    """Each part's sentences are read with its own boundary model."""
    levels, count = [], 0
    for sentences, boundaries in parts:
        for marked in sentences:
            for utterance in marked.utterances():
                utterance, syllables = replace(utterance, words=boundaries.mark(utterance.words)), utterance.syllables
                paused = prosody.pauses_by_rate([utterance])(RATE) > 0
                added = np.flatnonzero((paused & (Context.of([utterance]).juncture <= UNPUNCTUATED))[:-1])
                levels += [marked.level_after(syllables[i], syllables[i + 1]) for i in added]
                count += len(syllables)
    return {
        "pauses": len(levels),
        "in 100 syllables": 100 * len(levels) / count,
        "% that end a prosodic word": 100 * float(np.mean(np.array(levels) >= WORD)),
        "% that end a phrase": 100 * float(np.mean(np.array(levels) >= PHRASE)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("--folds", type=Path, help="cross-validate with these models, instead of using the test split")
    parser.add_argument("--voice")
    arguments = parser.parse_args()
    if arguments.folds:
        train = read_marked(arguments.table, "train")
        files = (arguments.folds / f"fold{fold}.npz" for fold in range(FOLDS))
        parts = [(train[fold::FOLDS], unpack(BoundaryModel, file.read_bytes())) for fold, file in enumerate(files)]
    else:
        parts = [(read_marked(arguments.table, "test"), shipped_model())]
    for name, value in score(Voice.load(find_voice(arguments.voice)).prosody, parts).items():
        print(f"{name}: {round(value, 1)}")


if __name__ == "__main__":
    main()
