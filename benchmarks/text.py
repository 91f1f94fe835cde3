"""Scores the readings of polyphones, through `Synthesizer().plan`. Run it from the top of the repository.

python -m benchmarks.text folds TEXT CORPUS      cross-validates on CPP's development split
python -m benchmarks.text graded CORPUS          everyday sentences: the `sentences` corpus's test split
python -m benchmarks.text file SENTENCES.txt     sentences labelled as in scripts/polyphones/everyday.txt

The shipped model was trained on that split, so `folds` trains one model for each fold.
TEXT and CORPUS are as in scripts/polyphones/train.py.
"""

import argparse
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from unittest.mock import patch

from scripts.polyphones import labelled
from scripts.polyphones.labelled import Labelled
from scripts.polyphones.train import Trainer
from tts_app import Synthesizer
from tts_app.text.frontend import read
from tts_app.text.polyphone_model import shipped_model
from tts_app.training.layouts import read_table

FOLDS = 10


def faults(tts: Synthesizer, sentence: Labelled) -> Iterator[str]:
    said = {syllable.span[0]: syllable.lexical for syllable in tts.plan(sentence.text).syllables}
    for position, reading in sentence.readings.items():
        if said.get(position) != reading:
            yield f"{sentence.text}\t{sentence.text[position]}\t{said.get(position)}, labelled {reading}"


def cross_validated(tts: Synthesizer, sentences: Sequence[Labelled], trainer: Trainer) -> Iterator[list[str]]:
    for fold in range(FOLDS):
        held_out = range(fold, len(sentences), FOLDS)
        model = trainer.model(held_out)
        with patch("tts_app.text.g2p.shipped_model", lambda model=model: model):
            yield from (list(faults(tts, sentences[number])) for number in held_out)


def polyphones_only(sentence: Labelled) -> Labelled:
    known = shipped_model().dictionary.extents
    return Labelled(sentence.text, {i: each for i, each in sentence.readings.items() if sentence.text[i] in known})


def polyphones() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kind", choices=("folds", "graded", "file"))
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--faults", action="store_true", help="list each wrong reading")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")  # of the foreign letters that some sentences hold
    tts, path = Synthesizer(), arguments.paths[0]
    if arguments.kind == "folds":
        sentences = labelled.benchmark(path)
        found = list(cross_validated(tts, sentences, Trainer(path, arguments.paths[-1])))
    else:
        is_graded = arguments.kind == "graded"
        sentences = list(map(polyphones_only, labelled.graded(path, "test"))) if is_graded else labelled.annotated(path)
        found = [list(faults(tts, sentence)) for sentence in sentences]
    wrong = [fault for each in found for fault in each]
    if arguments.faults:
        print(*wrong, sep="\n")
    total = sum(len(sentence.readings) for sentence in sentences)
    print(f"readings: {total - len(wrong)} of {total}, {1 - len(wrong) / total:.2%}")
    print(f"sentences: {found.count([])} of {len(found)}, {found.count([]) / len(found):.2%}")


if __name__ == "__main__":
    polyphones()


# MERGED: Scores text normalisation:  python -m benchmarks.text SUITE.tsv
# MERGED:
# MERGED: The suite has the columns `input` and either `spoken` or `expected`, where ` | ` parts right readings.
# MERGED: Punctuation is ignored, and Latin letters in a reading are said as we would say them. Each miss is listed.
_VARIANTS = str.maketrans("幺两〇", "一二零")


def spoken(text: str) -> str:
    return "".join(syllable.text for utterance in read(text) for syllable in utterance.syllables)


def normalisation() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    rows = [row for row in read_table(Path(sys.argv[1])) if row.get("expect", "text") == "text"]
    exact = close = 0
    for row in rows:
        readings = (row.get("spoken") or row["expected"]).split(" | ")
        # A reading that still holds digits or signs would be normalised by us, and match for nothing.
        wanted = [spoken("".join(c if c.isalpha() else " " for c in reading)) for reading in readings]
        ours = spoken(row["input"])
        exact += ours in wanted
        close += ours.translate(_VARIANTS) in [reading.translate(_VARIANTS) for reading in wanted]
        if ours not in wanted:
            print(row["input"], readings[0], ours, sep="\t")
    print(f"{exact} of {len(rows)} the same ({exact / len(rows):.1%})")
    print(f"{close} of {len(rows)} if 幺 and 一, and 两 and 二, count as the same ({close / len(rows):.1%})")


if __name__ == "__main__":
    normalisation()
