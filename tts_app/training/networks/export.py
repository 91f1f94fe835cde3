"""Turns a PyTorch module into a `Network`, which runs without PyTorch."""

import logging
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from typing import Any

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper
from torch import Tensor, nn

from tts_app.numerics.network import Network

_OPSET, _IR_VERSION = 18, 10  # what the oldest onnxruntime that we support can read
_LARGE = 2048  # weights; a smaller tensor stays in float32
# Without VNNI, x86 adds two products of an unsigned and a signed byte in 16 bits, where 2 * 255 * 64 just fits.
_LARGEST_WEIGHT = 64
_LARGEST_EMBEDDING = 127


def export(
    module: nn.Module,
    inputs: Mapping[str, Any],
    dynamic_axes: Mapping[str, int],
    *,
    quantize: bool = False,
    keep_float: Collection[str] = (),
) -> Network:
    """`inputs` are example arrays for `forward`, by name, and `dynamic_axes` gives the axis of each that may vary.
    In the examples, those axes must be longer than 1.

    Large tensors are stored in float16, and run in float32. With `quantize`, large Linear and Embedding layers are
    stored and run in 8 bits, except those in the submodules that `keep_float` names. A quantised layer scales its
    whole input by the largest value in it, so run one sequence at a time.
    """
    module = deepcopy(module).cpu().eval()
    if quantize:
        _quantize(module, {layer for name in keep_float for layer in module.get_submodule(name).modules()})
    with _quiet():
        program = torch.onnx.export(
            module,
            kwargs={name: torch.tensor(np.asarray(value)) for name, value in inputs.items()},
            dynamic_shapes={
                name: {dynamic_axes[name]: torch.export.Dim.DYNAMIC} if name in dynamic_axes else None
                for name in inputs
            },
            opset_version=_OPSET,
            dynamo=True,
            verbose=False,
        )
    assert program
    model = program.model_proto
    model.ir_version = _IR_VERSION
    del model.graph.value_info[:]
    _remove_metadata(model)
    _store_in_float16(model.graph)
    return Network.from_bytes(model.SerializeToString())


def _quantize(module: nn.Module, kept: Collection[nn.Module]) -> None:
    for name, layer in list(module.named_modules()):
        if isinstance(layer, nn.Linear | nn.Embedding) and layer.weight.numel() >= _LARGE and layer not in kept:
            module.set_submodule(name, _Int8Linear(layer) if isinstance(layer, nn.Linear) else _Int8Embedding(layer))


class _Int8Linear(nn.Module):
    """Dynamic quantisation: the weights have a scale for each output, and the input is quantised as it arrives."""

    def __init__(self, layer: nn.Linear) -> None:
        super().__init__()
        weight = layer.weight.detach().T.contiguous()
        self.scale = nn.Buffer(weight.abs().amax(dim=0).clamp(min=1e-12) / _LARGEST_WEIGHT)
        self.weight = nn.Buffer((weight / self.scale).round().to(torch.int8))
        self.bias = layer.bias

    def forward(self, x: Tensor) -> Tensor:
        inputs, shape = (x, self.weight, self.scale, None, self.bias), (*x.shape[:-1], len(self.scale))
        return torch.onnx.ops.symbolic(
            "com.microsoft::DynamicQuantizeMatMul", inputs, dtype=x.dtype, shape=shape, version=1
        )


class _Int8Embedding(nn.Module):
    def __init__(self, layer: nn.Embedding) -> None:
        super().__init__()
        self.scale = max(float(layer.weight.detach().abs().max()), 1e-12) / _LARGEST_EMBEDDING
        self.weight = nn.Buffer((layer.weight.detach() / self.scale).round().to(torch.int8))

    def forward(self, indices: Tensor) -> Tensor:
        return nn.functional.embedding(indices, self.weight).float() * self.scale


def _store_in_float16(graph: onnx.GraphProto) -> None:
    """onnxruntime casts them back once, as it loads the graph."""
    for tensor in graph.initializer:
        values, name = numpy_helper.to_array(tensor), tensor.name
        if values.dtype == np.float32 and values.size >= _LARGE and np.abs(values).max() <= np.finfo(np.float16).max:
            tensor.CopyFrom(numpy_helper.from_array(values.astype(np.float16), f"{name}.float16"))
            graph.node.insert(0, helper.make_node("Cast", [tensor.name], [name], to=onnx.TensorProto.FLOAT))


def _remove_metadata(message: Any) -> None:
    """The exporter records stack traces, with the paths of the machine that it runs on."""
    for field, value in message.ListFields():
        if field.name in ("metadata_props", "doc_string"):
            message.ClearField(field.name)
        elif field.message_type:
            for part in [value] if hasattr(value, "ListFields") else value:
                _remove_metadata(part)


@contextmanager
def _quiet() -> Iterator[None]:
    """The exporter warns of its own deprecations, and of optional packages that are missing."""
    level = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(level)
