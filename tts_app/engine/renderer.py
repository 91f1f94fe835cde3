"""Turns Plans into sound, a phrase at a time, in blocks of about a second.

A phrase's sound depends only on its syllables and their lengths, so any process can make it. Only the clock, and the
vocoder's ringing after each phrase, carry over to the next.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import NDArray

from tts_app.audio.speech import Speech
from tts_app.core.arrays import Ints
from tts_app.core.frames import FRAME_RATE, HOP, SAMPLE_RATE, FrameClock, Frames
from tts_app.core.plan import Plan, PlannedSyllable
from tts_app.core.utterance import Skipped
from tts_app.vocoder import RINGING, Vocoder

if TYPE_CHECKING:
    from concurrent.futures import Future

    from tts_app.core.processes import Worker

Samples = NDArray[np.float32]

_BLOCK_FRAMES = FRAME_RATE
_BLOCKS_AT_ONCE = 3  # through the vocoder; more would leave the processor's cache
_MAX_BLOCK_SILENCE = 4.0  # seconds
_MAX_PHRASE = 300  # syllables; only an edited Plan runs on so long, and a phrase's frames are all in memory at once

_LONG_TEXT = 1500  # characters; a shorter text is finished before workers would save any time
_MAX_WORKERS = 8  # one process reads, plans and writes, and cannot keep more than this busy
_BATCH_FRAMES = 8 * FRAME_RATE
_BATCH_PHRASES = 32  # silences have no frames
_BATCHES_AHEAD = 4  # for each worker: enough to last while the next sentences are planned


class FrameSource(Protocol):
    """An acoustic model, such as a voice's `source`."""

    def frames(self, phrase: Sequence[PlannedSyllable], lengths: Ints) -> Frames: ...


@dataclass(frozen=True)
class Phrase:
    """The syllables between two pauses, timed in frames. With no syllables, it is a lead or part of a long pause."""

    syllables: Sequence[PlannedSyllable]
    lengths: Sequence[int]  # frames of each
    silence: int  # samples after them
    lead: float = 0.0  # that silence in seconds, where there are no syllables
    skipped: Sequence[Skipped] = ()

    def blocks(self) -> Iterator[tuple[slice, slice]]:
        """The syllables and the frames of each block: up to a second of whole syllables, or one long syllable."""
        first = start = end = 0
        for index, length in enumerate(self.lengths):
            if index > first and end + length - start > _BLOCK_FRAMES:
                yield slice(first, index), slice(start, end)
                first, start = index, end
            end += length
        yield slice(first, len(self.lengths)), slice(start, end)


_Rendered = tuple[Phrase, Iterable[Samples]]  # with what `render_phrase` gives for it
_BatchSamples = list[list[Samples]]


def render_plans(source: FrameSource, plans: Iterable[Plan]) -> Iterator[Speech]:
    """One continuous run of speech. Each piece is made when it is asked for."""
    return _join(_render_here(source, split_phrases(plans)))


def split_phrases(plans: Iterable[Plan]) -> Iterator[Phrase]:
    """The phrases of one continuous run of speech, timed by one clock."""
    clock = FrameClock()
    for plan in plans:
        yield from _timed_silence(clock, plan.lead)
        start = 0
        while start < len(plan.syllables):
            end = phrase_end(plan, start)
            yield from _timed_phrase(clock, plan.syllables[start:end], () if start else plan.skipped)
            start = end


def phrase_end(plan: Plan, start: int) -> int:
    """The index after the phrase that begins at `start`. It ends at the first pause, B3 or B4."""
    syllables = plan.syllables[start : start + _MAX_PHRASE]
    ends = (n for n, s in enumerate(syllables, 1) if s.pause * FRAME_RATE >= 1 or s.break_type in ("B3", "B4"))
    return start + next(ends, len(syllables))


def render_phrase(source: FrameSource, phrase: Phrase) -> Iterator[Samples]:
    """Each block's samples, and then the ringing that they leave. Nothing, if there are no syllables."""
    if phrase.syllables:
        frames, vocoder = source.frames(phrase.syllables, np.array(phrase.lengths)), Vocoder()
        blocks = [block for _, block in phrase.blocks()]
        for at in range(0, len(blocks), _BLOCKS_AT_ONCE):
            group = blocks[at : at + _BLOCKS_AT_ONCE]
            samples, first = vocoder.render(frames[group[0].start : group[-1].stop]), group[0].start
            yield from (samples[(each.start - first) * HOP : (each.stop - first) * HOP] for each in group)
        yield vocoder.silence(RINGING)


def workers_for(characters: int) -> int:
    """How many worker processes are worth starting for a text of this length."""
    if characters >= _LONG_TEXT:
        from tts_app.core.processes import usable_cores

        if usable_cores() > 1:
            return min(usable_cores(), _MAX_WORKERS)
    return 0


