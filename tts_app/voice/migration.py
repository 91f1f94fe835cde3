"""Turns the arrays of a format 1 voice into those of format 2, which plan and sound the same.

Format 1 clipped each pause of Eq 4 to a range, took it to the rate with one Gamma for all pauses, and then multiplied
it by a calibration curve. Format 2 has the product of these as one curve for each kind and type of pause.

Format 1 stored only a network's weights. The graphs here are its two networks, with their sizes as it fixed them.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from tts_app.core.arrays import Floats
from tts_app.core.plan import PAUSING_BREAKS
from tts_app.core.rate import FASTEST
from tts_app.numerics.network import Network
from tts_app.numerics.tree import Forest
from tts_app.prosody.speaking_rate import clip_sr

_PAUSE_RANGES = ((0.06, 0.15), (0.18, 0.35), (0.45, 0.8))  # seconds, of B2-2, B3 and B4
_FOREST_KEYS = ("feature", "mask", "child", "leaf")
_RECURRENT, _POSTFILTER = "network/recurrent/", "refiner/"
_CONTEXT_OFFSETS = "0, 25, 50, 75, 112, 149, 186, 192, 198, 204, 212, 220"  # of the 12 one-hot features


def migrate_prosody(old: Mapping[str, Any]) -> dict[str, Any]:
    forest = Forest(*(old[f"junctures/forest/{key}"] for key in _FOREST_KEYS))
    leaf_means, leaf_factor = old["junctures/pause_shape"] * old["junctures/pause_scale"], np.ones(forest.leaf_count)
    rates, log_means = old["calibration/rates"], []
    for kind, limits in zip(PAUSING_BREAKS, _PAUSE_RANGES, strict=True):
        leaves = forest.leaves_of(kind)
        clipped = np.clip(leaf_means[leaves], *limits)
        middle = np.sqrt(clipped.min() * clipped.max())
        leaf_factor[leaves] = clipped / middle
        log_means.append(np.log(_eq_14(old, middle, rates)))
    log_mean = old["calibration/log_length"][:, None] + log_means
    pauses = {
        "rates": np.append(rates, FASTEST),  # they ended at 20, and from there a pause shrinks as a syllable does
        "threshold": _extended(old["calibration/pausing"][0]),
        "b3_threshold": _extended(old["calibration/long"]),
        "log_mean": _extended(log_mean, np.log(rates[-1] / FASTEST)),
        "leaf_factor": leaf_factor,
        **{f"forest/{key}": getattr(forest, key) for key in _FOREST_KEYS},
    }
    network = {f"{_RECURRENT}graph": _recurrent(old).graph} if f"{_RECURRENT}entry" in old else {}
    return _without(_RECURRENT, old) | network | {f"pauses/{key}": values for key, values in pauses.items()}


def _eq_14(old: Mapping[str, Any], seconds: float, rates: Floats) -> Floats:
    """A pause at the same quantile of each rate's Gamma."""
    (shape, scale), exponents = old["rate_normalizer/pause_gamma"], old["rate_normalizer/pause_exponents"]
    shape_growth, mean_growth = (clip_sr(1 / rates) / old["rate_normalizer/reference"]) ** exponents[:, None]
    upper_tail = special.gammaincc(shape, seconds / scale)
    return special.gammainccinv(shape * shape_growth, upper_tail) * scale * mean_growth / shape_growth


def _extended(curves: Floats, step: float = 0.0) -> Floats:
    return np.concatenate([curves, curves[..., -1:] + step], axis=-1)


def _recurrent(old: Mapping[str, Any]) -> Network:
    entry, into, loop, output = (old[f"{_RECURRENT}{key}"] for key in ("entry", "into", "loop", "output"))
    _, _, memory = loop.shape
    graph = f"""(float[steps, inputs] features) => (float[steps, outputs] result)
        <int64[1] one = {{1}}> {{
        projected = MatMul(features, entry)
        hidden = Relu(projected)
        batch = Unsqueeze(hidden, one)
        both = RNN<direction = "bidirectional", hidden_size = {memory}>(batch, into, loop)
        memory = Flatten(both)
        joined = Concat<axis = 1>(hidden, memory)
        result = MatMul(joined, output)
    }}"""
    return _network(graph, entry=entry, into=into.mT, loop=loop.mT, output=output)


