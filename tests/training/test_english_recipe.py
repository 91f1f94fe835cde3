"""The English recipe, on a made-up dictionary in which c is soft before e and i."""

import subprocess
import sys
from itertools import product
from string import ascii_lowercase
from zipfile import ZipFile

from tts_app.core.npz import unpack
from tts_app.text.english.g2p import LetterToSound, encode
from tts_app.training.recipes.english import fit

CONSONANTS = sorted(set(ascii_lowercase) - set("aeiou"))
WORDS = ["".join(letters) for letters in product(CONSONANTS, "aeiou", "bdfgklmnpst")]


def phones(word):
    first = {"c": "S" if word[1] in "ei" else "K", "h": "HH", "j": "JH", "q": "K", "x": "Z"}.get(word[0], word[0])
    return first.upper(), {"a": "AE1", "e": "EH1", "i": "IH1", "o": "AA1", "u": "AH1"}[word[1]], word[2].upper()


def run_recipe(*arguments):
    command = [sys.executable, "-m", "tts_app.training.recipes.english", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_trees_learn_a_rule_from_examples():
    model = fit({word: phones(word) for word in WORDS if word not in ("cet", "cat")})
    assert [model.predict(word) for word in ("cet", "cat")] == [("S", "EH1", "T"), ("K", "AE1", "T")]


def test_the_recipe_writes_a_dictionary_and_a_model_that_load(tmp_path):
    source = tmp_path / "cmudict.dict"
    source.write_text("".join(f"{word} {' '.join(phones(word))}\n" for word in WORDS), encoding="utf-8")
    result = run_recipe(tmp_path, "--cmudict", source, "--out", tmp_path, "--limit", "700")
    assert result.returncode == 0, result.stderr
    folder = tmp_path / "lexicon" / "english"
    assert unpack(LetterToSound, (folder / "letter-to-sound.npz").read_bytes()).predict("bat") == phones("bat")
    with ZipFile(folder / "cmudict.zip") as archive:
        assert encode(phones("bat")) in archive.read("b")


def test_a_missing_dictionary_is_named(tmp_path):
    result = run_recipe(tmp_path, "--out", tmp_path)
    assert result.returncode == 2 and "cmudict.dict is missing" in result.stderr
