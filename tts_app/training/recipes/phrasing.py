"""Trains voices/shared/phrasing.npz on the train split of TEXT/phrasing.tsv. It needs PyTorch and Transformers."""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional
from torch.nn.utils.rnn import pad_sequence
from tqdm import tqdm
from transformers import AutoModel, AutoTokenizer

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import pack
from tts_app.core.resources import resource
from tts_app.core.utterance import Punctuation, Utterance, Word
from tts_app.numerics.markov import batches_by_length
from tts_app.numerics.networks import ConvolutionStack
from tts_app.text.prosodic_boundaries import BoundaryModel, character_features
from tts_app.training.phrasing_data import FOLDS, PHRASE, WORD, LabelledSentence, read_labelled, unlabelled_sentences


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, help="the folder of texts")
    parser.add_argument("speech", type=Path, help="the folder of speech corpora, for their transcripts")
    parser.add_argument("--folds", type=Path, help="also write here a model without each fifth of the sentences")
    arguments = parser.parse_args()
    train, test = (read_labelled(arguments.text / "phrasing.tsv", split) for split in ("train", "test"))
    rows = [(number, utterance) for number, marked in enumerate(train) for utterance in marked.utterances()]
    given = [marked_chances(train[number], utterance) for number, utterance in rows]
    plain = unlabelled_sentences(arguments.text, arguments.speech, [marked.text for marked in train + test])
    utterances = [utterance for _, utterance in rows] + plain
    bert = encode(utterances)

    def write(path: Path, without_fold: int | None) -> None:
        kept = [number % FOLDS != without_fold for number, _ in rows] + [True] * len(plain)
        model = distil(list(compress(utterances, kept)), list(compress(bert, kept)), list(compress(given, kept)))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pack(model))

    write(resource("voices", "shared", "phrasing.npz"), None)
    for fold in range(FOLDS if arguments.folds else 0):
        write(arguments.folds / f"fold{fold}.npz", fold)


if __name__ == "__main__":
    main()


# MERGED: The teacher learns from the marked sentences and marks many more. The student learns from them all.
_TEACHERS = 2
_WITHOUT_COMMAS = 0.15  # the share of sentences that the student sees run together, as in subtitles and chat


def _unpunctuated(words: Sequence[Word]) -> Floats:
    """(characters, 1): 1 where no mark makes the boundary obvious, else NaN."""
    known = np.ones((sum(len(word.text) for word in words), 1), np.float32)
    ends = np.cumsum([len(word.text) for word in words]) - 1
    known[ends[[word.punctuation > Punctuation.QUOTE for word in words]]] = known[-1] = np.nan
    return known


def marked_chances(marked: LabelledSentence, utterance: Utterance) -> Floats:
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


# MERGED: What a pretrained Chinese BERT makes of each character. Its weights are left as they are.
NAME = "google-bert/bert-base-chinese"
BERT_WIDTH = 768
_LAYERS = 8  # of 12; the middle ones know most about syntax
_MARKS = dict(zip(Punctuation, ["", '"', "、", "，", "；", "。", "！", "？"], strict=True))


def encode(utterances: Sequence[Utterance]) -> list[Floats]:
    """(characters, BERT_WIDTH) for each."""
    tokenizer = AutoTokenizer.from_pretrained(NAME)
    bert = AutoModel.from_pretrained(NAME, num_hidden_layers=_LAYERS).eval()
    texts = ["".join(word.text + _MARKS[word.punctuation] for word in each.words) for each in utterances]
    encoded: dict[int, Floats] = {}
    for batch in tqdm(list(batches_by_length(np.array([len(text) for text in texts]), 48)), "BERT", mininterval=20):
        tokens = [tokenizer.convert_tokens_to_ids(["[CLS]", *texts[i], "[SEP]"]) for i in batch]
        with torch.inference_mode():
            states = bert(**tokenizer.pad({"input_ids": tokens}, return_tensors="pt")).last_hidden_state
        for i, rows in zip(batch, states.half().numpy(), strict=True):
            encoded[i] = rows[[at for at, character in enumerate(texts[i], 1) if character not in _MARKS.values()]]
    return [encoded[i] for i in range(len(texts))]


# MERGED: The boundary network in PyTorch. With BERT's vectors as a further input, it is the teacher.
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
        counts = Counter(symbol for words in sentences for row in character_features(words) for symbol in row)
        self.names = ["", *sorted(symbol for symbol, count in counts.items() if count >= _RAREST_SYMBOL)]
        self._numbers = {symbol: number for number, symbol in enumerate(self.names)}

    def of(self, words: Sequence[Word]) -> Ints:
        return np.array([[self._numbers.get(symbol, 0) for symbol in row] for row in character_features(words)])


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
