"""The tokens that the front end's stages pass to one another."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from tts_app.core.script import Span
from tts_app.core.utterance import Punctuation, Strength


class Override(NamedTuple):
    """A character's settled reading: the user's, a Traditional form's, a quotation's, or that of an ordinal 一."""

    reading: str
    continues: bool  # the next character belongs to the same name


@dataclass(slots=True)
class WordToken:
    """A word before tone sandhi. Each character of `text` has one span and one reading."""

    text: str
    spans: list[Span]
    tag: str  # the part of speech
    readings: list[str] = field(default_factory=list)
    punctuation: Punctuation = Punctuation.NONE
    joined: bool = False  # the next word belongs to the same number, name or spelled word
    strength: Strength = Strength()  # noqa: RUF009 (it is immutable)
    digits: bool = False  # said digit by digit, so that 一 keeps its first tone
    overrides: dict[int, Override] = field(default_factory=dict)  # by offset in `text`
    alternatives: Sequence[str] = ()  # each character's `Syllable.alternative`, if the network read the word


Token = WordToken | Punctuation | Span  # a bare span covers characters that have no reading