class ParallelRenderer:
    """Gives the samples of `render_plans`, with batches of phrases made in worker processes. `close` ends them.

    The workers start when they are first needed. An exception in one is raised here. If one dies or cannot start,
    this process makes the rest.
    """

    def __init__(self, source: FrameSource, count: int) -> None:
        self._source = source
        self._count = count  # 0 once they have been ended
        self._workers: deque[Worker] = deque()

    def render_plans(self, plans: Iterable[Plan]) -> Iterator[Speech]:
        if not self._count:
            return render_plans(self._source, plans)
        return _join(self._render_phrases(split_phrases(plans)))

    def close(self) -> None:
        self._count = 0
        while self._workers:
            self._workers.pop().kill()

    def _render_phrases(self, phrases: Iterable[Phrase]) -> Iterator[_Rendered]:
        """In order, with only a few batches in memory at once."""
        pending: deque[tuple[list[Phrase], Future[_BatchSamples] | None]] = deque()
        for batch in _batches(phrases):
            pending.append((batch, self._submit(batch)))
            if len(pending) >= _BATCHES_AHEAD * self._count:
                yield from self._collect(*pending.popleft())
        while pending:
            yield from self._collect(*pending.popleft())

    def _submit(self, batch: list[Phrase]) -> "Future[_BatchSamples] | None":
        """The workers take batches in turn."""
        from tts_app.core.processes import Worker

        if not self._count:
            return None
        # A syllable refers to its Plan's times, which would be pickled whole for every batch.
        detached = [replace(phrase, syllables=Plan(phrase.syllables).syllables) for phrase in batch]
        try:
            if not self._workers:
                self._workers.extend(Worker() for _ in range(self._count))
                for worker in self._workers:
                    worker.submit(partial(_set_worker_source, self._source))
            self._workers.rotate()
            return self._workers[0].submit(partial(_render_batch, detached))
        except RuntimeError:  # a worker is broken, or the system refused a thread
            self.close()
            return None

    def _collect(self, batch: list[Phrase], future: "Future[_BatchSamples] | None") -> Iterable[_Rendered]:
        from concurrent.futures import BrokenExecutor

        if future and self._count:
            try:
                return zip(batch, future.result(), strict=True)
            except BrokenExecutor:
                self.close()
        return _render_here(self._source, batch)


_worker_source: FrameSource  # set only in a worker


def _set_worker_source(source: FrameSource) -> None:
    global _worker_source
    _worker_source = source


def _render_batch(batch: list[Phrase]) -> _BatchSamples:
    return [list(render_phrase(_worker_source, phrase)) for phrase in batch]


def _batches(phrases: Iterable[Phrase]) -> Iterator[list[Phrase]]:
    batch, frames = [], 0
    for phrase in phrases:
        batch.append(phrase)
        frames += sum(phrase.lengths)
        if frames >= _BATCH_FRAMES or len(batch) >= _BATCH_PHRASES:
            yield batch
            batch, frames = [], 0
    if batch:
        yield batch


def _timed_phrase(
    clock: FrameClock, syllables: Sequence[PlannedSyllable], skipped: Sequence[Skipped]
) -> Iterator[Phrase]:
    *inner, last = syllables
    sounding = [s.duration + s.pause for s in inner] + [last.duration]
    lengths = [clock.frames(seconds, at_least=1) for seconds in sounding]
    rest = max(last.pause - _MAX_BLOCK_SILENCE, 0)
    last = replace(last, pause=_MAX_BLOCK_SILENCE) if rest else last
    yield Phrase([*inner, last], lengths, clock.samples(last.pause), skipped=skipped)
    yield from _timed_silence(clock, rest)


def _timed_silence(clock: FrameClock, seconds: float) -> Iterator[Phrase]:
    while seconds > 0:
        part = min(seconds, _MAX_BLOCK_SILENCE)
        seconds -= part
        yield Phrase((), (), clock.samples(part), part)


def _render_here(source: FrameSource, phrases: Iterable[Phrase]) -> Iterator[_Rendered]:
    return ((phrase, render_phrase(source, phrase)) for phrase in phrases)


def _join(phrases: Iterable[_Rendered]) -> Iterator[Speech]:
    """A piece for each block, with the previous phrase's ringing mixed in. A phrase's last block has its pause."""
    ringing: Samples = np.zeros(0, np.float32)
    for phrase, blocks in phrases:
        rendered = iter(blocks)
        for part, _ in phrase.blocks():
            samples = next(rendered, ringing[:0])
            length = len(samples)
            if part.stop == len(phrase.syllables):
                samples = np.concatenate([samples, *rendered])
                length += phrase.silence
            mixed = _mix(samples, ringing, length)
            plan = Plan(phrase.syllables[part], phrase.lead, () if part.start else phrase.skipped)
            ringing = mixed[length:]
            yield Speech(mixed[:length], SAMPLE_RATE, plan)


def _mix(samples: Samples, ringing: Samples, at_least: int) -> Samples:
    """(a + b) / (1 + ab) is the sum where either is quiet, and never reaches full scale."""
    if not len(ringing) and len(samples) >= at_least:
        return samples
    mixed = np.zeros(max(len(samples), len(ringing), at_least), np.float32)
    mixed[: len(samples)] = samples
    head = mixed[: len(ringing)]
    head[:] = (head + ringing) / (1 + head * ringing)
    return mixed
