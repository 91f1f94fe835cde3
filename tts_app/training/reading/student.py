"""Trains the small reading network on labels, on the teachers' probabilities, and to imitate g2pM and BERT."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional
from tqdm import tqdm

from tts_app.training.networks.fitting import FAST_DTYPE, fit, flushing_denormals, muon_and_adam
from tts_app.training.networks.reading import ReadingNetwork
from tts_app.training.reading.examples import NO_KIND, Examples

_BATCH = 4096  # characters
# The weights of the losses for one character. A reading from the teachers or the dictionaries weighs 1.
_LABEL_WEIGHT, _KIND_WEIGHT, _G2PM_WEIGHT, _BERT_WEIGHT = 2.0, 2.0, 1.0, 3.0
_UNKNOWN_CHARACTERS, _WITHOUT_VOTES = 0.12, 0.1  # the shares of characters that are hidden, and that lose their votes


class Source(NamedTuple):
    """Its `labels` hold the weighted targets, and its `bert` a few principal components, or zeros."""

    examples: Examples
    passes: float  # in each epoch


def source(examples: Examples, taught: Tensor | None, components: Tensor, passes: float) -> Source:
    """`taught` is the teachers' probabilities, if they read these sentences. `components` project BERT's vectors."""
    targets = examples.undisputed if taught is None else taught
    targets = torch.where(examples.labels.any(dim=1, keepdim=True), _LABEL_WEIGHT * examples.labels, targets)
    if taught is None:
        bert = torch.zeros(len(targets), components.shape[1], dtype=torch.float16)
    else:
        parts = (functional.pad(part.float(), (0, 1), value=1) for part in torch.split(examples.bert, 2**16))
        bert = torch.cat([(part @ components).half() for part in parts])
    return Source(replace(examples, labels=targets, bert=bert), passes)


def principal_components(vectors: Tensor, count: int) -> Tensor:
    """The matrix that takes a vector, with a 1 appended, to its first components. Their mean variance is 1."""
    mean = vectors.float().mean(dim=0)
    variances, directions = (each[..., -count:] for each in torch.linalg.eigh(vectors.float().T.cov()))
    directions = directions / (variances.sqrt() * variances.sqrt().mean()).sqrt()
    return torch.cat([directions, -mean[None] @ directions])


def train_student(network: ReadingNetwork, sources: Sequence[Source], epochs: int, rate: float) -> None:
    examples = Examples.joined([each.examples for each in sources])
    passes = torch.cat([torch.full((len(each.examples.lengths),), float(each.passes)) for each in sources])

    def batches() -> list[tuple[Tensor, Tensor]]:
        return list(examples.batches(torch.repeat_interleave((passes + torch.rand(len(passes))).long()), _BATCH))

    optimizers = muon_and_adam(network.train(), network.blocks)
    for optimizer in optimizers:
        optimizer.param_groups[0]["lr"] = rate
    with flushing_denormals():
        fit(optimizers, (batches() for _ in tqdm(range(epochs), "Student")), epochs, partial(_loss, network, examples))


def _loss(network: ReadingNetwork, examples: Examples, batch: tuple[Tensor, Tensor]) -> Tensor:
    rows, present = batch
    symbols, votes = examples.symbols[rows], examples.votes[rows]
    votes = votes * (torch.rand(*rows.shape, 1) > _WITHOUT_VOTES)
    is_polyphone = (network.candidates.numbers[symbols[..., 0], 0] > 0) & present
    has_target = examples.labels[rows].any(dim=-1) | (examples.kinds[rows] != NO_KIND)
    is_hidden = (torch.rand(rows.shape) < _UNKNOWN_CHARACTERS) & ~has_target
    symbols[..., 0] *= ~is_hidden
    with torch.autocast("cpu", torch.bfloat16, enabled=FAST_DTYPE is torch.bfloat16):
        x = network.context(symbols, votes, present[..., None]).float()

    chosen = is_polyphone & ~is_hidden
    scores, imitated = network.scores(x[chosen], symbols[chosen][:, 0], votes[chosen])
    loss = -(examples.labels[rows[chosen]] * scores.log_softmax(dim=-1)).sum()
    loss -= _G2PM_WEIGHT * (examples.g2pm[rows[chosen]] * imitated).sum()

    chosen = present & (examples.kinds[rows] != NO_KIND)
    found, kinds = network.kinds(x[chosen]), examples.kinds[rows[chosen]].long()
    loss += _KIND_WEIGHT * functional.cross_entropy(found, kinds, reduction="sum", label_smoothing=0.02)

    chosen = present & (examples.bert[rows, 0] != 0)
    errors = network.bert(x[chosen]) - examples.bert[rows[chosen]]
    return (loss + _BERT_WEIGHT * errors.square().mean(dim=-1).sum()) / _BATCH