def migrate_acoustic(old: Mapping[str, Any]) -> dict[str, Any]:
    if f"{_POSTFILTER}entry" not in old:
        return dict(old)
    arrays = {key.removeprefix(_POSTFILTER): old[key] for key in old if key.startswith(_POSTFILTER)}
    return _without(_POSTFILTER, old) | {"network/graph": _postfilter(arrays).graph}


def _postfilter(old: Mapping[str, Any]) -> Network:
    """Each step takes two frames' standardised features and the first one's context, and corrects both frames.

    The outputs' standardisation and the variance scaling are linear, so they become part of the last layer.
    """
    gain, centre = np.pad(old["contrast/gain"], (0, 4), constant_values=1), np.pad(old["contrast/centre"], (0, 4))
    order = np.r_[:40, 43, 40:43]  # voicing was last
    scale, shift = old["outputs/spread"] * gain, (old["outputs/mean"] - centre) * gain + centre
    output = (old["network/output"].reshape(-1, 2, 44) * scale)[..., order].reshape(-1, 88)
    output_bias = (old["network/output_bias"].reshape(2, 44) * scale + shift)[:, order].ravel()
    weights: dict[str, Floats] = {}
    layers = ""
    dilations, kernels, biases = (old[f"network/{key}"] for key in ("dilations", "kernels", "biases"))
    for i, (d, kernel, bias) in enumerate(zip(map(int, dilations), kernels, biases, strict=True)):
        weights |= {f"kernel{i}": kernel.reshape(3, -1, len(bias)).T, f"bias{i}": bias}
        layers += f"""
        sum{i} = Conv<dilations = [{d}], pads = [{d}, {d}]>(x{i}, kernel{i}, bias{i})
        added{i} = Relu(sum{i})
        x{i + 1} = Add(x{i}, added{i})"""
    graph = f"""(float[frames, 40] track, int64[states, 12] contexts, int64[frames] state, float[frames, 6] timing)
        => (float[frames, 44] result)
        <int64[1] zero = {{0}}, int64[1] one = {{1}}, int64 first = {{0}}, int64 ten = {{10}},
         float low = {{-3}}, float high = {{3}}, int64[2] pairs = {{-1, 2}}, int64[2] by_step = {{-1, 112}},
         int64[2] by_frame = {{-1, 44}}, int64[12] offsets = {{{_CONTEXT_OFFSETS}}}> {{
        place = Mod(state, ten)
        one_hot = Gather(identity, place)
        features = Concat<axis = 1>(track, one_hot, timing)
        centred = Sub(features, mean)
        scaled = Div(centred, spread)
        clipped = Clip(scaled, low, high)
        stacked = Reshape(clipped, by_step)
        state_pairs = Reshape(state, pairs)
        step_state = Gather<axis = 1>(state_pairs, first)
        rows = Add(contexts, offsets)
        embedded = Gather(embeddings, rows)
        state_context = ReduceSum<keepdims = 0>(embedded, one)
        context = Gather(state_context, step_state)
        entered = Gemm(stacked, entry, context)
        channels = Transpose(entered)
        x0 = Unsqueeze(channels, zero) {layers}
        hidden = Squeeze(x{len(dilations)}, zero)
        steps = Gemm<transA = 1>(hidden, output, output_bias)
        correction = Reshape(steps, by_frame)
        result = Gemm(track, gain, correction)
    }}"""
    weights |= {"mean": old["clues/mean"], "spread": old["clues/spread"], "identity": np.eye(10)}
    weights |= {"entry": old["entry"][:112], "embeddings": old["entry"][112:], "gain": np.diag(gain)[:40]}
    return _network(graph, output=output, output_bias=output_bias, **weights)


def _network(graph: str, **weights: Floats) -> Network:
    """From ONNX's text format."""
    from onnx import numpy_helper, parser

    model = parser.parse_model(f'<ir_version: 10, opset_import: ["" : 18]> migrated {graph}')
    model.graph.initializer.extend(numpy_helper.from_array(x.astype(np.float32), name) for name, x in weights.items())
    return Network.from_bytes(model.SerializeToString())


def _without(prefix: str, arrays: Mapping[str, Any]) -> dict[str, Any]:
    return {key: arrays[key] for key in arrays if not key.startswith(prefix)}
