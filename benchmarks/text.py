"""Scores the text front end: the readings of polyphones, and normalisation."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from unittest.mock import patch

from benchmarks import run
from tts_app import Synthesizer
from tts_app.text.frontend import read
from tts_app.text.polyphone_model import shipped_model
from tts_app.training.layouts import read_table
from tts_app.training.recipes.polyphones import Labelled, Trainer, read_annotated, read_cpp, read_graded

FOLDS = 10
_VARIANTS = str.maketrans("幺两〇", "一二零")


def polyphone_folds(texts: Path, corpus: Path, *, faults: bool = False) -> None:
    """Cross-validate the polyphone model on CPP's development split, which the shipped model was trained on.

    Its 9,763 encyclopaedia sentences are cut into 10 folds, and the standard error is 0.2 points. Features were chosen
    with this split in view, so the figure may be slightly high. CPP's test split is not used.
    One fault in six is a neutral tone that CPP labels as a full one.
    TEXTS is the folder of texts, and CORPUS is `sentences`. It needs the polyphones extra.
    --faults lists each wrong reading.
    """
    tts, sentences, trainer = Synthesizer(), read_cpp(texts), Trainer(texts, corpus)
    found = []
    for fold in range(FOLDS):
        held_out = range(fold, len(sentences), FOLDS)
        model = trainer.model(held_out)
        with patch("tts_app.text.g2p.shipped_model", lambda model=model: model):
            found += [_wrong_readings(tts, sentences[number]) for number in held_out]
    _report(sentences, found, faults)


def polyphone_graded(corpus: Path, *, faults: bool = False) -> None:
    """Score the readings of polyphones in everyday sentences: the test split of the `sentences` corpus.

    The labels are the corpus's own pinyin. Most differences are its errors, or optional neutral tones.
    It needs the polyphones extra.
    """
    tts, sentences = Synthesizer(), list(map(_polyphones_only, read_graded(corpus, "test")))
    _report(sentences, [_wrong_readings(tts, sentence) for sentence in sentences], faults)


def polyphone_file(file: Path, *, faults: bool = False) -> None:
    """Score the readings in a file of labelled sentences, such as benchmarks/polyphones.txt.

    Its 80 sentences come from the language model that wrote the training sentences, so other text may score lower.
    """
    tts, sentences = Synthesizer(), read_annotated(file)
    _report(sentences, [_wrong_readings(tts, sentence) for sentence in sentences], faults)


def normalisation(suite: Path) -> None:
    """Score text normalisation on a tab-separated suite, and list each miss.

    Its columns are `input` and either `spoken` or `expected`, in which ` | ` separates acceptable readings.
    Punctuation is ignored, and Latin letters in a reading are spoken by our own rules.

    The published figure is for tn/chinese/test/data of wenet-e2e/WeTextProcessing at 039007e, less 11 rows that delete
    words or expect tags. That suite is not held out. Only 2 of the 12 differences are misreadings.
    """
    rows = [row for row in read_table(suite) if row.get("expect", "text") == "text"]
    exact = close = 0
    for row in rows:
        readings = (row.get("spoken") or row["expected"]).split(" | ")
        # A reading that still holds digits or signs would be normalised by us, and so match too easily.
        wanted = [_spoken("".join(c if c.isalpha() else " " for c in reading)) for reading in readings]
        ours = _spoken(row["input"])
        exact += ours in wanted
        close += ours.translate(_VARIANTS) in [reading.translate(_VARIANTS) for reading in wanted]
        if ours not in wanted:
            print(row["input"], readings[0], ours, sep="\t")
    print(f"{exact} of {len(rows)} the same ({exact / len(rows):.1%})")
    print(f"{close} of {len(rows)} if 幺 and 一, and 两 and 二, count as the same ({close / len(rows):.1%})")


def _wrong_readings(tts: Synthesizer, sentence: Labelled) -> list[str]:
    with warnings.catch_warnings(action="ignore"):  # some sentences hold foreign letters
        said = {syllable.span[0]: syllable.lexical for syllable in tts.plan(sentence.text).syllables}
    return [
        f"{sentence.text}\t{sentence.text[position]}\t{said.get(position)}, labelled {reading}"
        for position, reading in sentence.readings.items()
        if said.get(position) != reading
    ]


def _polyphones_only(sentence: Labelled) -> Labelled:
    known = shipped_model().dictionary.extents
    return Labelled(sentence.text, {i: each for i, each in sentence.readings.items() if sentence.text[i] in known})


def _report(sentences: Sequence[Labelled], found: list[list[str]], list_faults: bool) -> None:
    wrong = [fault for each in found for fault in each]
    if list_faults:
        print(*wrong, sep="\n")
    total = sum(len(sentence.readings) for sentence in sentences)
    print(f"readings: {total - len(wrong)} of {total}, {1 - len(wrong) / total:.2%}")
    print(f"sentences: {found.count([])} of {len(found)}, {found.count([]) / len(found):.2%}")


def _spoken(text: str) -> str:
    return "".join(syllable.text for utterance in read(text) for syllable in utterance.syllables)


if __name__ == "__main__":
    run(polyphone_folds, polyphone_graded, polyphone_file, normalisation)
