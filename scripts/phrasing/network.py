"""The boundary network in PyTorch. With BERT's vectors as a further input, it is the teacher."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch.nn import functional
from torch.nn.utils.rnn import pad_sequence

from scripts.phrasing.teacher import BERT_WIDTH
from tts_app.core.arrays import Floats, Ints
from tts_app.core.utterance import Word
from tts_app.numerics.convolution import ConvolutionStack
from tts_app.numerics.viterbi import batches_by_length
from tts_app.text.boundaries import BoundaryModel, symbols_of

_DILATIONS = (1, 2, 4, 1, 3, 8, 1)
_RAREST_SYMBOL = 12  # occurrences
_BATCH = 32


@dataclass(frozen=True)
class Example:
    symbols: Ints  # (characters, kinds)
    bert: Floats | None  # (characters, BERT_WIDTH)
    chances: Floats  # (characters, 2) that a prosodic word and a phrase end after each; NaN where unknown


class Symbols:
    def __init__(self, sentences: Sequence[Sequence[Word]]) -> None:
        counts = Counter(symbol for words in sentences for row in symbols_of(words) for symbol in row)
        self.names = ["", *sorted(symbol for symbol, count in counts.items() if count >= _RAREST_SYMBOL)]
        self._numbers = {symbol: number for number, symbol in enumerate(self.names)}

    def of(self, words: Sequence[Word]) -> Ints:
        return np.array([[self._numbers.get(symbol, 0) for symbol in row] for row in symbols_of(words)])


class Network(torch.nn.Module):  # type: ignore[misc, unused-ignore]
    def __init__(self, symbols: Symbols, width: int, dropout: float, *, sees_bert: bool) -> None:
        super().__init__()
        self.symbols = symbols
        self.embeddings = torch.nn.Embedding(len(symbols.names), width)
        torch.nn.init.normal_(self.embeddings.weight, std=0.05)
        self.projection = torch.nn.Linear(BERT_WIDTH, width) if sees_bert else None
        self.layers = torch.nn.ModuleList(torch.nn.Linear(3 * width, width) for _ in _DILATIONS)
        self.output = torch.nn.Linear(width, 2)
        self.dropout = torch.nn.Dropout(dropout)

    def forward(self, batch: Sequence[Example]) -> torch.Tensor:
        present = _padded([np.ones((len(example.symbols), 1), np.float32) for example in batch])
        x = self.dropout(self.embeddings(_padded([example.symbols for example in batch])).sum(dim=2))
        if self.projection:
            x = x + self.projection(self.dropout(_padded([example.bert for example in batch]).float()))
        for d, layer in zip(_DILATIONS, self.layers, strict=True):
            x = x * present
            wide = functional.pad(x, (0, 0, d, d))
            x = x + self.dropout(layer(torch.cat([wide[:, : -2 * d], x, wide[:, 2 * d :]], dim=2)).relu())
        return self.output(x)

    def fit(self, epochs: int, examples: Callable[[], Sequence[Example]], learning_rate: float) -> None:
        """`examples` is asked again for each epoch."""
        self.train()
        optimiser = torch.optim.AdamW(self.parameters(), learning_rate, weight_decay=0.05, fused=True)
        for epoch in range(epochs):
            chosen = examples()
            batches = list(_batches(chosen))
            for step, number in enumerate(torch.randperm(len(batches)).tolist()):
                done = (epoch + (step + 1) / len(batches)) / epochs
                optimiser.param_groups[0]["lr"] = learning_rate * min(20 * done, 1 - done)
                batch = [chosen[i] for i in batches[number]]
                wanted = _padded([example.chances for example in batch], np.nan)
                known = ~wanted.isnan()
                # Summed, so that a character counts the same in a batch of long sentences as in one of short.
                loss = functional.binary_cross_entropy_with_logits(self(batch)[known], wanted[known], reduction="sum")
                optimiser.zero_grad()
                loss.backward()
                optimiser.step()

    def chances(self, examples: Sequence[Example]) -> list[Floats]:
        self.eval()
        found = {}
        for batch in _batches(examples):
            with torch.inference_mode():
                padded = self([examples[i] for i in batch]).sigmoid().numpy()
            for i, rows in zip(batch, padded, strict=True):
                found[i] = rows[: len(examples[i].symbols)]
        return [found[i] for i in range(len(examples))]

    def export(self) -> BoundaryModel:
        weights = {name: value.numpy() for name, value in self.state_dict().items()}
        step = float(np.abs(weights["embeddings.weight"]).max() / 127)
        network = ConvolutionStack(
            np.array(_DILATIONS),
            np.stack([weights[f"layers.{i}.weight"].T for i in range(len(_DILATIONS))]),
            np.stack([weights[f"layers.{i}.bias"] for i in range(len(_DILATIONS))]),
            weights["output.weight"].T,
            weights["output.bias"],
        )
        embeddings = np.rint(weights["embeddings.weight"] / step).astype(np.int8)
        return BoundaryModel(np.array(self.symbols.names), embeddings, step, network)


def _batches(examples: Sequence[Example]) -> Iterator[Ints]:
    return batches_by_length(np.array([len(example.symbols) for example in examples]), _BATCH)


def _padded(arrays: Sequence[object], value: float = 0.0) -> torch.Tensor:
    return pad_sequence([torch.as_tensor(array) for array in arrays], batch_first=True, padding_value=value)
