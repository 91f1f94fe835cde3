"""A Plan's times, and its copies."""

import copy
import gc
import pickle
import weakref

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
    for other in (copy.copy(plan), copy.deepcopy(plan), pickle.loads(pickle.dumps(plan)), Plan(plan.syllables)):
        assert other == plan
        other.syllables[0].duration += 1
        assert (other.syllables[1].start, plan.syllables[1].start) == (pytest.approx(start + 1), start)
        other.lead = 2
        assert (other.syllables[0].start, plan.syllables[0].start, plan.lead) == (2, 0, 0)


def test_a_copied_or_removed_syllable_keeps_its_start_and_leaves_the_plan_alone(synthesizer):
    plan = synthesizer.plan("你好世界")
    removed, start = plan.syllables[-1], plan.syllables[-1].start
    plan.syllables = plan.syllables[:-1]
    copied, duration = copy.copy(plan.syllables[1]), plan.duration
    copied.duration += 1
    removed.pause += 1
    assert (copied.start, removed.start, plan.duration) == (plan.syllables[1].start, start, duration)


def test_a_plan_is_freed_without_the_garbage_collector_and_its_syllables_keep_their_times(synthesizer):
    gc.disable()
    try:
        plan = synthesizer.plan("你好")
        first, last, reference = plan.syllables[0].duration, plan.syllables[1], weakref.ref(plan)
        del plan
        assert reference() is None and last.start == first
    finally:
        gc.enable()
