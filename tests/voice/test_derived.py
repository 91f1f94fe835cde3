"""Derived voices: how they sound, and that everything which takes a voice takes one."""

import os
import pickle
import shutil
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from tests.support import PARAGRAPH, PROSE, run_here
from tts_app import Synthesizer, TTSError, decode, derive, encode
from tts_app.analysis.pitch import track_pitch
from tts_app.audio.speech import join_speech
from tts_app.core.frames import FRAME_RATE, SAMPLE_RATE
from tts_app.core.plan import rate_of
from tts_app.numerics.cepstrum import mean_power
from tts_app.prosody.values import prosody_of
from tts_app.tutor.exercise import Exercise
from tts_app.voice.catalogue import TRAINED_VOICES, find_voice, shipped_voices
from tts_app.voice.manifest import read_manifest
from tts_app.voice.voice import Voice

CAST = [name for name in shipped_voices() if name not in TRAINED_VOICES]
UNITS_VOICE = Path(__file__).parents[1] / "fixtures" / "format-1" / "voices" / "units"
SEMITONE = np.log(2) / 12


@pytest.fixture(scope="module")
def man(tmp_path_factory):
    return derive("qing", tmp_path_factory.mktemp("man"), vocal_tract=1.15, pitch=-8, pitch_range=1.2, rate=4.8)


def pitch_errors(speech):
    """In semitones: the mean pitch that is tracked in each syllable's second half, less the Plan's."""
    f0, errors = track_pitch(speech.samples), []
    for s in speech.plan.syllables:
        half = f0[round((s.start + s.duration / 2) * FRAME_RATE) : round((s.start + s.duration) * FRAME_RATE)]
        if half.any():
            errors.append(np.log(half[half > 0]).mean() - s.pitch[0])
    assert len(errors) > 0.9 * len(speech.plan.syllables)
    return np.array(errors) / SEMITONE


def level(speech):
    return 10 * np.log10(np.mean(speech.samples**2))


def test_the_cast_has_two_women_and_two_men_who_all_differ():
    derivations = [read_manifest(find_voice(name)).derivation for name in CAST]
    assert list(shipped_voices())[:2] == ["qing", "ming"] and {each.base for each in derivations} == {"qing"}
    settings = [(1, 0), *((each.vocal_tract, each.pitch) for each in derivations)]
    assert all(abs(a[0] - b[0]) >= 0.05 or abs(a[1] - b[1]) >= 2.5 for a, b in combinations(settings, 2))
    hertz = sorted(np.exp(Synthesizer(name).plan("你好").pitch_range[0]) for name in ("qing", *CAST))
    assert len(hertz) == 4 and hertz[1] < 140 and hertz[2] > 160
    for name in CAST:
        assert sorted(file.name for file in find_voice(name).iterdir()) == ["LICENSE", "voice.json"]
        assert "derived from qing" in read_manifest(find_voice(name)).info.description


def test_with_no_change_it_speaks_as_its_base(synthesizer, tmp_path):
    same = Synthesizer(derive(None, tmp_path)).say(PARAGRAPH)
    np.testing.assert_allclose(same.samples, synthesizer.say(PARAGRAPH).samples, atol=1e-3)


@pytest.mark.parametrize("base", ["qing", UNITS_VOICE])
@pytest.mark.parametrize(
    ("text", "options"),
    [(PARAGRAPH, {"rate": 2}), ("我说的是**明天**。", {"rate": 5, "variety": 3}), ("图书馆", {"words": True})],
)
def test_its_plans_have_its_own_level_and_range(tmp_path, base, text, options):
    tts = Synthesizer(derive(base, tmp_path, pitch=-5, pitch_range=1.5))
    own, bases = (prosody_of(each.plan(text, **options)) for each in (tts, Synthesizer(base)))
    centre = np.array([Voice.load(find_voice(base)).prosody.register.pitch_mean, 0, 0, 0])
    np.testing.assert_allclose(own.pitch - centre + [5 * SEMITONE, 0, 0, 0], 1.5 * (bases.pitch - centre), atol=1e-6)
    np.testing.assert_allclose(own.duration, bases.duration)
    raised = prosody_of(tts.plan(text, pitch=2, **options))
    np.testing.assert_allclose(raised.pitch[:, 0] - own.pitch[:, 0], 2 * SEMITONE)


def test_it_has_its_own_rate(man):
    tts = Synthesizer(man)
    assert [rate_of(tts.plan(PARAGRAPH, rate)) for rate in (None, "2x")] == pytest.approx([4.8, 9.6])


@pytest.mark.parametrize("ratio", [0.8, 1.25])
def test_a_longer_vocal_tract_lowers_the_formants_by_its_ratio(synthesizer, tmp_path, ratio):
    plan = synthesizer.plan("啊", 2)
    plan.syllables[0].pitch, plan.pitch_range = (np.log(60), 0, 0, 0), None
    centres, tts = [], Synthesizer(derive("qing", tmp_path, vocal_tract=ratio))
    for each in (synthesizer, tts):
        hertz, power = signal.welch(each.render(plan).samples, SAMPLE_RATE, nperseg=1024)
        centres.append(np.average(hertz, weights=power**2))
    assert centres[0] / centres[1] == pytest.approx(ratio, rel=0.04)


@pytest.mark.parametrize("ratio", [0.8, 1.25])
def test_the_warped_filters_keep_each_syllables_power(synthesizer, voice, tmp_path, ratio):
    phrase, powers = synthesizer.plan(PROSE).syllables[:40], []
    for each in (voice, Voice.load(derive("qing", tmp_path, vocal_tract=ratio))):
        frames = each.source.frames(phrase, np.full(40, 40))
        powers.append((mean_power(frames.cepstrum, frames.warp) * (frames.f0 > 0)).reshape(40, 40).sum(axis=1))
    assert np.abs(10 * np.log10(powers[1] / powers[0])).max() < 0.5


