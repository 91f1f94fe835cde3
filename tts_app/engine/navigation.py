"""Finds the sentence at a place in the text, and those around it, without reading any."""

from collections.abc import Iterator
from itertools import chain, islice

from tts_app.core.script import Script, Span
from tts_app.text.frontend import find_sentences


def sentence_at(script: Script, position: int, step: int) -> Span | None:
    here = next(chain(_places(script, position, False), _places(script, position, True)), None)
    if here is None or not step:
        return here
    others = _places(script, here[1], False) if step > 0 else _places(script, here[0], True)
    return next(islice(others, abs(step) - 1, None), None)


def _places(script: Script, position: int, backward: bool) -> Iterator[Span]:
    for start, end in find_sentences(script, position, backward=backward):
        written = script.text[start:end]
        if any(map(str.isalnum, script.shown(start, end))):
            yield end - len(written.lstrip()), start + len(written.rstrip())
