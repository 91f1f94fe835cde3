"""Trains voices/shared/phrasing.npz, the network that predicts prosodic boundaries. It needs the phrasing extra.

Teachers that see a frozen Chinese BERT's vectors learn from the train split of text/phrasing.tsv, and label many more
sentences. The small network that ships, which does not need BERT, is distilled from their labels.

phrasing.tsv is model-labelled, and its train split has 3,293 sentences. Its columns are `split` and `marked`, in which
a space ends a prosodic word, and a slash a phrase. The 33,600 others come from luxun.txt, sentences-zh-CN.txt and
polyphones/dev.tsv in text/, and from the speech corpora's train splits.

The first run downloads bert-base-chinese. Training takes about 17 minutes on two cores,
and 4 more for each of the five --folds. Rebuild the voices afterwards: their pause thresholds are fitted to its output.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import pack
from tts_app.core.utterance import Punctuation, Utterance, Word
from tts_app.numerics.markov import batches_by_length
from tts_app.text.prosodic_boundaries import BoundaryModel, character_features
from tts_app.training.networks.bert import BERT_WIDTH, bert_vectors
from tts_app.training.networks.fitting import fit, padded
from tts_app.training.networks.phrasing import PhrasingNetwork
from tts_app.training.phrasing_data import FOLDS, PHRASE, WORD, LabelledSentence, read_labelled, unlabelled_sentences
from tts_app.training.recipes import output_path, recipe_parser

_TEACHERS = 2
_WITHOUT_COMMAS = 0.15  # the share of sentences that the student sees without commas, as in subtitles and chat

_BERT_LAYERS = 8  # of 12; the middle ones encode most syntax
_PUNCTUATION = dict(zip(Punctuation, ["", '"', "、", "，", "；", "。", "！", "？"], strict=True))

_MIN_SYMBOL_COUNT = 12
_BATCH = 32


@dataclass(frozen=True)
class _Example:
    symbols: Ints  # (characters, kinds)
    bert: Floats | None  # (characters, BERT_WIDTH)
    targets: Floats  # (characters, 2) probabilities that a prosodic word and a phrase end there; NaN where unknown


class _Symbols:
    """The vocabulary of input features. Number 0 stands for any rare one."""

    def __init__(self, sentences: Sequence[Sequence[Word]]) -> None:
        counts = Counter(symbol for words in sentences for row in character_features(words) for symbol in row)
        self.names = ["", *sorted(symbol for symbol, count in counts.items() if count >= _MIN_SYMBOL_COUNT)]
        self._numbers = {symbol: number for number, symbol in enumerate(self.names)}

    def of(self, words: Sequence[Word]) -> Ints:
        return np.array([[self._numbers.get(symbol, 0) for symbol in row] for row in character_features(words)])


def main() -> None:
    parser = recipe_parser(__doc__)
    parser.add_argument("--folds", type=Path, help="also write the models for 5-fold cross-validation into this folder")
    arguments = parser.parse_args()
    text, speech = arguments.data / "text", arguments.data / "speech"
    train, test = (read_labelled(text / "phrasing.tsv", split) for split in ("train", "test"))
    train = train[: arguments.limit]
    rows = [(number, utterance) for number, sentence in enumerate(train) for utterance in sentence.utterances()]
    targets = [_targets(train[number], utterance) for number, utterance in rows]
    unlabelled = unlabelled_sentences(text, speech, [each.text for each in train + test], arguments.limit)
    utterances = [utterance for _, utterance in rows] + unlabelled
    bert = _bert_vectors(utterances)

    def write(path: Path, without_fold: int | None) -> None:
        kept = [number % FOLDS != without_fold for number, _ in rows] + [True] * len(unlabelled)
        model = _distil(list(compress(utterances, kept)), list(compress(bert, kept)), list(compress(targets, kept)))
        path.write_bytes(pack(model))

    write(output_path(arguments.out, "voices", "shared", "phrasing.npz"), None)
    for fold in range(FOLDS if arguments.folds else 0):
        write(output_path(arguments.folds, f"fold{fold}.npz"), fold)


def _targets(sentence: LabelledSentence, utterance: Utterance) -> Floats:
    """`_Example.targets`, from a sentence's labels."""
    syllables = utterance.syllables
    levels = np.zeros(sum(len(syllable.text) for syllable in syllables))
    ends = np.cumsum([len(syllable.text) for syllable in syllables]) - 1
    levels[ends[:-1]] = list(map(sentence.level_after, syllables, syllables[1:]))
    return (levels[:, None] >= [WORD, PHRASE]) * _unpunctuated(utterance.words)


