"""Plans a whole Script lazily, in the way that the Delivery asks for."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from tts_app.core.plan import Plan
from tts_app.core.ranges import check_span
from tts_app.core.script import Cue, Script, Span, overlap
from tts_app.core.utterance import Skipped
from tts_app.engine.dubbing import dubbed
from tts_app.engine.fit import fitted
from tts_app.engine.planner import LAST_PAUSE, Planner
from tts_app.engine.renderer import phrase_end
from tts_app.engine.sentences import Sentence, batches, sentences
from tts_app.engine.silence import check_asked_silence
from tts_app.text.personal_words import PersonalWords


def phrases(
    planner: Planner,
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


def _following(planner: Planner, sentence: Sentence, rate: Callable[[], float]) -> Iterator[Plan]:
    """The rate is asked before each phrase, and the sentence planned again if it has changed."""
    start, planned_at = 0, None
    while start < len(sentence.pauses):
        if (wanted := rate()) != planned_at:
            plan, planned_at = planner.plan(sentence, wanted), wanted
        end = phrase_end(plan, start)
        yield Plan(plan.syllables[start:end]) if start else Plan(plan.syllables[:end], plan.lead, plan.skipped)
        start = end


def _repeated(planner: Planner, read: Iterable[Sentence]) -> Iterator[Plan]:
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
