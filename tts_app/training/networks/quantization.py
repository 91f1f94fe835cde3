"""Replaces a module's layers with onnxruntime's 8-bit operators, for export. PyTorch cannot run the result."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import torch
from torch import Tensor, nn
from torch.onnx.ops import symbolic

from tts_app.training.networks.layers import ResidualBlocks

LARGE = 2048  # weights; a smaller tensor stays in float32
# Without VNNI, x86 adds two products of an unsigned and a signed byte in 16 bits, where 2 * 255 * 64 just fits.
_LARGEST_WEIGHT = 64
_LARGEST_EMBEDDING, _LARGEST_INPUT = 127, 255
_TINY = 1e-12

Ranges = Mapping[nn.Module, Tensor]


def input_ranges(module: nn.Module, calibration: Iterable[Mapping[str, Tensor]]) -> Ranges:
    """The least and the greatest input of each Linear layer, widened to include 0."""
    ranges: dict[nn.Module, Tensor] = {}

    def observe(layer: nn.Module, inputs: tuple[Tensor, ...]) -> None:
        ranges[layer] = torch.stack(torch.cat([inputs[0].ravel(), ranges.get(layer, torch.zeros(1))]).aminmax())

    hooks = [each.register_forward_pre_hook(observe) for each in module.modules() if isinstance(each, nn.Linear)]
    with torch.no_grad():
        for inputs in calibration:
            module(**inputs)
    for hook in hooks:
        hook.remove()
    return ranges


def quantized(module: nn.Module, kept: Collection[nn.Module], ranges: Ranges) -> nn.Module:
    """It may change `module`. Those in `kept` stay as they are."""
    if module in kept:
        return module
    if isinstance(module, ResidualBlocks) and ranges:
        return _Int8Blocks(module, ranges)
    if isinstance(module, nn.Linear | nn.Embedding) and module.weight.numel() >= LARGE:
        return _Int8Linear(module) if isinstance(module, nn.Linear) else _Int8Embedding(module)
    for name, child in module.named_children():
        module.add_module(name, quantized(child, kept, ranges))
    return module


class _Int8Linear(nn.Module):
    """Dynamic quantisation: the weights have a scale for each output, and the input is quantised as it arrives."""

    def __init__(self, layer: nn.Linear) -> None:
        super().__init__()
        weight = layer.weight.detach().T.contiguous()
        self.scale = nn.Buffer(weight.abs().amax(dim=0).clamp(min=_TINY) / _LARGEST_WEIGHT)
        self.weight = nn.Buffer((weight / self.scale).round().to(torch.int8))
        self.bias = layer.bias

    def forward(self, x: Tensor, scale: Tensor | float = 1.0, shift: Tensor | float = 0.0) -> Tensor:
        """`scale` and `shift` are a ScaledLinear's."""
        bias = None if self.bias is None else self.bias * scale + shift
        inputs, shape = (x, self.weight, self.scale * scale, None, bias), (*x.shape[:-1], len(self.scale))
        return symbolic("com.microsoft::DynamicQuantizeMatMul", inputs, dtype=x.dtype, shape=shape, version=1)


class _Int8Embedding(nn.Module):
    def __init__(self, layer: nn.Embedding) -> None:
        super().__init__()
        self.scale = max(float(layer.weight.detach().abs().max()), _TINY) / _LARGEST_EMBEDDING
        self.weight = nn.Buffer((layer.weight.detach() / self.scale).round().to(torch.int8))

    def forward(self, indices: Tensor) -> Tensor:
        return nn.functional.embedding(indices, self.weight).float() * self.scale


class _Int8Blocks(nn.Module):
    """For one sequence, (steps, width)."""

    def __init__(self, blocks: ResidualBlocks, ranges: Ranges) -> None:
        super().__init__()
        self.width, self.blocks = blocks.width, nn.Sequential(*(_Int8Block(*each, ranges) for each in blocks.parts()))

    def forward(self, x: Tensor, present: None) -> Tensor:
        return self.blocks(x.unsqueeze(0)).squeeze(0)


class _Int8Block(nn.Module):
    """Static quantisation: with fixed scales, the dilated convolution goes from bytes to bytes and copies no taps.

    Its output's range starts at 0, which does the work of the ReLU.
    """

    def __init__(self, d: int, norm: nn.Module, dilated: nn.Linear, pointwise: nn.Linear, ranges: Ranges) -> None:
        super().__init__()
        self.norm, self.dilated, self.pointwise = norm, _Int8Linear(dilated), _Int8Linear(pointwise)
        self.input, self.hidden = _Scaling(*ranges[dilated]), _Scaling(*ranges[pointwise])
        self.attributes: dict[str, Any] = {"channels_last": 1, "dilations": [d], "pads": [d, d]}
        self.kernel = nn.Buffer(torch.unflatten(self.dilated.weight, 0, (3, -1)).permute(2, 1, 0).contiguous())
        self.kernel_zero = nn.Buffer(torch.tensor(0, dtype=torch.int8))
        self.bias = nn.Buffer((dilated.bias.detach() / (self.input.scale * self.dilated.scale)).round().int())

    def forward(self, x: Tensor) -> Tensor:
        given, hidden, last = (self.input.scale, self.input.zero), (self.hidden.scale, self.hidden.zero), self.pointwise
        y = symbolic("QuantizeLinear", (self.norm(x), *given), dtype=torch.uint8, shape=x.shape)
        inputs = y, *given, self.kernel, self.dilated.scale, self.kernel_zero, *hidden, self.bias
        y = symbolic("com.microsoft::QLinearConv", inputs, self.attributes, dtype=y.dtype, shape=x.shape, version=1)
        product = y, last.weight, self.hidden.scale, last.scale, self.hidden.zero, None, last.bias
        return x + symbolic("com.microsoft::MatMulIntegerToFloat", product, dtype=x.dtype, shape=x.shape, version=1)


class _Scaling(nn.Module):
    """The scale and the zero point that fit a range into a byte."""

    def __init__(self, least: Tensor, greatest: Tensor) -> None:
        super().__init__()
        self.scale = nn.Buffer((greatest - least).clamp(min=_TINY) / _LARGEST_INPUT)
        self.zero = nn.Buffer((-least / self.scale).round().to(torch.uint8))
