"""What the window remembers about each file that it has opened, and the menus that open one again."""

import html
import time
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from tts_app.core.ranges import within
from tts_app.gui.settings.settings import Settings
from tts_app.gui.settings.storage import REMOVED, JsonObject
from tts_app.markup.document import SUFFIX

_MAX_SHOWN = 9
MAX_KEPT = 200  # more than the menu shows, so that a book keeps its reading position for long

_KEY = "recent"
_MAX_NAME_WIDTH = 45  # average characters
_WITHOUT_ENCODING = (SUFFIX, ".docx")


@dataclass(frozen=True)
class SourceFile:
    """The file that a document came from."""

    path: Path
    stamp: str = ""  # its `file_stamp` when it was last read or written
    encoding: str | None = None  # only if the user named it

    @property
    def is_tts_file(self) -> bool:
        return self.path.suffix.lower() == SUFFIX

    @property
    def has_encoding(self) -> bool:
        return self.path.suffix.lower() not in _WITHOUT_ENCODING


def file_stamp(path: Path) -> str:
    """The file's size and modification time, which show whether it has changed. Empty if there is no file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return ""
    return f"{status.st_size}:{status.st_mtime_ns}"


def stored_position(value: object) -> int:
    """A reading position from a JSON file, or 0 if it is invalid."""
    return value if type(value) is int and value > 0 else 0


def stored_text(value: object) -> str:
    """A string from a JSON file, or "" if it is invalid."""
    return value if isinstance(value, str) and "\0" not in value else ""


class RecentFiles:
    """Each file's time of opening, reading position and encoding. They are kept in the settings."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def paths(self) -> list[Path]:
        """The files, most recently opened first."""
        return [Path(name) for name in self._names() if self._opened_at(name) and stored_text(name)]

    def position(self, path: Path) -> int:
        return stored_position(self._entry(str(path)).get("position"))

    def encoding(self, path: Path) -> str | None:
        """The encoding that the user chose, unless the file has been rewritten since, perhaps in another."""
        entry = self._entry(str(path))
        encoding = stored_text(entry.get("encoding"))
        return encoding if encoding and entry.get("stamp") == file_stamp(path) else None

    def add(self, source: SourceFile) -> None:
        # Always later than every other entry, even if the clock is coarse or has been put back.
        opened = max([time.time(), *(self._opened_at(name) + 0.001 for name in self._entries())])
        for key, value in {"opened": opened, "stamp": source.stamp, "encoding": source.encoding}.items():
            self._settings.store((_KEY, str(source.path), key), value)
        for name in self._names()[MAX_KEPT:]:
            self._settings.store((_KEY, name), REMOVED)

    def set_position(self, path: Path, position: int) -> None:
        if position != self.position(path):
            self._settings.store((_KEY, str(path), "position"), position)

    def hide(self, path: Path) -> None:
        """Take a missing file off the menu. Its reading position is kept, since its drive may only be unplugged."""
        if self._opened_at(str(path)):
            self._settings.store((_KEY, str(path), "opened"), REMOVED)

    def clear(self) -> None:
        self._settings.store((_KEY,), {})

    def _names(self) -> list[str]:
        return sorted(self._entries(), key=self._opened_at, reverse=True)

    def _entries(self) -> JsonObject:
        entries = self._settings.stored(_KEY)
        return entries if isinstance(entries, dict) else {}

    def _entry(self, name: str) -> JsonObject:
        entry = self._entries().get(name)
        return entry if isinstance(entry, dict) else {}

    def _opened_at(self, name: str) -> float:
        opened = self._entry(name).get("opened", 0)
        return opened if within(opened, 0, 1e12) else 0


class RecentMenu(QMenu):
    chosen = Signal(Path)

    def __init__(self, recent: RecentFiles, parent: QWidget) -> None:
        super().__init__(parent)
        self._recent = recent
        self.setTitle(self.tr("Open &Recent"))
        self.setAccessibleName(self.tr("Recent files"))
        self.setToolTipsVisible(True)
        self._slots = [self.addAction("") for _ in range(_MAX_SHOWN)]
        self.addSeparator()
        self.clear_action = self.addAction(self.tr("&Clear List"))
        self.triggered.connect(self._choose)
        self.refresh()

    def refresh(self) -> None:
        self._paths = self._recent.paths()[:_MAX_SHOWN]
        for index, action in enumerate(self._slots):
            action.setVisible(index < len(self._paths))
            if index < len(self._paths):
                action.setText(f"&{index + 1} {self._label(self._paths[index])}")
                action.setToolTip(f"<nobr>{html.escape(str(self._paths[index]))}</nobr>")
        self.setEnabled(bool(self._paths))

    def _label(self, path: Path) -> str:
        is_ambiguous = sum(other.name == path.name for other in self._paths) > 1
        label = " ".join((f"{path.name} — {path.parent.name}" if is_ambiguous else path.name).split())
        metrics = self.fontMetrics()
        label = metrics.elidedText(label, Qt.TextElideMode.ElideMiddle, _MAX_NAME_WIDTH * metrics.averageCharWidth())
        return label.replace("&", "&&")

    def _choose(self, action: QAction) -> None:
        if action is self.clear_action:
            self._recent.clear()
            self.refresh()
        else:
            self.chosen.emit(self._paths[self._slots.index(action)])


class EncodingMenu(QMenu):
    """Offers to read a file again in another encoding."""

    chosen = Signal(Path, str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setTitle(self.tr("Reopen with E&ncoding"))
        self.setAccessibleName(self.tr("Encodings"))
        labels = {
            "utf-8": "&UTF-8",
            "gb18030": self.tr("&GB18030 (Simplified Chinese, GBK)"),
            "big5": self.tr("&Big5 (Traditional Chinese)"),
            "utf-16": "UTF-&16",
        }
        for encoding, label in labels.items():
            action = self.addAction(label)
            action.setData(encoding)
            action.setCheckable(True)
        self.triggered.connect(self._choose)
        self.set_source(None)

    def set_source(self, source: SourceFile | None) -> None:
        self._source = source
        self.setEnabled(bool(source and source.has_encoding))
        for action in self.actions():
            action.setChecked(bool(source and source.encoding == action.data()))

    def _choose(self, action: QAction) -> None:
        self.set_source(self._source)  # the tick moves only once the file has opened
        if self._source:
            self.chosen.emit(self._source.path, action.data())
