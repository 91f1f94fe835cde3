"""The Session: speech in progress. It knows no window, server or device."""

import logging
import math
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import TYPE_CHECKING, NamedTuple, Protocol

from tts_app.core.errors import warnings_to
from tts_app.core.rate import Rate
from tts_app.session.events import Ended, Event, Place, Started, State, Warned
from tts_app.session.passage import Passage

if TYPE_CHECKING:  # these import numpy, which the window does not wait for
    from tts_app.audio.speech import Speech
    from tts_app.core.arrays import Floats
    from tts_app.session.stream import Stream


class Sink(Protocol):
    """Where a Session's sound goes, such as the sound device."""

    @property
    def thread(self) -> Executor:
        """The one thread that `play` runs on. Sessions that share a sink therefore never overlap."""

    def play(self, slices: Iterator["Floats"], stopped: threading.Event) -> Iterator[float]:
        """Output the slices, yielding the seconds heard so far, until all have been heard or `stopped` is set."""


class _Playing(NamedTuple):
    stream: "Stream"
    is_aside: bool
    is_resumable: bool


class Session:
    """Speaks a queue of items into a sink. Any thread may call it, and no call waits for sound.

    An item is a Passage, which follows `rate` and edits of its text from the next phrase on; or ready-made pieces of
    Speech, which play as they are and cannot be resumed. An aside is an item that interrupts the queue, and leaves
    it paused.

    `listener` is called on any thread with the Session locked, so events arrive in order. It may call the Session, but
    must not block. An item that is paused or cancelled reports nothing more but its `Ended`, which comes once the sink
    has been released, and so perhaps after the next item's `Started`.
    """

    def __init__(self, sink: Sink, listener: Callable[[Event], None]) -> None:
        self.rate: Rate = None  # None is the speaker's own
        self._sink, self._listener = sink, listener
        self._synthesis = ThreadPoolExecutor(1, thread_name_prefix="synthesis")
        self._lock = threading.RLock()
        self._queue: deque[Passage | Iterable[Speech]] = deque()
        self._playing: _Playing | None = None
        self._paused_aside: Passage | None = None
        self._is_held = False  # `pause` has been called since the last item started
        self._is_closed = False

    @property
    def state(self) -> State:
        with self._lock:
            if self._playing:
                return State.PLAYING
            return State.PAUSED if self._queue or self._paused_aside else State.STOPPED

    @property
    def place(self) -> Place | None:
        """The syllable that is being heard, or at which the queue is paused."""
        with self._lock:
            if self._playing:
                return self._playing.stream.place()
            return passage.place if (passage := self.paused_passage) else None

    @property
    def passage(self) -> Passage | None:
        """What is left of the Passage that `place` is in."""
        with self._lock:
            return self._playing.stream.rest() if self._playing else self.paused_passage

    @property
    def paused_passage(self) -> Passage | None:
        """The Passage at the front of the queue."""
        with self._lock:
            return self._queue[0].current() if self._queue and isinstance(self._queue[0], Passage) else None

    @property
    def is_in_aside(self) -> bool:
        with self._lock:
            return bool(self._playing and self._playing.is_aside)

    def enqueue(self, item: "Passage | Iterable[Speech]") -> None:
        """Speak it after whatever is playing or waiting."""
        with self._lock:
            was_stopped = self.state == State.STOPPED
            self._queue.append(item)
            if was_stopped:
                self.resume()

    def play(self, item: "Passage | Iterable[Speech]") -> None:
        """Speak it now, in place of everything else."""
        with self._lock:
            self.cancel()
            self.enqueue(item)

    def interject(self, item: "Passage | Iterable[Speech]", *, resumable: bool = False) -> None:
        """Speak it now as an aside. A pause ends an aside unless it is `resumable`."""
        with self._lock:
            self.pause()
            self._paused_aside = None
            self._start(item, is_aside=True, is_resumable=resumable)

    def pause(self) -> None:
        with self._lock:
            self._is_held = True
            playing, self._playing = self._playing, None
            if playing:
                playing.stream.stop()
                if playing.is_resumable and (rest := playing.stream.rest()):
                    if playing.is_aside:
                        self._paused_aside = rest
                    else:
                        self._queue.appendleft(rest)

    def resume(self) -> None:
        """Go on from the start of the word that was interrupted."""
        with self._lock:
            if self._playing:
                return
            if aside := self._paused_aside:
                self.interject(aside.current(), resumable=True)
            elif self._queue:
                item = self._queue.popleft()
                self._start(item.current() if isinstance(item, Passage) else item)

    def restart(self) -> None:
        """Open the sink again, as after a change of device, and go on from the start of the word."""
        with self._lock:
            if (playing := self._playing) and (rest := playing.stream.rest()):
                playing.stream.stop()
                self._start(rest, is_aside=playing.is_aside, is_resumable=playing.is_resumable)

    def cancel(self) -> None:
        """Fall silent, and forget the queue."""
        with self._lock:
            self.pause()
            self._queue.clear()
            self._paused_aside = None

    def close(self, *, wait: bool = True) -> None:
        """Cancel, and refuse further speech. `wait` waits for a phrase that is being synthesised."""
        with self._lock:
            self.cancel()
            self._is_closed = True
        self._synthesis.shutdown(wait, cancel_futures=True)

    def _start(self, item: "Passage | Iterable[Speech]", *, is_aside: bool = False, is_resumable: bool = True) -> None:
        from tts_app.session.stream import Stream

        if self._is_closed:
            return
        playing = _Playing(Stream(item, lambda: self.rate), is_aside, is_resumable)
        self._sink.thread.submit(self._play, playing)
        self._playing, self._is_held = playing, False
        self._emit(Started())

    def _play(self, playing: _Playing) -> None:
        """Runs on the sink's thread."""
        stream, error = playing.stream, None
        try:
            with self._lock:
                if playing is not self._playing:
                    return
                self._synthesis.submit(stream.synthesise)
            with warnings_to(lambda warning: self._emit(Warned(warning))):
                for seconds in self._sink.play(stream.slices(), stream.stopped):
                    self._report(playing, stream.advance(seconds))
            self._report(playing, stream.advance(math.inf))
        except BaseException as raised:
            error = raised
            self._report(playing, stream.warnings())
        finally:
            stream.stop()
            self._end(playing, error)

    def _report(self, playing: _Playing, events: Iterator[Event]) -> None:
        """Takes one event at a time, since the listener may stop the item at any of them."""
        with self._lock:
            while playing is self._playing and (event := next(events, None)):
                self._emit(event)

    def _end(self, playing: _Playing, error: BaseException | None) -> None:
        """An item that fails part-way, as when the device is unplugged, is left paused. Otherwise the next starts."""
        with self._lock:
            if playing is not self._playing:
                self._emit(Ended(False, playing.is_aside))
                return
            rest = playing.stream.rest() if error else None
            if rest and (rest.has_begun or rest.steps):
                self.pause()
            self._playing = None
            self._emit(Ended(error is None, playing.is_aside, error))
            if not self._is_held and not playing.is_aside:
                self.resume()

    def _emit(self, event: Event) -> None:
        with self._lock:
            try:
                self._listener(event)
            except Exception:  # it must not leave an item half started or half ended
                logging.getLogger(__name__).exception("a Session's listener failed")
