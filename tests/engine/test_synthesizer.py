import math
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import PARAGRAPH
from tts_app import Synthesizer, TTSError
from tts_app.core.errors import UnreadableTextWarning
from tts_app.core.plan import join_plans


@pytest.mark.parametrize("rate", [2, None, "1.5x", 20, 32])
def test_say_stream_and_render_give_the_same_samples(synthesizer, rate):
    speech, pieces = synthesizer.say(PARAGRAPH, rate), list(synthesizer.stream(PARAGRAPH, rate))
    assert speech.samples.dtype == np.float32 and speech.sample_rate == 24000
    np.testing.assert_array_equal(np.concatenate([piece.samples for piece in pieces]), speech.samples)
    np.testing.assert_array_equal(Synthesizer().render(synthesizer.plan(PARAGRAPH, rate)).samples, speech.samples)
    assert tuple(s for piece in pieces for s in piece.plan.syllables) == speech.plan.syllables
    for part in (speech, *pieces):
        assert part.duration == pytest.approx(part.plan.duration, abs=0.0051)
    assert all(piece.duration - piece.plan.syllables[-1].pause < 1.01 for piece in pieces)


@pytest.mark.parametrize("rate", [2, 5, 20, 32])
def test_sound_has_even_loudness_starts_at_once_and_is_silent_in_pauses(synthesizer, rate):
    speech = synthesizer.say(PARAGRAPH, rate)

    def between(start, end):
        return speech.samples[round(start * 24000) : round(end * 24000)]

    assert np.abs(speech.samples).max() < 0.95
    assert np.abs(between(0, 0.08)).max() > 0.003
    assert abs(speech.samples[0]) < 1e-3 and abs(speech.samples[-1]) < 1e-3
    levels, phrase_start = [], 0
    for s in speech.plan.syllables:
        end = s.start + s.duration
        assert between(s.start, end).std() > 0.01
        if s.pause:
            assert not between(end + 0.05, end + s.pause - 0.005).any()
            levels.append(20 * np.log10(between(phrase_start, end).std()))
            phrase_start = end + s.pause
    assert np.ptp(levels) < 6


def test_a_rate_function_takes_effect_at_the_next_phrase(synthesizer):
    rates = iter([3.0])
    spoken = [s for piece in synthesizer.stream(PARAGRAPH, lambda: next(rates, 9.0)) for s in piece.plan.syllables]
    slow, fast = (list(synthesizer.plan(PARAGRAPH, rate).syllables) for rate in (3.0, 9.0))
    turn = next(i for i, s in enumerate(slow) if s.pause) + 1
    assert spoken == slow[:turn] + fast[turn:]


@pytest.mark.parametrize("rate", [2.5, 5.0, 12.0])
def test_sentences_planned_together_are_exactly_as_each_is_alone(synthesizer, rate):
    slower = f'<prosody rate="80%">{PARAGRAPH[:30]}</prosody>'
    text = f"<speak>{PARAGRAPH}好。{slower}{PARAGRAPH[::-1]}你呢？{PARAGRAPH}</speak>"
    one_by_one = join_plans(piece.plan for piece in synthesizer.stream(text, lambda: rate))
    assert synthesizer.plan(text, rate) == one_by_one


def test_a_stream_reads_only_as_far_as_it_is_asked(synthesizer):
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # the kana at the end would warn, if they were reached
        assert len(list(islice(synthesizer.stream(PARAGRAPH * 5000 + "の"), 3))) == 3


def test_a_long_run_with_no_punctuation_is_all_spoken_with_pauses(synthesizer):
    text = "我们今天上午在学校门口等你一起去图书馆看书" * 30
    syllables = synthesizer.plan(text, 20).syllables
    assert "".join(s.text for s in syllables) == text
    assert np.diff([-1, *np.flatnonzero([s.pause for s in syllables])]).max() <= 20


