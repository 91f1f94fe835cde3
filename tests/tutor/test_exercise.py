"""Verdicts and corrections, on our own voices' speech and on people's."""

import json
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

from tests.sound_capture import FakeSoundDevice
from tests.support import CORPORA, PROSE, corpus_rows, needs_corpora, needs_studio, run_here
from tts_app import Synthesizer, TTSError
from tts_app.audio.reading import read_sound
from tts_app.core.errors import MismatchError
from tts_app.markup.document import script_of
from tts_app.text.frontend import read
from tts_app.tutor.exercise import Exercise
from tts_app.tutor.verdicts import Advice, judge_tones


@pytest.fixture(scope="module")
def man():
    return Synthesizer("ming")


def in_a_room(samples):
    return (np.pad(samples, 8000) + np.random.default_rng(0).normal(0, 3e-4, len(samples) + 16000)).astype(np.float32)


def said(tts, text, **options):
    return in_a_room(tts.say(text, words=True, **options).samples)


def outcomes(attempt):
    return [(each.expected_tone, each.heard_tone, each.correct) for each in attempt.verdicts]


@pytest.mark.parametrize("who", ["low", "middle"])
def test_each_isolated_tone_is_accepted_for_itself_and_named_for_the_others(synthesizer, man, who):
    verdicts = {}
    for tone, text in enumerate("汤糖躺烫", 1):
        samples = said(man, text, pitch=-2) if who == "low" else said(synthesizer, text)
        for asked, other in enumerate("汤糖躺烫", 1):
            (verdicts[asked, tone],) = outcomes(Exercise(synthesizer, other).judge(samples))
    for (asked, tone), verdict in verdicts.items():
        alike = {2, 3} if tone in (2, 3) else {tone}  # both dip, and then rise
        is_unsure = verdict == (asked, None, None) and {asked, tone} == {2, 3}
        assert is_unsure or (verdict[0], verdict[1] in alike, verdict[2]) == (asked, True, asked == tone)


@pytest.mark.parametrize("text", ["你好", "老师", "谢谢", "不对", "图书馆", "我想买一杯咖啡。", "你叫什么名字？"])
def test_a_copy_of_the_target_is_right_with_its_sandhi_and_half_third_tones(synthesizer, text):
    exercise = Exercise(synthesizer, text)
    verdicts = exercise.judge(in_a_room(exercise.say().samples)).verdicts
    assert [each.correct for each in verdicts] == [True] * len(exercise.target.syllables)
    assert [each.expected_tone for each in verdicts] == [int(s.pinyin[-1]) for s in exercise.target.syllables]


def test_a_word_can_be_practised_at_1(synthesizer):
    exercise = Exercise(synthesizer, "图书馆", 1)
    assert exercise.say().duration == pytest.approx(synthesizer.plan("图书馆", 1, words=True).duration, abs=0.01)
    assert all(each.correct for each in exercise.judge(in_a_room(exercise.say().samples)).verdicts)


def test_a_wrong_tone_gets_advice(synthesizer):
    _, wrong = Exercise(synthesizer, "喝水").judge(said(synthesizer, "喝水{shui2}")).verdicts
    assert wrong.message == "sounded like tone 2; tone 3 dips lower"
    unchanged, _ = Exercise(synthesizer, "不对").judge(said(synthesizer, "布对")).verdicts
    assert (unchanged.expected_tone, unchanged.heard_tone, unchanged.advice) == (2, 4, Advice.YI_BU_SANDHI)


@pytest.mark.parametrize(
    ("text", "heard", "pause", "correct"),
    [
        ("我走", [3, 3], 40, [True, True]),
        ("我走", [3, 3], 0, [False, True]),
        ("水果", [3, 3], 40, [False, True]),
        ("纸老虎", [2, 2, 3], 0, [True, True, True]),
        ("老师", [2, 1], 0, [False, True]),
    ],
)
def test_either_tone_is_accepted_where_sandhi_is_optional(text, heard, pause, correct):
    (utterance,), size = read(script_of(text)), len(heard)
    bounds = np.arange(size)[:, None] * (60 + pause) + [0, 10, 60]
    likelihoods = 6 * np.eye(5)[np.subtract(heard, 1)]
    verdicts = list(judge_tones(utterance.words, likelihoods, np.ones(400), bounds, np.zeros(size, bool)))
    assert [(each.heard_tone, each.correct) for each in verdicts] == list(zip(heard, correct, strict=True))
    assert (verdicts[0].advice == Advice.THIRD_TONE_SANDHI) == (heard[0] == 3 and not correct[0])


def test_a_long_whispered_syllable_is_not_judged(synthesizer, voice):
    from tts_app.vocoder import Vocoder

    plan = synthesizer.plan("喝茶", words=True)
    lengths = np.array([round(200 * s.duration) for s in plan.syllables])
    frames = voice.source.frames(plan.syllables, lengths)
    samples = Vocoder().render(replace(frames, f0=frames.f0 * (np.arange(len(frames)) < lengths[0] - 4)))
    _, whispered = Exercise(synthesizer, "喝茶").judge(in_a_room(samples)).verdicts
    assert (whispered.heard_tone, whispered.correct, whispered.message) == (None, None, "not sure")


@pytest.mark.parametrize("text", ["图书馆", "图书{shu4}馆"])
def test_the_target_is_moved_into_the_learners_range(synthesizer, man, text):
    speech = man.say(text, words=True)
    attempt = Exercise(synthesizer, text).judge(in_a_room(speech.samples) / 10)
    for shown, heard, contour, spoken in zip(
        attempt.target.syllables, attempt.spoken.syllables, attempt.contours, speech.plan.syllables, strict=True
    ):
        assert [heard.pitch[0], np.nanmean(contour)] == pytest.approx([spoken.pitch[0]] * 2, abs=0.1)
        assert heard.duration == pytest.approx(spoken.duration, abs=0.08)
        assert shown.energy == pytest.approx(spoken.energy - 20, abs=3)
    shown, spoken = (np.mean([s.pitch[0] for s in plan.syllables]) for plan in (attempt.target, speech.plan))
    assert shown == pytest.approx(spoken, abs=0.03)
    assert attempt.target.pitch_range is None and attempt.spoken.pitch_range is None


