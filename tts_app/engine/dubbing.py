"""Speaks each cue of a subtitle file on time, and hurries it as far as its slot needs."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from tts_app.core.display import clock_time
from tts_app.core.errors import TTSError, TTSWarning, warn
from tts_app.core.plan import LONGEST_SILENCE, Plan, join_plans
from tts_app.core.script import Cue, Script
from tts_app.engine.fit import slowest_rate_within
from tts_app.engine.planner import LAST_PAUSE, Planner
from tts_app.engine.sentences import Sentence

_ON_TIME = 0.01  # seconds
_MOST_QUOTED = 12  # characters
_MOST_NAMED = 3  # cues

Line = tuple[int, Cue, list[Sentence]]  # with the cue's number


def dubbed(
    planner: Planner, script: Script, sentences: Iterable[Sentence], rate: Callable[[], float]
) -> Iterator[Plan]:
    """A Plan for each cue, whose lead waits for its start. A cue that runs over delays the next, and is reported at
    the end."""
    cues = script.marked(Cue)
    clock, faults = 0.0, []
    for (number, cue, said), (_, following, _) in pairwise(_lines(cues, sentences)):
        start, usual = max(cue.start, clock), rate()
        deadline = min(cue.end + LAST_PAUSE, following.start)
        fastest = max(planner.delivery.max_rate, usual)
        chosen = slowest_rate_within(planner.length_by_rate(said), deadline - start, usual, fastest)
        plan = join_plans(planner.plan(sentence, chosen) for sentence in said)
        plan.lead += start - clock
        clock += plan.duration
        if start - cue.start > _ON_TIME or clock - deadline > _ON_TIME:
            faults.append(_fault(script, number, cue, start - cue.start, clock - deadline, fastest))
        yield plan
    if len(faults) > _MOST_NAMED:
        named, more = "; ".join(faults[:_MOST_NAMED]), len(faults) - _MOST_NAMED
        faults = [f"{named}; and {more} more, {len(faults)} cues in all: raise the fastest rate, or shorten those cues"]
    for fault in faults:
        warn(TTSWarning(fault))


def _lines(cues: Sequence[Cue], sentences: Iterable[Sentence]) -> Iterator[Line]:
    """The cues that have words, and then one that never comes."""
    starts = [cue.span[0] for cue in cues[1:]]
    for index, group in groupby(sentences, lambda sentence: bisect_right(starts, sentence.start)):
        *others, last = group
        yield index + 1, cues[index], [*others, replace(last, is_last=True)]
    yield 0, Cue((0, 0), math.inf, math.inf), []


def check_gaps(cues: Sequence[Cue]) -> None:
    for number, (before, start) in enumerate(pairwise([0.0, *(cue.start for cue in cues)]), 1):
        if start - before > LONGEST_SILENCE:
            hours = LONGEST_SILENCE / 3600
            raise TTSError(f"cue {number} at {_clock(start)} follows over {hours:g} hours of silence: correct its time")


def _fault(script: Script, number: int, cue: Cue, late: float, over: float, fastest: float) -> str:
    faults = [f"starts {late:.2f} s late"] if late > _ON_TIME else []
    faults += [f"runs {over:.2f} s over at {fastest:g} syllables a second"] if over > _ON_TIME else []
    text = " ".join(script.shown(*cue.span).split())
    quoted = text if len(text) <= _MOST_QUOTED else f"{text[:_MOST_QUOTED]}…"
    return f"cue {number} at {_clock(cue.start)} ({quoted}) does not fit: it {' and '.join(faults)}"


def _clock(seconds: float) -> str:
    return clock_time(round(seconds * 1000), ".")
