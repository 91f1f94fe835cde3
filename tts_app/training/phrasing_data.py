"""Sentences marked with prosodic words and phrases."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from tts_app.core.utterance import Syllable, Utterance
from tts_app.text.frontend import read
from tts_app.training.layouts import read_table

WORD, PHRASE = 1, 2
FOLDS = 5  # for cross-validation
_LEVELS = {" ": WORD, "/": PHRASE}


@dataclass(frozen=True)
class LabelledSentence:
    text: str
    levels: dict[int, int]  # by position in the text; a boundary that is not listed has none

    @classmethod
    def parse(cls, marked: str) -> "LabelledSentence":
        text, levels = "", {}
        for character in marked:
            if character in _LEVELS:
                levels[len(text)] = _LEVELS[character]
            else:
                text += character
        return cls(text, levels)

    def utterances(self) -> list[Utterance]:
        return [utterance for utterance in read(self.text) if utterance.words]

    def level_after(self, syllable: Syllable, following: Syllable) -> int:
        """Any quotation mark may stand between the two."""
        return max((self.levels.get(at, 0) for at in range(syllable.span[1], following.span[0] + 1)), default=0)


def read_labelled(path: Path, split: str) -> list[LabelledSentence]:
    """From a table with the columns split and marked. A space ends a prosodic word, and a slash a phrase."""
    return [LabelledSentence.parse(row["marked"]) for row in read_table(path) if row["split"] == split]


# MERGED: Gathers plain sentences, for the teacher to mark.
_SHORTEST = 6  # syllables


def _letters(utterance: Utterance) -> str:
    return "".join(word.text for word in utterance.words)


def _texts(text: Path, speech: Path) -> Iterator[str]:
    yield from (text / "sentences-zh-CN.txt").read_text(encoding="utf-8").splitlines()
    yield from (text / "luxun.txt").read_text(encoding="utf-8").splitlines()
    yield from (re.sub("▁", "", row["sentence"]) for row in read_table(text / "polyphones" / "dev.tsv"))
    yield from _transcripts(speech, "train")


def _transcripts(speech: Path, split: str) -> Iterator[str]:
    for name in ("sentences", "reader", "crowd"):
        yield from (row["text"] for row in read_table(speech / name / "metadata.tsv") if row["split"] == split)


def unlabelled_sentences(text: Path, speech: Path, marked: Iterable[str]) -> list[Utterance]:
    """Each sentence once, leaving out those that are `marked` and those of the recordings' test splits."""
    found = {_letters(each): each for line in _texts(text, speech) for each in read(line)}
    for line in (*marked, *_transcripts(speech, "test")):
        for each in read(line):
            found.pop(_letters(each), None)
    return [each for each in found.values() if len(each.syllables) >= _SHORTEST]