@needs_studio
def test_a_correction_has_the_right_tones_in_the_learners_voice(synthesizer, man):
    exercise, samples = Exercise(synthesizer, "图书馆"), said(man, "图{tu4}书{shu2}馆{guan1}", rate=3.5)
    before = exercise.judge(samples)
    after = exercise.judge(before.corrected().samples)
    assert [each.correct for each in before.verdicts + after.verdicts] == [False] * 3 + [True] * 3
    for heard, wanted in zip(after.spoken.syllables, before.target.syllables, strict=True):
        assert heard.pitch[:2] == pytest.approx(wanted.pitch[:2], abs=0.05) and np.exp(heard.pitch[0]) < 170
        assert heard.duration == pytest.approx(wanted.duration, abs=0.08)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda tts: np.zeros(24000), "is silent"),
        (lambda tts: np.zeros(0), "is silent"),
        (lambda tts: np.random.default_rng(0).normal(0, 0.05, 24000), "noise"),
        (lambda tts: np.clip(10 * said(tts, "图书馆"), -1, 1), "clipped"),
        (lambda tts: resample_poly(np.clip(30 * said(tts, "图书馆")[::3], -1, 1), 3, 1) / 4, "clipped"),
        (lambda tts: said(tts, "火车站"), "does not match"),
        (lambda tts: said(tts, "图"), "does not match"),
        (lambda tts: said(tts, "我们明天下午去图书馆"), "does not match"),
        (lambda tts: said(tts, "图书馆")[8000:11000], "does not match|no speech"),
    ],
)
def test_what_cannot_be_judged_gets_a_message(synthesizer, make, message):
    with pytest.raises(TTSError, match=message):
        Exercise(synthesizer, "图书馆").judge(make(synthesizer))


@pytest.mark.parametrize(("text", "message"), [("", "nothing to read"), ("？", "nothing to read"), (PROSE, "too long")])
def test_a_text_must_be_short_and_readable(synthesizer, text, message):
    with pytest.raises(TTSError, match=message):
        Exercise(synthesizer, text)


@needs_corpora
def test_native_speakers_are_judged_correct(synthesizer):
    verdicts = []
    for row in corpus_rows("words", "test")[::15] + corpus_rows("crowd", "test")[::12]:
        audio, _, _, text = row.split("\t")[:4]
        with suppress(MismatchError):
            verdicts += Exercise(synthesizer, text).judge(audio).verdicts
    assert len(verdicts) > 150 and np.mean([each.correct is True for each in verdicts]) > 0.85


@needs_corpora
def test_a_childs_voice_is_judged_as_a_womans(synthesizer):
    verdicts = []
    for row in corpus_rows("words", "test")[::20]:
        audio, _, _, text = row.split("\t")
        with suppress(MismatchError):
            verdicts += Exercise(synthesizer, text).judge(resample_poly(read_sound(audio, 24000), 5, 6)).verdicts
    assert len(verdicts) > 35 and np.mean([each.correct is True for each in verdicts]) > 0.85


@needs_corpora
def test_a_learners_traditional_text_gets_an_entry_for_each_syllable():
    result = run_here("practice", "有四個房間", "--recording", CORPORA / "learners/audio/00200117.wav", "--json")
    assert [(s["text"], s["expected_tone"]) for s in json.loads(result.stdout)["syllables"]][-2:] == [
        ("房", 2),
        ("间", 1),
    ]


def test_wrong_tones_are_a_result_and_nothing_is_written(synthesizer, tmp_path):
    soundfile.write(tmp_path / "me.wav", said(synthesizer, "老师{shi4}"), 24000)
    result = run_here("practice", "老师", "--recording", "me.wav", "--json", cwd=tmp_path)
    rows = [
        (s["text"], s["expected_tone"], s["heard_tone"], s["correct"]) for s in json.loads(result.stdout)["syllables"]
    ]
    assert (result.returncode, rows) == (0, [("老", 3, 3, True), ("师", 1, 4, False)])
    assert [each.name for each in tmp_path.iterdir()] == ["me.wav"]


@pytest.mark.parametrize(("output", "message"), [("me.wav", "would be lost"), ("x.doc", "format"), ("no/x.wav", "no")])
def test_a_bad_output_is_refused_first(tmp_path, output, message):
    (tmp_path / "me.wav").write_bytes(b"mine")
    result = run_here("practice", "老师", "--recording", "me.wav", "-o", output, cwd=tmp_path)
    assert result.returncode == 1 and message in result.stderr and (tmp_path / "me.wav").read_bytes() == b"mine"


@needs_studio
def test_practice_with_no_file_plays_the_target_and_listens(synthesizer, monkeypatch, tmp_path):
    device = FakeSoundDevice(monkeypatch)
    device.room = said(synthesizer, "老师{shi4}")
    result = run_here("practice", "老师", "-o", tmp_path / "right.wav")
    assert "sounded like tone 4" in result.stdout and len(device.used_streams()) == 1
    assert all(each.correct for each in Exercise(synthesizer, "老师").judge(tmp_path / "right.wav").verdicts)
    device.has_microphone = False
    result = run_here("practice", "老师", "--json")
    assert (result.returncode, result.stdout) == (1, "") and "no microphone" in result.stderr
