"""The shipped voice's intonation and rhythm."""

import numpy as np
import pytest

from tests.support import PROSE
from tts_app.numerics import legendre

SEMITONES = 12 / np.log(2)


def contour(syllable):
    return legendre.basis(np.linspace(0, 1, 21), 4) @ syllable.pitch * SEMITONES


@pytest.mark.parametrize("rate", [3.4, None, 12])
def test_pitch_falls_through_a_phrase_and_is_reset_after_it_and_its_end_is_lengthened(synthesizer, rate):
    syllables = synthesizer.plan(PROSE, rate).syllables
    level, tones = np.array([s.pitch[0] for s in syllables]) * SEMITONES, np.array([s.pinyin[-1] for s in syllables])
    level -= [level[tones == tone].mean() for tone in tones]
    ends = np.flatnonzero([s.pause for s in syllables])[:-1]
    slopes = [np.polyfit(np.linspace(0, 1, len(p)), p, 1)[0] for p in np.split(level, ends + 1) if len(p) > 3]
    assert np.mean(slopes) < -1 and np.mean(np.array(slopes) < 0) > 0.85
    inner = np.array([end for end in ends if syllables[end].break_type != "B4"])
    assert np.mean(level[inner + 1] - level[inner]) > 1
    durations = np.array([s.duration for s in syllables])
    assert durations[inner].mean() > 1.15 * durations.mean()


@pytest.mark.parametrize("rate", [2, None, 14])
@pytest.mark.parametrize("text", ["你明天去北京", "他已经走了", "这是你的书吗", "他不来", "你知道他是谁吗"])
def test_a_yes_no_question_ends_higher_than_the_same_words_as_a_statement(synthesizer, text, rate):
    statement, question = (contour(synthesizer.plan(text + mark, rate).syllables[-1]) for mark in "。？")
    assert question.mean() - statement.mean() > 1.2


@pytest.mark.parametrize("text", ["你想吃什么", "你是不是学生", "他在干吗"])
def test_a_question_with_a_question_word_rises_only_a_little(synthesizer, text):
    statement, question = (contour(synthesizer.plan(text + mark).syllables[-1]) for mark in "。？")
    assert 0 < question.mean() - statement.mean() < 2


def test_at_the_slowest_rate_every_tone_has_its_citation_form(synthesizer):
    for syllable in synthesizer.plan(PROSE, 2).syllables:
        line = contour(syllable)
        start, low, end = line[0], line.min(), line[-1]
        has_shape = {
            "1": np.ptp(line) < 0.5,
            "2": end - start > 3.5,
            "3": start - low > 1.5 and end - low > (6 if syllable.pause else 2.5),
            "4": start - end > 7,
            "5": True,
        }
        assert has_shape[syllable.pinyin[-1]], syllable


def test_at_the_fastest_rate_no_syllable_is_squeezed_out(synthesizer):
    assert min(s.duration for s in synthesizer.plan(PROSE, 20).syllables) > 0.028
