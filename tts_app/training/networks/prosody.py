"""The recurrent network with which a units voice predicts prosody. `prosody/network.py` makes its inputs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.utils.rnn import PackedSequence, pack_sequence

from tts_app.core.arrays import Floats
from tts_app.numerics.network import Network
from tts_app.training.networks.export import export
from tts_app.training.networks.fitting import fit, muon_and_adam, reproducible

_BATCH = 32  # sequences
_DROPOUT = 0.15  # of the inputs


class _Recurrent(nn.Module):
    """A hidden layer, a bidirectional RNN over it, and a linear output from both. Untrained, it predicts zeros."""

    def __init__(self, inputs: int, width: int, memory: int, outputs: int) -> None:
        super().__init__()
        self.entry = nn.Sequential(nn.Dropout(_DROPOUT), nn.Linear(inputs, width, bias=False), nn.ReLU())
        self.rnn = nn.RNN(width, memory, bias=False, bidirectional=True)
        self.output = nn.Linear(width + 2 * memory, outputs, bias=False)
        nn.init.zeros_(self.output.weight)

    def forward(self, features: Tensor, batch_sizes: Tensor | None = None) -> Tensor:
        """`features` are the steps of one sequence, or of a PackedSequence with these `batch_sizes`."""
        hidden = self.entry(features)
        if batch_sizes is None:
            memory = _onnx_rnn(self.rnn, hidden)
        else:
            memory = self.rnn(PackedSequence(hidden, batch_sizes))[0].data
        return self.output(torch.cat([hidden, memory], dim=1))


def _onnx_rnn(rnn: nn.RNN, x: Tensor) -> Tensor:
    """ONNX's own operator, since PyTorch can export an RNN only for one length. It has a value only in the graph."""
    weights = [torch.stack(pair) for pair in zip(*rnn.all_weights, strict=True)]
    attributes: dict[str, Any] = {"direction": "bidirectional", "hidden_size": rnn.hidden_size}
    shape = (x.shape[0], 2, 1, rnn.hidden_size)
    return torch.onnx.ops.symbolic("RNN", [x[:, None], *weights], attributes, dtype=x.dtype, shape=shape).flatten(1)


@reproducible()
def train_recurrent(sequences: Sequence[tuple[Floats, Floats]], width: int, memory: int, epochs: int) -> Network:
    """Minimises the squared error on pairs of inputs and targets. The network's input is named `features`."""
    inputs, outputs = (each.shape[1] for each in sequences[0])
    network = _Recurrent(inputs, width, memory, outputs)
    joined = [torch.from_numpy(np.hstack(pair, dtype=np.float32)) for pair in sequences]
    lengths = torch.tensor([len(each) for each in joined])

    def batches() -> Sequence[Tensor]:
        order = torch.argsort(lengths * (1 + torch.rand(len(lengths)) / 2))  # similar lengths need fewest steps
        return order.tensor_split(len(order) // _BATCH + 1)

    def loss(batch: Tensor) -> Tensor:
        packed = pack_sequence([joined[i] for i in batch], enforce_sorted=False)
        features, targets = packed.data.tensor_split([inputs], dim=1)
        return (network(features, packed.batch_sizes) - targets).square().sum() / 2

    fit(muon_and_adam(network, network.rnn), (batches() for _ in range(epochs)), epochs, loss)
    return export(network, {"features": np.zeros((20, inputs), np.float32)}, {"features": 0})
