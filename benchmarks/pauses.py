"""Measures pauses: how they change with the rate, and where they fall."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import run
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

RATES = (2, 3.4, 3.78, 5.05, 6.8, 10, 20, 32)
AUDIBLE = 0.05  # seconds
PLACEMENT_RATE = 3.4


def by_rate(text_file: Path, *, voice: str | None = None) -> None:
    """Print the number and length of a text's pauses at each rate, from its Plans."""
    warnings.simplefilter("ignore")
    tts, text = Synthesizer(voice), text_file.read_text(encoding="utf-8")
    unpunctuated = Context.of([each for each in read(text) if each.words]).juncture <= UNPUNCTUATED

    print(f"{len(unpunctuated)} syllables\n rate  delivered  added in 100  added ms  at marks ms  sentence ms")
    inside: dict[float, Floats] = {}
    for rate in RATES:
        syllables = tts.plan(text, rate).syllables
        pauses, ends = np.array([s.pause for s in syllables]), np.array([s.break_type == "B4" for s in syllables])
        inside[rate], added = pauses[~ends], pauses[unpunctuated & (pauses > 0)]
        delivered = len(syllables) / sum(s.duration for s in syllables)
        lengths = 1000 * np.array([added.mean(), pauses[~unpunctuated & ~ends].mean(), pauses[:-1][ends[:-1]].min()])
        print(f"{rate:5} {delivered:10.2f} {100 * len(added) / len(pauses):13.1f}", *(f"{x:11.0f}" for x in lengths))
    print(f"time paused inside sentences, 3.78 against 5.05: {inside[3.78].sum() / inside[5.05].sum():.2f}")
    slow, fast = (int(np.sum(inside[rate] >= AUDIBLE)) for rate in (3.4, 6.8))
    print(f"pauses of 50 ms or more, 3.4 against 6.8: {slow / max(fast, 1):.2f}")


def placement(table: Path, *, folds: Path | None = None, voice: str | None = None) -> None:
    """Score where unpunctuated pauses fall at 3.4 syllables a second, on the test split of phrasing.tsv.

    Its boundaries are model-labelled, and labels by people would probably agree with our pauses less often.
    With --folds, cross-validate on its train split, with the models that the phrasing recipe's --folds wrote.
    """
    if folds:
        train = read_labelled(table, "train")
        files = (folds / f"fold{fold}.npz" for fold in range(FOLDS))
        parts = [(train[fold::FOLDS], unpack(BoundaryModel, file.read_bytes())) for fold, file in enumerate(files)]
    else:
        parts = [(read_labelled(table, "test"), shipped_model())]
    for name, value in score_placement(Voice.load(find_voice(voice)).prosody, parts).items():
        print(f"{name}: {round(value, 1)}")


def score_placement(
    prosody: ProsodyModel, parts: Iterable[tuple[Sequence[LabelledSentence], BoundaryModel]]
) -> dict[str, float]:
    """Each part's sentences are read with its own boundary model."""
    levels, count = [], 0
    for sentences, model in parts:
        for sentence in sentences:
            for utterance in sentence.utterances():
                rows = zip(utterance.words, model.boundaries(utterance.words), strict=True)
                words = tuple(replace(word, strength=strength, joined=joined) for word, (strength, joined) in rows)
                utterance, syllables = replace(utterance, words=words), utterance.syllables
                paused = prosody.pause_planner([utterance]).seconds(PLACEMENT_RATE) > 0
                added = np.flatnonzero((paused & (Context.of([utterance]).juncture <= UNPUNCTUATED))[:-1])
                levels += [sentence.level_after(syllables[i], syllables[i + 1]) for i in added]
                count += len(syllables)
    return {
        "pauses": len(levels),
        "in 100 syllables": 100 * len(levels) / count,
        "% that end a prosodic word": 100 * float(np.mean(np.array(levels) >= WORD)),
        "% that end a phrase": 100 * float(np.mean(np.array(levels) >= PHRASE)),
    }


if __name__ == "__main__":
    run(by_rate, placement)
