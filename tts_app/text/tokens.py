"""The tokens that the front end's stages pass to one another."""

from dataclasses import dataclass, field
from typing import NamedTuple

from tts_app.core.script import Span
from tts_app.core.utterance import Punctuation, Strength


class Override(NamedTuple):
    """A character's reading that replaces the one from G2P. It comes from the user, or from a Traditional form."""

    reading: str
    continues: bool  # the next character belongs to the same name


@dataclass(slots=True)
class WordToken:
    """A word before G2P is complete. Each character of `text` has one span and, after G2P, one reading."""

    text: str
    spans: list[Span]
    tag: str  # the part of speech
    readings: list[str] = field(default_factory=list)  # if the tokeniser fills these in, G2P keeps them
    punctuation: Punctuation = Punctuation.NONE
    joined: bool = False  # the next word belongs to the same number, name or spelled word
    strength: Strength = Strength()  # noqa: RUF009 (it is immutable)
    digits: bool = False  # said digit by digit, so that 一 keeps its first tone
    overrides: dict[int, Override] = field(default_factory=dict)  # by offset in `text`


Token = WordToken | Punctuation | Span  # a bare span covers characters that have no reading
