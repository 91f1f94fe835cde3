"""Trains voices/shared/phrasing.npz on the train split of TEXT/phrasing.tsv. It needs PyTorch and Transformers."""

import argparse
from itertools import compress
from pathlib import Path

from scripts.phrasing.distillation import distil, marked_chances
from scripts.phrasing.marked_text import FOLDS, read_marked
from scripts.phrasing.teacher import encode
from scripts.phrasing.unmarked_text import unmarked
from tts_app.core.npz import pack
from tts_app.core.resources import resource


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, help="the folder of texts")
    parser.add_argument("speech", type=Path, help="the folder of speech corpora, for their transcripts")
    parser.add_argument("--folds", type=Path, help="also write here a model without each fifth of the sentences")
    arguments = parser.parse_args()
    train, test = (read_marked(arguments.text / "phrasing.tsv", split) for split in ("train", "test"))
    rows = [(number, utterance) for number, marked in enumerate(train) for utterance in marked.utterances()]
    given = [marked_chances(train[number], utterance) for number, utterance in rows]
    plain = unmarked(arguments.text, arguments.speech, [marked.text for marked in train + test])
    utterances = [utterance for _, utterance in rows] + plain
    bert = encode(utterances)

    def write(path: Path, without_fold: int | None) -> None:
        kept = [number % FOLDS != without_fold for number, _ in rows] + [True] * len(plain)
        model = distil(list(compress(utterances, kept)), list(compress(bert, kept)), list(compress(given, kept)))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pack(model))

    write(resource("voices", "shared", "phrasing.npz"), None)
    for fold in range(FOLDS if arguments.folds else 0):
        write(arguments.folds / f"fold{fold}.npz", fold)


if __name__ == "__main__":
    main()
