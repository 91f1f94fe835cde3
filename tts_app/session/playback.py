"""The playback driver: a Session's sink for the sound device."""

import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import chain
from typing import TYPE_CHECKING

from tts_app.core.errors import TTSError, TTSWarning, warn
from tts_app.session.events import Ended, Event, Warned
from tts_app.session.session import Session

if TYPE_CHECKING:  # these import numpy, which the window does not wait for
    from tts_app.audio.speech import Speech
    from tts_app.core.arrays import Floats

DeviceListener = Callable[[list[str], TTSError | None], None]

_BUFFER = 0.1  # seconds. Stopping discards it, so it delays only a change of volume or of rate
_SIGNAL_POLL = 0.05  # seconds; on Windows, Ctrl-C does not interrupt an endless wait


class Playback:
    """A Sink. PortAudio is not thread-safe, so every use of a device, the microphone included, runs on `thread`."""

    def __init__(self, buffer: float = _BUFFER) -> None:
        self.thread = ThreadPoolExecutor(1, thread_name_prefix="playback")
        self.volume = 1.0  # from 0 to 1, which leaves the samples as they are
        self.device: str | None = None  # None is the default one
        self._buffer = buffer
        self._missing: str | None = None  # the device that the user has been told is missing
        self._device_listeners: list[DeviceListener] = []

    def play(self, slices: Iterator["Floats"], stopped: threading.Event) -> Iterator[float]:
        from tts_app.audio.devices import Output
        from tts_app.core.frames import SAMPLE_RATE

        name = self.device
        with closing(Output(SAMPLE_RATE, name, self._buffer)) as output:
            told, self._missing = self._missing, name if output.is_fallback else None
            if self._missing not in (None, told):
                warn(TTSWarning("sound-device-missing", name=name))
            for seconds in output.play(slices, lambda: self.volume, stopped):
                yield seconds
                self._list_devices(is_playing=True)

    def list_devices(self, listener: DeviceListener) -> None:
        """Call `listener`, on the device's thread, with the devices' names and any reason why sound cannot play."""
        self._device_listeners.append(listener)
        self.thread.submit(self._list_devices, is_playing=False)

    def close(self) -> None:
        """Cancel its Sessions first: this waits for what is playing."""
        self.thread.shutdown()

    def _list_devices(self, *, is_playing: bool) -> None:
        from tts_app.audio.devices import device_names, why_no_sound

        while self._device_listeners:
            names = device_names(rescan=not is_playing)
            self._device_listeners.pop(0)(names, None if is_playing else why_no_sound(self.device))


def play(pieces: Iterable["Speech"]) -> None:
    """Play on the default device, and return when all has been heard. Errors and warnings reach the calling thread."""
    remaining = iter(pieces)
    first = next(remaining, None)  # a fault in the text is raised before the device is opened
    if first is None:
        return
    events: queue.SimpleQueue[Event] = queue.SimpleQueue()
    with closing(Playback(2 * _BUFFER)) as playback:  # nothing changes as it plays, so a longer buffer costs nothing
        session = Session(playback, events.put)
        try:
            session.enqueue(chain([first], remaining))
            _wait_for_end(events)
        finally:
            session.close(wait=False)


def _wait_for_end(events: queue.SimpleQueue[Event]) -> None:
    while True:
        with suppress(queue.Empty):
            match events.get(timeout=_SIGNAL_POLL):
                case Warned(warning):
                    warn(warning)
                case Ended(error=error):
                    if error:
                        raise error
                    return
