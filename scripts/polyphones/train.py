"""Trains the polyphone model, in half a minute on one core. It needs:  pip install ".[polyphones]"

python -m scripts.polyphones.train TEXT CORPUS [-o voices/shared/polyphones.npz]

TEXT is a folder with CPP's polyphones/dev.tsv, and Common Voice's sentences-zh-CN.txt and sentences-zh-TW.txt.
CORPUS is the `sentences` corpus. CPP teaches formal prose, names and rare characters, and the model-labelled
everyday.txt everyday uses. The corpus and Common Voice teach only how common each reading is, so they weigh little.
"""

import argparse
from collections.abc import Container
from pathlib import Path

from scripts.polyphones.cedict import dictionary
from scripts.polyphones.labelled import EVERYDAY, annotated, benchmark, graded, unlabelled
from scripts.polyphones.examples import Example, from_sentence, is_undisputed, self_labelled
from scripts.polyphones.fitting import fit
from tts_app.core.npz import pack
from tts_app.text.polyphone_model import PolyphoneModel, Table
from tts_app.text.tokens import WordToken

_EVERYDAY_WEIGHT = 1.5
_GRADED_WEIGHT = 0.15
_SELF_WEIGHT = 0.03


class _Learner(PolyphoneModel):
    """Asks about the easy words too: they show how common each reading is."""

    def confirms(self, word: WordToken, offset: int, reading: str) -> bool:
        return False


class Trainer:
    def __init__(self, text: Path, corpus: Path) -> None:
        self.dictionary = dictionary()
        untrained = _Learner(self.dictionary, Table.of({}))
        self.benchmark = [from_sentence(each, untrained, 1.0) for each in benchmark(text)]
        self.others: list[Example] = []
        for each in annotated(EVERYDAY):
            self.others += from_sentence(each, untrained, _EVERYDAY_WEIGHT)
        for each in graded(corpus, "train"):
            self.others += filter(is_undisputed, from_sentence(each, untrained, _GRADED_WEIGHT))
        for line in unlabelled(text):
            self.others += filter(is_undisputed, self_labelled(line, untrained, _SELF_WEIGHT))

    def model(self, held_out: Container[int] = ()) -> PolyphoneModel:
        """Trained on everything but the benchmark's sentences with these numbers."""
        kept = [each for number, found in enumerate(self.benchmark) if number not in held_out for each in found]
        return PolyphoneModel(self.dictionary, fit(kept + self.others))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("-o", "--out", type=Path, default=Path("voices/shared/polyphones.npz"))
    arguments = parser.parse_args()
    arguments.out.write_bytes(pack(Trainer(arguments.text, arguments.corpus).model()))


if __name__ == "__main__":
    main()
