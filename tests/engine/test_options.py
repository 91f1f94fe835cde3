"""`fit`, `pitch` and `pauses`."""

import math
import re

import numpy as np
import pytest

from tests.support import PARAGRAPH, needs_studio
from tts_app import TTSError


def limits(synthesizer, text, **options):
    with pytest.raises(TTSError, match="cannot be fitted") as refusal:
        synthesizer.plan(text, fit=1e6, **options)
    return map(float, re.findall(r"\d+\.\d+", str(refusal.value))[-2:])


@pytest.mark.parametrize("options", [{}, {"pauses": 0}, {"pauses": 2.5, "pitch": 2}])
@pytest.mark.parametrize("text", ["好", "你好，世界。\n再见。", PARAGRAPH])
def test_any_length_between_the_limits_named_is_filled(synthesizer, text, options):
    shortest, longest = limits(synthesizer, text, **options)
    assert shortest == pytest.approx(synthesizer.plan(text, 32, **options).duration, abs=0.01)
    assert longest == pytest.approx(synthesizer.plan(text, 2, **options).duration, abs=0.01)
    for seconds in (shortest, *np.geomspace(shortest, longest, 9)[1:-1], longest):
        assert synthesizer.plan(text, fit=seconds, **options).duration == pytest.approx(seconds)
    assert synthesizer.say(text, fit=shortest, **options).duration == pytest.approx(shortest, abs=1e-4)
    for seconds in (shortest - 0.02, longest + 0.02):
        with pytest.raises(TTSError, match=f"{shortest:.2f} to {longest:.2f} s"):
            synthesizer.plan(text, fit=seconds, **options)


def test_fitting_plans_again_and_does_not_just_stretch(synthesizer):
    for rate in (2.5, 4, 9):
        plain = synthesizer.plan(PARAGRAPH, rate)
        fitted = synthesizer.plan(PARAGRAPH, fit=plain.duration)
        np.testing.assert_allclose(*([s.pause for s in plan.syllables] for plan in (fitted, plain)), atol=1e-3)


@pytest.mark.parametrize("options", [{"fit": 12}, {"pauses": 0, "rate": 4}, {"pauses": 0.01, "pitch": -3}])
def test_a_stream_gives_the_same_samples(synthesizer, options):
    pieces = [piece.samples for piece in synthesizer.stream(PARAGRAPH, **options)]
    np.testing.assert_array_equal(np.concatenate(pieces), synthesizer.say(PARAGRAPH, **options).samples)


def test_pauses_are_multiplied_and_nothing_else_changes(synthesizer):
    plain, doubled = (synthesizer.plan(PARAGRAPH, 4, pauses=factor).syllables for factor in (1, 2))
    for syllable in plain[:-1]:
        syllable.pause *= 2
    assert plain == doubled


@needs_studio
@pytest.mark.parametrize("semitones", [-12, 3, 12])
def test_the_pitch_that_is_heard_moves_by_the_semitones_asked_for(synthesizer, semitones):
    from tts_app.analysis.world import extract_frames

    plain, moved = (
        extract_frames(synthesizer.say("妈妈有两年没来", 3, pitch=shift).samples, with_aperiodicity=False).f0
        for shift in (0, semitones)
    )
    both = (plain > 0) & (moved > 0)
    assert 12 * np.median(np.log2(moved[both] / plain[both])) == pytest.approx(semitones, abs=0.2)


@pytest.mark.parametrize("value", [math.nan, math.inf, -13, 10**400, "2", True, [1]])
@pytest.mark.parametrize(("option", "named"), [("fit", "fitted"), ("pitch", "semitones"), ("pauses", "pause factor")])
def test_a_value_that_cannot_be_used_is_named(synthesizer, option, named, value):
    with pytest.raises(TTSError, match=named):
        synthesizer.say("你好", **{option: value})
    with pytest.raises(TTSError, match=named):
        next(synthesizer.stream("你好", **{option: value}))


def test_a_rate_and_a_length_cannot_both_be_given(synthesizer):
    with pytest.raises(TTSError, match="give only one"):
        synthesizer.say("你好", 4, fit=0.6)
