"""A Plan that one voice made, spoken by another."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.support import PARAGRAPH, PROSE, run_here
from tts_app import Document, Synthesizer, TTSError, analyze, read_plan
from tts_app.analysis.speech_input import load_speech
from tts_app.audio.speech import join_speech
from tts_app.core.plan import Plan, join_plans
from tts_app.formats.plan_json import plan_json

TEXT = "那家茶馆已经关门了，我们回家吧。"
WITHOUT_RANGE = Path(__file__).with_name("plan_format_1.json")


@pytest.fixture(scope="module")
def man():
    return Synthesizer("ming")


def semitones(plan):
    return np.array([each.pitch[0] for each in plan.syllables]) * 12 / math.log(2)


def stored(plan, path):
    path.write_bytes(plan_json(plan))
    return path


@pytest.mark.parametrize("text", [PARAGRAPH, PROSE[:130]], ids=["paragraph", "prose"])
def test_each_voice_speaks_the_others_plan_in_its_own_range(synthesizer, man, text):
    for maker, speaker in ((synthesizer, man), (man, synthesizer)):
        plan, own = maker.plan(text), speaker.plan(text)
        spoken = speaker.render(plan).plan
        assert semitones(spoken).mean() == pytest.approx(semitones(own).mean(), abs=0.7)
        assert semitones(spoken).std() == pytest.approx(semitones(own).std(), rel=0.35)
        assert spoken.pitch_range == own.pitch_range != plan.pitch_range
        assert plan == maker.plan(text)
        for before, after in zip(plan.syllables, spoken.syllables, strict=True):
            assert replace(after, pitch=before.pitch, pitch_range=before.pitch_range) == before


def test_the_sound_has_the_pitch_of_the_speechs_plan(synthesizer, man, tmp_path):
    speech = man.say(synthesizer.plan(TEXT))
    speech.save(tmp_path / "a.wav")
    f0 = load_speech(tmp_path / "a.wav").frames().f0
    assert np.median(12 * np.log2(f0[f0 > 0])) == pytest.approx(np.median(semitones(speech.plan)), abs=1)
    np.testing.assert_array_equal(man.render(speech.plan).samples, speech.samples)


def test_a_narrow_range_is_widened_within_limits(synthesizer):
    plan = synthesizer.plan(TEXT)
    mean, spread = plan.pitch_range
    for share, gain in ((1 / 1.5, 1.5), (0.1, 2), (5, 0.5)):
        plan.pitch_range = (mean, share * spread)
        spoken = synthesizer.render(plan).plan
        assert semitones(spoken).std() == pytest.approx(gain * semitones(plan).std())
        assert spoken.syllables[0].pitch[1] == pytest.approx(gain * plan.syllables[0].pitch[1])


def test_a_shift_and_an_edit_survive(synthesizer, man):
    plain = semitones(man.render(synthesizer.plan(TEXT)).plan)
    assert semitones(man.render(synthesizer.plan(TEXT, pitch=5)).plan) - plain == pytest.approx(5)
    assert semitones(man.say(synthesizer.plan(TEXT), pitch=-2).plan) - plain == pytest.approx(-2)
    change = semitones(man.render(synthesizer.plan(Document(TEXT).edited((2, 3), pitch=4))).plan) - plain
    assert change[2] == pytest.approx(4, abs=1) and np.abs(np.delete(change, 2)).max() < 0.1


@pytest.mark.parametrize("error", [0, 0.004])
def test_a_voices_own_plan_keeps_its_pitch_even_if_the_range_was_rounded(man, error):
    plan = man.plan(TEXT)
    plan.pitch_range = tuple(each + error for each in plan.pitch_range)
    speech = man.render(plan)
    assert speech.plan == plan
    np.testing.assert_array_equal(speech.samples, join_speech(man.stream(TEXT)).samples)


@pytest.mark.parametrize(
    "options", [{}, {"span": (2, 6)}, {"fit": 5}, {"repeat": "4,8"}, {"words": True}, {"variety": 1}], ids=str
)
def test_every_way_of_planning_records_the_range(synthesizer, options):
    expected = synthesizer.plan("好").pitch_range
    assert math.exp(expected[0]) == pytest.approx(183, rel=0.03)
    plans = [synthesizer.plan(TEXT, **options), *(each.plan for each in synthesizer.stream(TEXT, **options))]
    assert {each.pitch_range for each in plans} == {expected}


def test_the_range_follows_its_syllables_into_any_plan(synthesizer, man, tmp_path):
    hers, his = synthesizer.plan(TEXT), man.plan(TEXT)
    assert Plan(replace(each, pause=0.1) for each in hers.syllables[2:5]).pitch_range == hers.pitch_range
    mixed = read_plan(stored(join_plans([hers, his]), tmp_path / "a.json"))
    assert mixed.pitch_range is None
    assert man.render(mixed).plan.syllables == (*man.render(hers).plan.syllables, *his.syllables)


def test_every_interface_gives_the_same_sound(synthesizer, man, tmp_path):
    plan = synthesizer.plan(TEXT)
    expected, path = man.render(plan).samples, stored(plan, tmp_path / "a.json")
    np.testing.assert_array_equal(join_speech(man.stream(plan)).samples, expected)
    man.export(read_plan(path), tmp_path / "export.wav")
    assert run_here("say", "--plan", path, "--voice", "ming", "-o", tmp_path / "say.wav").returncode == 0
    for name in ("export.wav", "say.wav"):
        np.testing.assert_allclose(soundfile.read(tmp_path / name)[0], expected, atol=1e-4)


def test_a_plan_with_no_range_keeps_its_pitch(synthesizer, man, recording):
    cleared = synthesizer.plan(TEXT)
    cleared.pitch_range = None
    for plan in (cleared, read_plan(WITHOUT_RANGE), analyze(recording[0], PARAGRAPH)):
        assert b"pitch_range" not in plan_json(plan)
        assert man.render(plan).plan == plan


def test_pitch_that_would_leave_the_limits_is_held_at_them(synthesizer, man):
    plan = synthesizer.plan(TEXT)
    plan.syllables[0].pitch = (math.log(41), 0, 0, 0)
    assert math.exp(man.render(plan).plan.syllables[0].pitch[0]) == pytest.approx(40)


@pytest.mark.parametrize(
    "value", ["qing", "ab", 5, False, [], [5.2], [180, 0.1], [5.2, 0], [5.2, math.nan], [5.2, [1]], {"a": 5, "b": 1}]
)
def test_a_bad_range_is_named_with_its_syllable(synthesizer, tmp_path, value):
    plan = synthesizer.plan("你好")
    whole = json.loads(plan_json(plan))
    whole["syllables"][1]["pitch_range"] = plan.syllables[1].pitch_range = value
    (tmp_path / "a.json").write_text(json.dumps(whole))
    for speak in (lambda: read_plan(tmp_path / "a.json"), lambda: synthesizer.render(plan)):
        with pytest.raises(TTSError, match=r"syllable 1 .*has the pitch_range .*a spread from 0\.01 to 1"):
            speak()
