"""The front end's entry: text in, Utterances out."""

from collections.abc import Iterator
from itertools import pairwise

from tts_app.core.utterance import Skipped, Utterance
from tts_app.text.bonds import are_joined
from tts_app.text.boundaries import shipped_model
from tts_app.text.lines import Line, lines
from tts_app.text.pieces import pieces
from tts_app.text.pronunciation import pronounce
from tts_app.text.scanner import scan
from tts_app.text.sentences import sentence_spans
from tts_app.text.traditional import simplify


def read(text: str) -> Iterator[Utterance]:
    """Read any string, lazily: one Utterance for each sentence, or for each piece of a long one."""
    for line in lines(text):
        for start, end in sentence_spans(line.text):
            yield from _read_sentence(text, line, start, end)


def _read_sentence(text: str, line: Line, start: int, end: int) -> Iterator[Utterance]:
    ends_paragraph = line.has_line_end and end == len(line.text)
    for piece in pieces(scan(simplify(line.text[start:end]))):
        for word in piece.words:
            word.spans = [line.span(start + first, start + last) for first, last in word.spans]
        for word, following in pairwise(piece.words):
            word.joined = are_joined(word, following)
        unread = [line.span(start + first, start + last) for first, last in piece.unread]
        skipped = tuple(Skipped(text[first:last], (first, last)) for first, last in unread)
        if piece.words or skipped:
            words = shipped_model().mark(list(pronounce(piece.words)))
            yield Utterance(words, ends_paragraph and piece.is_last, skipped)