@pytest.mark.parametrize("text", ["の。你好。", "你の好。", "你好。の", "你好。\nの\n再见。"])
def test_unreadable_characters_are_reported_wherever_they_stand(synthesizer, text):
    with pytest.warns(UnreadableTextWarning, match="の"):
        plan = synthesizer.plan(text)
    with pytest.warns(UnreadableTextWarning, match="の"):
        streamed = tuple(part for piece in synthesizer.stream(text) for part in piece.plan.skipped)
    assert streamed == plan.skipped
    assert [text[slice(*part.span)] for part in plan.skipped] == ["の"]


@pytest.mark.parametrize("text", ["", " \n", "……！？——", "の한", None, b"ni"])
def test_nothing_to_read_is_an_error(synthesizer, text):
    with pytest.raises(TTSError):
        synthesizer.say(text)
    with pytest.raises(TTSError):
        next(synthesizer.stream(text))


def test_an_edited_plan_is_obeyed(synthesizer):
    plan = synthesizer.plan("你好世界")
    before = synthesizer.render(plan)
    plan.lead, plan.syllables[1].pause = 0.5, 1.0
    plan.syllables[2].duration += 0.25
    after = synthesizer.render(plan)
    assert after.duration == pytest.approx(before.duration + 1.75, abs=0.006)
    assert not after.samples[:12000].any()
    assert before.plan.lead == 0


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("duration", 0),
        ("duration", 1e9),
        ("pause", -1),
        ("energy", math.nan),
        ("pitch", (220, 0, 0, 0)),
        ("pitch", 5.3),
        ("pinyin", "hello"),
        ("pinyin", None),
        ("break_type", "B9"),
    ],
)
def test_an_impossible_edit_is_named(synthesizer, field, value):
    plan = synthesizer.plan("你好")
    setattr(plan.syllables[1], field, value)
    with pytest.raises(TTSError, match=f"syllable 1 .* {field}"):
        synthesizer.render(plan)


def test_the_shortest_syllables_allowed_can_be_rendered(synthesizer):
    plan = synthesizer.plan("他是谁")
    for syllable in plan.syllables:
        syllable.duration, syllable.pause, syllable.pitch = 0.005, 0.005, (math.log(41), 0, 0, 0)
    samples = synthesizer.render(plan).samples
    assert len(samples) == 720 and np.isfinite(samples).all()


def test_a_saved_file_holds_the_samples(synthesizer, tmp_path):
    speech = synthesizer.say("你好")
    speech.save(tmp_path / "第一章 试听.wav")
    samples, rate = soundfile.read(tmp_path / "第一章 试听.wav")
    assert rate == 24000
    np.testing.assert_allclose(samples, speech.samples, atol=1e-4)


def test_threads_may_share_a_synthesizer(synthesizer):
    with ThreadPoolExecutor(4) as pool:
        assert len({speech.samples.tobytes() for speech in pool.map(synthesizer.say, [PARAGRAPH] * 4)}) == 1


@pytest.mark.filterwarnings("ignore:skipped")
@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(st.text(st.characters() | st.sampled_from(PARAGRAPH + "儿一不嗯0129.%Aw\n、“”"), max_size=30), st.floats(2, 32))
def test_any_text_gives_speech_or_a_clear_error(synthesizer, text, rate):
    try:
        speech = synthesizer.say(text, rate)
    except TTSError as error:
        assert str(error).startswith("nothing to read") and "\n" not in str(error)
    else:
        assert 0 < np.abs(speech.samples).max() < 1
        assert speech.duration == pytest.approx(speech.plan.duration, abs=0.0051)


@pytest.mark.parametrize(
    "text",
    [
        "你好。再见。",
        "好！”\n\n“一、走吧",
        "好☃。走。☃。",
        "好。☃。走",
        "好。{1s}走。",
        "好。",
        "他說。這樣。",
        "涨5%。百分之六",
    ],
)
def test_the_first_sentence_is_planned_the_same_without_reading_the_second(synthesizer, text, monkeypatch, recwarn):
    quick = synthesizer.plan(text), synthesizer.plan(text, span=(0, 1))
    monkeypatch.setattr("tts_app.engine.sentences.next_syllable_start", lambda *_: None)
    assert quick == (synthesizer.plan(text), synthesizer.plan(text, span=(0, 1)))
