"""Builds lexicon/english/cmudict.zip and letter-to-sound.npz, and scores the guesses for held-out words.

It needs cmudict.dict, from https://github.com/cmusphinx/cmudict, and takes a minute on one core.

Every tenth word, 11,727 in all, is held out. Phone accuracy is 1 less the edit distance per phone, and a word is right
if all its phones are; both ignore stress. "Same Mandarin syllables" ignores tones. The published figures are those
with plurals and compounds. Many held-out words have a relative among the rest, so new coinages will score lower.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from io import BytesIO
from itertools import groupby
from math import log
from pathlib import Path
from string import ascii_lowercase
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import numpy as np

from tts_app.core.arrays import Floats
from tts_app.core.npz import pack
from tts_app.numerics.rows import sum_by
from tts_app.text.english.g2p import (
    EDGE,
    ENDING,
    MOST_VOWEL_GROUPS,
    NEIGHBOURS,
    LetterToSound,
    Phones,
    encode,
    guess,
    letter_features,
)
from tts_app.text.english.to_mandarin import to_mandarin
from tts_app.training.clustering import at_most, equal_to, grow_forest, one_of
from tts_app.training.recipes import output_path, recipe_parser

_Costs = Mapping[tuple[str, Phones], float]

_HELD_OUT_STEP = 10  # every tenth word is held out for scoring
_UNSEEN_COSTS = (5.0, 12.0, 16.0)  # the cost of an unseen pairing of a letter with no phone, one, or two (as x has)
_ALIGNMENT_ROUNDS = 3
_SAMPLE_STEP = 10  # the rounds use every tenth word
_LETTER_CLASSES = ("aeiouy", "eiy", "aou", "bcdfghjklmnpqrstvwxz", "lmnr", "bdgkpt", "cfkpst")
_SOUNDS_OF_A_LETTER = 28  # only this many, the commonest, are learned
_MDL_FACTOR = 0.4


def main() -> None:
    parser = recipe_parser(__doc__)
    parser.add_argument("--cmudict", type=Path, help="CMUdict's file (default: DATA/text/cmudict.dict)")
    arguments = parser.parse_args()
    source = arguments.cmudict or arguments.data / "text" / "cmudict.dict"
    if not source.is_file():
        parser.error(f"{source} is missing: get it from https://github.com/cmusphinx/cmudict, or give --cmudict")
    entries = _read_entries(source)
    output_path(arguments.out, "lexicon", "english", "cmudict.zip").write_bytes(_pack_dictionary(entries))

    words = sorted(word for word, phones in entries.items() if word.isalpha() and phones)
    training = {word: entries[word] for word in (_sample(words, arguments.limit) if arguments.limit else words)}
    held_out = {word: training.pop(word) for word in list(training)[::_HELD_OUT_STEP]}
    model = fit(training)
    output_path(arguments.out, "lexicon", "english", "letter-to-sound.npz").write_bytes(pack(model))
    _report("trees", model.predict, held_out)
    _report("plurals, compounds and trees", lambda word: guess(word, training.get, model), held_out)


def _sample(words: list[str], limit: int) -> Iterator[str]:
    """An equal share of the sorted words for each first letter, and at least two, since each tree needs examples."""
    share = max(limit // len(ascii_lowercase), 2)
    for _, group in groupby(words, key=lambda word: word[0]):
        alike = list(group)
        yield from alike[:: max(len(alike) // share, 1)][:share]


def _read_entries(path: Path) -> dict[str, Phones]:
    """Each word's first pronunciation, or no phones if that only spells it. Most possessives are left to a rule."""
    lines = (line.partition("#")[0].split() for line in path.read_text(encoding="utf-8").splitlines())
    listed = {word: tuple(phones) for word, *phones in lines}

    def is_spelled(word: str) -> bool:
        names = [phone for letter in word for phone in listed.get(f"{letter}.", ("",))]
        return _unstressed(names) == _unstressed(listed[word])

    return {
        word: () if is_spelled(word) else phones
        for word, phones in listed.items()
        if re.fullmatch("[a-z]+(?:'[a-z]+)?", word) and not (word.endswith("'s") and len(word) > 6)
    }


def _pack_dictionary(entries: Mapping[str, Phones]) -> bytes:
    """A zip member for each first letter: its words, a blank line, then their phones. Apart, they compress better."""
    file = BytesIO()
    with ZipFile(file, "w") as archive:
        for first, group in groupby(sorted(entries), key=lambda word: word[0]):
            words = list(group)
            text = "".join(f"\n{word}" for word in words).encode() + b"\n\n"
            text += b"\n".join(encode(entries[word]) for word in words)
            archive.writestr(ZipInfo(first), text, ZIP_DEFLATED, compresslevel=9)
    return file.getvalue()


