"""Sentences as arrays with a row for each character, and the batches that the reading networks train on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
import torch
from torch import Tensor

from tts_app.training.networks.reading import CANDIDATES
from tts_app.training.reading.dictionary import Dictionary
from tts_app.training.reading.labelled import Labelled

NO_KIND = -1


@dataclass(frozen=True)
class Examples:
    """A row of zeros stands for a target that is not known."""

    lengths: Tensor  # of the sentences
    symbols: Tensor
    votes: Tensor
    labels: Tensor  # (characters, CANDIDATES) one-hot
    undisputed: Tensor  # the same, from the dictionaries
    kinds: Tensor  # (characters,) NumberKinds, or NO_KIND
    g2pm: Tensor  # (characters, CANDIDATES) probabilities
    bert: Tensor  # (characters, width)

    @classmethod
    def of(cls, sentences: Sequence[Labelled], dictionary: Dictionary) -> "Examples":
        """Without the teachers' outputs."""
        lengths = np.array([len(each.text) for each in sentences])
        known, kinds = np.zeros((2, lengths.sum(), CANDIDATES), np.float16), np.full(lengths.sum(), NO_KIND, np.int8)
        symbols, votes = zip(*(dictionary.encoder.encode(each.text) for each in sentences), strict=True)
        for start, (text, labels, numbers) in zip((lengths.cumsum() - lengths).tolist(), sentences, strict=True):
            for table, readings in zip(known, (labels, dictionary.undisputed(text)), strict=True):
                for at, reading in readings.items():
                    if reading in (candidates := dictionary.candidates.get(text[at], ())):
                        table[start + at, candidates.index(reading)] = 1
            for number in numbers:
                kinds[start + number.start : start + number.end] = number.kind
        arrays = lengths, np.concatenate(symbols, dtype=np.int32), np.concatenate(votes), *known, kinds
        return cls(*map(torch.from_numpy, (*arrays, np.empty(0), np.empty(0))))

    @classmethod
    def joined(cls, parts: Sequence["Examples"]) -> "Examples":
        return cls(*(torch.cat([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def subset(self, is_kept: Tensor) -> "Examples":
        """`is_kept` is by sentence."""
        rows = is_kept.repeat_interleave(self.lengths)
        kept = {field.name: getattr(self, field.name)[rows] for field in fields(self)[1:]}
        return replace(self, lengths=self.lengths[is_kept], **kept)

    def batches(self, sentences: Tensor, characters: int) -> Iterator[tuple[Tensor, Tensor]]:
        """Batches of the numbered sentences, each of about so many characters: their rows, and which are no padding."""
        starts = self.lengths.cumsum(0) - self.lengths
        sentences = sentences[(self.lengths[sentences] + torch.rand(len(sentences))).argsort()]
        sizes = torch.unique_consecutive(self.lengths[sentences].cumsum(0) // characters, return_counts=True)[1]
        for batch in torch.split(sentences, sizes.tolist()):
            places = torch.arange(int(self.lengths[batch[-1]]))
            present = places < self.lengths[batch, None]
            yield (starts[batch, None] + places) * present, present
