"""The network that predicts prosodic boundaries. `text/prosodic_boundaries.py` makes its inputs."""

import numpy as np
from torch import Tensor, nn

from tts_app.numerics.network import Network
from tts_app.training.networks.export import export
from tts_app.training.networks.layers import ConvolutionStack

_DILATIONS = (1, 2, 4, 1, 3, 8, 1)


class PhrasingNetwork(nn.Module):
    """From each character's symbols to two log odds. With a `bert_width` it is a teacher, and also sees BERT."""

    def __init__(self, symbols: int, width: int, dropout: float, bert_width: int = 0) -> None:
        super().__init__()
        self.embeddings = nn.Embedding(symbols, width)
        nn.init.normal_(self.embeddings.weight, std=0.05)
        self.projection = nn.Linear(bert_width, width) if bert_width else None
        self.stack = ConvolutionStack(width, _DILATIONS, dropout)
        self.output = nn.Linear(width, 2)
        self.dropout = nn.Dropout(dropout)

    def forward(self, symbols: Tensor, present: Tensor | None = None, bert: Tensor | None = None) -> Tensor:
        x = self.dropout(self.embeddings(symbols).sum(dim=-2))
        if self.projection:
            x = x + self.projection(self.dropout(bert))
        return self.output(self.stack(x, present))

    def export(self, symbols_each: int) -> Network:
        """Only the embeddings are in 8 bits: a sentence is too short for the other layers to gain by it."""
        example = {"symbols": np.zeros((20, symbols_each), np.int64)}
        return export(self, example, {"symbols": 0}, quantize=True, keep_float=["stack"])
