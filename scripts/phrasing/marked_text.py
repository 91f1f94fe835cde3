"""Sentences marked with prosodic words and phrases."""

from dataclasses import dataclass
from pathlib import Path

from scripts.tables import table
from tts_app.core.utterance import Syllable, Utterance
from tts_app.text.frontend import read

WORD, PHRASE = 1, 2
FOLDS = 5  # for cross-validation
_LEVELS = {" ": WORD, "/": PHRASE}


@dataclass(frozen=True)
class Marked:
    text: str
    levels: dict[int, int]  # by position in the text; a boundary that is not listed has none

    @classmethod
    def parse(cls, marked: str) -> "Marked":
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


def read_marked(path: Path, split: str) -> list[Marked]:
    """From a table with the columns split and marked. A space ends a prosodic word, and a slash a phrase."""
    return [Marked.parse(row["marked"]) for row in table(path) if row["split"] == split]
