"""The window's use of the sound device."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal

from tts_app.core.errors import warnings_to
from tts_app.gui.worker import Job, Worker

if TYPE_CHECKING:  # these import numpy, which the window does not wait for
    from tts_app.audio.devices import Output
    from tts_app.core.arrays import Floats
    from tts_app.session.stream import Recital

_BUFFER = 0.1  # seconds. Stopping discards it, so it delays only a change of volume or of rate


class Loudspeaker(Worker):
    """Every use of the sound device goes through its one thread, so two voices never overlap."""

    no_sound = Signal(str)  # why nothing can be played
    devices_found = Signal(list)  # their names
    device_missing = Signal(str)  # that the default one sounds in place of the chosen one
    _ended = Signal(object, bool)  # a Recital, and whether it reached its end
    _device_news = Signal(object)  # unlike a Job's, it still holds when another job has taken over

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._maker = ThreadPoolExecutor(1, thread_name_prefix="read-ahead")
        self._volume = 1.0
        self._latest: Recital | None = None
        self._device: str | None = None
        self._missing: str | None = None  # the device that the user has been told is missing
        self._wants_check = threading.Event()
        self._device_news.connect(self._tell, Qt.ConnectionType.QueuedConnection)

    def set_volume(self, level: float) -> None:
        """From 0 to 1, which leaves the samples as they are."""
        self._volume = min(max(level, 0.0), 1.0)

    def check_device(self) -> None:
        """Emit `devices_found`, and `no_sound` if there is no way to play sound."""
        if not self._is_closed:
            self._wants_check.set()
            self._pool.submit(self._check, is_sounding=False)

    def wait_for_speech(self) -> None:
        """Holds the calling thread while speech is about to run out. For long work in the background, not the UI."""
        if recital := self._latest:
            recital.give_way()

    def sound(self, slices: Iterable["Floats"], stop: threading.Event, note_heard: Callable[[float], None]) -> None:
        """Only on this worker's thread. It tells `note_heard` the seconds, and returns when all have sounded."""
        from tts_app.core.frames import SAMPLE_RATE
        from tts_app.session.playback import at_volume, sounding

        with closing(self._open()) as output:
            for seconds in sounding(output, at_volume(slices, lambda: self._volume), SAMPLE_RATE, stop):
                note_heard(seconds)
                self._check(is_sounding=True)

    def close(self) -> None:
        super().close()
        self._maker.shutdown(cancel_futures=True)

    def _sound(self, recital: "Recital") -> None:
        self._latest = recital
        self._start(partial(self._perform, recital))

    def _perform(self, recital: "Recital", job: Job) -> None:
        if job.cancelled.is_set():
            recital.ahead.close()
            return
        is_whole = False
        try:
            self._maker.submit(self._make, recital, job)
            with closing(recital.ahead):
                self.sound(recital.ahead.slices(job.cancelled), job.cancelled, recital.note_heard)
            is_whole = not job.cancelled.is_set()
        finally:
            job.report(self._ended, recital, is_whole)

    def _make(self, recital: "Recital", job: Job) -> None:
        with warnings_to(partial(self._warn, job)):
            recital.make()

    def _open(self) -> "Output":
        from tts_app.audio.devices import Output
        from tts_app.core.frames import SAMPLE_RATE

        name = self._device
        output = Output(SAMPLE_RATE, name, _BUFFER)
        self._device_news.emit(partial(self._note_missing, name if output.is_fallback else None))
        return output

    def _check(self, *, is_sounding: bool) -> None:
        if not self._wants_check.is_set():
            return
        from tts_app.audio.devices import device_names, why_no_sound

        self._wants_check.clear()
        names = device_names(rescan=not is_sounding)
        if not is_sounding and (problem := why_no_sound(self._device)):
            self._device_news.emit(partial(self.no_sound.emit, problem))
        self._device_news.emit(partial(self.devices_found.emit, names))

    def _tell(self, news: Callable[[], None]) -> None:
        if not self._is_closed:
            news()

    def _note_missing(self, name: str | None) -> None:
        told, self._missing = self._missing, name
        if name is not None and name != told:
            words = self.tr("“{}” is not available, so the default sound device is used: connect it, or choose another")
            self.warned.emit(words.format(name))
            self.device_missing.emit(words.format(name))
