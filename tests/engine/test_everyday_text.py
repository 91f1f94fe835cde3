"""What a demanding user expects of ordinary and awkward text."""

import numpy as np
import pytest

from tts_app import TTSError


def spoken(plan):
    return "".join(s.text for s in plan.syllables)


@pytest.mark.parametrize("text", ["", " \u3000\n", "……！？——", "{500ms}"])
def test_nothing_to_read(synthesizer, tmp_path, text):
    with pytest.raises(TTSError, match="nothing to read"):
        synthesizer.export(text, tmp_path / "a.wav")
    assert not list(tmp_path.iterdir())


def test_a_line_of_marks_is_just_a_pause(synthesizer):
    plan = synthesizer.plan("你好\n……！？——\n再见")
    assert spoken(plan) == "你好再见" and plan.syllables[1].pause > 0.2


def test_a_huge_sentence_is_spoken_whole_with_pauses_between_words(synthesizer):
    text = ("他们一边喝茶一边谈论昨天晚上那场突如其来的大雨" * 220)[:5000]
    syllables = synthesizer.plan(text, 14).syllables
    assert [s.span for s in syllables] == [(i, i + 1) for i in range(5000)]
    breaths = [i for i, s in enumerate(syllables) if s.pause]
    assert np.diff([-1, *breaths]).max() <= 20 and all(syllables[i].ends_word for i in breaths)
    assert next(synthesizer.stream(text)).duration < 2


def test_every_clause_is_spoken_and_the_last_dies_away(synthesizer):
    speech = synthesizer.say("门开了！谁在外面？没有人；只有风")
    assert spoken(speech.plan) == "门开了谁在外面没有人只有风"
    assert np.abs(speech.samples[-240:]).max() < 1e-3


@pytest.mark.filterwarnings("ignore:skipped")
@pytest.mark.parametrize(
    ("text", "words"), [("生日快乐🎂🎉，明天见👋🏽", "生日快乐明天见"), ("## **注意**：先关电源", "注意先关电源")]
)
def test_emoji_and_markdown_make_no_sound(synthesizer, text, words):
    assert spoken(synthesizer.plan(text)) == words


@pytest.mark.parametrize("unseen", "\u200b\ufeff\xad\xa0")
def test_invisible_characters_change_nothing(synthesizer, unseen):
    assert np.array_equal(synthesizer.say(f"去银{unseen}行").samples, synthesizer.say("去银行").samples)


def test_the_user_is_told_once_of_each_skipped_character(synthesizer):
    with pytest.warns(UserWarning) as told:
        pieces = list(synthesizer.stream("我の书。你の한书。他の书。"))
    assert "".join(spoken(piece.plan) for piece in pieces) == "我书你书他书"
    assert [str(each.message)[-3:] for each in told] == [": の", ": 한"]


def test_wrapped_prose_sounds_as_if_it_were_not(synthesizer):
    text = "清晨的小镇刚刚醒来，河边那家开了三十多年的茶馆里已经坐满了早起的许多老人。" * 3
    wrapped = "\n".join(text[i : i + 36] for i in range(0, len(text), 36))
    assert np.array_equal(synthesizer.say(wrapped).samples, synthesizer.say(text).samples)


@pytest.mark.parametrize("rate", [2, 3.4, 5, 6.8, 12, 20])
def test_comma_then_full_stop_then_paragraph(synthesizer, rate):
    syllables = synthesizer.plan("他来了，坐下。大家都不说话。\n天黑了。", rate).syllables
    assert 0 < syllables[2].pause < syllables[4].pause < syllables[10].pause
