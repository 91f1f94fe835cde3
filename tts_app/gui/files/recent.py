"""The files that were opened lately, where reading stopped in each, and their menu."""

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

# MERGED: The file that a document came from.
_WITHOUT_ENCODING = (SUFFIX, ".docx")


@dataclass(frozen=True)
class SourceFile:
    path: Path
    stamp: str = ""  # of the file when it was last read or written
    encoding: str | None = None  # only if the user named it

    @property
    def is_own_format(self) -> bool:
        return self.path.suffix.lower() == SUFFIX

    @property
    def has_encoding(self) -> bool:
        return self.path.suffix.lower() not in _WITHOUT_ENCODING


def file_stamp(path: Path) -> str:
    """Changes when the file does, and is empty if there is no file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return ""
    return f"{status.st_size}:{status.st_mtime_ns}"


def stored_position(value: object) -> int:
    return value if type(value) is int and value > 0 else 0


def stored_text(value: object) -> str:
    return value if isinstance(value, str) and "\0" not in value else ""


MOST_SHOWN = 9
MOST_KEPT = 200  # a book keeps its place long after it has left the menu

_KEY = "recent"
_WIDEST_NAME = 45  # average characters


class RecentFiles:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def paths(self) -> list[Path]:
        """The latest first."""
        return [Path(name) for name in self._names() if self._opened(name) and stored_text(name)]

    def position(self, path: Path) -> int:
        return stored_position(self._entry(str(path)).get("position"))

    def encoding(self, path: Path) -> str | None:
        """The one that the user named, unless the file has been written since, perhaps in another."""
        entry = self._entry(str(path))
        encoding = stored_text(entry.get("encoding"))
        return encoding if encoding and entry.get("stamp") == file_stamp(path) else None

    def add(self, origin: SourceFile) -> None:
        # The clock may be coarse, or may have been put back.
        opened = max([time.time(), *(self._opened(name) + 0.001 for name in self._entries())])
        for key, value in {"opened": opened, "stamp": origin.stamp, "encoding": origin.encoding}.items():
            self._settings.store((_KEY, str(origin.path), key), value)
        for name in self._names()[MOST_KEPT:]:
            self._settings.store((_KEY, name), REMOVED)

    def remember(self, path: Path, position: int) -> None:
        if position != self.position(path):
            self._settings.store((_KEY, str(path), "position"), position)

    def hide(self, path: Path) -> None:
        """Its place is kept, for a file on a drive that is only unplugged."""
        if self._opened(str(path)):
            self._settings.store((_KEY, str(path), "opened"), REMOVED)

    def clear(self) -> None:
        self._settings.store((_KEY,), {})

    def _names(self) -> list[str]:
        return sorted(self._entries(), key=self._opened, reverse=True)

    def _entries(self) -> JsonObject:
        entries = self._settings.stored(_KEY)
        return entries if isinstance(entries, dict) else {}

    def _entry(self, name: str) -> JsonObject:
        entry = self._entries().get(name)
        return entry if isinstance(entry, dict) else {}

    def _opened(self, name: str) -> float:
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
        self._slots = [self.addAction("") for _ in range(MOST_SHOWN)]
        self.addSeparator()
        self.clear_action = self.addAction(self.tr("&Clear List"))
        self.triggered.connect(self._choose)
        self.refresh()

    def refresh(self) -> None:
        self._paths = self._recent.paths()[:MOST_SHOWN]
        for index, action in enumerate(self._slots):
            action.setVisible(index < len(self._paths))
            if index < len(self._paths):
                action.setText(f"&{index + 1} {self._label(self._paths[index])}")
                action.setToolTip(f"<nobr>{html.escape(str(self._paths[index]))}</nobr>")
        self.setEnabled(bool(self._paths))

    def _label(self, path: Path) -> str:
        has_twin = sum(other.name == path.name for other in self._paths) > 1
        label = " ".join((f"{path.name} — {path.parent.name}" if has_twin else path.name).split())
        metrics = self.fontMetrics()
        label = metrics.elidedText(label, Qt.TextElideMode.ElideMiddle, _WIDEST_NAME * metrics.averageCharWidth())
        return label.replace("&", "&&")

    def _choose(self, action: QAction) -> None:
        if action is self.clear_action:
            self._recent.clear()
            self.refresh()
        else:
            self.chosen.emit(self._paths[self._slots.index(action)])


# MERGED: The menu that reads a file again in another encoding.
class EncodingMenu(QMenu):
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
        self.offer(None)

    def offer(self, origin: SourceFile | None) -> None:
        self._origin = origin
        self.setEnabled(bool(origin and origin.has_encoding))
        for action in self.actions():
            action.setChecked(bool(origin and origin.encoding == action.data()))

    def _choose(self, action: QAction) -> None:
        self.offer(self._origin)  # the tick moves only once the file has opened
        if self._origin:
            self.chosen.emit(self._origin.path, action.data())
