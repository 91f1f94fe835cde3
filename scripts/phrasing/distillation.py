"""The teacher learns from the marked sentences and marks many more. The student learns from them all."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch

from scripts.phrasing.marked_text import PHRASE, WORD, Marked
from scripts.phrasing.network import Example, Network, Symbols
from tts_app.core.arrays import Floats
from tts_app.core.utterance import Punctuation, Utterance, Word
from tts_app.text.boundaries import BoundaryModel

_TEACHERS = 2
_WITHOUT_COMMAS = 0.15  # the share of sentences that the student sees run together, as in subtitles and chat


def _unpunctuated(words: Sequence[Word]) -> Floats:
    """(characters, 1): 1 where no mark makes the boundary obvious, else NaN."""
    known = np.ones((sum(len(word.text) for word in words), 1), np.float32)
    ends = np.cumsum([len(word.text) for word in words]) - 1
    known[ends[[word.punctuation > Punctuation.QUOTE for word in words]]] = known[-1] = np.nan
    return known


def marked_chances(marked: Marked, utterance: Utterance) -> Floats:
    syllables = utterance.syllables
    levels = np.zeros(sum(len(syllable.text) for syllable in syllables))
    ends = np.cumsum([len(syllable.text) for syllable in syllables]) - 1
    levels[ends[:-1]] = list(map(marked.level_after, syllables, syllables[1:]))
    return (levels[:, None] >= [WORD, PHRASE]) * _unpunctuated(utterance.words)


def _without_commas(utterance: Utterance, example: Example, symbols: Symbols) -> Example:
    """A phrase ends where each mark was."""
    words = [replace(word, punctuation=Punctuation.NONE) for word in utterance.words[:-1]] + [utterance.words[-1]]
    return Example(symbols.of(words), None, np.nan_to_num(example.chances, nan=1) * _unpunctuated(words))


def distil(utterances: Sequence[Utterance], bert: Sequence[Floats], given: Sequence[Floats]) -> BoundaryModel:
    """The first of the utterances are marked, and `given` has their chances."""
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    symbols = Symbols([utterance.words for utterance in utterances])
    unknown = [_unpunctuated(utterance.words) for utterance in utterances]
    examples = [Example(symbols.of(u.words), *rest) for u, *rest in zip(utterances, bert, unknown, strict=True)]
    marked = [replace(example, chances=chances) for example, chances in zip(examples, given, strict=False)]

    opinions = []
    for _ in range(_TEACHERS):
        teacher = Network(symbols, 128, 0.2, sees_bert=True)
        teacher.fit(6, lambda: marked, 1e-3)
        opinions.append(teacher.chances(examples))
    taught = [
        Example(example.symbols, None, np.mean(chances, axis=0) * example.chances)
        for example, *chances in zip(examples, *opinions, strict=True)
    ]
    taught[: len(given)] = [replace(e, chances=(e.chances + c) / 2) for e, c in zip(taught, given, strict=False)]
    pairs = [(e, _without_commas(u, e, symbols)) for u, e in zip(utterances, taught, strict=True)]
    student = Network(symbols, 56, 0.05, sees_bert=False)
    student.fit(10, lambda: [pair[rng.random() < _WITHOUT_COMMAS] for pair in pairs], 4e-3)
    return student.export()
