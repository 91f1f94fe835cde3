"""Loads voices: once in each process, and ahead of need for the open Document."""

import gc
import threading
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from tts_app.core.errors import TTSError
from tts_app.gui.background import SHORT_TASKS, TaskRunner, WorkerPool
from tts_app.gui.document_model import DocumentModel, recording_of
from tts_app.markup.document import Document
from tts_app.voice.catalogue import MANIFEST, find_voice

if TYPE_CHECKING:
    from tts_app.retiming.recording import Recording
    from tts_app.synthesizer import Synthesizer

_WARM_UP_TEXT = "你好，1个A和一本書在cafe。"  # each kind of text loads its tables when it is first met
_CHECK_MS = 1000  # between looks at voice.json. On Windows, a file watcher would keep its folder from being replaced

_loading = threading.Lock()
_synthesizers: "dict[str | None, Synthesizer]" = {}
_manifests: dict[str | None, bytes] = {}  # the voice.json of each


def load_synthesizer(voice: str | None) -> "Synthesizer":
    """This process's Synthesizer for a voice. The first call takes a second, so never call it on the UI thread.

    A voice that has been edited, derived or trained again is loaded again. One that has gone goes on speaking.
    """
    from tts_app.markup.dictionary import Dictionary  # these are slow to import
    from tts_app.synthesizer import Synthesizer

    with _loading:
        if (manifest := _manifest_of(voice)) and manifest != _manifests.get(voice):
            _manifests[voice] = manifest
            _synthesizers.pop(voice, None)
        if voice not in _synthesizers:
            synthesizer = Synthesizer(voice)
            next(synthesizer.stream(_WARM_UP_TEXT))
            gc.freeze()  # or each full collection would walk the dictionaries, and stall the window for 35 ms
            _synthesizers[voice] = synthesizer
        _synthesizers[voice].dictionary = Dictionary()  # its place depends on the environment
        return _synthesizers[voice]


def _manifest_of(voice: str | None) -> bytes:
    """Its voice.json, or nothing if that has gone."""
    try:
        return (find_voice(voice) / MANIFEST).read_bytes()
    except (TTSError, OSError):
        return b""


def voice_rate(voice: str | None) -> float:
    """Load a voice, and return its own rate."""
    return load_synthesizer(voice).rate


def load_speaker(document: Document) -> "Synthesizer | Recording":
    """The document's recording if it has one, or else its voice."""
    return recording_of(document) or load_synthesizer(document.voice)


def pool_for(document: Document) -> WorkerPool | None:
    """Where a short task about the document runs. A recording is too large to send, and quick to look things up in."""
    return None if recording_of(document) else SHORT_TASKS


class VoiceLoader(QObject):
    """Keeps the open Document's voice loaded in the window's process, so that Play need not wait for it."""

    loaded = Signal(float)  # the voice's own rate
    edited = Signal()  # its voice.json has changed since it was loaded

    def __init__(self, model: DocumentModel, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.tasks = TaskRunner(self)
        self._model = model
        self._asked: list[str | None] = []
        self._manifest: bytes | None = None  # as it was last seen
        self._checks = TaskRunner(self)
        self._timer = QTimer(self, interval=_CHECK_MS)
        self._timer.timeout.connect(self._check)
        model.delivery_changed.connect(self._follow)

    def load(self) -> None:
        """Load the voice now, and again whenever it changes."""
        voice = self._model.document.voice
        self._asked, self._manifest = [voice], None
        self._checks.start(_manifest_of, voice, on_done=self._compare)
        self.tasks.start(voice_rate, voice, on_done=self.loaded.emit)
        self._timer.start()

    def _check(self) -> None:
        if not self._checks.busy:
            self._checks.start(_manifest_of, *self._asked, on_done=self._compare)

    def _compare(self, manifest: bytes) -> None:
        before, self._manifest = self._manifest, manifest
        if manifest and before not in (None, manifest):
            self.tasks.start(voice_rate, *self._asked, on_done=self.loaded.emit)
            self.edited.emit()

    def _follow(self) -> None:
        if self._asked and self._asked != [self._model.document.voice]:
            self.load()
