"""The ends of the range of rates: 32 syllables a second, and 1 for isolated words."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pysubs2
import pytest

from tests.support import PARAGRAPH, PROSE, run_here
from tts_app import Document, Synthesizer, TTSError, read_document, read_plan
from tts_app.audio.speech import join_speech
from tts_app.core.frames import FRAME_RATE
from tts_app.core.plan import rate_of
from tts_app.formats.plan_json import plan_json

STORED_VOICES = Path(__file__).parents[1] / "fixtures" / "format-1" / "voices"
SENTENCE = "那家茶馆已经关门了，我们回家吧。"


@pytest.mark.parametrize("name", ["qing", "ming", STORED_VOICES / "adapted", STORED_VOICES / "units"])
def test_every_syllable_is_heard_at_32(name):
    speech = Synthesizer(name).say(PARAGRAPH + PROSE, 32)
    assert rate_of(speech.plan) == pytest.approx(32)
    assert speech.duration == pytest.approx(speech.plan.duration, abs=1e-4)
    assert np.abs(speech.samples).max() < 0.98
    for syllable in speech.plan.syllables:
        start = round((syllable.start + 1 / FRAME_RATE) * speech.sample_rate)  # the vocoder is a frame late
        sound = speech.samples[start : start + round(syllable.duration * speech.sample_rate)]
        assert syllable.duration > 3 / FRAME_RATE
        assert -20 < 10 * np.log10(np.mean(sound**2)) - syllable.energy < 10, syllable


def test_a_short_low_syllable_has_a_glottal_pulse(synthesizer, voice):
    phrase = synthesizer.plan("他吃菜").syllables
    for syllable in phrase:
        syllable.pitch = (np.log(60), 0, 0, 0)
    periods = voice.acoustic.frames(phrase, np.full(3, 5)).f0.reshape(3, 5).sum(axis=1) / FRAME_RATE
    assert periods.min() == pytest.approx(1)


def test_every_step_up_to_32_is_shorter(synthesizer):
    spoken = [synthesizer.say(SENTENCE, tenths / 10) for tenths in range(199, 321)]
    for slower, faster in pairwise(spoken):
        assert faster.plan.duration < slower.plan.duration and len(faster.samples) < len(slower.samples)


def test_every_way_of_giving_a_rate_reaches_32(synthesizer, tmp_path):
    expected = synthesizer.plan(SENTENCE, 32)
    Document(SENTENCE, rate=32).save(tmp_path / "a.tts")
    for plan in (
        synthesizer.plan(SENTENCE, "32"),
        synthesizer.plan(read_document(tmp_path / "a.tts")),
        synthesizer.plan(SENTENCE, repeat=[32]),
        synthesizer.plan(SENTENCE, fit=expected.duration),
        synthesizer.plan(f'<speak><prosody rate="800%">{SENTENCE}</prosody></speak>'),
        join_speech(synthesizer.stream(SENTENCE, lambda: 32)).plan,
    ):
        assert [each.duration for each in plan.syllables] == pytest.approx([s.duration for s in expected.syllables])
    assert rate_of(synthesizer.plan(SENTENCE, "6x")) == pytest.approx(6 * synthesizer.rate)


def test_a_cue_is_dubbed_faster_than_20(synthesizer, tmp_path):
    (tmp_path / "a.srt").write_text(f"1\n00:00:00,000 --> 00:00:00,560\n{SENTENCE}\n", "utf-8")
    plan = synthesizer.plan(read_document(tmp_path / "a.srt"), max_rate=32)
    assert 20 < rate_of(plan) < 32 and plan.duration == pytest.approx(0.61, abs=0.01)


@pytest.mark.parametrize(("rate", "options"), [(32, {}), (32, {"pauses": 0}), (1, {"words": True})], ids=str)
def test_plans_and_subtitles_are_stored_whole(synthesizer, tmp_path, rate, options):
    text = f"好。对！{SENTENCE}"
    speech = synthesizer.say(text, rate, **options)
    (tmp_path / "a.json").write_bytes(plan_json(speech.plan))
    np.testing.assert_array_equal(synthesizer.render(read_plan(tmp_path / "a.json")).samples, speech.samples)
    synthesizer.export(text, tmp_path / "a.wav", rate, subtitles=tmp_path / "a.srt", **options)
    captions = pysubs2.load(str(tmp_path / "a.srt"))
    times = [time for each in captions for time in (each.start, each.end)]
    assert "".join(each.text for each in captions) == text
    assert times == sorted(times) and all(each.end > each.start for each in captions)


@pytest.mark.parametrize("text", ["图书馆", SENTENCE])
def test_every_way_of_giving_a_rate_reaches_1_with_words(synthesizer, text):
    lengths = [synthesizer.plan(text, tenths / 10, words=True).duration for tenths in range(10, 22)]
    assert all(faster < slower for slower, faster in pairwise(lengths))
    expected = [each.duration for each in synthesizer.plan(text, 1, words=True).syllables]
    assert np.mean(expected) == pytest.approx(1, abs=0.2)
    for plan in (
        synthesizer.plan(text, "0.4x", words=True, max_rate=1),
        synthesizer.plan(text, repeat="1", words=True),
        synthesizer.plan(text, fit=lengths[0], words=True),
        synthesizer.plan(f'<speak><prosody rate="20%">{text}</prosody></speak>', words=True),
    ):
        assert [each.duration for each in plan.syllables] == pytest.approx(expected)


@pytest.mark.parametrize(("rate", "words", "named"), [(1, False, 2), (0.9, True, 1), (32.1, True, 1), ("?", True, 1)])
def test_a_refusal_names_the_range_that_applies(synthesizer, rate, words, named):
    with pytest.raises(TTSError, match=f"give {named} to 32"):
        synthesizer.plan("你好", rate, words=words)


def test_the_commands_take_both_ends():
    for arguments in (["--rate", "32"], ["--words", "--rate", "1"], ["--words", "--repeat", "1,32"]):
        assert run_here("plan", "你好", *arguments).returncode == 0


@pytest.mark.parametrize("word", ["图书馆", "汽车", "死"])
def test_a_word_at_1_holds_its_vowels_and_not_its_consonants(synthesizer, voice, word):
    def voiced_and_not(rate):
        phrase = synthesizer.plan(word, rate, words=True).syllables
        lengths = np.array([round(FRAME_RATE * each.duration) for each in phrase])
        f0 = voice.acoustic.frames(phrase, lengths).f0
        assert len(f0) == lengths.sum()
        return np.count_nonzero(f0), np.count_nonzero(f0 == 0)

    vowels, consonants = np.divide(voiced_and_not(1), voiced_and_not(2))
    assert vowels > 2.3 and consonants < 1.4
