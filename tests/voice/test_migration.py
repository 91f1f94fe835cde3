"""The graphs that stand for format 1's networks, against that format's own formulas."""

import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from tts_app import Synthesizer, TTSError
from tts_app.acoustic.features import FEATURE_VALUES
from tts_app.numerics.network import Network
from tts_app.voice.migration import migrate_acoustic, migrate_prosody

VOICES = Path(__file__).parents[1] / "fixtures" / "format-1" / "voices"


def arrays(voice, file):
    with np.load(VOICES / voice / file) as stored:
        return dict(stored)


def randomised(stored, prefix):
    """The fixtures' networks were barely trained, so their own weights would hide a mistake."""
    random = np.random.default_rng(0)
    weights = {key: x for key, x in stored.items() if key.startswith(prefix) and x.ndim > 1}
    return stored | {key: random.normal(0, 0.1, x.shape).astype(np.float32) for key, x in weights.items()}


@pytest.mark.parametrize("frames", [2, 6, 80])
def test_the_postfilter(frames):
    stored, random = randomised(arrays("hmm-network", "acoustic.npz"), "refiner/"), np.random.default_rng(frames)
    old = {key.removeprefix("refiner/"): value for key, value in stored.items() if key.startswith("refiner/")}
    track, timing = (random.standard_normal((frames, size), np.float32) for size in (40, 6))
    contexts, state = random.integers(FEATURE_VALUES, size=(30, 12)), np.sort(random.integers(30, size=frames))

    scaled = (np.hstack([track, np.eye(10)[state % 10], timing]) - old["clues/mean"]) / old["clues/spread"]
    one_hot = [np.eye(size)[column] for size, column in zip(FEATURE_VALUES, contexts[state[::2]].T, strict=True)]
    x = np.hstack([scaled.clip(-3, 3).reshape(-1, 112), *one_hot]) @ old["entry"]
    for d, kernel, bias in zip(*(old[f"network/{key}"] for key in ("dilations", "kernels", "biases")), strict=True):
        wide = np.pad(x, ((d, d), (0, 0)))
        x = x + np.maximum(np.hstack([wide[: -2 * d], x, wide[2 * d :]]) @ kernel + bias, 0)
    y = (x @ old["network/output"] + old["network/output_bias"]).reshape(-1, 44)
    y = y * old["outputs/spread"] + old["outputs/mean"]
    cepstrum = old["contrast/centre"] + (track + y[:, :40] - old["contrast/centre"]) * old["contrast/gain"]

    new = migrate_acoustic(stored)
    (found,) = Network(new.pop("network/graph")).run(track=track, contexts=contexts, state=state, timing=timing)
    np.testing.assert_allclose(found, np.column_stack([cepstrum, y[:, -1], y[:, 40:43]]), atol=1e-3)
    assert new.keys() == {key for key in stored if not key.startswith("refiner/")}


def test_a_voice_with_no_postfilter_gains_no_network():
    stored = arrays("hmm", "acoustic.npz")
    assert migrate_acoustic(stored).keys() == stored.keys()


@pytest.mark.parametrize("steps", [1, 2, 25])
def test_the_recurrent_network(steps):
    stored = randomised(arrays("units", "prosody.npz"), "network/recurrent/")
    entry, into, loop, output = (stored[f"network/recurrent/{key}"] for key in ("entry", "into", "loop", "output"))
    x = np.random.default_rng(steps).standard_normal((steps, len(entry)), np.float32)
    hidden, memory = np.maximum(x @ entry, 0), np.zeros((2, steps + 1, loop.shape[-1]))
    for t in range(steps):
        memory[0, t] = np.tanh(hidden[t] @ into[0] + memory[0, t - 1] @ loop[0])
        memory[1, -2 - t] = np.tanh(hidden[-1 - t] @ into[1] + memory[1, -1 - t] @ loop[1])
    (found,) = Network(migrate_prosody(stored)["network/recurrent/graph"]).run(features=x)
    np.testing.assert_allclose(found, np.hstack([hidden, *memory[:, :-1]]) @ output, atol=1e-4)


@pytest.mark.parametrize("key", ["entry", "into", "loop", "output"])
@pytest.mark.parametrize("damage", [lambda x: x[:-1], lambda x: x.ravel()[0], lambda x: x * np.nan])
def test_damaged_weights_are_reported_as_the_voice_loads(key, damage, tmp_path):
    folder, stored = shutil.copytree(VOICES / "units", tmp_path / "voice"), arrays("units", "prosody.npz")
    key = f"network/recurrent/{key}"
    np.savez(folder / "prosody.npz", **stored | {key: damage(stored[key])})
    manifest = json.loads((folder / "voice.json").read_bytes())
    manifest["sha256"]["prosody.npz"] = hashlib.sha256((folder / "prosody.npz").read_bytes()).hexdigest()
    (folder / "voice.json").write_text(json.dumps(manifest))
    with pytest.raises(TTSError) as caught:
        Synthesizer(folder)
    assert caught.value.code == "voice-file-damaged"
