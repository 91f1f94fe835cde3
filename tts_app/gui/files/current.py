"""The file that the open document belongs to, and where reading has got to in it."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from tts_app.gui.files.encodings import EncodingMenu
from tts_app.gui.files.origin import Origin
from tts_app.gui.files.reader import Refusal
from tts_app.gui.files.recent import Recent, RecentMenu
from tts_app.gui.settings.settings import Settings


class CurrentFile(QObject):
    """Keeps the title, the settings and the two menus in step with it."""

    title_changed = Signal(str)

    def __init__(self, settings: Settings, window: QWidget) -> None:
        super().__init__(window)
        self._settings = settings
        self.origin: Origin | None = None
        self.position = 0
        self.recent = Recent(settings)
        self.recent_menu, self.encoding_menu = RecentMenu(self.recent, window), EncodingMenu(window)

    @property
    def path(self) -> Path | None:
        return self.origin.path if self.origin else None

    @property
    def title(self) -> str:
        return self.origin.path.name if self.origin else self.tr("Untitled")

    @property
    def folder(self) -> Path | None:
        """Where a file dialog begins."""
        return next((path.parent for path in (self.path, *self.recent.paths()) if path), None)

    def become(self, origin: Origin | None, position: int) -> None:
        self.origin = origin
        self._settings.last_file = str(origin.path) if origin else None
        if origin:
            self.recent.add(origin)
            self.recent_menu.refresh()
        self.move_to(position)
        self.encoding_menu.offer(origin)
        self.title_changed.emit(self.title)

    def move_to(self, position: int) -> None:
        self.position = position
        if self.origin:
            self.recent.remember(self.origin.path, position)

    def stay_after(self, refusal: Refusal) -> None:
        """A file that is gone leaves the list, and one in a wrong encoding can be tried in another."""
        if refusal.is_missing:
            self.recent.hide(refusal.path)
            self.recent_menu.refresh()
        self.encoding_menu.offer(Origin(refusal.path) if refusal.is_about_encoding else self.origin)
