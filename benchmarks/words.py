"""Prints the word paper's Table 2: the share of each feature's variance that is left as factors are added.

python -m benchmarks.words WORDS_CORPUS [--cache FOLDER]

Each row is fitted to the train split and scored on the test split, where the tree predicts the couplings.
"""

import argparse
from pathlib import Path

import numpy as np

from scripts.tutor.words import measured_words
from tts_app.prosody.word_fitting import fit_word_model, label_couplings
from tts_app.prosody.words import BASE, COARTICULATION, POSITION, TONE, WordModel, shipped_word_model
from tts_app.training.runner import Runner

# Each feature's columns, and the paper's order of factors with its percentages.
_PAPER = {
    "pitch": (slice(4), {TONE: 53.9, COARTICULATION: 40.4, POSITION: 28.9}),
    "duration": (slice(4, 5), {POSITION: 55.9, BASE: 35.3, TONE: 28.8, COARTICULATION: 20.6}),
    "energy": (slice(5, 6), {BASE: 71.2, POSITION: 46.9, TONE: 42.5, COARTICULATION: 37.3}),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", type=Path)
    parser.add_argument("--cache", type=Path)
    arguments = parser.parse_args()
    train, (words, measured) = measured_words(arguments.words, ["train", "test"], Runner(arguments.cache))
    couplings, values = label_couplings(*train), measured.side_by_side()

    def left(model: WordModel, columns: slice) -> float:
        squares = np.nanmean((values - model.expected(words)) ** 2, axis=0)
        return float(100 * squares[columns].sum() / np.nanvar(values, axis=0)[columns].sum())

    print(f"{len(words.lengths)} test words, {len(values)} syllables\n{'':30}ours  the paper's")
    for feature, (columns, shares) in _PAPER.items():
        for count, (kind, share) in enumerate(shares.items(), 1):
            model = fit_word_model(*train, couplings, without=list(shares)[count:])
            print(f"{feature if count == 1 else '':10}+ {kind:17}{left(model, columns):4.1f}%{share:12.1f}%")
        print(f"{'':10}{'the shipped model':19}{left(shipped_word_model(), columns):4.1f}%")


if __name__ == "__main__":
    main()