@pytest.mark.parametrize("name", CAST)
def test_the_pitch_and_loudness_that_are_heard_are_the_plans(synthesizer, name):
    tts = Synthesizer(name)
    for shift, decibels in ((-3, 0.5), (0, 0.5), (6, 1.2)):  # a high voice's few harmonics miss its formants' peaks
        own, bases = (each.say(PARAGRAPH, 5, pitch=shift) for each in (tts, synthesizer))
        assert np.median(pitch_errors(own)) == pytest.approx(np.median(pitch_errors(bases)), abs=0.3)
        assert level(own) == pytest.approx(level(bases), abs=decibels)


def test_the_acoustic_model_sees_the_bases_pitch(voice, synthesizer, tmp_path):
    folder, lengths = derive("qing", tmp_path, pitch=-12), np.full(5, 40)
    phrase = Synthesizer(folder).plan("上海欢迎你").syllables
    before = [s.pitch for s in phrase]
    own = pickle.loads(pickle.dumps(Voice.load(folder).source)).frames(phrase, lengths)  # as an export's workers get it
    bases = voice.source.frames(synthesizer.plan("上海欢迎你").syllables, lengths)
    np.testing.assert_allclose(own.cepstrum, bases.cepstrum, atol=1e-3)
    np.testing.assert_allclose(own.f0, bases.f0 / 2, rtol=1e-5)
    assert [s.pitch for s in phrase] == before


def test_a_short_low_syllable_keeps_a_glottal_pulse(synthesizer, man):
    phrase = synthesizer.plan("他吃菜").syllables
    for syllable in phrase:
        syllable.pitch = (np.log(60), 0, 0, 0)
    periods = Voice.load(man).source.frames(phrase, np.full(3, 5)).f0.reshape(3, 5).sum(axis=1) / FRAME_RATE
    assert periods.min() == pytest.approx(1)


@pytest.mark.parametrize(("base", "tract", "pitch"), [("ming", 1.25, -12), ("qing", 0.8, 12)])
@pytest.mark.parametrize("rate", [2, 32])
def test_it_speaks_and_streams_at_every_limit_at_once(tmp_path, base, tract, pitch, rate):
    tts = Synthesizer(derive(base, tmp_path, vocal_tract=tract, pitch=pitch, pitch_range=2, rate=rate))
    speech = tts.say(PARAGRAPH, pitch=pitch)
    assert level(speech) > -35 and np.abs(speech.samples).max() < 1
    np.testing.assert_array_equal(join_speech(tts.stream(PARAGRAPH, pitch=pitch)).samples, speech.samples)


def test_a_plan_moves_between_it_and_its_base(synthesizer, man):
    tts = Synthesizer(man)
    for source, target in ((synthesizer, tts), (tts, synthesizer)):
        moved, own = target.render(source.plan(PARAGRAPH, 5)).plan, target.plan(PARAGRAPH, 5)
        assert moved.pitch_range == own.pitch_range
        np.testing.assert_allclose(prosody_of(moved).pitch, prosody_of(own).pitch, atol=0.4 * SEMITONE)


@pytest.mark.parametrize("text", [PARAGRAPH, None])
def test_both_codecs_give_its_timbre_at_the_recordings_pitch(recording, tmp_path, text):
    coded, voice = encode(recording[0], text), derive("qing", tmp_path, vocal_tract=1.2, pitch=-4)
    own, bases = decode(coded, voice=voice), decode(coded)
    assert own.plan == bases.plan
    assert np.median(pitch_errors(own)) == pytest.approx(np.median(pitch_errors(bases)), abs=0.3)
    spectra = [signal.welch(each.samples, SAMPLE_RATE) for each in (own, bases)]
    lowered, usual = (np.average(hertz, weights=power**0.5 * (hertz < 4000)) for hertz, power in spectra)  # formants
    assert lowered < 0.95 * usual


@pytest.mark.parametrize("name", CAST)
def test_the_tutor_finds_no_wrong_tone_in_its_own_target(name):
    exercise = Exercise(Synthesizer(name), "我想买一杯咖啡。")
    samples = np.pad(exercise.say().samples, 8000)
    noise = np.random.default_rng(0).normal(0, 3e-4, len(samples))
    assert [each.correct for each in exercise.judge((samples + noise).astype(np.float32)).verdicts] == [True] * 7


def test_an_export_protects_its_base_and_notices_a_change_to_either(tmp_path, monkeypatch):
    base = shutil.copytree(find_voice("qing"), tmp_path / "voices" / "qing")
    monkeypatch.setattr("tts_app.voice.catalogue.resource", tmp_path.joinpath)
    voice, text = derive("qing", tmp_path / "mine", pitch=-2), "第一章 春\n\n你好。\n\n第二章 冬\n\n再见。\n"

    def is_spoken_again():
        before = [file.stat().st_ino for file in sorted(tmp_path.glob("book*.wav"))]
        files = Synthesizer(voice).export(text, tmp_path / "book.wav", split=True)
        return [file.stat().st_ino for file in files] != before

    assert is_spoken_again() and not is_spoken_again()
    for file in (base / "acoustic.npz", voice / "voice.json"):
        os.utime(file, (0, 0))
        assert is_spoken_again() and not is_spoken_again()
    assert "being read" in run_here("plan", "好", "--voice", voice, "-o", base / "voice.json").stderr
    (tmp_path / "link.wav").hardlink_to(base / "acoustic.npz")
    with pytest.raises(TTSError, match="being read"):
        Synthesizer(voice).export("好", tmp_path / "link.wav")
