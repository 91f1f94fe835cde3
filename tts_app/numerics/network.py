"""Runs neural networks, and matrix products, with onnxruntime. `training/networks/` defines the networks.

Everything runs on the caller's thread. Shared among threads, such small products are five times slower on a busy
machine, and their last bits depend on the number of cores.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tts_app.core.arrays import Floats
from tts_app.core.errors import TTSError
from tts_app.core.npz import stored

# Unless this is set before it is imported, onnxruntime stores an identifier and reports its use to Microsoft.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

_FATAL = 4  # the only log level that onnxruntime prints; errors reach us as exceptions
_EXTERNAL_DATA_KEY = b"location"  # under which a tensor names the file that holds its values
# The ONNX graphs  g (float[] a, float[] b) => (float[] c)  with  c = MatMul(a, b)  and with  c = Exp(MatMul(a, b))
_SIGNATURE = (
    b"\x12\x01gZ\t\n\x01a\x12\x04\n\x02\x08\x01Z\t\n\x01b\x12\x04\n\x02\x08\x01b\t\n\x01c\x12\x04\n\x02\x08\x01"
)
_MATMUL = b'\x08\n:7\n\x11\n\x01a\n\x01b\x12\x01c"\x06MatMul%bB\x02\x10\x12' % _SIGNATURE
_EXP_MATMUL = (
    b'\x08\n:D\n\x11\n\x01a\n\x01b\x12\x01d"\x06MatMul\n\x0b\n\x01d\x12\x01c"\x03Exp%bB\x02\x10\x12' % _SIGNATURE
)


@stored(graph="graph")
@dataclass(frozen=True, eq=False)
class Network:
    """An ONNX graph with its weights. It can be pickled, and threads may share it."""

    graph: NDArray[np.uint8]

    @classmethod
    def from_bytes(cls, graph: bytes) -> "Network":
        return cls(np.frombuffer(graph, np.uint8))

    def __post_init__(self) -> None:
        self._session  # noqa: B018 (a damaged graph raises ValueError now, as its file is read)

    def __getstate__(self) -> dict[str, Any]:
        return {"graph": self.graph}

    @cached_property
    def _session(self) -> Any:
        return _open_session(self.graph.tobytes())

    @cached_property
    def input_names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self._session.get_inputs())

    def run(self, **inputs: NDArray[Any]) -> list[Floats]:
        """The outputs. Each input must have the type that it had when the network was exported."""
        try:
            return self._session.run(None, inputs)
        except Exception as error:  # onnxruntime's errors have no base class of their own
            raise TTSError("network-failed", reason=error) from error

    def check(self, shapes: Sequence[tuple[int, ...]], **inputs: NDArray[Any]) -> None:
        """Raises ValueError unless these inputs give finite outputs of these shapes. For a model's `__post_init__`."""
        try:
            outputs = self.run(**inputs)
        except TTSError as error:
            raise ValueError(error.__cause__) from error
        if [np.shape(each) for each in outputs] != list(shapes) or not all(np.isfinite(x).all() for x in outputs):
            raise ValueError("its network gives the wrong outputs")


def matmul(a: Floats, b: Floats) -> Floats:
    """a @ b in float32, on one thread, whatever the process's BLAS settings are."""
    return _run_product(_MATMUL, a, b)


def exp_matmul(a: Floats, b: Floats) -> Floats:
    """exp(matmul(a, b)). onnxruntime's exponential is several times quicker than numpy's."""
    return _run_product(_EXP_MATMUL, a, b)


def _run_product(graph: bytes, a: Floats, b: Floats) -> Floats:
    return _shared_session(graph).run(["c"], {"a": np.asarray(a, np.float32), "b": np.asarray(b, np.float32)})[0]


@cache
def _shared_session(graph: bytes) -> Any:
    return _open_session(graph)


def _open_session(graph: bytes) -> Any:
    import onnxruntime

    if _EXTERNAL_DATA_KEY in graph:
        raise ValueError("its network refers to another file")
    onnxruntime.disable_telemetry_events()  # for Windows' event tracing, which ignores the variable
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1  # so there is no pool of spinning threads
    options.log_severity_level = _FATAL
    options.enable_mem_pattern = False  # it would keep a pattern for every length of input
    options.add_session_config_entry("session.load_model_format", "ONNX")
    try:
        return onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"], enable_fallback=False)
    except Exception as error:
        raise ValueError(error) from error
