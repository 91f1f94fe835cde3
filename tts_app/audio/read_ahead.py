"""Hands sound from the thread that makes it to the thread that plays it."""

import threading
from collections import deque
from collections.abc import Iterable, Iterator

from tts_app.audio.devices import SLICES_A_SECOND
from tts_app.core.arrays import Floats

_HEAD_START = 0.1  # seconds that the device is given before the second block competes for the interpreter


class _AbandonedError(Exception):
    pass


class ReadAhead:
    """One thread runs `fill`. The other reads `slices`, and then calls `close`."""

    def __init__(self, sample_rate: int) -> None:
        self._sample_rate = sample_rate
        self._changed = threading.Condition()
        self._slices: deque[Floats] = deque()
        self._waiting = 0  # samples
        self._has_ended = False
        self._error: BaseException | None = None
        self._is_closed = False

    def fill(self, blocks: Iterable[Floats], most: float) -> None:
        """Asks for the next block whenever no more than `most` seconds are waiting."""
        size = self._sample_rate // SLICES_A_SECOND
        try:
            self.wait_for_room(most)
            for index, block in enumerate(blocks):
                with self._changed:
                    self._slices.extend(block[start : start + size] for start in range(0, len(block), size))
                    self._waiting += len(block)
                    self._changed.notify_all()
                self.wait_for_room(most if index else min(most, max(len(block) / self._sample_rate - _HEAD_START, 0)))
        except _AbandonedError:
            pass
        except BaseException as error:
            self._error = error
        with self._changed:
            self._has_ended = True
            self._changed.notify_all()

    def wait_for_room(self, most: float) -> None:
        """Holds the filling thread until no more than `most` seconds are waiting. After `close`, it ends `fill`."""
        with self._changed:
            self._changed.wait_for(lambda: self._is_closed or self._waiting <= most * self._sample_rate)
        if self._is_closed:
            raise _AbandonedError

    def wait_for_more_than(self, least: float, timeout: float) -> None:
        """Holds any other thread while `fill` has fewer seconds than this in hand."""
        with self._changed:
            self._changed.wait_for(
                lambda: self._is_closed or self._has_ended or self._waiting > least * self._sample_rate, timeout
            )

    def slices(self, stop: threading.Event) -> Iterator[Floats]:
        """Ends at `stop`, without waiting for the other thread. What `blocks` raised is raised here, in its turn."""
        while not stop.is_set():
            with self._changed:
                if not self._changed.wait_for(lambda: self._slices or self._has_ended, 1 / SLICES_A_SECOND):
                    continue
                if not self._slices:
                    if self._error:
                        raise self._error
                    return
                samples = self._slices.popleft()
                self._waiting -= len(samples)
                self._changed.notify_all()
            yield samples

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
