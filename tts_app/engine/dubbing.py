"""Speaks each cue of a subtitle file on time, and hurries it as far as its slot needs."""

import math
import warnings
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from tts_app.core.errors import TTSError, TTSWarning
from tts_app.core.plan import LONGEST_SILENCE, Plan, join_plans
from tts_app.core.script import Cue, Script
from tts_app.documents.subtitle_formats import clock_time
from tts_app.engine.fit import slowest_rate_within
from tts_app.engine.planner import LAST_PAUSE, Planner
from tts_app.engine.sentences import Sentence

_ON_TIME = 0.01  # seconds
_MOST_QUOTED = 12  # characters

Line = tuple[Cue, list[Sentence]]


def dubbed(
    planner: Planner, script: Script, sentences: Iterable[Sentence], rate: Callable[[], float]
) -> Iterator[Plan]:
    """A Plan for each cue, whose lead waits for its start. A cue that runs over delays the next, and is reported."""
    cues = script.marked(Cue)
    _check_gaps(cues)
    clock = 0.0
    for (cue, said), following in pairwise(_lines(cues, sentences)):
        start, usual = max(cue.start, clock), rate()
        deadline = min(cue.end + LAST_PAUSE, following[0].start)
        fastest = max(planner.delivery.max_rate, usual)
        chosen = slowest_rate_within(planner.length_by_rate(said), deadline - start, usual, fastest)
        plan = join_plans(planner.plan(sentence, chosen) for sentence in said)
        plan.lead += start - clock
        clock += plan.duration
        if start - cue.start > _ON_TIME or clock - deadline > _ON_TIME:
            _report(script, cues.index(cue) + 1, cue, start - cue.start, clock - deadline, fastest)
        yield plan


def _lines(cues: Sequence[Cue], sentences: Iterable[Sentence]) -> Iterator[Line]:
    """The cues that have words, and then one that never comes."""
    starts = [cue.span[0] for cue in cues[1:]]
    for index, group in groupby(sentences, lambda sentence: bisect_right(starts, sentence.start)):
        *others, last = group
        yield cues[index], [*others, replace(last, is_last=True)]
    yield Cue((0, 0), math.inf, math.inf), []


def _check_gaps(cues: Sequence[Cue]) -> None:
    for number, (before, start) in enumerate(pairwise([0.0, *(cue.start for cue in cues)]), 1):
        if start - before > LONGEST_SILENCE:
            hours = LONGEST_SILENCE / 3600
            raise TTSError(f"cue {number} at {_clock(start)} follows over {hours:g} hours of silence: correct its time")


def _report(script: Script, number: int, cue: Cue, late: float, over: float, fastest: float) -> None:
    faults = [f"starts {late:.2f} s late"] if late > _ON_TIME else []
    faults += [f"runs {over:.2f} s over at {fastest:g} syllables a second"] if over > _ON_TIME else []
    text = " ".join(script.shown(*cue.span).split())
    quoted = text if len(text) <= _MOST_QUOTED else f"{text[:_MOST_QUOTED]}…"
    message = f"cue {number} at {_clock(cue.start)} ({quoted}) does not fit: it {' and '.join(faults)}"
    warnings.warn(message, TTSWarning, stacklevel=2)


def _clock(seconds: float) -> str:
    return clock_time(round(seconds * 1000), ".")
