"""One unbroken stretch of speech: its buffered sound, and a timeline of what is heard when."""

import threading
import time
import unicodedata
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from tts_app.audio.devices import SLICES_A_SECOND
from tts_app.audio.speech import Speech
from tts_app.core.arrays import Floats
from tts_app.core.errors import NothingToReadError, warnings_to
from tts_app.core.frames import SAMPLE_RATE
from tts_app.core.plan import PlannedSyllable
from tts_app.core.rate import Rate
from tts_app.core.script import IndexMark, Span
from tts_app.markup.document import script_of
from tts_app.session.events import Event, MarkReached, Place, Warned, WordStarted
from tts_app.session.passage import Passage

# All in seconds.
_MOST_BUFFERED = 5.0  # once a phrase is planned, waiting gains nothing, so it is synthesised this far ahead
_HEAD_START = 0.1  # the first piece plays this long before synthesis of the second competes for the interpreter
_LONGEST_EXTRAPOLATION = 0.04  # a device reports its progress in bursts; between them, the clock is used
_LATENCY_MARGIN = 0.03  # a device may be this much later than it reports


class _StoppedError(Exception):
    """Unwinds the synthesis of a stream that has been stopped."""


@dataclass(frozen=True)
class _TimedEvent:
    start: float  # seconds into the stream
    event: Event
    after_mark: Passage | None = None  # for an index mark, the text that follows it


@dataclass(frozen=True)
class _TimedSyllable:
    start: float  # seconds into the stream
    index: int
    syllable: PlannedSyllable
    passage: Passage | None

    def place_at(self, seconds: float) -> Place | None:
        """The Place at this time in the stream, in the latest revision of the text."""
        syllable, elapsed = self.syllable, seconds - self.start
        if elapsed <= syllable.duration or not syllable.pause:
            progress = min(elapsed / syllable.duration, 1.0)
        else:
            progress = min(1 + (elapsed - syllable.duration) / syllable.pause, 2.0)
        place = Place(syllable.span, syllable.part, syllable.word, progress, self.index)
        return replace(self.passage, place=place).current().place if self.passage else place

    def rest_at(self, seconds: float) -> Passage | None:
        """What is left to read: from the start of this word, or from its end if all of it has been heard."""
        if self.passage is None:
            return None
        syllable = self.syllable
        written = self.passage.revision.document.text[slice(*syllable.span)]
        # The syllables of a number or an English word share one span, so more of them may follow.
        is_own_character = len(written) == len(syllable.text) and unicodedata.category(written[0]) == "Lo"
        is_word_over = is_own_character and syllable.span[1] == syllable.word[1]
        return self.passage.rest(syllable.word[1 if is_word_over and seconds > self.start + syllable.duration else 0])


