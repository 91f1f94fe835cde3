"""The acoustic network's training, on sound that the vocoder made from known parameters."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile

from tests.support import PROSE, needs_studio
from tts_app.acoustic.features import state_features
from tts_app.acoustic.layout import Layout, energy_gain
from tts_app.analysis.pitch_marks import pitch_marks
from tts_app.core.frames import HOP, KNOTS, SAMPLE_RATE, Frames
from tts_app.core.npz import pack, unpack
from tts_app.core.plan import Break
from tts_app.training.acoustic import Example, recorded_phrases
from tts_app.vocoder import LEAD, Vocoder, source_pitches

pytestmark = needs_studio
NOISE = -35.0  # dB, in every band


@pytest.fixture(scope="module")
def hmms(voice):
    return replace(voice.acoustic, network=None)


@pytest.fixture(scope="module")
def corpus(synthesizer, hmms, tmp_path_factory):
    """The HMMs' own output, but with almost no noise, and with one coefficient made to follow the pitch."""
    from tts_app.training.acoustic_network import NetworkCorpus

    rng, folder = np.random.default_rng(0), tmp_path_factory.mktemp("audio")
    syllables, examples, audio = synthesizer.plan(PROSE).syllables, [], []
    for number, start in enumerate(rng.integers(len(syllables) - 3, size=110)):
        readings, breaks = [s.pinyin for s in syllables[start : start + 3]], np.full(3, Break.B1)
        features, pitch = state_features(readings, breaks, np.arange(3) == 2), rng.normal([5.3, 0, 0, 0], 0.1, (3, 4))
        pitch[:, 1:] /= 4
        layout = Layout.of(readings, features, hmms.durations(features, np.full(3, 38)), pitch)
        cepstrum, aperiodicity, voiced, _ = hmms.generate(layout)
        cepstrum[:, 3] += 4 * (layout.log_f0 - 5.3)
        cepstrum[:, 0] += energy_gain(cepstrum, layout.bounds, -24)
        frames = Frames(np.exp(layout.log_f0) * voiced, cepstrum, np.full_like(aperiodicity, NOISE))
        examples.append(Example(frames, readings, breaks, layout.bounds, pitch))
        audio.append((folder / f"{number}.wav", 1.0))
        soundfile.write(audio[-1][0], np.pad(Vocoder().render(frames)[LEAD:], (0, LEAD)), SAMPLE_RATE, "FLOAT")
    return NetworkCorpus(hmms.spectrum, examples[10:], audio[10:]), examples[:10]


def fit(hmms, corpora, steps, cache):
    from tts_app.training.acoustic_network import NetworkTraining, fit_network
    from tts_app.training.networks.acoustic_trainer import Schedule
    from tts_app.training.runner import Runner

    training = NetworkTraining(Schedule(*steps))
    return replace(hmms, network=fit_network(hmms, corpora, training, Runner(cache, jobs=1), "key"))


def test_the_network_learns_what_the_hmms_cannot_see_and_the_noise_that_only_the_sound_shows(hmms, corpus, tmp_path):
    trained = fit(hmms, corpus[:1], (110, 50, 0), tmp_path)
    phrases = list(recorded_phrases(hmms.spectrum, corpus[1]))
    made = [trained.generate(layout) for layout, _ in phrases]
    voiced = np.concatenate([frames.f0 > 0 for _, frames in phrases])
    assert (np.concatenate([each.voiced for each in made]) == voiced).mean() > 0.9

    def third_coefficient(layout, shift):
        return trained.generate(replace(layout, log_f0=layout.log_f0 + shift)).cepstrum[:, 3].mean()

    slopes = [(third_coefficient(layout, 0.05) - third_coefficient(layout, -0.05)) / 0.1 for layout, _ in phrases]
    assert 3 < np.mean(slopes) < 6.5  # 4, and then sharpened

    noise = np.concatenate([each.excitation[:, 0, KNOTS.index(3000)] for each in made])[voiced]
    assert np.median(noise) * 20 / np.log(10) < -20  # untrained, it is -11

    stored = unpack(type(trained), pack(trained))
    np.testing.assert_array_equal(stored.generate(phrases[0][0]).cepstrum, made[0].cepstrum)


def test_a_stopped_run_resumes_and_gives_the_same_network(hmms, corpus, tmp_path, monkeypatch, capsys):
    from tts_app.training.networks.acoustic_trainer import AcousticTrainer

    own = replace(corpus[0], examples=corpus[0].examples[:12])
    corpora, step, taken = [own, replace(own, audio=())], AcousticTrainer.step, []

    def stopping_once(*arguments):
        taken.append(arguments[1])
        if len(taken) == 8:
            raise KeyboardInterrupt
        return step(*arguments)

    monkeypatch.setattr("tts_app.training.acoustic_network.CHECKPOINT_STEPS", 3)
    whole = fit(hmms, corpora, (2, 2, 6), tmp_path / "whole")
    monkeypatch.setattr(AcousticTrainer, "step", stopping_once)
    with pytest.raises(KeyboardInterrupt):
        fit(hmms, corpora, (2, 2, 6), tmp_path / "stopped")
    resumed = fit(hmms, corpora, (2, 2, 6), tmp_path / "stopped")
    assert len(taken) == 8 + 4 and "resuming after step 6 of 10" in capsys.readouterr().err
    assert resumed.network.graph.tobytes() == whole.network.graph.tobytes()


