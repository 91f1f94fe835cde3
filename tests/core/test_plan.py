"""A Plan's times, and its copies."""

import copy

import pytest

from tts_app.core.plan import Plan


def test_start_times_follow_every_edit(synthesizer):
    plan = synthesizer.plan("你好世界")
    last = plan.syllables[-1]
    before = last.start
    plan.syllables[0].duration += 0.1
    plan.syllables[1].pause += 0.2
    plan.lead = 1.0
    assert last.start == pytest.approx(before + 1.3)
    plan.syllables = plan.syllables[-1:]
    assert plan.syllables[0].start == 1.0


def test_copies_of_a_plan_are_independent(synthesizer):
    plan = synthesizer.plan("你好")
    start = plan.syllables[1].start
    for other in (copy.deepcopy(plan), Plan(plan.syllables)):
        assert other == plan
        other.syllables[0].duration += 1
        assert (other.syllables[1].start, plan.syllables[1].start) == (pytest.approx(start + 1), start)
