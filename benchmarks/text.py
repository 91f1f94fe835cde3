"""Scores the text front end: the readings of polyphones, the kinds of number, and normalisation."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from benchmarks import run
from tts_app.core.npz import unpack
from tts_app.text.erhua import ERHUA_SUFFIX
from tts_app.text.frontend import read
from tts_app.text.pinyin import character_table
from tts_app.text.reading_model import ORDINAL_YI, NumberKind, ReadingModel, number_kind, predict
from tts_app.training.layouts import read_table
from tts_app.training.phrasing_data import FOLDS
from tts_app.training.reading.labelled import Labelled, package_data, read_annotated, read_cpp, read_written

_LEAST_SURE = 0.05  # a share of the readings
_VARIANTS = str.maketrans("幺两〇", "一二零")


class _Reading(NamedTuple):
    sentence: str
    character: str
    said: str
    label: str
    certainty: float
    is_close_call: bool


def polyphone_folds(texts: Path, folds: Path, *, faults: bool = False) -> None:
    """Cross-validate the reading network on CPP's development split, which the shipped one was trained on.

    FOLDS is the folder that the reading recipe's --folds wrote, and TEXTS the folder of texts. The standard error over
    the 9,763 encyclopaedia sentences is 0.2 points. CPP's test split is not used. The figure may be slightly high: the
    faults of earlier models on this split chose the characters of rare.txt, and g2pM was selected on it.
    --faults lists each wrong reading.
    """
    sentences, readings = read_cpp(texts), list[_Reading]()
    for fold in range(FOLDS):
        model = unpack(ReadingModel, (folds / f"fold{fold}.npz").read_bytes())
        with patch("tts_app.text.reading_model.shipped_model", lambda model=model: model):
            readings += _readings(sentences[fold::FOLDS])
    _report(readings, faults)


def polyphone_written(*, faults: bool = False) -> None:
    """Score the tenth of our model-labelled sentences that is never trained on. Most were written to be hard."""
    sentences = read_written(held_out=True)
    _report(list(_readings(sentences)), faults)
    # An amount and a bare number differ only for 2. A number with a separator is judged at the separator.
    same = {NumberKind.COUNT: NumberKind.NUMBER}
    right = []
    for text, (start, end, kind) in ((each.text, number) for each in sentences for number in each.numbers):
        found = number_kind(text, next((at for at in range(start, end) if text[at] in "-/:."), start), *NumberKind)
        right.append(found == kind or (text[start:end] != "2" and same.get(found, found) == same.get(kind, kind)))
    print(
        f"kinds of number, with none ruled out by its form: {sum(right)} of {len(right)}, {sum(right) / len(right):.1%}"
    )


def polyphone_graded(corpus: Path, *, faults: bool = False) -> None:
    """Score every character of everyday sentences: the test split of the `sentences` corpus, less its 一, 不 and 儿.

    The labels are the corpus's own pinyin. Most differences are its errors, or optional neutral tones.
    It needs the polyphones extra.
    """
    _report([each for each in _readings(_read_graded(corpus)) if each.character not in "一不儿"], faults)


def polyphone_file(file: Path, *, faults: bool = False) -> None:
    """Score the readings in a file of labelled sentences, such as benchmarks/polyphones.txt."""
    _report(list(_readings(read_annotated(file))), faults)


def cases(table: Path) -> None:
    """Score a table of cases such as benchmarks/reading-cases.tsv, and list each miss. 幺 counts as 一.

    Those cases were written after the kinds in tests/cases/reading-2.tsv, by a model that saw no code or training data.
    """
    rows, right = list(read_table(table)), 0
    for row in rows:
        pinyin = " ".join(reading for utterance in read(row["input"]) for reading in utterance.readings)
        said = pinyin if row["expect"] == "pinyin" else _spoken(row["input"]).replace("幺", "一")
        if said in row["expected"].split(" | "):
            right += 1
        else:
            print(row["kind"], row["input"], said, sep="\t")
    print(f"{right} of {len(rows)} ({right / len(rows):.1%})")


def normalisation(suite: Path) -> None:
    """Score text normalisation on a tab-separated suite, and list each miss.

    Its columns are `input` and either `spoken` or `expected`, in which ` | ` separates acceptable readings.
    Punctuation is ignored, and Latin letters in a reading are spoken by our own rules.

    The published figure is for tn/chinese/test/data of wenet-e2e/WeTextProcessing at 039007e, less 11 rows that delete
    words or expect tags. That suite is not held out. Nearly all the differences are other accepted readings.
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


def _read_graded(corpus: Path) -> list[Labelled]:
    """The test split of the `sentences` corpus, with the pinyin of the hsk-sentences-audio project."""
    wanted = {row["text"] for row in read_table(corpus / "metadata.tsv") if row["split"] == "test"}
    sentences = []
    for each in json.loads(package_data("hsk_sentences_audio", "sentences.json")):
        text, readings = each["chinese"], each["pinyin_numbered"].replace("ü", "v").split()
        positions = [i for i, character in enumerate(text) if character in character_table()]
        if text in wanted and len(positions) == len(readings):
            readings = [reading if reading[-1].isdigit() else f"{reading}5" for reading in readings]
            sentences.append(Labelled(text, dict(zip(positions, readings, strict=True))))
    return sentences


def _readings(sentences: Sequence[Labelled]) -> Iterator[_Reading]:
    """What the whole front end says for each label. The certainty is the network's, even where a list overrules it."""
    for sentence in sentences:
        said = {each.span[0]: each for utterance in read(sentence.text) for each in utterance.syllables}
        seen = sentence.folded().text
        for at, label in sentence.readings.items():
            if not (syllable := said.get(at)):
                yield _Reading(sentence.text, sentence.text[at], ERHUA_SUFFIX, label, 1.0, False)
                continue
            reading = syllable.lexical[:-2] + syllable.lexical[-1] if len(syllable.text) > 1 else syllable.lexical
            reading = ORDINAL_YI if syllable.text == "一" and syllable.pinyin == "yi1" else reading
            prediction, index = predict(seen, min(at, len(seen) - 1))
            certainty = float(prediction.certainty[index]) if prediction.best[index] else 1.0
            yield _Reading(sentence.text, sentence.text[at], reading, label, certainty, bool(syllable.alternative))


def _report(readings: Sequence[_Reading], list_faults: bool) -> None:
    wrong = [each for each in readings if each.said != each.label]
    for each in wrong if list_faults else ():
        print(each.sentence, each.character, f"{each.said}, labelled {each.label}", f"{each.certainty:.2f}", sep="\t")
    print(f"readings: {len(readings) - len(wrong)} of {len(readings)}, {1 - len(wrong) / len(readings):.2%}")
    neutral = sum(each.said == f"{each.label[:-1]}5" for each in wrong)
    print(f"if a neutral tone counts as its full tone: {1 - (len(wrong) - neutral) / len(readings):.2%}")
    least_sure = sorted(readings, key=lambda each: each.certainty)[: round(_LEAST_SURE * len(readings))]
    close_calls = [each for each in readings if each.is_close_call]
    for name, part in (("the least sure", least_sure), ("close calls", close_calls)):
        held = sum(each.said != each.label for each in part) / max(len(wrong), 1)
        print(f"{name} are {len(part) / len(readings):.1%} of the readings, and hold {held:.1%} of the faults")


def _spoken(text: str) -> str:
    return "".join(syllable.text for utterance in read(text) for syllable in utterance.syllables)


if __name__ == "__main__":
    run(polyphone_folds, polyphone_written, polyphone_graded, polyphone_file, cases, normalisation)
