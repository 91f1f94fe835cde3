"""What the window remembers from one launch to the next."""

import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from tts_app.core.errors import TTSError, reason
from tts_app.core.ranges import within
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.gui.settings import storage as settings_file
from tts_app.gui.worker import Job, Worker
from tts_app.markup.document import MAX_SEMITONES

TEXT_SIZES = (9, 72)  # points
THEMES = ("system", "light", "dark")
LANGUAGES = ("system", "en", "zh_CN")

_WRITE_DELAY_MS = 1000

T = TypeVar("T")


class _Setting(Generic[T]):
    """`read` turns what is stored into a value, or into None if it cannot be used."""

    def __init__(self, default: T, read: Callable[[Any], T | None], write: Callable[[T], object] | None = None) -> None:
        self._default, self._read, self._write = default, read, write

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, settings: "Settings", owner: type | None = None) -> T:
        # PySide looks at a QObject's class attributes, with no instance.
        value = None if settings is None else self._read(settings.stored(self._name))
        return self._default if value is None else value

    def __set__(self, settings: "Settings", value: T) -> None:
        if value != self.__get__(settings):
            settings.store((self._name,), self._write(value) if self._write else value)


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


class Settings(Worker):
    """Assigning to an attribute stores it. A value that cannot be used reads as the default."""

    changed = Signal(str)  # the attribute's name

    rate = _Setting[float | None](None, _number(SLOWEST, FASTEST))
    pitch = _Setting[float](0.0, _number(-MAX_SEMITONES, MAX_SEMITONES))
    voice = _Setting[str | None](None, _name)
    volume = _Setting[float](1.0, _number(0, 1))
    device = _Setting[str | None](None, _name)
    text_size = _Setting[int](16, _points)
    pinyin_shown = _Setting[bool](False, _flag)
    pauses_shown = _Setting[bool](True, _flag)
    plan_shown = _Setting[bool](False, _flag)
    chapters_shown = _Setting[bool](True, _flag)
    theme = _Setting[str]("system", _one_of(THEMES))
    language = _Setting[str]("system", _one_of(LANGUAGES))
    geometry = _Setting[bytes](b"", _from_hex, _to_hex)
    splitter = _Setting[bytes](b"", _from_hex, _to_hex)
    export_folder = _Setting[str | None](None, _name, lambda folder: folder and str(folder))
    export_format = _Setting[str | None](None, _name)
    last_file = _Setting[str | None](None, _name)
    practice_text = _Setting[str]("你好", _text)
    practice_slow = _Setting[bool](False, _flag)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.path = settings_file.user_folder() / "settings.json"
        self._unwritten: list[settings_file.Change] = []
        self._writing = threading.Lock()
        self._told: set[str] = set()
        self._timer = QTimer(self, singleShot=True, interval=_WRITE_DELAY_MS)
        self._timer.timeout.connect(self._write_behind)
        self._is_unread = False
        try:
            self._whole = settings_file.read(self.path)
        except (OSError, settings_file.Damaged, settings_file.Newer):
            # Writing meets the same fault, and by then there is a window to tell.
            self._whole, self._is_unread = {}, True
            self._timer.start()

    def stored(self, name: str) -> object:
        """As the file has it, unchecked."""
        return self._whole.get(name)

    def store(self, keys: tuple[str, ...], value: object) -> None:
        settings_file.apply(self._whole, (keys, value))
        self._unwritten.append((keys, value))
        if not self._timer.isActive():
            self._timer.start()
        self.changed.emit(keys[0])

    def flush(self) -> None:
        self._timer.stop()
        if trouble := self._write():
            self.failed.emit(trouble)

    def close(self) -> None:
        super().close()
        self.flush()

    def _write_behind(self) -> None:
        def write(job: Job) -> None:
            if trouble := self._write():
                job.report(self.failed, trouble)

        if self.busy:
            self._timer.start()
        else:
            self._start(write)

    def _write(self) -> str | None:
        """Returns a message, the first time that there is cause for it."""
        with self._writing:
            trouble = self._update() if self._unwritten or self._is_unread else None
            self._is_unread = False
            if trouble is None or trouble in self._told:
                return None
            self._told.add(trouble)
            return trouble

    def _update(self) -> str | None:
        changes = self._unwritten[:]
        try:
            aside = settings_file.update(self.path, changes)
        except settings_file.Newer:
            return self.tr("The settings are from a newer tts-app, so changes are not kept: upgrade tts-app.")
        except (OSError, TTSError) as error:
            return self.tr("The settings cannot be kept ({0}): check that “{1}” can be written to.").format(
                reason(error.__cause__ or error).partition(": ")[0], self.path
            )
        del self._unwritten[: len(changes)]
        if aside:
            return self.tr("The settings were damaged, and have been reset. The old ones are in “{}”.").format(aside)
        return None
