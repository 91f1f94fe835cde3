"""Careful tones: which syllables get them, and how far each voice's tones move."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support import PARAGRAPH
from tts_app.core.plan import join_plans
from tts_app.prosody.values import prosody_of
from tts_app.text.frontend import read
from tts_app.training.careful_tones import with_careful_tones
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice

RARE = "欧阳珣琦随即驰援瑷珲，横渡淮浦，围剿胡虏，擒获其酋阿鲁浑。"
SEMITONES = 12 / np.log(2)


def planned(model, text, rate=5.0):
    """The spoken tones, and the prosody."""
    plan = join_plans(model.plans(list(read(text)), rate))
    return np.array([int(s.pinyin[-1]) for s in plan.syllables]), prosody_of(plan)


def plain(model):
    return replace(model, careful_tones=None)


@pytest.mark.parametrize("name", ["qing", "ming"])
@pytest.mark.parametrize("rate", [3, 5, 8, 14])
def test_rare_words_have_second_tones_that_rise_further_and_nothing_but_pitch_changes(name, rate):
    model = Voice.load(find_voice(name)).prosody
    (tones, careful), (_, casual) = planned(model, RARE, rate), planned(plain(model), RARE, rate)
    span = 2 * np.sqrt(3) * SEMITONES  # from a slope coefficient to the semitones between a line's ends
    rise, casual_rise = (span * each.pitch[tones == 2, 1].mean() for each in (careful, casual))
    assert rise > max(casual_rise, 1)
    assert np.array_equal(careful.pitch[np.isin(tones, [1, 5])], casual.pitch[np.isin(tones, [1, 5])])
    assert np.array_equal(careful.side_by_side()[:, 4:], casual.side_by_side()[:, 4:])


def test_in_an_everyday_sentence_only_the_noun_is_careful(voice):
    careful, casual = (planned(each, "我们也没有去学校。")[1].pitch for each in (voice.prosody, plain(voice.prosody)))
    assert (careful != casual).any(axis=1).tolist() == [False] * 6 + [True] * 2


def test_a_sentence_is_planned_alike_whatever_is_planned_with_it(voice):
    utterances = list(read(f"我们也没有去。{RARE}"))
    assert voice.prosody.plans(utterances, 5) == [voice.prosody.plan(each, 5) for each in utterances]
    assert utterances[0].familiarity > 4 > 3 > utterances[1].familiarity


def test_fitting_brings_the_mean_slopes_to_their_targets(voice):
    utterances = [replace(each, familiarity=0) for each in read(PARAGRAPH + RARE)]
    model = with_careful_tones(voice.prosody, utterances, 5)
    plan = join_plans(model.plans(utterances, 5))
    spread = planned(plain(model), PARAGRAPH + RARE)[1].pitch[:, 0].std()
    for tone, target in (("2", 0.3), ("4", -0.5)):
        assert np.mean([s.pitch[1] for s in plan.syllables if s.pinyin[-1] == tone]) == pytest.approx(target * spread)


def test_a_tone_that_is_clear_already_does_not_move(voice):
    pitch, *others = voice.prosody.patterns
    effects = pitch.additive.effects.copy()
    effects[1, 1] += 2 / SEMITONES  # the first factor is the tone
    rising = replace(
        voice.prosody, patterns=(replace(pitch, additive=replace(pitch.additive, effects=effects)), *others)
    )
    before, after = (
        with_careful_tones(each, list(read(PARAGRAPH)), 5).careful_tones for each in (voice.prosody, rising)
    )
    assert before.amounts[1] > 0.3 and after.amounts[1] == 0


def test_fitting_to_a_text_that_lacks_tones_gives_finite_plans(voice):
    model = with_careful_tones(voice.prosody, list(read("他说。")), 2)
    assert np.isfinite(planned(model, RARE)[1].pitch).all() and 0 <= model.careful_tones.amounts.min() <= 0.6
