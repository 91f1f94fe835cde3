"""Each phrase is made by itself, and then mixed into the speech."""

import numpy as np
import pytest

from tts_app.core.frames import HOP
from tts_app.engine.renderer import render_phrase, split_phrases


def test_a_phrase_sounds_the_same_whatever_came_before(synthesizer):
    plan = synthesizer.plan("今天天气很好，我们出去走走。")
    for syllable in plan.syllables:
        syllable.duration, syllable.pause = 0.2, 0.3 * bool(syllable.pause)
    whole = synthesizer.render(plan).samples
    plan.syllables = plan.syllables[6:]
    alone = synthesizer.render(plan).samples
    np.testing.assert_array_equal(whole[-len(alone) :], alone)


@pytest.mark.parametrize(("duration", "pause"), [(0.2, 0.0), (0.2, 0.01), (0.005, 0.005), (0.2, 5.0)])
def test_a_phrase_rings_on_into_whatever_follows(synthesizer, voice, duration, pause):
    plan = synthesizer.plan("妈妈来了")
    for syllable in plan.syllables:
        syllable.duration, syllable.pause, syllable.break_type = duration, pause, "B3"
    samples = synthesizer.render(plan).samples
    expected, start = np.zeros(2 * len(samples) + 24000), 0
    for phrase in split_phrases([plan]):
        own = np.concatenate([[], *render_phrase(voice.acoustic, phrase)])
        expected[start : start + len(own)] += own
        start += HOP * sum(phrase.lengths) + phrase.silence
    assert start == len(samples)
    np.testing.assert_allclose(samples, expected[:start], rtol=0.05, atol=1e-6)


def test_the_loudest_phrases_run_together_without_clipping(synthesizer):
    plan = synthesizer.plan("啊啊啊啊啊啊")
    for syllable in plan.syllables:
        syllable.duration, syllable.pause, syllable.break_type, syllable.energy = 0.01, 0.0, "B3", 0.0
    assert 0.8 < np.abs(synthesizer.render(plan).samples).max() <= 1
