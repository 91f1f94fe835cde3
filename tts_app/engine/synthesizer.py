"""The library's way in: text to a Plan, and a Plan to Speech."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from tts_app.audio.speech import Speech
from tts_app.core.errors import TTSError
from tts_app.core.files import PathLike
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.plan import Plan, join_plans
from tts_app.core.rate import parse_rate
from tts_app.core.utterance import Utterance
from tts_app.engine.delivery import Delivery
from tts_app.engine.fit import fit_rate
from tts_app.engine.plan_check import check_plan
from tts_app.engine.renderer import Renderer, phrase_end
from tts_app.engine.sentences import sentences, warn_of
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice

Rate = float | str | None
R = TypeVar("R")


class Synthesizer:
    """Speaks Mandarin in one voice. It keeps nothing between calls, so threads may share it.

    A rate is syllables a second with pauses excluded, from 2 to 20; or a multiple of the voice's own, such
    as "1.5x"; or None for the voice's own. `fit` chooses the rate instead, to fill so many seconds. `pitch`
    is in semitones, and `pauses` multiplies the length of each. Characters with no reading are left out, with a
    warning, and listed in the Plan's `skipped`. Every error that a caller can cause is a TTSError.
    """

    def __init__(self, voice: PathLike | None = None) -> None:
        """`voice` is the name of one that ships, or the folder of a trained one."""
        self._voice = Voice.load(find_voice(voice))

    @property
    def rate(self) -> float:
        """The voice's own rate."""
        return self._voice.info.rate

    @property
    def sample_rate(self) -> int:
        return SAMPLE_RATE

    def plan(
        self, text: str, rate: Rate = None, *, fit: float | None = None, pitch: float = 0.0, pauses: float = 1.0
    ) -> Plan:
        """How every syllable would be spoken. Edit it, and give it to `render`."""
        parts, rate, delivery = self._prepare(text, rate, fit, Delivery(pitch, pauses))
        chosen = parse_rate(rate, self.rate)
        plan = join_plans(self._plan_sentence(utterance, last, chosen, delivery) for utterance, last in parts)
        warn_of(plan.skipped)
        return plan

    def render(self, plan: Plan) -> Speech:
        check_plan(plan)
        blocks = [block.samples for block in Renderer(self._voice.acoustic).speak(plan)]
        return Speech(np.concatenate(blocks), SAMPLE_RATE, join_plans([plan]))

    def say(
        self, text: str, rate: Rate = None, *, fit: float | None = None, pitch: float = 0.0, pauses: float = 1.0
    ) -> Speech:
        return self.render(self.plan(text, rate, fit=fit, pitch=pitch, pauses=pauses))

    def stream(
        self,
        text: str,
        rate: Rate | Callable[[], Rate] = None,
        *,
        fit: float | None = None,
        pitch: float = 0.0,
        pauses: float = 1.0,
    ) -> Iterator[Speech]:
        """Pieces of about a second, made as they are asked for. Joined, they equal `say`.

        A function for `rate` is asked again at each phrase. With `fit`, the whole text is read first.
        """
        renderer = Renderer(self._voice.acoustic)
        parts, rate, delivery = self._prepare(text, rate, fit, Delivery(pitch, pauses))
        for utterance, last in parts:
            warn_of(utterance.skipped)
            start, planned_at = 0, None
            while start < len(utterance.syllables):
                wanted = parse_rate(rate() if callable(rate) else rate, self.rate)
                if wanted != planned_at:
                    plan, planned_at = self._plan_sentence(utterance, last, wanted, delivery), wanted
                end = phrase_end(plan, start)
                yield from renderer.speak(Plan(plan.syllables[start:end], skipped=() if start else plan.skipped))
                start = end

    def _prepare(
        self, text: str, rate: R, fit: float | None, delivery: Delivery
    ) -> tuple[Iterable[tuple[Utterance, bool]], R | float, Delivery]:
        """The sentences, with the rate and the delivery that `fit` asks for, if it is given."""
        if fit is None:
            return sentences(text), rate, delivery
        if rate is not None:
            raise TTSError("a length to fit decides the rate: give one or the other")
        parts = list(sentences(text))
        found, stretch = fit_rate(self._voice.prosody, [utterance for utterance, _ in parts], delivery.pauses, fit)
        return parts, found, replace(delivery, stretch=stretch)

    def _plan_sentence(self, utterance: Utterance, last: bool, rate: float, delivery: Delivery) -> Plan:
        plan = self._voice.prosody.plan(utterance, rate)
        delivery.apply(plan, ends_text=last)
        return plan