def fit(entries: Mapping[str, Phones]) -> LetterToSound:
    """Grow a decision tree for each letter. Every letter must occur in the words."""
    aligned = _align(entries)
    pairs = [pair for word, sounds in aligned.items() for pair in zip(word, sounds, strict=True)]
    ranked = [pair for pair, _ in Counter(pairs).most_common()]
    kept = [[pair for pair in ranked if pair[0] == letter][:_SOUNDS_OF_A_LETTER] for letter in ascii_lowercase]
    rank_of = {pair: rank for sounds in kept for rank, pair in enumerate(sounds)}
    ranks = np.array([rank_of.get(pair, -1) for pair in pairs])
    features = np.array([row for word in aligned for row in letter_features(word)], np.int8)[ranks >= 0]
    counts = np.eye(_SOUNDS_OF_A_LETTER)[ranks[ranks >= 0]]
    letters = features[:, -1]

    kinds = [[ascii_lowercase.index(letter) for letter in kind] for kind in _LETTER_CLASSES]
    columns = len(NEIGHBOURS) + ENDING
    questions = [*at_most(columns, range(MOST_VOWEL_GROUPS)), *at_most(columns + 1, range(MOST_VOWEL_GROUPS))]
    for column in range(columns):
        questions += equal_to(column, EDGE + 1) + one_of(column, kinds)
    statistics = np.column_stack([np.ones(len(counts)), counts])
    forest = grow_forest(
        features, statistics, questions, _log_likelihood,
        penalty=_MDL_FACTOR, min_count=2, trees=letters, tree_count=len(ascii_lowercase),
    )  # fmt: skip

    leaves = forest.leaves(features, letters)
    likeliest = sum_by(leaves, counts, forest.leaf_count).argmax(axis=1)
    owners = letters[np.unique(leaves, return_index=True)[1]]
    codes = [encode(kept[letter][rank][1]).ljust(2, b"\0") for letter, rank in zip(owners, likeliest, strict=True)]
    return LetterToSound(forest, np.array([list(pair) for pair in codes], np.uint8))


def _log_likelihood(statistics: Floats) -> Floats:
    """The multinomial log likelihood of counts shaped (..., 1 + sounds), whose first column is their sum."""
    terms = statistics * np.log(np.maximum(statistics, 1))
    return terms[..., 1:].sum(axis=-1) - terms[..., 0]


def _align(entries: Mapping[str, Phones]) -> dict[str, list[Phones]]:
    """Align letters with phones by Viterbi training. Words with more than two phones a letter are left out."""
    words = [word for word, phones in entries.items() if len(phones) <= 2 * len(word)]
    sample = words[::_SAMPLE_STEP]
    even = [word for word in sample if len(word) == len(entries[word])]
    aligned: dict[str, list[Phones]] = {word: [(phone,) for phone in entries[word]] for word in even}
    for chosen in [sample] * _ALIGNMENT_ROUNDS + [words]:
        costs = _costs(aligned)
        aligned = {word: _viterbi(word, entries[word], costs) for word in chosen}
    return aligned


def _costs(aligned: Mapping[str, list[Phones]]) -> _Costs:
    pairs = Counter(pair for word, sounds in aligned.items() for pair in zip(word, sounds, strict=True))
    letters = Counter("".join(aligned))
    return {pair: log(letters[pair[0]] / count) for pair, count in pairs.items()}


def _viterbi(word: str, phones: Phones, costs: _Costs) -> list[Phones]:
    """The cheapest alignment of one word. Costs are rounded, so that a tie, as in "ll", always goes the same way."""
    paths: dict[int, tuple[int, list[Phones]]] = {0: (0, [])}  # by the number of phones used
    for done, letter in enumerate(word, start=1):
        previous, paths = paths, {}
        fewest = len(phones) - 2 * (len(word) - done)
        for start, (cost, path) in previous.items():
            for end in range(max(start, fewest), min(start + 2, len(phones)) + 1):
                sound = phones[start:end]
                total = cost + int(1000 * costs.get((letter, sound), _UNSEEN_COSTS[end - start]))
                if end not in paths or total <= paths[end][0]:
                    paths[end] = (total, [*path, sound])
    return paths[len(phones)][1]


def _report(name: str, predict: Callable[[str], Phones], truth: Mapping[str, Phones]) -> None:
    pairs = [(predict(word), phones) for word, phones in truth.items()]
    edits = [_edit_distance(_unstressed(guessed), _unstressed(true)) for guessed, true in pairs]
    same = sum(_unstressed(to_mandarin(guessed)) == _unstressed(to_mandarin(true)) for guessed, true in pairs)
    print(
        f"{name}: phones {1 - sum(edits) / sum(map(len, truth.values())):.1%}, words {edits.count(0) / len(pairs):.1%},"
        f" with stress {sum(guessed == true for guessed, true in pairs) / len(pairs):.1%},"
        f" same Mandarin syllables {same / len(pairs):.1%}, of {len(pairs)} held-out words"
    )


def _edit_distance(first: list[str], second: list[str]) -> int:
    row = list(range(len(second) + 1))
    for count, sound in enumerate(first, start=1):
        above, row = row, [count]
        for index, other in enumerate(second):
            row.append(min(above[index] + (sound != other), above[index + 1] + 1, row[-1] + 1))
    return row[-1]


def _unstressed(sounds: Iterable[str]) -> list[str]:
    return [sound.rstrip("012345") for sound in sounds]


if __name__ == "__main__":
    main()
