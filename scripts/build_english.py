"""Builds lexicon/english/cmudict.zip and letter-to-sound.npz from cmudict.dict, and scores the fallback.

python scripts/build_english.py cmudict.dict    # from https://github.com/cmusphinx/cmudict; a minute on one core
"""

import argparse
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from tts_app.core.npz import pack
from tts_app.text.english.dictionary import DICTIONARY_FILE, pack_dictionary
from tts_app.text.english.letter_to_sound import MODEL_FILE, LetterToSound
from tts_app.text.english.lookup import guess
from tts_app.text.english.phones import Phones
from tts_app.text.english.syllables import to_mandarin

_HELD_OUT_STEP = 10


def read_entries(path: Path) -> dict[str, Phones]:
    """Each word's first pronunciation, or no phones if that spells it. Most possessives are left to a rule."""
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


def _unstressed(sounds: Iterable[str]) -> list[str]:
    return [sound.rstrip("012345") for sound in sounds]


def _edits(first: list[str], second: list[str]) -> int:
    row = list(range(len(second) + 1))
    for count, sound in enumerate(first, start=1):
        above, row = row, [count]
        for index, other in enumerate(second):
            row.append(min(above[index] + (sound != other), above[index + 1] + 1, row[-1] + 1))
    return row[-1]


def report(name: str, predict: Callable[[str], Phones], truth: Mapping[str, Phones]) -> None:
    pairs = [(predict(word), phones) for word, phones in truth.items()]
    edits = [_edits(_unstressed(guessed), _unstressed(true)) for guessed, true in pairs]
    same = sum(_unstressed(to_mandarin(guessed)) == _unstressed(to_mandarin(true)) for guessed, true in pairs)
    print(
        f"{name}: phones {1 - sum(edits) / sum(map(len, truth.values())):.1%}, words {edits.count(0) / len(pairs):.1%},"
        f" with stress {sum(guessed == true for guessed, true in pairs) / len(pairs):.1%},"
        f" same Mandarin syllables {same / len(pairs):.1%}, of {len(pairs)} held-out words"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cmudict", type=Path, help="cmudict.dict, from https://github.com/cmusphinx/cmudict")
    entries = read_entries(parser.parse_args().cmudict)
    DICTIONARY_FILE.write_bytes(pack_dictionary(entries))
    training = {word: phones for word, phones in sorted(entries.items()) if word.isalpha() and phones}
    held_out = {word: training.pop(word) for word in list(training)[::_HELD_OUT_STEP]}
    model = LetterToSound.fit(training)
    MODEL_FILE.write_bytes(pack(model))
    report("trees", model.predict, held_out)
    report("plurals, compounds and trees", lambda word: guess(word, training.get, model), held_out)


if __name__ == "__main__":
    main()
