"""Reads a text a sentence at a time, and sees that nothing unreadable goes unreported."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tts_app.core.errors import TTSError, UnreadableTextWarning
from tts_app.core.utterance import Skipped, Utterance
from tts_app.text.frontend import read

_MOST_NAMED = 20


def sentences(text: str) -> Iterator[tuple[Utterance, bool]]:
    """Each sentence that has words, and whether it is the last. One without hands its `skipped` to a neighbour."""
    if not isinstance(text, str):
        raise TTSError(f"cannot speak a {type(text).__name__}: give the text as a str")
    waiting: Utterance | None = None
    skipped: list[Skipped] = []
    for utterance in read(text):
        if utterance.words:
            if waiting:
                yield replace(waiting, skipped=tuple(skipped)), False
                skipped = []
            waiting = utterance
        skipped += utterance.skipped
    if waiting is None:
        cause = f"no reading is known for {_named(skipped)}" if skipped else "the text is empty or only punctuation"
        raise TTSError(f"nothing to read ({cause}): give some Chinese text")
    yield replace(waiting, skipped=tuple(skipped)), True


def warn_of(skipped: Sequence[Skipped]) -> None:
    if skipped:
        warnings.warn(f"skipped what has no reading: {_named(skipped)}", UnreadableTextWarning, stacklevel=3)


def _named(skipped: Sequence[Skipped]) -> str:
    characters = list(dict.fromkeys("".join(part.text for part in skipped)))
    names = [c if c.isprintable() else f"U+{ord(c):04X}" for c in characters[:_MOST_NAMED]]
    return " ".join(names) + (f" and {len(characters) - len(names)} more" if len(characters) > len(names) else "")
