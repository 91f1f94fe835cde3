"""Builds a small voice of recorded syllables from the shipped voice's speech, and uses it as any other."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from tests.support import PARAGRAPH, PROSE, needs_studio, run_here, write_table
from tts_app import Synthesizer, TTSError, analyze, decode, encode
from tts_app.acoustic.units import MISSING
from tts_app.core.inventory import sound_of
from tts_app.core.plan import rate_of
from tts_app.prosody.words import word_patterns
from tts_app.voice.voice import Voice

pytestmark = needs_studio

CHARACTERS = list("老师他妈小张经理今天周末想下午去")
TEXTS = ["{}{}{}{}，{}{}{}{}。".format(*row) for row in np.random.default_rng(0).choice(CHARACTERS, (44, 8))]
TRAINED_ON = 40


@pytest.fixture(scope="module")
def corpus(tmp_path_factory, synthesizer):
    folder = tmp_path_factory.mktemp("corpus")
    for i, text in enumerate(TEXTS):
        samples = np.pad(synthesizer.say(text, 4.5 + i % 3 / 2).samples, 3000)
        soundfile.write(folder / f"{i}.wav", samples + np.random.default_rng(i).normal(0, 1e-4, len(samples)), 24000)
    write_table(folder, [f"{i}.wav\tme\t{'train' if i < TRAINED_ON else 'test'}\t{t}" for i, t in enumerate(TEXTS)])
    return folder


@pytest.fixture(scope="module")
def options(tmp_path_factory):
    return "--cache", tmp_path_factory.mktemp("cache"), "--jobs", 1


@pytest.fixture(scope="module")
def folder(tmp_path_factory, corpus, options):
    made = tmp_path_factory.mktemp("voices") / "units"
    result = run_here("train", "--units", corpus, "-o", made, *options)
    assert result.returncode == 0, result.stderr
    return made


@pytest.fixture(scope="module")
def tts(folder):
    return Synthesizer(folder)


def chosen(voice, syllables):
    layout = voice.acoustic.layout(syllables, np.array([round(200 * s.duration) for s in syllables]))
    return voice.units.choose(syllables, layout, voice.acoustic.generate(layout).cepstrum, word_patterns(syllables))


def test_a_syllable_falls_back_to_another_tone_and_then_to_the_hmms(folder, tts):
    voice = Voice.load(folder)
    own, other_tone, missing = chosen(voice, tts.plan("天骂光").syllables)
    sounds = voice.units.database.sounds
    assert [tuple(sounds[unit]) for unit in (own, other_tone)] == [sound_of("tian1"), sound_of("ma1")]
    assert missing == MISSING
    plain = replace(voice, units=None).source
    for text, is_hmm in (("光", True), ("天", False)):
        syllables, lengths = tts.plan(text).syllables, np.array([50])
        ours, theirs = (source.frames(syllables, lengths) for source in (voice.source, plain))
        assert np.allclose(ours.cepstrum, theirs.cepstrum, atol=1e-4) == is_hmm


def test_the_search_finds_syllables_that_were_spoken_together(folder, corpus, tts):
    voice = Voice.load(folder)
    runs = [np.diff(chosen(voice, analyze(corpus / f"{i}.wav", TEXTS[i]).syllables[:4])) == 1 for i in range(6)]
    assert np.mean(runs) > 0.3  # by chance, one in twenty


def test_units_bring_the_spectra_nearer_to_the_recording(folder, corpus):
    from tts_app.analysis.world import extract_frames

    voice, errors = Voice.load(folder), []
    for i in range(TRAINED_ON, len(TEXTS)):
        syllables = analyze(corpus / f"{i}.wav", TEXTS[i]).syllables[:4]
        lengths = np.array([round(200 * s.duration) for s in syllables])
        recorded = extract_frames(soundfile.read(corpus / f"{i}.wav")[0], with_aperiodicity=False).cepstrum
        recorded = recorded[round(200 * syllables[0].start) :][: lengths.sum(), 1:]
        sources = voice.source, voice.acoustic
        errors.append([np.abs(each.frames(syllables, lengths).cepstrum[:, 1:] - recorded).mean() for each in sources])
    with_units, without = np.mean(errors, axis=0)
    assert with_units < without


def test_units_take_the_plans_pitch_and_lengths(tts, tmp_path):
    plan = tts.plan("张经理今天下午骂他", 4, pitch=3)
    plan.lead = 0.2
    tts.render(plan).save(tmp_path / "said.wav")
    heard = analyze(tmp_path / "said.wav", "张经理今天下午骂他").syllables
    pairs = list(zip(heard, plan.syllables, strict=True))
    assert np.median([abs(a.pitch[0] - b.pitch[0]) for a, b in pairs]) < 0.03
    assert np.median([abs(a.start - b.start) for a, b in pairs]) < 0.03


def test_it_pauses_less_as_the_rate_rises(tts):
    plans = [tts.plan(PROSE, rate) for rate in (2, 3.4, 5, 7, 12, 20)]
    assert [rate_of(plan) for plan in plans] == pytest.approx([2, 3.4, 5, 7, 12, 20])
    pauses = [sum(s.pause > 0 for s in plan.syllables) for plan in plans]
    assert pauses == sorted(pauses, reverse=True) and pauses[0] > pauses[-1]


@pytest.mark.parametrize("rate", [2, 20])
def test_streaming_gives_the_same_samples_as_say(tts, rate):
    samples = tts.say(PARAGRAPH[:40], rate).samples
    assert 0.02 < samples.std() < 0.2 and np.abs(samples).max() < 1
    np.testing.assert_array_equal(
        np.concatenate([p.samples for p in tts.stream(PARAGRAPH[:40], lambda: rate)]), samples
    )


def test_it_exports_on_every_core_and_decodes(tts, folder, corpus, tmp_path, monkeypatch):
    monkeypatch.setattr("tts_app.synthesizer.workers_for", lambda characters: 1)
    tts.export(TEXTS[0], tmp_path / "out.wav")
    np.testing.assert_allclose(soundfile.read(tmp_path / "out.wav")[0], tts.say(TEXTS[0]).samples, atol=1e-4)
    decoded = decode(encode(corpus / "0.wav", TEXTS[0]), voice=folder)
    np.testing.assert_allclose(decoded.samples, tts.render(decoded.plan).samples, atol=1e-4)


def test_evaluate_shows_the_hybrid_beside_the_sr_hpm(folder, corpus, options):
    rmse = json.loads(run_here("evaluate", corpus, "--voice", folder, "--json", *options).stdout)["rmse"]
    assert rmse["hybrid_predicted_breaks"] != rmse["predicted_breaks"]
    assert rmse["hybrid_predicted_breaks"]["pitch_log_hz"] < 1.2 * rmse["tone_means_never_pause"]["pitch_log_hz"]
    assert "hybrid, true breaks" in run_here("evaluate", corpus, "--voice", folder, *options).stdout


def test_the_units_are_checksummed_and_an_adapted_voice_drops_them(folder, corpus, options, tmp_path):
    assert run_here("adapt", corpus, "--voice", folder, "-o", tmp_path / "adapted", *options).returncode == 0
    adapted = Voice.load(tmp_path / "adapted")
    assert adapted.units is None and adapted.prosody.network is None
    copy = shutil.copytree(folder, tmp_path / "copy")
    (copy / "units.npz").write_bytes(b"cut short")
    with pytest.raises(TTSError, match=r"damaged \(units\.npz"):
        Synthesizer(copy)
    adapted.save(copy)
    assert not (copy / "units.npz").exists()
