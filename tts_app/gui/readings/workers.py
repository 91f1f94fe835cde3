"""Looks up a character's readings, and adds a word to the personal dictionary, in the background."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from tts_app.engine.reading_choices import Choices, choices_at, follows_dictionary
from tts_app.gui.voice_loader import VoiceLoader
from tts_app.gui.worker import Job, Worker
from tts_app.markup.document import Document


class ReadingLookup(Worker):
    found = Signal(object)  # the Choices, or None

    def __init__(self, voice: VoiceLoader, parent: QObject) -> None:
        super().__init__(parent)
        self._voice = voice

    def look_up(self, document: Document, position: int) -> None:
        self._start(partial(self._look_up, document, position))

    def _look_up(self, document: Document, position: int, job: Job) -> None:
        if not job.cancelled.is_set():
            job.report(self.found, choices_at(self._voice.synthesizer(document), document, position))


class ReadingKeeper(Worker):
    kept = Signal(Choices, object)  # with the pinyin that this place must still be given, or None

    def __init__(self, voice: VoiceLoader, parent: QObject) -> None:
        super().__init__(parent)
        self._voice = voice

    def keep(self, document: Document, choices: Choices, pinyin: str) -> None:
        self._start(partial(self._keep, document, choices, pinyin))

    def _keep(self, document: Document, choices: Choices, pinyin: str, job: Job) -> None:
        synthesizer = self._voice.synthesizer(document)
        synthesizer.dictionary.add(choices.word, pinyin)
        follows = follows_dictionary(synthesizer, document, choices.word_span, pinyin)
        job.report(self.kept, choices, None if follows else pinyin)
