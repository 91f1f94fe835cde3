"""The network that classifies each step of a sequence: the recogniser is one, and the tone recogniser is three."""

from collections.abc import Iterable, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from tts_app.core.arrays import Floats, Ints
from tts_app.numerics.network import Network
from tts_app.training.networks.export import export
from tts_app.training.networks.fitting import fit, muon_and_adam
from tts_app.training.networks.layers import ConvolutionStack

LabelledSequence = tuple[Floats, Ints]  # inputs and labels, each with a row for each step

_BATCH_STEPS = 1500


class Classifier(nn.Module):
    """For each step, (..., inputs) to (..., outputs): the logits of one or more labels, side by side."""

    def __init__(self, inputs: int, width: int, dilations: Sequence[int], outputs: int) -> None:
        super().__init__()
        self.entry = nn.Linear(inputs, width, bias=False)
        self.stack = ConvolutionStack(width, dilations)
        self.output = nn.Linear(width, outputs)
        nn.init.zeros_(self.output.weight)

    def forward(self, features: Tensor, present: Tensor | None = None) -> Tensor:
        return self.output(self.stack(self.entry(features), present))

    def fit(self, epochs: Iterable[Sequence[LabelledSequence]], epoch_count: int, smoothing: float) -> None:
        """Cross-entropy with label smoothing: some labels are wrong, so a share of each goes to all classes."""

        def loss(batch: Sequence[LabelledSequence]) -> Tensor:
            # End to end, with gaps that no convolution reaches across, sequences need less padding than side by side.
            gap = max(self.stack.dilations)
            present = torch.cat([torch.arange(len(x) + gap) < len(x) for x, _ in batch])
            features = torch.from_numpy(np.vstack([np.pad(x, ((0, gap), (0, 0))) for x, _ in batch]))
            labels = torch.from_numpy(np.vstack([y for _, y in batch])).long().ravel()
            logits = self(features, present[:, None])[present].reshape(len(labels), -1)
            return functional.cross_entropy(logits, labels, label_smoothing=smoothing)

        fit(muon_and_adam(self, self.stack), map(_batches, epochs), epoch_count, loss)


def _batches(sequences: Sequence[LabelledSequence]) -> list[list[LabelledSequence]]:
    count = min(sum(len(x) for x, _ in sequences) // _BATCH_STEPS + 1, len(sequences))
    return [[sequences[i] for i in batch] for batch in torch.randperm(len(sequences)).tensor_split(count)]


class _Ensemble(nn.Module):
    def __init__(self, members: Sequence[Classifier]) -> None:
        super().__init__()
        self.members = nn.ModuleList(members)

    def forward(self, features: Tensor) -> Tensor:
        first, *others = (member(features) for member in self.members)
        return sum(others, first) / len(self.members)


def export_classifiers(members: Sequence[Classifier]) -> Network:
    """The graph that averages the members' logits. Not in 8 bits, which change 1.4% of the recogniser's states."""
    example = {"features": np.zeros((20, members[0].entry.in_features), np.float32)}
    return export(_Ensemble(members), example, {"features": 0})
