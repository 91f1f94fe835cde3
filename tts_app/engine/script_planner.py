"""Plans a whole Script lazily, in the way that the Delivery asks for."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, pairwise

from tts_app.core.display import clock_time
from tts_app.core.errors import TTSError, TTSWarning, warn
from tts_app.core.plan import LONGEST_SILENCE, Plan, join_plans
from tts_app.core.ranges import check_span, within
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.core.script import Cue, Edit, Pause, Script, Span, overlap
from tts_app.core.utterance import Skipped
from tts_app.engine.phrasing import estimated_length
from tts_app.engine.plan_check import MOST_SILENCE, check_silence
from tts_app.engine.renderer import phrase_end
from tts_app.engine.sentence_planner import LAST_PAUSE, SentencePlanner
from tts_app.engine.sentences import Sentence, batches, sentences
from tts_app.text.personal_words import PersonalWords


def phrases(
    planner: SentencePlanner,
    script: Script,
    personal: PersonalWords,
    rate: float | Callable[[], float],
    measured: Callable[[int], None],
) -> Iterator[Plan]:
    """Successive Plans, each of one phrase or more. `measured` is told how far the search for a fit has read."""
    delivery = planner.delivery
    span = None if delivery.span is None else check_span(delivery.span, script.text)
    read = partial(sentences, script, personal, span)
    asked = rate if callable(rate) else lambda: rate
    check_asked_silence(planner, script, personal, rate)
    if delivery.fit is not None:
        return fitted(planner, read, delivery.fit, measured)
    if delivery.keeps_cue_times and script.marked(Cue):
        return dubbed(planner, script, read(), asked)
    if delivery.repeat:
        plans = _repeated(planner, read())
    elif callable(rate) or span:
        plans = (phrase for sentence in read() for phrase in _following(planner, sentence, asked))
    else:
        plans = (plan for batch in batches(read()) for plan in planner.plans(batch, rate))
    return plans if span is None else _inside(plans, span)


def _following(planner: SentencePlanner, sentence: Sentence, rate: Callable[[], float]) -> Iterator[Plan]:
    """The rate is asked before each phrase, and the sentence planned again if it has changed."""
    start, planned_at = 0, None
    while start < len(sentence.pauses):
        if (wanted := rate()) != planned_at:
            plan, planned_at = planner.plan(sentence, wanted), wanted
        end = phrase_end(plan, start)
        yield Plan(plan.syllables[start:end]) if start else Plan(plan.syllables[:end], plan.lead, plan.skipped)
        start = end


def _repeated(planner: SentencePlanner, read: Iterable[Sentence]) -> Iterator[Plan]:
    *earlier, final = planner.delivery.repeat
    for sentence in read:
        before = replace(sentence, is_last=False, utterance=replace(sentence.utterance, skipped=()))
        yield from (planner.plan(before, rate) for rate in earlier)
        yield planner.plan(sentence, final)


def _inside(plans: Iterable[Plan], span: Span) -> Iterator[Plan]:
    """Sentences are planned whole, so that a part of one sounds as it does in its place."""
    skipped: list[Skipped] = []
    for plan in plans:
        skipped += plan.skipped
        kept = [each for each in plan.syllables if overlap(each.span, span)]
        if kept:
            if kept[-1] is not plan.syllables[-1]:
                kept[-1].pause = max(kept[-1].pause, LAST_PAUSE)
            yield Plan(kept, plan.lead if kept[0] is plan.syllables[0] else 0.0, skipped)
            skipped = []


# MERGED: Finds the rate at which sentences fill a given time.
_HALVINGS = 20


def fitted(
    planner: SentencePlanner, read: Callable[[], Iterator[Sentence]], seconds: float, reached: Callable[[int], None]
) -> Iterator[Plan]:
    """Length jumps where a pause comes or goes, so no rate may fit exactly. A stretch takes up what remains.

    The text is read twice, so that a book's sentences are never all held. `reached` follows the first reading.
    """
    lengths, set_time, end = [], 0.0, 0
    for batch in batches(_telling(read(), reached)):
        lengths.append(planner.length_by_rate(batch))
        set_time += planner.set_time(batch)
        end = batch[-1].start

    def length(rate: float) -> float:
        total = 0.0
        for each in lengths:
            reached(end)
            total += each(rate)
        return total

    shortest, longest = length(FASTEST), length(SLOWEST)
    if not within(seconds, shortest * (1 - 1e-9), longest * (1 + 1e-9)):
        # Rounded inward, so that both lengths that are named can be fitted.
        least, most = math.ceil(100 * shortest - 1e-8) / 100, math.floor(100 * longest + 1e-8) / 100
        raise TTSError(f"this text cannot be fitted to {seconds!r} s: give {least:.2f} to {most:.2f} s")
    rate = slowest_rate_within(length, seconds, SLOWEST, FASTEST)
    stretch = (float(seconds) - set_time) / (length(rate) - set_time)
    return (plan for batch in batches(read()) for plan in planner.plans(batch, rate, stretch))


def _telling(sentences: Iterable[Sentence], reached: Callable[[int], None]) -> Iterator[Sentence]:
    for sentence in sentences:
        reached(sentence.start)
        yield sentence


def slowest_rate_within(length: Callable[[float], float], seconds: float, slow: float, fast: float) -> float:
    """The slowest rate from `slow` to `fast` that takes no more than `seconds`; `fast` if none does."""
    if length(slow) <= seconds:
        return slow
    if length(fast) > seconds:
        return fast
    for _ in range(_HALVINGS):
        middle = math.sqrt(slow * fast)
        slow, fast = (middle, fast) if length(middle) > seconds else (slow, middle)
    return fast


# MERGED: Speaks each cue of a subtitle file on time, and hurries it as far as its slot needs.
_ON_TIME = 0.01  # seconds
_MOST_QUOTED = 12  # characters
_MOST_NAMED = 3  # cues

Line = tuple[int, Cue, list[Sentence]]  # with the cue's number


def dubbed(
    planner: SentencePlanner, script: Script, sentences: Iterable[Sentence], rate: Callable[[], float]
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


# MERGED: Refuses a text that asks for days of silence, before any of it is spoken.
_LONGEST_PLANNED_PAUSE = 3.0  # seconds; more than the model gives at any rate


def check_asked_silence(
    planner: SentencePlanner, script: Script, personal: PersonalWords, rate: float | Callable[[], float]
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
