"""Where the shipped voice pauses, how often and for how long, over the whole range of rates."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import CORPORA, PARAGRAPH, PROSE, needs_corpora
from tts_app.core.utterance import Strength
from tts_app.prosody.features import UNPUNCTUATED, Context
from tts_app.prosody.pauses import LONGEST_PHRASE, SHORTEST_PHRASE
from tts_app.text.frontend import read

RATES = np.arange(20, 321) / 10
PIECES = [word.text for utterance in read(PROSE) for word in utterance.words] + [*"，，，、；。？\n“”", "2048", "GPS"]
RANDOM_TEXT = st.lists(st.sampled_from(PIECES), max_size=70).map(lambda pieces: "他说" + "".join(pieces))
seeded = settings(derandomize=True, database=None, max_examples=30, deadline=None)


def pauses_of(synthesizer, text, rate):
    return np.array([s.pause for s in synthesizer.plan(text, rate).syllables])


def marked_up(synthesizer, text, rate):
    """The text, with | for each pause before its end."""
    ends = {s.span[1] for s in synthesizer.plan(text, rate).syllables[:-1] if s.pause}
    return "".join(character + "|" * (end in ends) for end, character in enumerate(text, 1))


@seeded
@given(RANDOM_TEXT)
def test_each_faster_rate_is_shorter_and_adds_or_lengthens_no_pause(voice, text):
    pauses = np.array(list(map(voice.prosody.pause_planner(list(read(text))).seconds, RATES)))
    assert (np.diff(pauses, axis=0) <= 0).all()
    assert (np.diff(pauses.shape[1] / RATES + pauses.sum(axis=1)) < 0).all()


@seeded
@given(RANDOM_TEXT, st.floats(2, 32))
def test_a_plan_has_the_pauses_of_the_pause_planner_and_exactly_its_rate(synthesizer, voice, text, rate):
    syllables = synthesizer.plan(text, rate).syllables
    expected = voice.prosody.pause_planner(list(read(text))).seconds(rate)
    np.testing.assert_allclose([s.pause for s in syllables[:-1]], expected[:-1])
    assert len(syllables) / sum(s.duration for s in syllables) == pytest.approx(rate)
    assert all((s.pause > 0) == (s.break_type in ("B2-2", "B3", "B4")) for s in syllables)


@seeded
@given(RANDOM_TEXT, st.floats(2, 32))
def test_any_comma_pauses_less_than_any_full_stop_and_that_less_than_any_paragraph(synthesizer, text, rate):
    text += "，坐下。大家都不说话。\n天黑了。"
    utterances, pauses = list(read(text)), pauses_of(synthesizer, text, rate)[:-1]
    context = Context.of(utterances)
    paragraph = (np.repeat([each.ends_paragraph for each in utterances], context.lengths) & context.last)[:-1]
    stop = np.array([s.break_type == "B4" for s in synthesizer.plan(text, rate).syllables[:-1]])
    assert pauses[context.juncture[:-1] > UNPUNCTUATED].min() > 0
    assert pauses[~stop].max() < pauses[stop].min()
    assert pauses[stop & ~paragraph].max() < pauses[paragraph].min()


@seeded
@given(RANDOM_TEXT)
def test_added_pauses_keep_apart_and_out_of_words_and_never_come_before_de_or_le(synthesizer, text):
    utterances, syllables = list(read(text)), synthesizer.plan(text, 2).syllables
    paused = np.flatnonzero([s.pause for s in syllables])
    word_ends = np.cumsum([len(word.syllables) for each in utterances for word in each.words]) - 1
    assert set(paused) <= set(word_ends)
    lengths = np.diff(paused, prepend=-1)
    for i in np.flatnonzero(Context.of(utterances).juncture[paused] <= UNPUNCTUATED):
        assert min(lengths[i], lengths[i + 1]) >= SHORTEST_PHRASE
        assert syllables[paused[i] + 1].text not in "的了"


def test_each_faster_rate_makes_fewer_samples(synthesizer):
    assert (np.diff([len(synthesizer.say("你好，再见", rate).samples) for rate in RATES[RATES <= 20]]) < 0).all()


@pytest.mark.parametrize(
    ("text", "rate", "pinyin"),
    [
        ("那家茶馆已经关门了", 2, "na4 jia1 cha2 guan3 | yi3 jing1 guan1 men2 le5"),
        ("那家茶馆已经关门了", 6, "na4 jia1 cha2 guan2 yi3 jing1 guan1 men2 le5"),
        ("我很{80ms}好", 5, "wo2 hen3 | hao3"),
        ("我不{300ms}去", 5, "wo3 bu4 | qu4"),
        ("来一{300ms}个", 5, "lai2 yi1 | ge4"),
    ],
)
def test_tones_follow_the_pauses(synthesizer, text, rate, pinyin):
    syllables = synthesizer.plan(text, rate).syllables
    assert " ".join(s.pinyin + " |" * bool(s.pause and s is not syllables[-1]) for s in syllables) == pinyin


@seeded
@given(RANDOM_TEXT, st.floats(2, 32))
def test_no_tone_changes_before_a_pause(synthesizer, text, rate):
    assert all(s.pinyin == s.lexical for s in synthesizer.plan(text, rate).syllables if s.pause)


@pytest.mark.parametrize(
    "whole",
    [
        "阿诺德·施瓦辛格",
        "亚历山大·谢尔盖耶维奇·普希金",
        "陀思妥耶夫斯基先生",
        "布宜诺斯艾利斯市",
        "欧阳娜娜",
        "王建国教授",
        "123456789.25元",
        "三千五百二十一万八千六百零九个",
        "百分之九十九点九五",
        "1949年",
        "第一百二十八届",
    ],
)
@pytest.mark.parametrize("frame", ["大家昨天都在谈论{}这件事情", "{}已经出现在今天的报纸上", "报纸上面写着“{}”的字样"])
def test_no_pause_falls_inside_a_name_or_a_number(synthesizer, whole, frame):
    assert whole in marked_up(synthesizer, frame.format(whole), 2)


@pytest.mark.parametrize(
    "marked",
    [
        "这座城市的交通状况|正在逐步改善",
        "参加会议的各国代表|对这项建议表示支持",
        "如果明天不下雨|我们就去公园散步",
    ],
)
def test_slow_speech_pauses_where_a_reader_would(synthesizer, marked):
    assert marked.split("|")[0] + "|" in marked_up(synthesizer, marked.replace("|", ""), 3.4)


def test_the_strongest_boundary_gets_the_pause_or_ends_the_prosodic_word(voice):
    (utterance,) = read("老师学生医生工人农民律师")
    for strong in (1, 2, 3):
        words = [replace(w, strength=Strength(*[6 if i == strong else -6] * 2)) for i, w in enumerate(utterance.words)]
        changed = replace(utterance, words=tuple(words))
        for rate, ends in ((3.4, ("B2-2", "B3")), (20, ("B2-1", "B2-2", "B2-3"))):
            breaks = [s.break_type for s in voice.prosody.plan(changed, rate).syllables[:-1]]
            assert [i for i, kind in enumerate(breaks) if kind > "B1"] == [2 * strong + 1]
            assert breaks[2 * strong + 1] in ends


@pytest.mark.parametrize("rate", [2, 3.4, 6.8, 20, 32])
def test_a_long_clause_is_split_at_every_rate(synthesizer, rate):
    pauses = pauses_of(synthesizer, "".join(filter(str.isalpha, PROSE)), rate)
    assert np.diff(np.flatnonzero(pauses), prepend=-1).max() <= LONGEST_PHRASE


def test_pausing_changes_with_rate_as_in_the_papers_corpus(synthesizer):
    context = Context.of(list(read(PARAGRAPH + PROSE)))
    inside = {
        rate: pauses_of(synthesizer, PARAGRAPH + PROSE, rate)[~context.last] for rate in (2, 3.4, 3.78, 5.05, 6.8)
    }
    assert 1.8 < inside[3.78].sum() / inside[5.05].sum() < 2.6
    assert (inside[3.4] >= 0.05).sum() >= 1.5 * (inside[6.8] >= 0.05).sum()
    added = {rate: np.mean((each > 0) & context.may_add_pause[~context.last]) for rate, each in inside.items()}
    assert 0.04 < added[3.4] < 0.07  # these clauses are long
    assert added[2] > added[3.4] > added[5.05]


@needs_corpora
def test_pauses_fall_on_marked_phrases_in_sentences_that_training_never_saw(voice):
    from benchmarks.pauses import score_placement
    from tts_app.text.prosodic_boundaries import shipped_model
    from tts_app.training.phrasing_data import read_labelled

    found = score_placement(
        voice.prosody, [(read_labelled(CORPORA.parent / "text" / "phrasing.tsv", "test"), shipped_model())]
    )
    assert found["% that end a prosodic word"] >= 97 and found["% that end a phrase"] >= 80
