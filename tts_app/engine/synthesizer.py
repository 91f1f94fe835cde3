"""The library's way in: text to a Plan, and a Plan to Speech."""

from collections.abc import Callable, Iterator

import numpy as np

from tts_app.audio.speech import Speech
from tts_app.core.files import PathLike
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.plan import Plan, join_plans
from tts_app.core.rate import parse_rate
from tts_app.core.utterance import Utterance
from tts_app.engine.plan_check import check_plan
from tts_app.engine.renderer import Renderer, phrase_end
from tts_app.engine.sentences import sentences, warn_of
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice

Rate = float | str | None
_LAST_PAUSE = 0.05  # seconds; just enough for the last syllable to die away


class Synthesizer:
    """Speaks Mandarin in one voice. It keeps nothing between calls, so threads may share it.

    A rate is syllables a second with pauses excluded, from 2 to 20; or a multiple of the voice's own, such
    as "1.5x"; or None for the voice's own. Characters with no reading are left out, with a warning, and
    listed in the Plan's `skipped`. Every error that a caller can cause is a TTSError.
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

    def plan(self, text: str, rate: Rate = None) -> Plan:
        """How every syllable would be spoken. Edit it, and give it to `render`."""
        chosen = parse_rate(rate, self.rate)
        plan = join_plans(self._plan_sentence(utterance, last, chosen) for utterance, last in sentences(text))
        warn_of(plan.skipped)
        return plan

    def render(self, plan: Plan) -> Speech:
        check_plan(plan)
        blocks = [block.samples for block in Renderer(self._voice.acoustic).speak(plan)]
        return Speech(np.concatenate(blocks), SAMPLE_RATE, join_plans([plan]))

    def say(self, text: str, rate: Rate = None) -> Speech:
        return self.render(self.plan(text, rate))

    def stream(self, text: str, rate: Rate | Callable[[], Rate] = None) -> Iterator[Speech]:
        """Pieces of about a second, made as they are asked for. Joined, they equal `say`.

        A function for `rate` is asked again at each phrase.
        """
        renderer = Renderer(self._voice.acoustic)
        for utterance, last in sentences(text):
            warn_of(utterance.skipped)
            start, planned_at = 0, None
            while start < len(utterance.syllables):
                wanted = parse_rate(rate() if callable(rate) else rate, self.rate)
                if wanted != planned_at:
                    plan, planned_at = self._plan_sentence(utterance, last, wanted), wanted
                end = phrase_end(plan, start)
                yield from renderer.speak(Plan(plan.syllables[start:end], skipped=() if start else plan.skipped))
                start = end

    def _plan_sentence(self, utterance: Utterance, last: bool, rate: float) -> Plan:
        plan = self._voice.prosody.plan(utterance, rate)
        if last:
            plan.syllables[-1].pause = _LAST_PAUSE
        return plan
