"""The shipped SR-HPM, as it plans."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support import PARAGRAPH
from tts_app.numerics import legendre
from tts_app.prosody.patterns import tone_contours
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
    "break syntax": (lambda m: replace(m, break_syntax=shuffled(m.break_syntax, "level_weights")), "break_type"),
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
    contours = tone_contours(voice.prosody.patterns[0]) @ legendre.basis(np.linspace(0, 1, 21), 4).T
    level, rising, low, falling, neutral = contours * 12 / np.log(2)  # semitones
    assert level.mean() == max(tone.mean() for tone in (level, rising, low, falling, neutral))
    assert np.ptp(level) < 1.5
    assert rising[-1] - rising.min() > 1 and rising[-1] > rising[0] and rising.argmin() < 11
    assert low.min() < min(tone.min() for tone in (level, rising, falling, neutral)) - 1
    assert falling[0] - falling[-1] > 2 and falling[0] > rising[0]


def test_the_rate_reaches_pitch_and_rhythm(voice):
    fast, slow = (np.array(planned(voice.prosody, "duration", rate)) for rate in (6.5, 3.5))
    assert np.std(slow / fast) > 0.05  # a stretch would make every ratio the same
    assert planned(voice.prosody, "pitch", 6.5) != planned(voice.prosody, "pitch", 3.5)


@pytest.mark.parametrize("rate", [2, 3.4, 5, 6.8, 20])
def test_the_rate_asked_for_is_delivered_at_a_level_pitch(voice, rate):
    assert 1 / np.mean(planned(voice.prosody, "duration", rate)) == pytest.approx(rate)
    levels = [np.mean(planned(voice.prosody, "pitch", each), axis=0)[0] for each in (rate, voice.info.rate)]
    assert abs(levels[0] - levels[1]) < np.log(2) / 12
