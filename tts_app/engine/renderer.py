"""Speaks Plans a phrase at a time, in short blocks.

A phrase's sound depends only on its syllables and their frames, so any process may make it. Only the clock, and the
ringing after each phrase, carry on to the next.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from tts_app.audio.speech import Speech
from tts_app.core.arrays import Ints
from tts_app.core.frames import FRAME_RATE, SAMPLE_RATE, FrameClock, Frames
from tts_app.core.plan import Plan, PlannedSyllable
from tts_app.core.utterance import Skipped
from tts_app.vocoder import RINGING, Vocoder

Samples = NDArray[np.float32]

_BLOCK_FRAMES = FRAME_RATE
_LONGEST_IN_BLOCK = 4.0  # seconds of silence
_LONGEST_PHRASE = 300  # syllables; only an edited Plan runs on so long, and a phrase's frames are all held at once


class FrameSource(Protocol):
    """Such as a voice's `source`."""

    def frames(self, phrase: Sequence[PlannedSyllable], lengths: Ints) -> Frames: ...


@dataclass(frozen=True)
class Phrase:
    """Syllables from pause to pause, on the clock. With none, it is a lead or the rest of a long pause."""

    syllables: Sequence[PlannedSyllable]
    lengths: Sequence[int]  # frames of each
    silence: int  # samples after them
    lead: float = 0.0  # the same in seconds, where there are no syllables
    skipped: Sequence[Skipped] = ()

    def blocks(self) -> Iterator[tuple[slice, slice]]:
        """The syllables and the frames of each: up to a second of whole syllables, or one."""
        first = start = end = 0
        for index, length in enumerate(self.lengths):
            if index > first and end + length - start > _BLOCK_FRAMES:
                yield slice(first, index), slice(start, end)
                first, start = index, end
            end += length
        yield slice(first, len(self.lengths)), slice(start, end)


Sounded = tuple[Phrase, Iterable[Samples]]


def phrase_end(plan: Plan, start: int) -> int:
    """One past the first syllable, from `start` on, that a pause or the end of a phrase follows."""
    syllables = plan.syllables[start : start + _LONGEST_PHRASE]
    ends = (n for n, s in enumerate(syllables, 1) if s.pause * FRAME_RATE >= 1 or s.break_type in ("B3", "B4"))
    return start + next(ends, len(syllables))


def split_phrases(plans: Iterable[Plan]) -> Iterator[Phrase]:
    """The phrases of one run of speech."""
    clock = FrameClock()
    for plan in plans:
        yield from _timed_silence(clock, plan.lead)
        start = 0
        while start < len(plan.syllables):
            end = phrase_end(plan, start)
            yield from _timed_phrase(clock, plan.syllables[start:end], () if start else plan.skipped)
            start = end


def sound(source: FrameSource, phrase: Phrase) -> Iterator[Samples]:
    """Each block's samples, and then the ringing that they leave. Nothing, if there are no syllables."""
    if phrase.syllables:
        frames, vocoder = source.frames(phrase.syllables, np.array(phrase.lengths)), Vocoder()
        yield from (vocoder.render(frames[block]) for _, block in phrase.blocks())
        yield vocoder.silence(RINGING)


def sounded(source: FrameSource, phrases: Iterable[Phrase]) -> Iterator[Sounded]:
    """Each with its sound, which is made as it is asked for."""
    return ((phrase, sound(source, phrase)) for phrase in phrases)


def joined(phrases: Iterable[Sounded]) -> Iterator[Speech]:
    """A piece for each block. The last of a phrase takes its pause, and a silence alone is a Plan's lead."""
    ringing: Samples = np.zeros(0, np.float32)
    for phrase, blocks in phrases:
        made = iter(blocks)
        for part, _ in phrase.blocks():
            samples = next(made, ringing[:0])
            length = len(samples)
            if part.stop == len(phrase.syllables):
                samples = np.concatenate([samples, *made])
                length += phrase.silence
            mixed = _mixed(samples, ringing, length)
            plan = Plan(phrase.syllables[part], phrase.lead, () if part.start else phrase.skipped)
            ringing = mixed[length:]
            yield Speech(mixed[:length], SAMPLE_RATE, plan)


def _mixed(samples: Samples, ringing: Samples, at_least: int) -> Samples:
    """(a + b) / (1 + ab) is the sum where either is quiet, and never reaches full scale."""
    mixed = np.zeros(max(len(samples), len(ringing), at_least), np.float32)
    mixed[: len(samples)] = samples
    head = mixed[: len(ringing)]
    head[:] = (head + ringing) / (1 + head * ringing)
    return mixed


def _timed_phrase(
    clock: FrameClock, syllables: Sequence[PlannedSyllable], skipped: Sequence[Skipped]
) -> Iterator[Phrase]:
    *inner, last = syllables
    sounding = [s.duration + s.pause for s in inner] + [last.duration]
    lengths = [clock.frames(seconds, at_least=1) for seconds in sounding]
    rest = max(last.pause - _LONGEST_IN_BLOCK, 0)
    last = replace(last, pause=_LONGEST_IN_BLOCK) if rest else last
    yield Phrase([*inner, last], lengths, clock.samples(last.pause), skipped=skipped)
    yield from _timed_silence(clock, rest)


def _timed_silence(clock: FrameClock, seconds: float) -> Iterator[Phrase]:
    while seconds > 0:
        part = min(seconds, _LONGEST_IN_BLOCK)
        seconds -= part
        yield Phrase((), (), clock.samples(part), part)
