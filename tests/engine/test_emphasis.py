"""What emphasis and scene breaks do to a Plan."""

import numpy as np
import pytest

from tts_app import Synthesizer, read_document
from tts_app.core.plan import BREAK_NAMES

RATES = (2, 3.4, 5.3, 10, 20, 32)
SENTENCES = [
    ("我们明天上午要去", "北京", "参加会议。"),
    ("", "今天", "不能迟到。"),
    ("这件事情对他来说非常", "重要", "。"),
    ("请你把那本", "小说", "还给我。"),
    ("", "不行", "。"),
    ("他买的是", "五", "斤苹果。"),
]


def plans(tts, before, word, after, rate, level="moderate", **options):
    """The plain Plan's syllables, the emphasised one's, and where the word is in them."""
    marked = f'<speak>{before}<emphasis level="{level}">{word}</emphasis>{after}</speak>'
    both = (tts.plan(text, rate, **options).syllables for text in (before + word + after, marked))
    return *both, slice(len(before), len(before) + len(word))


def prominence(syllables):
    """Semitones, log seconds and dB."""
    return np.mean([(s.pitch[0] * 12 / np.log(2), np.log(s.duration), s.energy) for s in syllables], axis=0)


@pytest.mark.parametrize("name", ["qing", "ming"])
@pytest.mark.parametrize("rate", RATES)
def test_an_emphasised_word_is_higher_longer_and_louder_at_every_rate(name, rate):
    tts = Synthesizer(name)
    for sentence in SENTENCES:
        plain, stressed, word = plans(tts, *sentence, rate)
        assert (prominence(stressed[word]) - prominence(plain[word]) > (0.2, 0.1, 2.0)).all(), sentence


def test_the_levels_are_in_order(synthesizer):
    levels = ("reduced", "none", "moderate", "strong")
    found = [plans(synthesizer, *SENTENCES[0], 6.5, level) for level in levels]
    assert (np.diff([prominence(stressed[word]) for _, stressed, word in found], axis=0) > 0).all()
    assert prominence(found[1][1]) == pytest.approx(prominence(found[1][0]))


def test_emphasis_raises_the_words_states_and_widens_its_tones(synthesizer):
    plain, stressed, word = plans(synthesizer, "他们都说这个办法", "太慢", "了一点。", 6.5)
    for old, new in zip(plain[word], stressed[word], strict=True):
        assert new.pitch_state > old.pitch_state and new.duration_state > old.duration_state
        assert new.energy_state > old.energy_state and new.pitch[1] < 1.1 * old.pitch[1] < 0


@pytest.mark.parametrize("rate", RATES)
def test_a_prosodic_word_ends_before_it_and_a_pause_comes_there_when_slow(synthesizer, rate):
    plain, stressed, word = plans(synthesizer, "我们要去", "北京", "开会。", rate)
    assert BREAK_NAMES.index(stressed[word.start - 1].break_type) >= BREAK_NAMES.index("B2-1")
    assert (stressed[word.start - 1].pause > 0) == (rate < 4.5)
    assert all(new.pause >= old.pause for old, new in zip(plain, stressed, strict=True))


def test_no_pause_cuts_a_word_that_is_partly_emphasised(synthesizer):
    _, stressed, word = plans(synthesizer, "他说的是研究", "生", "不是研究员。", 2)
    assert stressed[word.start - 1].pause == 0


def test_an_isolated_word_can_be_emphasised(synthesizer):
    plain, stressed, word = plans(synthesizer, "", "中", "国", None, words=True)
    assert (prominence(stressed[word]) > prominence(plain[word])).all()


def test_emphasised_text_gets_shorter_at_each_step_and_fits_a_length(synthesizer):
    text = "<speak>我们明天上午要去<emphasis>北京</emphasis>参加会议。<emphasis>不能迟到</emphasis>。</speak>"
    assert (np.diff([synthesizer.plan(text, rate).duration for rate in np.arange(20, 321) / 10]) < 0).all()
    assert synthesizer.plan(text, fit=5).duration == pytest.approx(5)


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("between", ["\n* * *\n", "\n\n***\n\n———\n"])
def test_a_scene_break_has_one_silence_longer_than_a_paragraphs(synthesizer, rate, between):
    scene, paragraph = (
        synthesizer.plan(f"他走了。{each}天亮了。", rate).syllables[2].pause for each in (between, "\n")
    )
    assert 2 < scene / paragraph < 2.5


def test_a_repeated_sentence_has_the_scenes_silence_once_at_its_end(synthesizer):
    pauses = [s.pause for s in synthesizer.plan("他走了。\n* * *\n天亮了。", repeat=[5, 5]).syllables]
    assert pauses[5] > 3 * pauses[2] and pauses[2] == pytest.approx(pauses[8])


def test_a_chapter_has_a_scenes_silence_before_it(synthesizer, tmp_path):
    (tmp_path / "book.md").write_text("他走了。\n\n---\n\n天黑了。\n\n# 风起\n\n天亮了。", encoding="utf-8")
    syllables = synthesizer.plan(read_document(tmp_path / "book.md")).syllables
    assert syllables[5].pause == pytest.approx(syllables[2].pause, rel=0.01)
    assert syllables[5].pause > 2 * syllables[7].pause
