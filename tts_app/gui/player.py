"""Speaks a text aloud, in the background."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal

from tts_app.audio.playback import play, why_no_sound
from tts_app.gui.reader import Reader
from tts_app.gui.worker import Job


class Player(Reader):
    """Every use of the sound device goes through its one thread, so two voices never overlap."""

    speaking_changed = Signal(bool)
    no_sound = Signal(str)  # why nothing can be played

    def check_device(self) -> None:
        """Emit `no_sound` if there is no way to play sound."""
        self._start(self._check_device)

    def speak(self, text: str, rate: Callable[[], float | None]) -> None:
        """Start from the top. `rate` is called from another thread, at each phrase."""
        self._start(partial(self._speak, text, rate))
        self.speaking_changed.emit(True)

    def _check_device(self, job: Job) -> None:
        if problem := why_no_sound():
            job.report(self.no_sound, problem)

    def _speak(self, text: str, rate: Callable[[], float | None], job: Job) -> None:
        try:
            play(self._blocks(job, text, rate), self._voice.synthesizer().sample_rate, job.cancelled)
        finally:
            job.report(self.speaking_changed, False)
