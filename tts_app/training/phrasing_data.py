"""The phrasing network's training data: sentences labelled with prosodic boundaries, and unlabelled ones."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from tts_app.core.utterance import Syllable, Utterance
from tts_app.text.frontend import read
from tts_app.training.layouts import read_table

WORD, PHRASE = 1, 2  # boundary levels
FOLDS = 5  # for cross-validation
_LEVELS = {" ": WORD, "/": PHRASE}
_MIN_SYLLABLES = 6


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
        """The level of the boundary between two syllables, which a quotation mark may separate."""
        return max((self.levels.get(at, 0) for at in range(syllable.span[1], following.span[0] + 1)), default=0)


def read_labelled(path: Path, split: str) -> list[LabelledSentence]:
    """Read one split of phrasing.tsv. In its `marked` column, a space ends a prosodic word, and a slash a phrase."""
    return [LabelledSentence.parse(row["marked"]) for row in read_table(path) if row["split"] == split]


def unlabelled_sentences(text: Path, speech: Path, labelled: Iterable[str], limit: int | None) -> list[Utterance]:
    """The distinct sentences of up to `limit` lines of text, except those `labelled` or in a speech test split."""
    found = {_characters(each): each for line in islice(_texts(text, speech), limit) for each in read(line)}
    for line in (*labelled, *_transcripts(speech, "test")):
        for each in read(line):
            found.pop(_characters(each), None)
    return [each for each in found.values() if len(each.syllables) >= _MIN_SYLLABLES]


def _characters(utterance: Utterance) -> str:
    return "".join(word.text for word in utterance.words)


def _texts(text: Path, speech: Path) -> Iterator[str]:
    yield from (text / "sentences-zh-CN.txt").read_text(encoding="utf-8").splitlines()
    yield from (text / "luxun.txt").read_text(encoding="utf-8").splitlines()
    yield from (row["sentence"].replace("▁", "") for row in read_table(text / "polyphones" / "dev.tsv"))
    yield from _transcripts(speech, "train")


def _transcripts(speech: Path, split: str) -> Iterator[str]:
    for name in ("sentences", "reader", "crowd"):
        yield from (row["text"] for row in read_table(speech / name / "metadata.tsv") if row["split"] == split)
