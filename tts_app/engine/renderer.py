"""Speaks a Plan a phrase at a time, in short blocks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tts_app.acoustic.model import AcousticModel
from tts_app.audio.speech import Speech
from tts_app.core.frames import FRAME_RATE, HOP, SAMPLE_RATE
from tts_app.core.plan import Plan, PlannedSyllable
from tts_app.core.utterance import Skipped
from tts_app.vocoder.mixed_excitation import Vocoder

_BLOCK_FRAMES = FRAME_RATE
_LONGEST_IN_BLOCK = 4.0  # seconds of silence


def phrase_end(plan: Plan, start: int) -> int:
    """One past the first syllable, from `start` on, that a pause or the end of a phrase follows."""
    syllables = plan.syllables
    ends = (
        i
        for i in range(start, len(syllables))
        if syllables[i].pause * FRAME_RATE >= 1 or syllables[i].break_type in ("B3", "B4")
    )
    return next(ends, len(syllables) - 1) + 1


class Renderer:
    """One run of speech. Its clock and its vocoder carry on from each Plan that it is given to the next."""

    def __init__(self, acoustic: AcousticModel) -> None:
        self._acoustic = acoustic
        self._vocoder = Vocoder()
        self._seconds = 0.0
        self._samples = 0

    def speak(self, plan: Plan) -> Iterator[Speech]:
        """Blocks of whole syllables: up to a second of them, or one, and then any pause that follows.
        A lead, and the rest of a long pause, come as blocks that have only a lead."""
        yield from self._silence(plan.lead)
        start = 0
        while start < len(plan.syllables):
            end = phrase_end(plan, start)
            yield from self._speak_phrase(plan.syllables[start:end], () if start else plan.skipped)
            start = end

    def _speak_phrase(self, phrase: Sequence[PlannedSyllable], skipped: Sequence[Skipped]) -> Iterator[Speech]:
        sounding = [s.duration + s.pause for s in phrase[:-1]] + [phrase[-1].duration]
        lengths = np.array([self._advance(seconds, HOP, at_least=1) for seconds in sounding])
        rest = max(phrase[-1].pause - _LONGEST_IN_BLOCK, 0)
        phrase = [*phrase[:-1], replace(phrase[-1], pause=_LONGEST_IN_BLOCK)] if rest else phrase
        pause = self._advance(phrase[-1].pause)
        frames = self._acoustic.frames(phrase, lengths)
        edges = np.append(0, np.cumsum(lengths))
        first = 0
        while first < len(phrase):
            last = max(int(np.searchsorted(edges, edges[first] + _BLOCK_FRAMES, "right")) - 1, first + 1)
            samples = self._vocoder.render(frames[edges[first] : edges[last]])
            if last == len(phrase):
                samples = np.concatenate([samples, self._vocoder.silence(pause)])
            yield Speech(samples, SAMPLE_RATE, Plan(phrase[first:last], skipped=() if first else skipped))
            first = last
        yield from self._silence(rest)

    def _silence(self, seconds: float) -> Iterator[Speech]:
        while seconds > 0:
            part = min(seconds, _LONGEST_IN_BLOCK)
            seconds -= part
            yield Speech(self._vocoder.silence(self._advance(part)), SAMPLE_RATE, Plan(lead=part))

    def _advance(self, seconds: float, step: int = 1, at_least: int = 0) -> int:
        """How many steps of so many samples fill these seconds. The remainder is carried, so times never drift."""
        self._seconds += seconds
        steps = max(round((self._seconds * SAMPLE_RATE - self._samples) / step), at_least)
        self._samples += steps * step
        return steps
