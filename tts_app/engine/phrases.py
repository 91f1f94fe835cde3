"""Plans a whole Script lazily, in the way that the Delivery asks for."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from tts_app.core.plan import Plan
from tts_app.core.script import Cue, Script
from tts_app.engine.dubbing import dubbed
from tts_app.engine.fit import fitted
from tts_app.engine.planner import Planner
from tts_app.engine.renderer import phrase_end
from tts_app.engine.sentences import Sentence, sentences
from tts_app.text.personal import PersonalWords


def phrases(planner: Planner, script: Script, personal: PersonalWords, rate: Callable[[], float]) -> Iterator[Plan]:
    """Successive Plans, each of one phrase or more."""
    delivery, read = planner.delivery, sentences(script, personal)
    if delivery.fit is not None:
        return fitted(planner, list(read), delivery.fit)
    if delivery.repeat:
        return _repeated(planner, read)
    if delivery.keeps_cue_times and script.marked(Cue):
        return dubbed(planner, script, read, rate)
    return (phrase for sentence in read for phrase in _following(planner, sentence, rate))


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
