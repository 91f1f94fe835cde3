"""Layers that several networks share."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional


class ConvolutionStack(nn.Module):
    """Residual dilated convolutions: each layer adds relu(linear([x[t - d], x[t], x[t + d]])) to x[t].

    They are written as linear layers, which onnxruntime runs far faster than convolutions in 8 bits.
    """

    def __init__(self, width: int, dilations: Sequence[int], dropout: float = 0.0) -> None:
        super().__init__()
        self.dilations = tuple(dilations)
        self.layers = nn.ModuleList(nn.Linear(3 * width, width) for _ in dilations)
        self.dropout = nn.Dropout(dropout)

    def forward(self, x: Tensor, present: Tensor | None = None) -> Tensor:
        """`x` is (..., steps, width). In a padded batch, `present` (..., steps, 1) is false for the padding."""
        for d, layer in zip(self.dilations, self.layers, strict=True):
            x = x if present is None else x * present
            x = x + self.dropout(layer(taps(x, d)).relu())
        return x


def taps(x: Tensor, d: int) -> Tensor:
    """[x[t - d], x[t], x[t + d]] for each step t, with zeros past the ends."""
    wide = functional.pad(x, (0, 0, d, d))
    return torch.cat([wide[..., : -2 * d, :], x, wide[..., 2 * d :, :]], dim=-1)