def _unpunctuated(words: Sequence[Word]) -> Floats:
    """A mask for the targets, (characters, 1): NaN where punctuation makes the boundary obvious, and 1 elsewhere."""
    known = np.ones((sum(len(word.text) for word in words), 1), np.float32)
    ends = np.cumsum([len(word.text) for word in words]) - 1
    known[ends[[word.punctuation > Punctuation.QUOTE for word in words]]] = known[-1] = np.nan
    return known


def _bert_vectors(utterances: Sequence[Utterance]) -> list[Floats]:
    """BERT's hidden states for each utterance, with a row for each character."""
    texts = ["".join(word.text + _PUNCTUATION[word.punctuation] for word in each.words) for each in utterances]
    spoken = ([character not in _PUNCTUATION.values() for character in text] for text in texts)
    return [rows[kept] for rows, kept in zip(bert_vectors(texts, _BERT_LAYERS), spoken, strict=True)]


def _distil(utterances: Sequence[Utterance], bert: Sequence[Floats], given: Sequence[Floats]) -> BoundaryModel:
    """Train the teachers, then the student. The labelled utterances come first, and `given` has their targets."""
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    symbols = _Symbols([utterance.words for utterance in utterances])
    masks = [_unpunctuated(utterance.words) for utterance in utterances]
    examples = [_Example(symbols.of(u.words), *rest) for u, *rest in zip(utterances, bert, masks, strict=True)]
    labelled = [replace(example, targets=targets) for example, targets in zip(examples, given, strict=False)]

    predictions = []
    for _ in range(_TEACHERS):
        teacher = PhrasingNetwork(len(symbols.names), 128, 0.2, BERT_WIDTH)
        _fit(teacher, 6, lambda: labelled, 1e-3)
        predictions.append(_predict(teacher, examples))
    distilled = [
        _Example(example.symbols, None, np.mean(targets, axis=0) * example.targets)
        for example, *targets in zip(examples, *predictions, strict=True)
    ]
    distilled[: len(given)] = [replace(e, targets=(e.targets + c) / 2) for e, c in zip(distilled, given, strict=False)]
    pairs = [(e, _without_commas(u, e, symbols)) for u, e in zip(utterances, distilled, strict=True)]
    student = PhrasingNetwork(len(symbols.names), 56, 0.05)
    _fit(student, 10, lambda: [pair[rng.random() < _WITHOUT_COMMAS] for pair in pairs], 4e-3)
    return BoundaryModel(np.array(symbols.names), student.export(examples[0].symbols.shape[1]))


def _without_commas(utterance: Utterance, example: _Example, symbols: _Symbols) -> _Example:
    """The example without its inner punctuation, and with a phrase boundary where each mark was."""
    words = [replace(word, punctuation=Punctuation.NONE) for word in utterance.words[:-1]] + [utterance.words[-1]]
    return _Example(symbols.of(words), None, np.nan_to_num(example.targets, nan=1) * _unpunctuated(words))


def _fit(network: PhrasingNetwork, epochs: int, examples: Callable[[], Sequence[_Example]], rate: float) -> None:
    """`examples` is called once an epoch, so that it can augment the data afresh."""

    def batches(chosen: Sequence[_Example]) -> list[list[_Example]]:
        return [[chosen[i] for i in batch] for batch in _by_length(chosen)]

    def loss(batch: Sequence[_Example]) -> torch.Tensor:
        wanted = padded((example.targets for example in batch), np.nan)
        found, known = _log_odds(network, batch), ~wanted.isnan()
        # Summed, so that a character counts the same in a batch of long sentences as in one of short.
        return functional.binary_cross_entropy_with_logits(found[known], wanted[known], reduction="sum")

    optimizer = torch.optim.AdamW(network.parameters(), rate, weight_decay=0.05, fused=True)
    fit([optimizer], (batches(examples()) for _ in range(epochs)), epochs, loss, warm_up=0.05)


@torch.inference_mode()
def _predict(network: PhrasingNetwork, examples: Sequence[_Example]) -> list[Floats]:
    found: dict[int, Floats] = {}
    for batch in _by_length(examples):
        found.update(zip(batch, _log_odds(network.eval(), [examples[i] for i in batch]).sigmoid().numpy(), strict=True))
    return [found[i][: len(example.symbols)] for i, example in enumerate(examples)]


def _log_odds(network: PhrasingNetwork, batch: Sequence[_Example]) -> torch.Tensor:
    present = padded(np.ones((len(example.symbols), 1), np.float32) for example in batch)
    bert = [example.bert for example in batch if example.bert is not None]
    return network(padded(example.symbols for example in batch), present, padded(bert).float() if bert else None)


def _by_length(examples: Sequence[_Example]) -> list[Ints]:
    return list(batches_by_length(np.array([len(example.symbols) for example in examples]), _BATCH))


if __name__ == "__main__":
    main()
