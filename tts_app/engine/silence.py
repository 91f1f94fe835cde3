"""Refuses a text that asks for days of silence, before any of it is spoken."""

from collections.abc import Callable
from dataclasses import replace

from tts_app.core.script import Cue, Edit, Pause, Script
from tts_app.engine.dubbing import check_gaps
from tts_app.engine.phrasing import estimated_length
from tts_app.engine.plan_check import MOST_SILENCE, check_silence
from tts_app.engine.planner import Planner
from tts_app.text.personal_words import PersonalWords

_LONGEST_PLANNED_PAUSE = 3.0  # seconds; more than the model gives at any rate


def check_asked_silence(
    planner: Planner, script: Script, personal: PersonalWords, rate: float | Callable[[], float]
) -> None:
    """Counts what marks, cue times and options add to the pauses that the model would plan."""
    delivery = planner.delivery
    start, end = delivery.span or (0, len(script.text))
    rates = delivery.repeat or (delivery.own_rate if callable(rate) else rate,)
    marks = [mark for mark in script.marks if isinstance(mark, Pause | Edit) and start <= mark.span[0] <= end]
    seconds = sum(mark.seconds for mark in marks if isinstance(mark, Pause))
    beats = sum(mark.pause or 0 for mark in marks if isinstance(mark, Edit))
    silence, speech = sum(seconds + beats / each for each in rates), sum((end - start) / each for each in rates)
    if delivery.keeps_cue_times and (cues := script.marked(Cue)):
        check_gaps(cues)
        silence += max(cues[-1].start - speech, 0)
    most_each = (delivery.gap or 0) + max(delivery.pauses - 1, 0) * _LONGEST_PLANNED_PAUSE
    if most_each and silence + most_each * delivery.characters_of(script.text) > MOST_SILENCE:
        plain = replace(planner, delivery=replace(delivery, gap=None, pauses=1.0))
        asked, usual = (estimated_length(each, script.part(start, end), personal) for each in (planner, plain))
        silence += sum(asked(each) - usual(each) for each in rates)
    check_silence(silence, speech)
