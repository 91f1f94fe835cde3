"""What the window remembers from one launch to the next."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from tts_app.core.errors import Message, TTSError
from tts_app.core.ranges import within
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.gui.background import TaskRunner
from tts_app.gui.messages import translated
from tts_app.gui.settings import storage
from tts_app.markup.document import MAX_SEMITONES, Document
from tts_app.voice.catalogue import find_voice, holds_voice

TEXT_SIZES = (9, 72)  # points
THEMES = ("system", "light", "dark")
LANGUAGES = ("system", "en", "zh_CN")

_WRITE_DELAY_MS = 1000

T = TypeVar("T")


class _Setting(Generic[T]):
    """An attribute of Settings, stored under `key` in settings.json. Never change a key: users' files have it.

    `read` turns the stored JSON into a value, or into None if it is invalid. `write` does the reverse.
    """

    def __init__(
        self, key: str, default: T, read: Callable[[Any], T | None], write: Callable[[T], object] | None = None
    ) -> None:
        self._key, self._default, self._read, self._write = key, default, read, write

    def __get__(self, settings: "Settings", owner: type | None = None) -> T:
        # PySide looks at a QObject's class attributes, with no instance.
        value = None if settings is None else self._read(settings.stored(self._key))
        return self._default if value is None else value

    def __set__(self, settings: "Settings", value: T) -> None:
        if value != self.__get__(settings):
            settings.store((self._key,), self._write(value) if self._write else value)


def _number(least: float, most: float) -> Callable[[Any], float | None]:
    return lambda value: float(value) if within(value, least, most) else None


def _one_of(choices: tuple[str, ...]) -> Callable[[Any], str | None]:
    return lambda value: value if value in choices else None


def _points(value: Any) -> int | None:
    return round(value) if within(value, *TEXT_SIZES) else None


def _flag(value: object) -> bool | None:
    return value if isinstance(value, bool) else None


def _name(value: object) -> str | None:
    return value if isinstance(value, str) and value and "\0" not in value else None


def _text(value: object) -> str | None:
    return value if isinstance(value, str) else None


def _from_hex(value: Any) -> bytes | None:
    try:
        return bytes.fromhex(value)
    except (TypeError, ValueError):
        return None


def _to_hex(value: bytes) -> str:
    return bytes(value).hex()


class Settings(QObject):
    """Assigning to an attribute saves it within a second. An invalid stored value reads as the default."""

    changed = Signal(str)  # the setting's key
    failed = Signal(str)

    rate = _Setting[float | None]("rate", None, _number(SLOWEST, FASTEST))
    pitch = _Setting[float]("pitch", 0.0, _number(-MAX_SEMITONES, MAX_SEMITONES))
    voice = _Setting[str | None]("voice", None, _name)
    volume = _Setting[float]("volume", 1.0, _number(0, 1))
    device = _Setting[str | None]("device", None, _name)
    text_size = _Setting[int]("text_size", 16, _points)
    pinyin_shown = _Setting[bool]("pinyin_shown", False, _flag)
    pauses_shown = _Setting[bool]("pauses_shown", True, _flag)
    plan_shown = _Setting[bool]("plan_shown", False, _flag)
    chapters_shown = _Setting[bool]("chapters_shown", True, _flag)
    theme = _Setting[str]("theme", "system", _one_of(THEMES))
    language = _Setting[str]("language", "system", _one_of(LANGUAGES))
    geometry = _Setting[bytes]("geometry", b"", _from_hex, _to_hex)
    splitter = _Setting[bytes]("splitter", b"", _from_hex, _to_hex)
    export_folder = _Setting[str | None]("export_folder", None, _name, lambda folder: folder and str(folder))
    export_format = _Setting[str | None]("export_format", None, _name)
    last_file = _Setting[str | None]("last_file", None, _name)
    practice_text = _Setting[str]("practice_text", "你好", _text)
    practice_slow = _Setting[bool]("practice_slow", False, _flag)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.path = storage.user_folder() / "settings.json"
        self._unwritten: list[storage.Change] = []
        self._write_lock = threading.Lock()
        self._reported: set[str] = set()
        self._tasks = TaskRunner(self)
        self._tasks.failed.connect(self.failed)
        self._timer = QTimer(self, singleShot=True, interval=_WRITE_DELAY_MS)
        self._timer.timeout.connect(self._write_in_background)
        self._read_failed = False
        try:
            self._content = storage.read_settings(self.path)
        except (OSError, storage.DamagedError, storage.NewerFormatError):
            # No window exists yet to show the fault. The first write meets it again, and reports it.
            self._content, self._read_failed = {}, True
            self._timer.start()

    def stored(self, key: str) -> object:
        """The JSON value under a top-level key, unchecked."""
        return self._content.get(key)

    def store(self, keys: tuple[str, ...], value: object) -> None:
        """Set a nested JSON value, or delete it if `value` is REMOVED."""
        storage.apply(self._content, (keys, value))
        self._unwritten.append((keys, value))
        if not self._timer.isActive():
            self._timer.start()
        self.changed.emit(keys[0])

    def remember_delivery(self, document: Document) -> None:
        self.rate, self.pitch, self.voice = document.rate, document.pitch, document.voice

    def with_last_delivery(self, document: Document) -> Document:
        """The document with the rate, pitch and voice that were used last."""
        return replace(document, rate=self.rate, pitch=self.pitch, voice=self.voice)

    def flush(self) -> None:
        """Write the changes now, on this thread."""
        self._timer.stop()
        self._report(self._write())

    def close(self) -> None:
        self._tasks.close()
        self.flush()

    def _write_in_background(self) -> None:
        if self._tasks.busy:
            self._timer.start()
        else:
            self._tasks.enqueue(self._write, on_done=self._report)

    def _write(self) -> str | None:
        """Write the unwritten changes, and return a message if there was a problem."""
        with self._write_lock:
            if not self._unwritten and not self._read_failed:
                return None
            changes, self._read_failed = self._unwritten[:], False
            try:
                aside = storage.update_settings(self.path, changes)
            except storage.NewerFormatError:
                return self.tr("The settings are from a newer tts-app, so changes are not kept: upgrade tts-app.")
            except (OSError, TTSError) as error:
                return translated(Message("settings-not-written", cause=storage.cause_of(error), path=str(self.path)))
            del self._unwritten[: len(changes)]
        if aside:
            return self.tr("The settings were damaged, and have been reset. The old ones are in “{}”.").format(aside)
        return None

    def _report(self, problem: str | None) -> None:
        if problem and problem not in self._reported:
            self._reported.add(problem)
            self.failed.emit(problem)


def voice_exists(voice: str | None) -> bool:
    """Whether a remembered name or folder still holds a voice."""
    try:
        return holds_voice(find_voice(voice))
    except TTSError:
        return False
