"""The networks learn known functions, and give them after export."""

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="the studio extra is not installed")

from tts_app.training.networks.classifier import Classifier, export_classifiers  # noqa: E402
from tts_app.training.networks.fitting import fit, muon_and_adam, reproducible  # noqa: E402
from tts_app.training.networks.layers import ConvolutionStack  # noqa: E402
from tts_app.training.networks.phrasing import PhrasingNetwork  # noqa: E402
from tts_app.training.networks.prosody import train_recurrent  # noqa: E402


@reproducible()
def test_the_stack_learns_a_known_function_of_neighbouring_steps():
    def rule(x):
        padded = torch.nn.functional.pad(x, (0, 0, 3, 3))
        return torch.column_stack([padded[:-6, 0].abs(), padded[4:-2, 1] - x[:, 2]])

    network = torch.nn.Sequential(ConvolutionStack(12, (1, 3)), torch.nn.Linear(12, 2))
    batches = torch.randn(1000, 200, 12)
    fit(muon_and_adam(network, network[0]), [batches], 1, lambda x: (network(x) - rule(x)).square().mean())
    x = torch.randn(500, 12)
    assert (network(x) - rule(x)).square().mean() < 0.02 * rule(x).var()


@reproducible()
def test_an_ensemble_learns_two_labels_a_step_and_no_sequence_sees_another():
    def example(steps):
        symbols = random.integers(1, 3, size=steps)
        padded = np.pad(symbols, 2)  # so label 0 means that the sequence has ended there
        return np.eye(3, dtype=np.float32)[symbols], np.column_stack([padded[:-4], padded[3:-1]])

    random, members = np.random.default_rng(0), [Classifier(3, 16, (1, 2), 6) for _ in range(2)]
    for member in members:
        member.fit([[example(steps) for steps in range(1, 9)] * 4] * 300, 300, 0.0)
    network = export_classifiers(members)
    for features, labels in map(example, (1, 2, 5, 6)):
        (logits,) = network.run(features=features)
        assert (logits.reshape(-1, 2, 3).argmax(axis=2) == labels).all()
        mean = sum(member(torch.tensor(features)) for member in members).detach() / 2
        np.testing.assert_allclose(logits, mean, atol=1e-4)


def test_the_recurrent_network_learns_to_look_both_ways_and_is_the_same_every_time():
    sequences = [np.eye(2)[np.random.default_rng(seed).integers(2, size=4 + seed % 5)] for seed in range(330)]
    pairs = [(np.tile(x, 8), np.column_stack([np.append(0, x[:-1, 0]), np.append(x[1:, 0], 0)])) for x in sequences]
    network = train_recurrent(pairs[30:], 16, 8, 40)
    errors = [network.run(features=x.astype(np.float32))[0] - y for x, y in pairs[:30]]
    assert np.mean(np.vstack(errors) ** 2) < 0.03  # guessing gives 0.25
    torch.rand(1)
    np.testing.assert_array_equal(train_recurrent(pairs[30:], 16, 8, 40).graph, network.graph)


@reproducible()
def test_the_exported_phrasing_network_gives_what_a_padded_batch_does():
    module, symbols = PhrasingNetwork(100, 56, 0.5).eval(), torch.randint(100, (3, 30, 5))
    lengths, network = torch.tensor([1, 7, 30]), module.export(5)
    batch = module(symbols, (torch.arange(30) < lengths[:, None])[..., None]).detach()
    for rows, wanted, length in zip(symbols, batch, lengths, strict=True):
        np.testing.assert_allclose(network.run(symbols=rows[:length].numpy())[0], wanted[:length], atol=0.01)
