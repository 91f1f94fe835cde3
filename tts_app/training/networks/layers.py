"""Layers for the networks to share."""

from collections.abc import Iterator, Sequence
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional


class ScaledLinear(nn.Linear):
    """A linear layer whose outputs are scaled and shifted by constants. In 8 bits, they become part of its product."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__(inputs, outputs)  # always with a bias, to hold the shift

    def forward(self, input: Tensor, scale: Tensor | float = 1.0, shift: Tensor | float = 0.0) -> Tensor:
        return super().forward(input) * scale + shift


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


class ResidualBlocks(nn.Module):
    """Each block adds a dilated convolution and a pointwise one, both written as linear layers."""

    def __init__(self, width: int, dilations: Sequence[int], dropout: float = 0.0) -> None:
        super().__init__()
        self.width, self.dilations = width, tuple(dilations)
        self.norms = nn.ModuleList(nn.LayerNorm(width) for _ in dilations)
        self.dilated = nn.ModuleList(nn.Linear(3 * width, width) for _ in dilations)
        self.pointwise = nn.ModuleList(nn.Linear(width, width) for _ in dilations)
        self.dropout = nn.Dropout(dropout)

    def parts(self) -> Iterator[tuple[int, Any, Any, Any]]:
        """Each block's dilation and its three layers."""
        return zip(self.dilations, self.norms, self.dilated, self.pointwise, strict=True)

    def forward(self, x: Tensor, present: Tensor | None) -> Tensor:
        for d, norm, dilated, pointwise in self.parts():
            y = norm(x) if present is None else norm(x) * present
            x = x + pointwise(self.dropout(dilated(taps(y, d)).relu()))
        return x


def taps(x: Tensor, d: int) -> Tensor:
    """[x[t - d], x[t], x[t + d]] for each step t, with zeros past the ends."""
    wide = functional.pad(x, (0, 0, d, d))
    return torch.cat([wide[..., : -2 * d, :], x, wide[..., 2 * d :, :]], dim=-1)
