"""Finds which phones each letter of a word stands for, by Viterbi training."""

from collections import Counter
from collections.abc import Mapping
from math import log

from tts_app.text.english.phones import Phones

Costs = Mapping[tuple[str, Phones], float]

_UNSEEN = (5.0, 12.0, 16.0)  # the cost of a new pairing of a letter with no phone, one, or two as in x
_ROUNDS = 3
_SAMPLE_STEP = 10


def align(entries: Mapping[str, Phones]) -> dict[str, list[Phones]]:
    """Each word's phones, letter by letter. Words with more than two phones a letter are left out."""
    words = [word for word, phones in entries.items() if len(phones) <= 2 * len(word)]
    sample = words[::_SAMPLE_STEP]
    even = [word for word in sample if len(word) == len(entries[word])]
    aligned: dict[str, list[Phones]] = {word: [(phone,) for phone in entries[word]] for word in even}
    for chosen in [sample] * _ROUNDS + [words]:
        costs = _costs(aligned)
        aligned = {word: _cheapest(word, entries[word], costs) for word in chosen}
    return aligned


def _costs(aligned: Mapping[str, list[Phones]]) -> Costs:
    pairs = Counter(pair for word, sounds in aligned.items() for pair in zip(word, sounds, strict=True))
    letters = Counter("".join(aligned))
    return {pair: log(letters[pair[0]] / count) for pair, count in pairs.items()}


def _cheapest(word: str, phones: Phones, costs: Costs) -> list[Phones]:
    """Ties, as in "ll", always go the same way, because costs are rounded."""
    paths: dict[int, tuple[int, list[Phones]]] = {0: (0, [])}  # by the number of phones used
    for done, letter in enumerate(word, start=1):
        previous, paths = paths, {}
        fewest = len(phones) - 2 * (len(word) - done)
        for start, (cost, path) in previous.items():
            for end in range(max(start, fewest), min(start + 2, len(phones)) + 1):
                sound = phones[start:end]
                total = cost + int(1000 * costs.get((letter, sound), _UNSEEN[end - start]))
                if end not in paths or total <= paths[end][0]:
                    paths[end] = (total, [*path, sound])
    return paths[len(phones)][1]
