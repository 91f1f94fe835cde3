"""The Draft: a word while the front end is still working on it."""

from dataclasses import dataclass, field

from tts_app.core.utterance import Punctuation

Span = tuple[int, int]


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
