"""The shipped SR-HPM, as it plans."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support import PARAGRAPH
from tts_app.numerics import legendre
from tts_app.text.frontend import read


def shuffled(model, field):
    """The same sub-model, with the last axis of one table reversed."""
    return replace(model, **{field: getattr(model, field)[..., ::-1]})


def one_of_three(group, index, disturb):
    def disturbed(model):
        members = list(getattr(model, group))
        members[index] = disturb(members[index])
        return replace(model, **{group: tuple(members)})

    return disturbed


# Each of the eleven, how to disturb it, and the field of the Plan that must then change.
SUB_MODELS = {
    "break syntax": (lambda m: replace(m, break_syntax=shuffled(m.break_syntax, "intercept")), "break_type"),
    "pause": (lambda m: replace(m, junctures=shuffled(m.junctures, "pause_scale")), "pause"),
}
for index, feature in enumerate(("pitch", "duration", "energy")):
    for group, field in (
        ("patterns", "state_levels"),
        ("transitions", "log_probability"),
        ("state_syntax", "log_probability"),
    ):
        SUB_MODELS[f"{feature} {group}"] = (one_of_three(group, index, lambda m, f=field: shuffled(m, f)), feature)


def planned(model, field, rate=4.0):
    return [getattr(s, field) for utterance in read(PARAGRAPH) for s in model.plan(utterance, rate).syllables]


@pytest.mark.parametrize("name", SUB_MODELS)
def test_disturbing_any_of_the_eleven_sub_models_changes_the_plan(voice, name):
    disturb, field = SUB_MODELS[name]
    assert len(SUB_MODELS) == 11
    assert planned(disturb(voice.prosody), field) != planned(voice.prosody, field)


def test_the_learned_tones_are_the_textbook_ones(voice):
    patterns = voice.prosody.patterns[0].additive
    contours = (patterns.mean + patterns.effect(0)) @ legendre.basis(np.linspace(0, 1, 21), 4).T
    level, rising, low, falling, neutral = contours * 12 / np.log(2)  # semitones
    assert level.mean() == max(tone.mean() for tone in (level, rising, low, falling, neutral))
    assert np.ptp(level) < 1.5
    assert rising[-1] - rising.min() > 1 and rising[-1] > rising[0] and rising.argmin() < 11
    assert low.min() < min(tone.min() for tone in (level, rising, falling, neutral)) - 1
    assert falling[0] - falling[-1] > 2 and falling[0] > rising[0]


def test_slow_speech_gains_pauses_and_keeps_those_of_faster_speech(voice):
    paused = [set(np.flatnonzero(planned(voice.prosody, "pause", rate))) for rate in (6.8, 5, 4, 3.4)]
    assert paused[0] <= paused[1] <= paused[2] <= paused[3]
    assert len(paused[3]) >= len(paused[0]) + 3


def test_the_rate_reaches_pitch_and_rhythm(voice):
    fast, slow = (np.array(planned(voice.prosody, "duration", rate)) for rate in (6.5, 3.5))
    assert np.std(slow / fast) > 0.05  # a stretch would make every ratio the same
    assert planned(voice.prosody, "pitch", 6.5) != planned(voice.prosody, "pitch", 3.5)


@pytest.mark.parametrize("rate", [2, 3.4, 5, 6.8, 20])
def test_the_rate_asked_for_is_delivered_at_a_level_pitch(voice, rate):
    assert 1 / np.mean(planned(voice.prosody, "duration", rate)) == pytest.approx(rate)
    levels = [np.mean(planned(voice.prosody, "pitch", each), axis=0)[0] for each in (rate, voice.info.rate)]
    assert abs(levels[0] - levels[1]) < np.log(2) / 12


def test_each_step_of_the_slider_is_shorter_than_the_last(synthesizer):
    lengths = [synthesizer.plan(PARAGRAPH, rate).duration for rate in np.arange(2, 20.1, 0.25)]
    assert max(np.diff(lengths)) < 0


@pytest.mark.parametrize("rate", [2, 5, 20])
def test_a_comma_pauses_less_than_a_full_stop_and_that_less_than_a_paragraph(synthesizer, rate):
    pause = {s.text: s.pause for s in synthesizer.plan("他来了，坐下。大家都不说话。\n天黑了。", rate).syllables[:-1]}
    assert 0 < pause["了"] < pause["下"] < pause["话"]


def test_no_pause_falls_inside_a_word(voice):
    for utterance in read(PARAGRAPH):
        word_ends = np.cumsum([len(word.syllables) for word in utterance.words]) - 1
        pauses = [s.pause for s in voice.prosody.plan(utterance, 2.0).syllables]
        assert set(np.flatnonzero(pauses)) <= set(word_ends)
