"""Turns labelled sentences into the model's queries, each with its answer."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scripts.polyphones.labelled import Labelled
from tts_app.core.utterance import Punctuation
from tts_app.text.erhua import attach_suffixes
from tts_app.text.folding import lines
from tts_app.text.g2p import clauses, proposals
from tts_app.text.polyphone_model import PolyphoneModel, Query
from tts_app.text.prosodic_boundaries import chunks
from tts_app.text.punctuation import sentence_spans
from tts_app.text.tokeniser import tokenise
from tts_app.text.tokens import WordToken
from tts_app.text.traditional import simplify


class Example(NamedTuple):
    query: Query
    reading: str
    weight: float


def _clauses(sentence: str) -> Iterator[Sequence[WordToken]]:
    for chunk in chunks(tokenise(simplify(sentence))):
        yield from clauses(attach_suffixes(chunk.words), Punctuation.QUOTE)


def asked(text: str, model: PolyphoneModel) -> Iterator[tuple[int, str | Query]]:
    """Each position in the text that the word lists read, and their reading or query."""
    for line in lines(text):
        for start, end in sentence_spans(line.text):
            for clause in _clauses(line.text[start:end]):
                for index, proposed in proposals(clause, model):
                    for (first, last), each in zip(clause[index].spans, proposed, strict=True):
                        yield line.span(start + first, start + last)[0], each


def from_sentence(sentence: Labelled, model: PolyphoneModel, weight: float) -> list[Example]:
    return [
        Example(each, sentence.readings[position], weight)
        for position, each in asked(sentence.text, model)
        if position in sentence.readings and isinstance(each, Query)
    ]


def self_labelled(text: str, model: PolyphoneModel, weight: float) -> list[Example]:
    """The rules' own choices. They keep a rare reading rare, where the labelled sentences are full of it."""
    queries = (each for _, each in asked(text, model) if isinstance(each, Query))
    return [Example(each, each.votes[0].reading, weight) for each in queries]


def is_undisputed(example: Example) -> bool:
    """Whether the label is also the rules' choice, and no list reads the word otherwise."""
    votes = example.query.votes
    free = {vote.reading for vote in votes if vote.source.startswith("free")}
    firm = {vote.reading for vote in votes if not vote.source.startswith(("astride", "in ", "free"))}
    return firm == {example.reading} and (not free or example.reading in free)
