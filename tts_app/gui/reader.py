"""What playing and exporting share: going through a text in the background."""

from collections.abc import Callable, Iterator

from PySide6.QtCore import QObject, Signal

from tts_app.core.arrays import Floats
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.worker import Job, Worker


class Reader(Worker):
    progressed = Signal(float)  # the share of the text that has been synthesized
    skipped = Signal(str)  # every character so far that has no reading, once each

    def __init__(self, voice: VoiceLoader, parent: QObject) -> None:
        super().__init__(parent)
        self._voice = voice

    def _blocks(self, job: Job, text: str, rate: Callable[[], float | None]) -> Iterator[Floats]:
        """The sound of `text`. A rate of None is the voice's own."""
        unread: dict[str, None] = {}
        for piece in self._voice.synthesizer().stream(text, rate=rate):
            if piece.plan.skipped:
                unread |= dict.fromkeys("".join(stretch.text for stretch in piece.plan.skipped))
                job.report(self.skipped, "".join(unread))
            if piece.plan.syllables:
                job.report(self.progressed, piece.plan.syllables[-1].span[1] / len(text))
            yield piece.samples
