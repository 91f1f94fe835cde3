"""Plans a whole Script lazily: straight through, with repeats, fitted to a length, or dubbed to subtitle cues."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, pairwise

from tts_app.core.display import clock_time
from tts_app.core.errors import Message, NothingToReadError, TTSError, TTSWarning, warn
from tts_app.core.plan import LONGEST_SILENCE, Plan, join_plans
from tts_app.core.ranges import check_span, within
from tts_app.core.rate import FASTEST
from tts_app.core.script import Cue, Edit, Pause, Script, Span, overlap
from tts_app.core.utterance import Skipped
from tts_app.engine.plan_check import MAX_TOTAL_SILENCE, check_silence
from tts_app.engine.renderer import phrase_end
from tts_app.engine.sentence_planner import LAST_PAUSE, SentencePlanner
from tts_app.engine.sentences import Sentence, batches, sentences
from tts_app.text.personal_words import PersonalWords

_BISECTIONS = 20
_CUE_TOLERANCE = 0.01  # seconds
_MAX_QUOTED = 12  # characters of a cue, in a warning
_MAX_PLANNED_PAUSE = 3.0  # seconds a character; more than the model gives at any rate
_SAMPLES = 24  # from which the length of a long text is estimated
_SAMPLE_LENGTH = 100  # characters


def plan_script(
    planner: SentencePlanner,
    script: Script,
    personal: PersonalWords,
    rate: float | Callable[[], float],
    fit_progress: Callable[[int], None] = lambda position: None,
) -> Iterator[Plan]:
    """Successive Plans, each of one phrase or more. `fit_progress` is told how far the search for a fit has read."""
    options = planner.options
    span = None if options.span is None else check_span(options.span, script.text)
    read = partial(sentences, script, personal, span)
    current_rate = rate if callable(rate) else lambda: rate
    check_requested_silence(planner, script, personal, rate)
    if options.fit is not None:
        return _fit(planner, read, options.fit, fit_progress)
    if options.keeps_cue_times and script.marked(Cue):
        return _dub(planner, script, read(), current_rate)
    if options.repeat:
        plans = _repeat(planner, read())
    elif callable(rate) or span:
        plans = (phrase for sentence in read() for phrase in _follow_rate(planner, sentence, current_rate))
    else:
        plans = (plan for batch in batches(read()) for plan in planner.plans(batch, rate))
    return plans if span is None else _crop(plans, span)


def check_requested_silence(
    planner: SentencePlanner, script: Script, personal: PersonalWords, rate: float | Callable[[], float]
) -> None:
    """Refuse, before any of it is spoken, a text whose marks, cue times and options add days of silence."""
    options = planner.options
    start, end = options.span or (0, len(script.text))
    rates = options.repeat or (options.own_rate if callable(rate) else rate,)
    marks = [mark for mark in script.marks if isinstance(mark, Pause | Edit) and start <= mark.span[0] <= end]
    seconds = sum(mark.seconds for mark in marks if isinstance(mark, Pause))
    relative = sum(mark.pause or 0 for mark in marks if isinstance(mark, Edit))
    silence, speech = sum(seconds + relative / each for each in rates), sum((end - start) / each for each in rates)
    if options.keeps_cue_times and (cues := script.marked(Cue)):
        _check_cue_gaps(cues)
        silence += max(cues[-1].start - speech, 0)
    max_added = (options.gap or 0) + max(options.pauses - 1, 0) * _MAX_PLANNED_PAUSE
    if max_added and silence + max_added * options.characters_of(script.text) > MAX_TOTAL_SILENCE:
        plain = replace(planner, options=replace(options, gap=None, pauses=1.0))
        asked, usual = (estimated_length(each, script.part(start, end), personal) for each in (planner, plain))
        silence += sum(asked(each) - usual(each) for each in rates)
    check_silence(silence, speech)


def estimated_length(planner: SentencePlanner, script: Script, personal: PersonalWords) -> Callable[[float], float]:
    """A function from a rate to the text's seconds. For a long text, it is estimated from evenly spaced samples."""
    size = len(script.text)
    if size <= _SAMPLES * _SAMPLE_LENGTH:
        spans = [(0, size)]
    else:
        spans = [(start, start + _SAMPLE_LENGTH) for start in range(0, size - _SAMPLE_LENGTH, size // _SAMPLES)]
    read = (each for span in spans for each in sentences_in(script, personal, span))
    lengths, covered = [], 0.0
    for batch in batches(next(same) for _, same in groupby(read, lambda sentence: sentence.start)):
        lengths.append(planner.length_by_rate(batch))
        covered += sum(min(each.next_start, size) - each.start for each in batch)
    scale = size / covered if len(spans) > 1 and covered else 1.0
    return lambda rate: scale * sum(length(rate) for length in lengths)


def sentences_in(script: Script, personal: PersonalWords, span: Span) -> Iterator[Sentence]:
    """Like `sentences`, but a span with nothing to read is no error."""
    try:
        yield from sentences(script, personal, span)
    except NothingToReadError:
        return


def _follow_rate(planner: SentencePlanner, sentence: Sentence, rate: Callable[[], float]) -> Iterator[Plan]:
    """A Plan for each phrase. The rate is read before each, and the sentence is planned again if it has changed."""
    start, planned_at = 0, None
    while start < len(sentence.pauses):
        if (wanted := rate()) != planned_at:
            plan, planned_at = planner.plan(sentence, wanted), wanted
        end = phrase_end(plan, start)
        yield Plan(plan.syllables[start:end]) if start else Plan(plan.syllables[:end], plan.lead, plan.skipped)
        start = end


def _repeat(planner: SentencePlanner, read: Iterable[Sentence]) -> Iterator[Plan]:
    *earlier, final = planner.options.repeat
    for sentence in read:
        utterance = replace(sentence.utterance, skipped=(), ends_paragraph=False, ends_scene=False)
        before = replace(sentence, is_last=False, utterance=utterance)
        yield from (planner.plan(before, rate) for rate in earlier)
        yield planner.plan(sentence, final)


def _crop(plans: Iterable[Plan], span: Span) -> Iterator[Plan]:
    """Only the syllables in the span. Sentences are planned whole, so that a part sounds as it does in context."""
    skipped: list[Skipped] = []
    for plan in plans:
        skipped += plan.skipped
        kept = [each for each in plan.syllables if overlap(each.span, span)]
        if kept:
            if kept[-1] is not plan.syllables[-1]:
                kept[-1].pause = max(kept[-1].pause, LAST_PAUSE)
            yield Plan(kept, plan.lead if kept[0] is plan.syllables[0] else 0.0, skipped)
            skipped = []


def _fit(
    planner: SentencePlanner, read: Callable[[], Iterator[Sentence]], seconds: float, progress: Callable[[int], None]
) -> Iterator[Plan]:
    """Plans that last `seconds` in all.

    The length jumps wherever a pause appears, so perhaps no rate fits exactly. A uniform stretch makes up the rest.
    The text is read twice, so that a book's sentences are never all in memory. `progress` follows the first reading.
    """
    lengths, fixed_time, end = [], 0.0, 0
    for batch in batches(read()):
        for sentence in batch:
            progress(sentence.start)
        lengths.append(planner.length_by_rate(batch))
        fixed_time += planner.fixed_time(batch)
        end = batch[-1].start

    def length(rate: float) -> float:
        total = 0.0
        for each in lengths:
            progress(end)  # the caller may cancel by raising
            total += each(rate)
        return total

    slowest = planner.options.slowest
    shortest, longest = length(FASTEST), length(slowest)
    if not within(seconds, shortest * (1 - 1e-9), longest * (1 + 1e-9)):
        # Rounded inward, so that both lengths in the message can be fitted.
        least, most = math.ceil(100 * shortest - 1e-8) / 100, math.floor(100 * longest + 1e-8) / 100
        raise TTSError("fit-out-of-range", seconds=repr(seconds), shortest=least, longest=most)
    rate = _slowest_rate_within(length, seconds, slowest, FASTEST)
    stretch = (float(seconds) - fixed_time) / (length(rate) - fixed_time)
    return (plan for batch in batches(read()) for plan in planner.plans(batch, rate, stretch))


def _slowest_rate_within(length: Callable[[float], float], seconds: float, slow: float, fast: float) -> float:
    """The slowest rate from `slow` to `fast` that takes no more than `seconds`; `fast` if none does."""
    if length(slow) <= seconds:
        return slow
    if length(fast) > seconds:
        return fast
    for _ in range(_BISECTIONS):
        middle = math.sqrt(slow * fast)
        slow, fast = (middle, fast) if length(middle) > seconds else (slow, middle)
    return fast


def _dub(
    planner: SentencePlanner, script: Script, read: Iterable[Sentence], rate: Callable[[], float]
) -> Iterator[Plan]:
    """A Plan for each cue, as fast as its slot needs, with a lead that lasts until the cue starts.

    A cue that runs over delays the next. The warnings come at the end.
    """
    clock, misfits = 0.0, []
    for (number, cue, said), (_, following, _) in pairwise(_by_cue(script.marked(Cue), read)):
        start, usual = max(cue.start, clock), rate()
        deadline = min(cue.end + LAST_PAUSE, following.start)
        fastest = max(planner.options.max_rate, usual)
        chosen = _slowest_rate_within(planner.length_by_rate(said), deadline - start, usual, fastest)
        plan = join_plans(planner.plan(sentence, chosen) for sentence in said)
        plan.lead += start - clock
        clock += plan.duration
        if start - cue.start > _CUE_TOLERANCE or clock - deadline > _CUE_TOLERANCE:
            misfits.append(_misfit(script, number, cue, start - cue.start, clock - deadline, fastest))
        yield plan
    match misfits:
        case [first, second, third, *rest] if rest:
            count, more = len(misfits), len(rest)
            warn(TTSWarning("cues-do-not-fit", first=first, second=second, third=third, more=more, count=count))
        case _:
            for misfit in misfits:
                warn(misfit)


def _by_cue(cues: Sequence[Cue], read: Iterable[Sentence]) -> Iterator[tuple[int, Cue, list[Sentence]]]:
    """Each cue that has words, with its number and its sentences. The last is a sentinel, which never starts."""
    starts = [cue.span[0] for cue in cues[1:]]
    for index, group in groupby(read, lambda sentence: bisect_right(starts, sentence.start)):
        *others, last = group
        yield index + 1, cues[index], [*others, replace(last, is_last=True)]
    yield 0, Cue((0, 0), math.inf, math.inf), []


def _misfit(script: Script, number: int, cue: Cue, late: float, over: float, fastest: float) -> TTSWarning:
    text = " ".join(script.shown(*cue.span).split())
    quoted = text if len(text) <= _MAX_QUOTED else f"{text[:_MAX_QUOTED]}…"
    name = Message("cue-name", number=number, time=_timestamp(cue.start), words=quoted)
    if over <= _CUE_TOLERANCE:
        return TTSWarning("cue-late", cue=name, late=late)
    is_late = late > _CUE_TOLERANCE
    return TTSWarning("cue-late-and-over" if is_late else "cue-over", cue=name, late=late, over=over, rate=fastest)


def _check_cue_gaps(cues: Sequence[Cue]) -> None:
    for number, (before, start) in enumerate(pairwise([0.0, *(cue.start for cue in cues)]), 1):
        if start - before > LONGEST_SILENCE:
            raise TTSError("cue-gap-too-long", number=number, time=_timestamp(start), hours=LONGEST_SILENCE / 3600)


def _timestamp(seconds: float) -> str:
    return clock_time(round(seconds * 1000), ".")
