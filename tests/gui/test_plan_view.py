import math

import pytest
from PySide6.QtGui import QColor, QPalette

from tests.gui.driving import SENTENCE
from tts_app.core.plan import Plan
from tts_app.core.script import Edit
from tts_app.gui.plan.view import PlanView


@pytest.fixture
def view(qtbot):
    view = PlanView()
    qtbot.addWidget(view)
    view.resize(560, 125)
    view.show()
    return view


def colour_at_contour(view, index):
    axes, column = view.axes(), view.columns[index]
    x, y = axes.x((column.onset + column.end) / 2), axes.y(column.contour[len(column.contour) // 2])
    image = view.viewport().grab().toImage()
    return image.pixelColor(*(int(each * image.devicePixelRatio()) for each in (x, y)))


@pytest.mark.parametrize("rate", [2, 20])
def test_syllables_are_legible_and_in_proportion_at_any_rate(view, synthesizer, rate):
    view.show_plan(plan := synthesizer.plan(SENTENCE, rate))
    axes = view.axes()
    widths = [axes.x(column.end) - axes.x(column.start) for column in view.columns]
    assert widths == pytest.approx([each.duration * axes.per_second for each in plan.syllables])
    assert min(widths) > 20 and view.horizontalScrollBar().maximum() > 0
    assert all(axes.pitch.top < axes.y(f0) < axes.pitch.bottom for each in view.columns for f0 in each.contour)


def test_an_edited_contour_has_another_colour_and_both_follow_the_palette(view, synthesizer):
    plan = synthesizer.plan("天天")
    view.show_plan(plan, [Edit((0, 1)), Edit((1, 2), pitch=2)])
    plain, edited = colour_at_contour(view, 0), colour_at_contour(view, 1)
    assert plain.blue() > plain.red() and edited.red() > edited.blue()
    view.setPalette(QPalette(QColor("#303030")))
    assert colour_at_contour(view, 0).lightness() > plain.lightness()


def test_it_draws_a_plan_with_no_pitch_or_a_very_long_pause_or_no_syllables(view, synthesizer):
    plan = synthesizer.plan("你好吗")
    plan.syllables[0].pitch, plan.syllables[1].pause = (math.nan,) * 4, 7200
    for each in (plan, Plan()):
        view.show_plan(each)
        view.set_playhead(0.1)
        assert [bool(column.contour) for column in view.columns] == [False, True, True][: len(each.syllables)]
        assert not view.grab().isNull()