def test_only_fast_changes_in_the_low_harmonics_are_flutter():
    import torch

    from tts_app.training.networks.acoustic import Filters
    from tts_app.training.networks.acoustic_trainer import flutter

    frames = torch.arange(50)

    def of(level=0, row=2, hertz=500, radians_a_frame=0, voicing=1.0):
        cepstrum, excitation = torch.zeros(1, 50, 40), torch.zeros(1, 50, 4, len(KNOTS))
        cepstrum[0, :, 0], excitation[0, :, row, KNOTS.index(hertz)] = level, radians_a_frame * frames
        return flutter(Filters(cepstrum, torch.full((1, 50, 1), voicing), excitation.flatten(2)))

    assert of(radians_a_frame=2) > of(radians_a_frame=-0.5) > 0
    assert of(radians_a_frame=0.1) == of(hertz=3000, radians_a_frame=2) == of(row=1, radians_a_frame=2) == 0
    assert of(level=0.5 * (frames % 2)) > of(level=0.5 * frames) == 0
    assert of(level=0.5 * (frames % 2), radians_a_frame=2, voicing=0.0) == 0


def test_the_network_speaks_as_it_trains_but_for_its_sharper_formants(synthesizer, hmms):
    import torch

    from tts_app.acoustic.network import network_inputs, run_network
    from tts_app.training.acoustic_network import export_network
    from tts_app.training.networks.acoustic import AcousticNetwork

    layout = hmms.layout(synthesizer.plan("他们在哪儿玩儿").syllables, np.full(5, 48))
    inputs, rng = network_inputs(hmms.spectrum, layout), np.random.default_rng(0)
    torch.manual_seed(0)
    network = AcousticNetwork(hmms.spectrum.mean, inputs["timing"], rng.normal(1, 0.5, (50, 40))).eval()
    torch.nn.init.normal_(network.output.weight, std=0.1)
    torch.nn.init.zeros_(network.timing_entry.weight[:, -2:])  # of the noise, which training draws anew
    means, contexts, state, timing = (torch.tensor(each)[None] for each in inputs.values())
    with torch.no_grad():
        trained = network.on_batch(means, contexts, torch.zeros(1, 50).long(), torch.ones(1, 50).bool(), state, timing)
        spoken = network(means[0], contexts[0], state[0], timing[0])
    mean, gain = network.cepstrum.mean, 1 + torch.tensor([0, 0, *[0.2] * 38]) * trained.voicing
    expected = mean + gain * (trained.cepstrum - mean), trained.voicing, trained.excitation
    cepstrum, voicing, _, excitation = run_network(export_network(network, hmms), hmms.spectrum, layout)
    for exact, rounded, wanted in zip(spoken, (cepstrum, voicing, excitation), expected, strict=True):
        np.testing.assert_allclose(exact, wanted[0], atol=1e-4)
        assert np.std(rounded.ravel() - exact[: len(rounded)].numpy().ravel()) < 0.05 * exact.std()


def test_the_vocoder_in_pytorch_gives_the_samples_of_the_one_that_speaks(synthesizer, voice):
    import torch

    from tts_app.training.networks.vocoder import DifferentiableVocoder, Pulses

    frames = voice.acoustic.frames(synthesizer.plan("我们明年").syllables, np.full(4, 40))
    frames = replace(frames, f0=np.full(len(frames), 187.0))
    marks = np.arange(0, len(frames) * HOP, SAMPLE_RATE / 187)
    pulses = marks.astype(np.float32), source_pitches(np.full(len(marks), 187.0)), marks >= 0
    cepstrum, excitation, voiced, start, *pulses = (
        torch.tensor(np.array([each])) for each in (frames.cepstrum, frames.excitation, frames.f0 > 0, [0], *pulses)
    )
    found = DifferentiableVocoder()(cepstrum, excitation.flatten(2), voiced, Pulses(*pulses), start)
    np.testing.assert_allclose(found[0], Vocoder().render(frames), atol=1e-3)


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("hertz", [105, 220])
def test_pitch_marks_are_found_from_a_rough_f0(hmms, synthesizer, hertz, polarity):
    frames = hmms.frames(synthesizer.plan("妈妈也来").syllables, np.full(4, 50))
    frames = replace(frames, f0=np.full(len(frames), float(hertz)))
    rough = frames.f0 * (1 + 0.03 * np.sin(np.arange(len(frames)) / 9))
    marks, found = pitch_marks(polarity * Vocoder().render(frames)[LEAD:], frames, rough)
    periods = marks[5:-5] * hertz / SAMPLE_RATE
    assert found == polarity and np.allclose(np.diff(periods), 1, atol=0.1)
    assert np.median(np.abs(periods - np.rint(periods))) < 0.12
