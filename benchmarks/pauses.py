"""Measures what the slider does to the pauses of a text:  python -m benchmarks.pauses TEXT_FILE [--voice V]"""

import argparse
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from tts_app import Synthesizer
from tts_app.core.arrays import Floats
from tts_app.core.npz import unpack
from tts_app.prosody.features import UNPUNCTUATED, Context
from tts_app.prosody.model import ProsodyModel
from tts_app.text.frontend import read
from tts_app.text.prosodic_boundaries import BoundaryModel, shipped_model
from tts_app.training.phrasing_data import FOLDS, PHRASE, WORD, LabelledSentence, read_labelled
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice

RATES = (2, 3.4, 3.78, 5.05, 6.8, 10, 20)
AUDIBLE = 0.05  # seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--voice")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    tts, text = Synthesizer(arguments.voice), arguments.file.read_text(encoding="utf-8")
    unmarked = Context.of([each for each in read(text) if each.words]).juncture <= UNPUNCTUATED

    print(f"{len(unmarked)} syllables\n rate  delivered  added in 100  added ms  at marks ms  sentence ms")
    inside: dict[float, Floats] = {}
    for rate in RATES:
        syllables = tts.plan(text, rate).syllables
        pauses, ends = np.array([s.pause for s in syllables]), np.array([s.break_type == "B4" for s in syllables])
        inside[rate], added = pauses[~ends], pauses[unmarked & (pauses > 0)]
        delivered = len(syllables) / sum(s.duration for s in syllables)
        lengths = 1000 * np.array([added.mean(), pauses[~unmarked & ~ends].mean(), pauses[:-1][ends[:-1]].min()])
        print(f"{rate:5} {delivered:10.2f} {100 * len(added) / len(pauses):13.1f}", *(f"{x:11.0f}" for x in lengths))
    print(f"time paused inside sentences, 3.78 against 5.05: {inside[3.78].sum() / inside[5.05].sum():.2f}")
    slow, fast = (int(np.sum(inside[rate] >= AUDIBLE)) for rate in (3.4, 6.8))
    print(f"pauses of 50 ms or more, 3.4 against 6.8: {slow / max(fast, 1):.2f}")


if __name__ == "__main__":
    main()


# MERGED: Prints where the unpunctuated pauses at 3.4 syllables a second fall, in the sentences of a marked table.
RATE = 3.4


def score_placement(
    prosody: ProsodyModel, parts: Iterable[tuple[Sequence[LabelledSentence], BoundaryModel]]
) -> dict[str, float]:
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


def placement() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("--folds", type=Path, help="cross-validate with these models, instead of using the test split")
    parser.add_argument("--voice")
    arguments = parser.parse_args()
    if arguments.folds:
        train = read_labelled(arguments.table, "train")
        files = (arguments.folds / f"fold{fold}.npz" for fold in range(FOLDS))
        parts = [(train[fold::FOLDS], unpack(BoundaryModel, file.read_bytes())) for fold, file in enumerate(files)]
    else:
        parts = [(read_labelled(arguments.table, "test"), shipped_model())]
    for name, value in score_placement(Voice.load(find_voice(arguments.voice)).prosody, parts).items():
        print(f"{name}: {round(value, 1)}")


if __name__ == "__main__":
    placement()