class Stream:
    """One thread runs `synthesise`, while another plays `slices` and calls `advance`.

    `advance`, `place` and `rest` must not run at the same time; the Session's lock sees to that. `synthesise` never
    calls the Session, so the Session may wait for it while locked.
    """

    def __init__(self, item: Passage | Iterable[Speech], rate: Callable[[], Rate]) -> None:
        self.stopped = threading.Event()
        self._item, self._rate = item, rate
        self._changed = threading.Condition()  # guards the next four
        self._slices: deque[Floats] = deque()
        self._buffered = 0  # samples
        self._has_ended = False
        self._error: BaseException | None = None
        self._timeline: deque[_TimedSyllable] = deque()
        self._events: deque[_TimedEvent] = deque()
        self._warnings: deque[Warned] = deque()
        self._after_mark: Passage | None = None  # what follows the last index mark that has been reported
        self._seconds = 0.0  # synthesised so far
        self._syllables = 0
        self._word: Span | None = None
        self._is_between_phrases = False
        self._heard = -1.0  # seconds, as the sink last reported; negative until it has
        self._heard_at = 0.0  # when that was, by the clock

    def synthesise(self) -> None:
        """Keep the buffer filled until the speech ends or is stopped. An error is kept for `slices` to raise."""
        try:
            self._wait_for_room(_MOST_BUFFERED)
            with warnings_to(lambda warning: self._warnings.append(Warned(warning))):
                if isinstance(self._item, Passage):
                    self._read(self._item)
                else:
                    for piece in self._item:
                        self._add(piece, None)
        except _StoppedError:
            pass
        except BaseException as error:
            self._error = error
        finally:
            with self._changed:
                self._has_ended = True
                self._changed.notify_all()

    def slices(self) -> Iterator[Floats]:
        """The sound, 20 ms at a time. An error in synthesis is raised after the sound that came before it."""
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._slices or self._has_ended or self.stopped.is_set())
                if self.stopped.is_set():
                    return
                if not self._slices:
                    if self._error:
                        raise self._error
                    return
                samples = self._slices.popleft()
                self._buffered -= len(samples)
                self._changed.notify_all()
            yield samples

    def stop(self) -> None:
        with self._changed:
            self.stopped.set()
            self._changed.notify_all()

    def warnings(self) -> Iterator[Warned]:
        """The warnings that synthesis has given since the last call."""
        while self._warnings:
            yield self._warnings.popleft()

    def advance(self, seconds: float) -> Iterator[Event]:
        """Record that this much has been heard, and yield the warnings, and the events that have come due."""
        self._heard, self._heard_at = seconds, time.monotonic()
        while len(self._timeline) > 1 and self._timeline[1].start <= seconds - _LATENCY_MARGIN:
            self._timeline.popleft()
        yield from self.warnings()
        while self._events and self._events[0].start <= seconds:
            due = self._events.popleft()
            self._after_mark = due.after_mark or self._after_mark
            yield due.event

    def place(self) -> Place | None:
        timeline = self._timeline
        if not self._has_reached_speech():
            return self._item.current().place if isinstance(self._item, Passage) else None
        seconds = self._heard + min(time.monotonic() - self._heard_at, _LONGEST_EXTRAPOLATION)
        index = 0
        while index + 1 < len(timeline) and timeline[index + 1].start <= seconds:
            index += 1
        return timeline[index].place_at(seconds)

    def rest(self) -> Passage | None:
        """What has yet to be heard. None for ready-made Speech, which cannot be resumed."""
        if self._has_reached_speech():
            rest = self._timeline[0].rest_at(self._heard - _LATENCY_MARGIN)
        else:
            rest = self._item.current() if isinstance(self._item, Passage) else None
        if rest and self._after_mark:  # resuming must not report a mark again
            rest = max(rest, self._after_mark.current(), key=lambda each: each.start)
        return rest and replace(rest, place=self.place())

    def _has_reached_speech(self) -> bool:
        return bool(self._timeline) and self._heard >= self._timeline[0].start

    def _read(self, passage: Passage) -> None:
        while passage.steps:
            # A step at a time, so that a stream that takes over from this one need not repeat them all.
            self._item = passage = passage.after_step()
            self._wait_for_room(_MOST_BUFFERED)
        rest: Passage | None = passage.current()
        while rest:
            rest = self._read_until_revised(rest)

    def _read_until_revised(self, passage: Passage) -> Passage | None:
        """Synthesise up to the first phrase after an edit of the text, and return what is then left."""
        reached, marks = passage.start, _index_marks(passage)
        for piece in self._pieces(passage):
            if syllables := piece.plan.syllables:
                # Each revision says at least one phrase, or a slider that kept moving would keep it silent.
                can_switch = self._is_between_phrases and passage.start < reached <= syllables[0].span[0]
                if can_switch and not passage.is_current:
                    return passage.rest(reached)
                self._is_between_phrases = False
                reached = max(reached, *(syllable.span[1] for syllable in syllables))
            self._add(piece, passage, marks)
        self._wait_for_room(passage.speaker.lookahead)
        if not passage.is_current:
            return passage.rest(reached)
        for mark in marks:
            self._add_mark(mark, self._seconds, passage)
        return None

    def _pieces(self, passage: Passage) -> Iterator[Speech]:
        speaker = passage.speaker

        def rate_of_next_phrase() -> Rate:
            # The speaker asks after it has analysed the sentence, so that slow work is done before this wait.
            self._wait_for_room(speaker.lookahead)
            self._is_between_phrases = True
            return self._rate()

        try:
            yield from speaker.stream(passage.revision.document, rate_of_next_phrase, span=passage.span)
        except NothingToReadError:
            if not passage.has_begun:
                raise

    def _add(self, piece: Speech, passage: Passage | None, marks: deque[IndexMark] | None = None) -> None:
        """Put a piece on the timeline and in the buffer, and wait until there is room for the next."""
        for syllable in piece.plan.syllables:
            start = self._seconds + syllable.start
            while passage and marks and marks[0].span[0] <= syllable.span[0]:
                self._add_mark(marks.popleft(), start, passage)
            if syllable.word != self._word:
                self._events.append(_TimedEvent(start, WordStarted(syllable.word)))
            self._timeline.append(_TimedSyllable(start, self._syllables, syllable, passage))
            self._word, self._syllables = syllable.word, self._syllables + 1
        most = _MOST_BUFFERED if self._seconds else min(_MOST_BUFFERED, max(piece.duration - _HEAD_START, 0))
        self._seconds += piece.duration
        samples, size = piece.samples, SAMPLE_RATE // SLICES_A_SECOND
        with self._changed:
            self._slices.extend(samples[start : start + size] for start in range(0, len(samples), size))
            self._buffered += len(samples)
            self._changed.notify_all()
        self._wait_for_room(most)

    def _add_mark(self, mark: IndexMark, start: float, passage: Passage) -> None:
        self._events.append(_TimedEvent(start, MarkReached(mark.name), passage.rest(mark.span[1])))

    def _wait_for_room(self, seconds: float) -> None:
        """Block until no more than this much sound is buffered."""
        with self._changed:
            self._changed.wait_for(lambda: self.stopped.is_set() or self._buffered <= seconds * SAMPLE_RATE)
        if self.stopped.is_set():
            raise _StoppedError


def _index_marks(passage: Passage) -> deque[IndexMark]:
    script = script_of(passage.revision.document)
    start, end = passage.span or (0, len(script.text))
    return deque(mark for mark in script.marked(IndexMark) if start <= mark.span[0] < end)
