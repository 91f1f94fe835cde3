"""Gathers plain sentences, for the teacher to mark."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from scripts.tables import table
from tts_app.core.utterance import Utterance
from tts_app.text.frontend import read

_SHORTEST = 6  # syllables


def _letters(utterance: Utterance) -> str:
    return "".join(word.text for word in utterance.words)


def _texts(text: Path, speech: Path) -> Iterator[str]:
    yield from (text / "sentences-zh-CN.txt").read_text(encoding="utf-8").splitlines()
    yield from (text / "luxun.txt").read_text(encoding="utf-8").splitlines()
    yield from (re.sub("▁", "", row["sentence"]) for row in table(text / "polyphones" / "dev.tsv"))
    yield from _transcripts(speech, "train")


def _transcripts(speech: Path, split: str) -> Iterator[str]:
    for name in ("sentences", "reader", "crowd"):
        yield from (row["text"] for row in table(speech / name / "metadata.tsv") if row["split"] == split)


def unmarked(text: Path, speech: Path, marked: Iterable[str]) -> list[Utterance]:
    """Each sentence once, leaving out those that are `marked` and those of the recordings' test splits."""
    found = {_letters(each): each for line in _texts(text, speech) for each in read(line)}
    for line in (*marked, *_transcripts(speech, "test")):
        for each in read(line):
            found.pop(_letters(each), None)
    return [each for each in found.values() if len(each.syllables) >= _SHORTEST]
