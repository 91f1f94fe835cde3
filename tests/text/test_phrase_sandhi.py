"""Tone sandhi stays inside the phrases that pauses make. In these texts, | stands for a pause."""

from dataclasses import replace
from itertools import product

import pytest

from tts_app.core.script import Reading, Script
from tts_app.text.frontend import read
from tts_app.text.phrase_sandhi import sandhi_within_phrases


def with_pauses(marked, *marks):
    (utterance,) = read(Script(marked.replace("|", ""), marks))
    ends = {at - marked[:at].count("|") for at, character in enumerate(marked) if character == "|"}
    return utterance, [syllable.span[1] in ends for syllable in utterance.syllables]


def spoken(marked, *marks):
    return " ".join(sandhi_within_phrases(*with_pauses(marked, *marks)).readings)


CASES = """
    那家茶馆|已经关门了 na4 jia1 cha2 guan3 yi3 jing1 guan1 men2 le5
    我很|好 wo2 hen3 hao3
    我|很|好 wo3 hen3 hao3
    我|也很好 wo3 ye3 hen2 hao3
    我也很|好 wo2 ye2 hen3 hao3
    你|想买酒 ni3 xiang2 mai2 jiu3
    展|览馆 zhan3 lan2 guan3
    展览|馆 zhan2 lan3 guan3
    纸老|虎 zhi2 lao3 hu3
    好，我很|好 hao3 wo2 hen3 hao3
    买“雨伞”给|我 mai3 yu2 san3 gei3 wo3
    哪儿|有水 nar3 you2 shui3
    哪儿有|水 nar2 you3 shui3
    哪|里 na3 li5
    你想|想 ni2 xiang3 xiang5
    哪里有|水 na2 li5 you3 shui3
    姐姐很|好 jie3 jie5 hen3 hao3
    电话5|955 dian4 hua4 wu3 jiu2 wu2 wu3
    一|个 yi1 ge4
    一|天 yi1 tian1
    不|对 bu4 dui4
    看|一看 kan4 yi2 kan4
    想|一想 xiang3 yi4 xiang3
    看一|看 kan4 yi1 kan4
    看|一|看 kan4 yi1 kan4
    去|不去 qu4 bu2 qu4
    好|不好 hao3 bu4 hao3
    去不|去 qu4 bu4 qu4
    看|不见 kan4 bu2 jian4
    第|一次很|好 di4 yi1 ci4 hen3 hao3
    一定不去也|好 yi2 ding4 bu2 qu4 ye3 hao3
"""


@pytest.mark.parametrize(("marked", "expected"), [line.split(maxsplit=1) for line in CASES.strip().splitlines()])
def test_sandhi_stays_inside_each_phrase(marked, expected):
    assert spoken(marked) == expected


def test_the_users_readings_are_treated_as_the_front_end_treats_them():
    assert spoken("不对也|好", Reading((0, 1), ("bu4",))) == "bu4 dui4 ye3 hao3"
    assert spoken("一|个很|好", Reading((0, 1), ("yi2",))) == "yi2 ge4 hen3 hao3"
    assert spoken("去|不去也|好", Reading((1, 2), ("bu5",))) == "qu4 bu5 qu4 ye3 hao3"
    assert spoken("他很|好", Reading((0, 1), ("ta3",))) == "ta2 hen3 hao3"


@pytest.mark.parametrize("marked", ["我很好", "我|很好", "今天|天气很好|", "你好，|我来了", "他|不去", "统一|意见"])
def test_a_pause_that_touches_no_sandhi_returns_the_same_object(marked):
    utterance, pauses = with_pauses(marked)
    assert sandhi_within_phrases(utterance, pauses) is utterance


def test_only_the_spoken_readings_change():
    def lexical(utterance):
        words = [replace(w, syllables=tuple(replace(s, pinyin="") for s in w.syllables)) for w in utterance.words]
        return replace(utterance, words=tuple(words))

    utterance, pauses = with_pauses("那儿的展览|馆😀很|好。\n")
    phrased = sandhi_within_phrases(utterance, pauses)
    assert phrased != utterance
    assert lexical(phrased) == lexical(utterance)


@pytest.mark.parametrize("text", ["我也想买五把小雨伞", "李老板有点儿想你", "请你给我写演讲稿"])
def test_sandhi_stops_at_any_pause_and_applies_just_before_it(text):
    (utterance,) = read(text)
    for inner in product([False, True], repeat=len(utterance.syllables) - 1):
        pauses = [*inner, True]
        syllables = sandhi_within_phrases(utterance, pauses).syllables
        for index, syllable in enumerate(syllables):
            if pauses[index]:
                assert syllable.pinyin == syllable.lexical
                if index and not pauses[index - 1]:
                    assert syllables[index - 1].pinyin[-1] + syllable.pinyin[-1] != "33"
