import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import onnx
import pytest

from tts_app.core.errors import TTSError
from tts_app.core.npz import pack, unpack
from tts_app.numerics.network import Network, exp_matmul, matmul

X = np.array([[1, 2], [3, 4]], np.float32)


@pytest.fixture
def model():
    header = '<ir_version: 10, opset_import: ["" : 18]>'
    return onnx.parser.parse_model(
        header + "g (float[N, 2] x) => (float[N] y) <float[2] w = {1, 10}> {y = MatMul(x, w)}"
    )


def test_a_network_can_be_stored_pickled_and_shared_among_threads(model):
    network = Network.from_bytes(model.SerializeToString())
    for copy in (unpack(Network, pack(network)), pickle.loads(pickle.dumps(network))):
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(lambda i, copy=copy: copy.run(x=X * i)[0].tolist(), range(50)))
        assert found == [[21 * i, 43 * i] for i in range(50)] and copy.input_names == ("x",)


def test_a_damaged_graph_is_refused_at_once_and_silently(model, capfd):
    data = model.SerializeToString()
    for damaged in (b"", b"not a graph", data[:-30], data.replace(b"MatMul", b"Matmul")):
        with pytest.raises(ValueError):
            Network.from_bytes(damaged)
    assert capfd.readouterr() == ("", "")


def test_a_graph_cannot_read_a_file(model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    weights = model.graph.initializer[0]
    weights.CopyFrom(onnx.numpy_helper.from_array(X[0], weights.name))
    onnx.save(model, "model.onnx", save_as_external_data=True, location="weights", size_threshold=0)
    with pytest.raises(ValueError, match="another file"):
        Network.from_bytes((tmp_path / "model.onnx").read_bytes())


def test_a_graph_that_does_not_fit_its_model_gives_our_errors(model, capfd):
    network = Network.from_bytes(model.SerializeToString())
    network.check([(2,)], x=X)
    for shapes, inputs in (([(3,)], {"x": X}), ([(2,)], {"z": X}), ([(2,)], {"x": X * np.inf})):
        with pytest.raises(ValueError):
            network.check(shapes, **inputs)
    with pytest.raises(TTSError) as caught:
        network.run(x=X[:, :1])
    assert caught.value.code == "network-failed" and "\n" not in str(caught.value)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("rows", [0, 1, 250])
def test_matmul_equals_numpys(rows):
    random = np.random.default_rng(0)
    a, b = random.normal(size=(rows, 120))[:, ::2], random.normal(size=(385, 60)).T
    assert matmul(a, b).dtype == np.float32
    np.testing.assert_allclose(matmul(a, b), a @ b, atol=1e-4)
    np.testing.assert_allclose(exp_matmul(a, b), np.exp(a @ b), rtol=1e-4)


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_onnxruntime_starts_no_thread_and_stores_no_identifier(tmp_path):
    program = (
        "import os; from tts_app.numerics.network import matmul; before = os.listdir('/proc/self/task');"
        "matmul([[1] * 500] * 500, [[1] * 500] * 500); assert os.listdir('/proc/self/task') == before"
    )
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("ORT_", "XDG_"))}
    subprocess.run([sys.executable, "-c", program], env=inherited | {"HOME": str(tmp_path)}, check=True)
    assert not list(tmp_path.iterdir())
