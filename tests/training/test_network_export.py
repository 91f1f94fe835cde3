import logging
import pickle
from pathlib import Path

import numpy as np
import onnx
import pytest

torch = pytest.importorskip("torch", reason="the studio extra is not installed")

from tts_app.training.networks.export import export  # noqa: E402
from tts_app.training.networks.layers import ConvolutionStack, ResidualBlocks  # noqa: E402


class Tagger(torch.nn.Module):
    def __init__(self):
        super().__init__()
        torch.manual_seed(0)
        self.embedding, self.entry = torch.nn.Embedding(300, 64), torch.nn.Linear(40, 64, bias=False)
        self.stack, self.output = ConvolutionStack(64, (1, 4), dropout=0.5), torch.nn.Linear(64, 50)

    def forward(self, symbols, values):
        hidden = self.stack(self.embedding(symbols) + self.entry(values))
        return self.output(hidden), hidden


def inputs(steps):
    random = np.random.default_rng(steps)
    return {"symbols": random.integers(300, size=steps), "values": random.standard_normal((steps, 40), np.float32)}


def exported(**options):
    return export(Tagger(), inputs(20), {"symbols": 0, "values": 0}, **options)


def relative_error(network, steps):
    with torch.no_grad():
        wanted = Tagger().eval()(**{name: torch.tensor(values) for name, values in inputs(steps).items()})
    pairs = zip(network.run(**inputs(steps)), (each.numpy() for each in wanted), strict=True)
    return max(np.linalg.norm(found - each) / np.linalg.norm(each) for found, each in pairs)


def test_a_network_gives_what_its_module_does_at_any_length_and_says_nothing_of_this_machine(capfd, recwarn):
    network = exported()
    assert capfd.readouterr() == ("", "") and not recwarn and logging.root.isEnabledFor(logging.WARNING)
    assert network.input_names == ("symbols", "values")
    assert all(relative_error(pickle.loads(pickle.dumps(network)), steps) < 1e-3 for steps in (1, 2, 3, 9, 300))
    assert network.graph.size < 2.2 * sum(each.numel() for each in Tagger().parameters())
    for private in (Path(__file__).name, ".py", "site-packages"):
        assert private.encode() not in network.graph.tobytes()


def test_quantised_layers_are_close_and_cannot_overflow_16_bits():
    network = exported(quantize=True, keep_float=["output"])
    assert all(1e-3 < relative_error(network, steps) < 0.03 for steps in (1, 2, 300))
    tensors = onnx.load_from_string(network.graph.tobytes()).graph.initializer
    arrays = list(map(onnx.numpy_helper.to_array, tensors))
    largest = sorted((each.shape, np.abs(each).max()) for each in arrays if each.dtype == np.int8)
    assert largest == [((40, 64), 64), ((192, 64), 64), ((192, 64), 64), ((300, 64), 127)]


class Blocks(torch.nn.Module):
    def __init__(self):
        super().__init__()
        torch.manual_seed(0)
        self.blocks = ResidualBlocks(40, (1, 4))

    def forward(self, values):
        return self.blocks(values, None) - values


@pytest.mark.parametrize(("phrases", "operator"), [(0, "DynamicQuantizeMatMul"), (5, "QLinearConv")])
def test_residual_blocks_are_close_in_8_bits_with_fixed_scales_or_without(phrases, operator):
    example, *calibration = ({"values": inputs(50 + i)["values"]} for i in range(1 + phrases))
    network = export(Blocks(), example, {"values": 0}, quantize=True, calibration=calibration)
    assert operator in {node.op_type for node in onnx.load_from_string(network.graph.tobytes()).graph.node}
    for steps in (1, 2, 3, 300):
        values = inputs(steps)["values"]
        (found,), wanted = network.run(values=values), Blocks()(torch.tensor(values)).detach().numpy()
        assert 1e-3 < np.linalg.norm(found - wanted) / np.linalg.norm(wanted) < 0.03


def test_the_stack_is_residual_dilated_convolution_and_ignores_padding():
    stack, x = ConvolutionStack(5, (1, 3, 8)), torch.randn(7, 5)
    wanted = x.T
    for d, layer in zip((1, 3, 8), stack.layers, strict=True):
        kernel = layer.weight.reshape(5, 3, 5).transpose(1, 2)
        wanted = wanted + torch.conv1d(wanted, kernel, layer.bias, padding=d, dilation=d).relu()
    padded = stack(torch.cat([x, torch.randn(4, 5)])[None], torch.arange(11)[None, :, None] < 7)
    assert torch.allclose(stack(x), wanted.T, atol=1e-5) and torch.allclose(padded[0, :7], wanted.T, atol=1e-5)
