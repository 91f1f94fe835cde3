"""Finds out, in the background, what the export dialog needs to know of a Document and of the disk."""

import math
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal

from tts_app.core.errors import TTSError
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.gui.export.exporter import ExportRequest
from tts_app.gui.export.form import format_length
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.worker import Job, Worker
from tts_app.markup.document import Document

_TENTHS_BELOW = 60  # seconds


@dataclass(frozen=True)
class Lengths:
    """Seconds, rounded so that each can be both typed and reached."""

    shortest: float
    usual: float  # at the slider's rate
    longest: float


class ExportSurvey(Worker):
    counted = Signal(int)  # chapters
    measured = Signal(object)  # the Lengths, or None

    def __init__(self, voice: VoiceLoader, parent: QObject) -> None:
        super().__init__(parent)
        self._voice = voice

    def survey(self, document: Document, *, with_lengths: bool) -> None:
        self._start(partial(self._survey, document, with_lengths))

    def _survey(self, document: Document, with_lengths: bool, job: Job) -> None:
        from tts_app.engine.chapters import chapters_of
        from tts_app.markup.document import script_of

        job.report(self.counted, len(chapters_of(script_of(document))))
        if with_lengths and not job.cancelled.is_set():
            job.report(self.measured, _lengths(self._voice, document))


class ExportCheck(Worker):
    """A request that cannot be met is `failed`."""

    passed = Signal(ExportRequest, list)  # with the Path of each file that it would replace

    def __init__(self, voice: VoiceLoader, parent: QObject) -> None:
        super().__init__(parent)
        self._voice = voice

    def check(self, document: Document, request: ExportRequest, lengths: Lengths | None) -> None:
        """Without `lengths`, it measures them if it needs them."""
        self._start(partial(self._check, document, request, lengths))

    def _check(self, document: Document, request: ExportRequest, lengths: Lengths | None, job: Job) -> None:
        from tts_app.engine.options import CheckedOptions
        from tts_app.formats.write.export import files_replaced
        from tts_app.markup.document import script_of

        replaced = files_replaced(script_of(document), request.path, request.subtitles, split=request.split)
        if request.repeat is not None:
            CheckedOptions.of(self._voice.synthesizer(document).rate, False, repeat=request.repeat)
        if request.fit is not None:
            self._check_fit(request.fit, lengths or _lengths(self._voice, document))
        job.report(self.passed, request, replaced)

    def _check_fit(self, seconds: float, lengths: Lengths | None) -> None:
        if lengths and not lengths.shortest <= seconds <= lengths.longest:
            message = self.tr("This text cannot be fitted to {0}: give a length from {1} to {2}")
            raise TTSError(message.format(*map(format_length, (seconds, lengths.shortest, lengths.longest))))


def _lengths(voice: VoiceLoader, document: Document) -> Lengths | None:
    """None if there is nothing to read."""
    length = voice.synthesizer(document).length_by_rate(document)
    if not (usual := length(None)):
        return None
    steps = 10 if usual < _TENTHS_BELOW else 1
    shortest, longest = math.ceil(length(FASTEST) * steps) / steps, math.floor(length(SLOWEST) * steps) / steps
    return Lengths(shortest, min(max(round(usual * steps) / steps, shortest), longest), longest)
