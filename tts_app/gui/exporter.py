"""Writes a text to a WAV file, in the background."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal

from tts_app.audio.sound_files import write_sound
from tts_app.core.arrays import Floats
from tts_app.gui.reader import Reader
from tts_app.gui.worker import Job


class _Cancelled(Exception):
    """Raised inside the writer, which then leaves the old file as it was."""


class Exporter(Reader):
    saved = Signal(Path)
    cancelled = Signal()

    def export(self, text: str, rate: float | None, path: Path) -> None:
        self._start(partial(self._export, text, rate, path))

    def _export(self, text: str, rate: float | None, path: Path, job: Job) -> None:
        blocks = _until_cancelled(self._blocks(job, text, lambda: rate), job)
        try:
            write_sound(path, blocks, self._voice.synthesizer().sample_rate)
        except _Cancelled:
            job.report(self.cancelled)
        else:
            job.report(self.saved, path)


def _until_cancelled(blocks: Iterable[Floats], job: Job) -> Iterator[Floats]:
    for block in blocks:
        if job.cancelled.is_set():
            raise _Cancelled
        yield block
