"""Carries the rate, pitch and voice from one document, and one launch, to the next."""

import os
from dataclasses import replace

from PySide6.QtCore import QObject

from tts_app.core.errors import TTSError
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.settings.settings import Settings
from tts_app.markup.document import Document
from tts_app.voice.catalogue import MANIFEST, find_voice


def is_voice(voice: str | None) -> bool:
    try:
        return os.path.isfile(find_voice(voice) / MANIFEST)  # noqa: PTH113 (Path.is_file can raise)
    except TTSError:
        return False


class StoredDelivery(QObject):
    def __init__(self, model: DocumentModel, settings: Settings, parent: QObject) -> None:
        super().__init__(parent)
        self._model, self._settings = model, settings
        # A voice that has gone stays in the settings until the first document, whose opening tells of it.
        voice = settings.voice if is_voice(settings.voice) else None
        model.set_delivery(rate=settings.rate, pitch=settings.pitch, voice=voice)
        model.delivery_changed.connect(self._store)

    def given_to(self, document: Document) -> Document:
        return replace(document, rate=self._settings.rate, pitch=self._settings.pitch, voice=self._settings.voice)

    def with_voice_at_hand(self, document: Document) -> tuple[Document, list[str]]:
        """With the default voice, and a warning, if its own has gone."""
        if document.voice is None or is_voice(document.voice):
            return document, []
        message = self.tr("The voice “{}” is not there, so the default voice reads: choose another in Preferences.")
        return replace(document, voice=None), [message.format(document.voice)]

    def _store(self) -> None:
        document, settings = self._model.document, self._settings
        settings.rate, settings.pitch, settings.voice = document.rate, document.pitch, document.voice
