"""Turns a PyTorch module into a `Network`, which runs without PyTorch."""

import logging
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from typing import Any

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper
from torch import Tensor, nn

from tts_app.numerics.network import Network
from tts_app.training.networks.quantization import LARGE, input_ranges, quantized

_OPSET, _IR_VERSION = 18, 10  # what the oldest onnxruntime that we support can read


def export(
    module: nn.Module,
    inputs: Mapping[str, Any],
    dynamic_axes: Mapping[str, int],
    *,
    quantize: bool = False,
    keep_float: Collection[str] = (),
    calibration: Iterable[Mapping[str, Any]] = (),
) -> Network:
    """`inputs` are example arrays for `forward`, by name, and `dynamic_axes` gives the axis of each that may vary.
    In the examples, those axes must be longer than 1.

    Large tensors are stored in float16, and run in float32. With `quantize`, large Linear and Embedding layers are
    stored and run in 8 bits, except those in the submodules that `keep_float` names. A quantised layer scales its
    whole input by the largest value in it, so run one sequence at a time. ResidualBlocks run faster with fixed scales,
    for which `calibration` must have inputs of every kind that the network will meet.
    """
    module = deepcopy(module).cpu().eval()
    if quantize:
        ranges = input_ranges(module, map(_tensors, calibration))
        module = quantized(module, [module.get_submodule(name) for name in keep_float], ranges)
    with _quiet():
        program = torch.onnx.export(
            module,
            kwargs=_tensors(inputs),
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


def _tensors(inputs: Mapping[str, Any]) -> dict[str, Tensor]:
    return {name: torch.tensor(np.asarray(value)) for name, value in inputs.items()}


def _store_in_float16(graph: onnx.GraphProto) -> None:
    """onnxruntime casts them back once, as it loads the graph."""
    for tensor in graph.initializer:
        values, name = numpy_helper.to_array(tensor), tensor.name
        if values.dtype == np.float32 and values.size >= LARGE and np.abs(values).max() <= np.finfo(np.float16).max:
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
