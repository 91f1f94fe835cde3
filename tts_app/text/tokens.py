"""The Draft: a word while the front end is still working on it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from tts_app.core.script import Span as Span
from tts_app.core.utterance import Punctuation


class Given(NamedTuple):
    """A character's reading, as the user gave it."""

    reading: str
    goes_on: bool  # the next character belongs to the same name


@dataclass
class Draft:
    """Each character of `text` has one span and, once it has been read, one reading."""

    text: str
    spans: list[Span]
    tag: str
    readings: list[str] = field(default_factory=list)  # a step that knows them may fill these in early
    punctuation: Punctuation = Punctuation.NONE
    joined: bool = False  # the next word belongs to the same number, name or spelled word
    digits: bool = False  # said digit by digit, so that 一 keeps its first tone
    given: dict[int, Given] = field(default_factory=dict)  # by offset; these overrule `readings`

    @property
    def is_given_with_next(self) -> bool:
        last = self.given.get(len(self.text) - 1)
        return last is not None and last.goes_on
