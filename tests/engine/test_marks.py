"""Overriding the front end and the model: braces, typed pinyin and SSML, from text to Plan."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tts_app import TTSError
from tts_app.core.plan import join_plans


def readings(plan):
    return " ".join(s.lexical for s in plan.syllables)


@pytest.mark.parametrize(
    ("text", "lexical"),
    [
        ("这一行{xing2}人", "zhe4 yi1 xing2 ren2"),
        ("银行{xing2}", "yin2 xing2"),
        ("姓单{shàn}", "xing4 shan4"),
        ("我去朝阳{zhao1 yang2}", "wo3 qu4 zhao1 yang2"),
        ("长{zhang3}长｛chang2｝", "zhang3 chang2"),
        ("快去玩儿{wanr1}", "kuai4 qu4 wanr1"),
        ("花儿{er2}", "hua1 er2"),
        ("用SQL{si1 kou3}写", "yong4 si1 kou3 xie3"),
        ("第3{sa1}", "di4 sa1"),
        ("𠮷{ji2}田", "ji2 tian2"),
        ("說，{lv4}", "shuo1 lv4"),
        ("nǐ hǎo", "ni3 hao3"),
        ("ni3 hao3", "ni3 hao3"),
        ("请说Xī'ān和lu:4se4", "qing3 shuo1 xi1 an1 he2 lv4 se4"),
        ("ni\u030c ha\u030co ma?", "ni3 hao3 ma5"),
        ("zhe4 shi4 shen2me", "zhe4 shi4 shen2 me5"),
    ],
)
def test_a_typed_reading_is_obeyed(synthesizer, text, lexical):
    plan = synthesizer.plan(text)
    assert readings(plan) == lexical
    assert not plan.skipped


def test_typed_third_tones_change_but_a_typed_yi_or_bu_does_not(synthesizer):
    spoken = [s.pinyin for s in synthesizer.plan("ni3 hao3，一{yi1}个，不{bu4}对").syllables]
    assert spoken == ["ni2", "hao3", "yi1", "ge4", "bu4", "dui4"]


def test_spans_point_past_the_braces(synthesizer):
    text = "行{hang2}业{500ms}很好"
    assert [text[slice(*s.span)] for s in synthesizer.plan(text).syllables] == list("行业很好")


@pytest.mark.parametrize("inside", ["苹果", "x", "hang9", "500", "-5s", "name"])
def test_other_braces_stay_text(synthesizer, inside):
    assert readings(synthesizer.plan(f"集合{{{inside}}}很大")) == readings(synthesizer.plan(f"集合({inside})很大"))


@pytest.mark.parametrize("word", ["A4", "Mi5", "Mate5", "mp3", "café", "résumé", "Li2O"])
def test_codes_and_foreign_words_are_not_pinyin(word):
    from tts_app.text.typed_pinyin import typed_readings

    assert not list(typed_readings(f"买{word}吧"))


@pytest.mark.parametrize("rate", [2, 5, 20])
def test_a_typed_pause_has_its_length_at_any_rate(synthesizer, rate):
    plan = synthesizer.plan("{1s}你{500ms}好。{0.25s}{250ms}再见，{0ms}朋友{2s}", rate, pauses=3)
    assert plan.lead == 1
    assert [s.pause for s in plan.syllables] == [0.5, 0.5, 0, 0, 0, 2]
    assert plan.syllables[0].pinyin == "ni3"


def test_a_pause_inside_a_word_keeps_its_reading(synthesizer):
    assert readings(synthesizer.plan("银{300ms}行")) == "yin2 hang2"


@pytest.mark.parametrize("text", ["你好{601s}", "你好{400s}{400s}", "你好{" + "9" * 150 + "s}"])
def test_an_endless_pause_is_refused(synthesizer, text):
    with pytest.raises(TTSError, match="600 s"):
        synthesizer.plan(text)


def test_a_long_pause_streams_in_short_pieces_that_equal_say(synthesizer):
    text = "{9s}你好{30s}再见"
    pieces, whole = list(synthesizer.stream(text)), synthesizer.say(text)
    assert max(piece.duration for piece in pieces) < 6
    assert np.array_equal(np.concatenate([piece.samples for piece in pieces]), whole.samples)
    assert join_plans(piece.plan for piece in pieces) == whole.plan


def test_prosody_changes_only_what_it_holds(synthesizer):
    plain = synthesizer.plan("今天天气很好，我们去公园散步。", 5).syllables
    marked = synthesizer.plan(
        '<speak>今天天气很好，<prosody rate="200%" pitch="+3st" volume="-6dB">我们去公园散步</prosody>。</speak>', 5
    ).syllables
    fast = synthesizer.plan("今天天气很好，我们去公园散步。", 10).syllables
    assert [s.duration for s in marked] == pytest.approx([s.duration for s in plain[:6] + fast[6:]])
    assert marked[8].pitch[0] - fast[8].pitch[0] == pytest.approx(math.log(2) / 4)
    assert (marked[8].energy - fast[8].energy, marked[2].energy) == pytest.approx((-6, plain[2].energy))


def test_fit_counts_marks(synthesizer):
    text = '<speak>今天天气很好<break time="1s"/><prosody rate="50%">我们去</prosody>公园散步。</speak>'
    plan = synthesizer.plan(text, fit=4.5)
    assert plan.duration == pytest.approx(4.5)
    assert plan.syllables[5].pause == 1


FRAGMENTS = st.sampled_from(
    ["银行", "儿", "一", "不", "{hang2}", "{nar3 er5}", "{90ms}", "{1s}", "{", "}", "nǐ", " hao3", "3", ".", "-", ":",
     "%", "℃", "km", "WiFi", "\n", "。", "，", "<speak>", "</speak>", "<s>", "第一章", "\u200b", "🎂", "書", "/", "Ⅳ"]
)  # fmt: skip


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.lists(FRAGMENTS | st.text(st.characters(codec=None), max_size=4), max_size=14).map("".join))
def test_any_string_is_spoken_or_refused(synthesizer, text):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            speech = synthesizer.say(text, 20)
        except TTSError as error:
            assert "\n" not in str(error)
            return
    spans = [s.span for s in speech.plan.syllables]
    assert spans == sorted(spans)
    assert all(0 <= start < end <= len(text) for start, end in spans)
    assert len(speech.samples) and np.isfinite(speech.samples).all()


def test_an_alias_may_be_pinyin(synthesizer):
    plan = synthesizer.plan('<speak><sub alias="ni3 hao3">hi</sub>，<sub alias="A4">纸</sub></speak>')
    assert [syllable.lexical for syllable in plan.syllables] == ["ni3", "hao3", "ei1", "si4"]
