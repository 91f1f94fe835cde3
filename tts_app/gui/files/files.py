"""Opens, saves and restores the window's document."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal, SignalInstance
from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtWidgets import QWidget

from tts_app.audio.suffixes import is_sound
from tts_app.core.errors import TTSError
from tts_app.core.files import PathLike
from tts_app.documents.document import Document
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.files.dialogs import FileDialogs, Then
from tts_app.gui.files.draft import Draft
from tts_app.gui.files.draft_keeping import DraftFinder, DraftKeeper
from tts_app.gui.files.drops import FileDrops
from tts_app.gui.files.encodings import EncodingMenu
from tts_app.gui.files.origin import Origin, stamp_of
from tts_app.gui.files.reader import FileReader, Opening, Refusal
from tts_app.gui.files.recent import Recent, RecentMenu
from tts_app.gui.settings.delivery import StoredDelivery
from tts_app.gui.settings.settings import Settings


class Files(QObject):
    opened = Signal(int)  # where reading stopped in it
    nothing_restored = Signal()
    recording_chosen = Signal(Path)
    title_changed = Signal(str)
    saved = Signal(Path)
    failed = Signal(str)
    warned = Signal(str)
    busy_changed = Signal(bool)

    def __init__(self, model: DocumentModel, settings: Settings, window: QWidget) -> None:
        super().__init__(window)
        self._model, self._settings, self._window = model, settings, window
        self._origin: Origin | None = None
        self._position = self._waiting = 0
        self._has_opened = False
        self._may_lose: Document | None = None
        self._delivery = StoredDelivery(model, settings, self)
        self._recent, self._dialogs, self._drops = Recent(settings), FileDialogs(window), FileDrops(self)
        self._reader, self._finder, self._keeper = FileReader(self), DraftFinder(self), DraftKeeper(self._draft, self)
        self.recent_menu, self.encoding_menu = RecentMenu(self._recent, window), EncodingMenu(window)
        self.recover_action = QAction(self.tr("Recover &Unsaved Text"), self, enabled=False)
        self._connect()

    def _connect(self) -> None:
        for worker in (self._reader, self._finder, self._keeper):
            worker.failed.connect(self.failed)
            worker.warned.connect(self.warned)
        self._reader.busy_changed.connect(self.busy_changed)
        self._finder.counted.connect(self._offer_drafts)
        self._model.changed.connect(self._keeper.text_changed)
        self._drops.dropped.connect(self._open_dropped, Qt.ConnectionType.QueuedConnection)
        self.recent_menu.chosen.connect(self.open)
        self.encoding_menu.chosen.connect(self.open)
        self.recover_action.triggered.connect(self._recover)
        if isinstance(application := QGuiApplication.instance(), QGuiApplication):
            application.applicationStateChanged.connect(self._look_again)

    @property
    def path(self) -> Path | None:
        return self._origin.path if self._origin else None

    @property
    def title(self) -> str:
        return self._origin.path.name if self._origin else self.tr("Untitled")

    @property
    def busy(self) -> bool:
        return self._reader.busy

    def restore(self, path: PathLike | None = None) -> None:
        """At launch: the named file, or else unsaved text, or else the last file, or else `nothing_restored`."""
        if path is None:
            self._reader.recover(self._finder, self._restore_draft)
        else:
            self.open(path)

    def new(self) -> None:
        self.show_text("")

    def show_text(self, text: str) -> None:
        """As a document that has no file, and nothing to save until it is changed."""
        self._reader.abandon()
        self._offer(Opening(Document(text)), partial(self.show_text, text))

    def choose(self) -> None:
        self._dialogs.ask_to_open(self._folder(), self.open)

    def choose_recording(self) -> None:
        recording = self._model.recording
        self._dialogs.ask_for_recording(
            recording.path.parent if recording else self._folder(), self.recording_chosen.emit
        )

    def open(self, path: PathLike, encoding: str | None = None) -> None:
        place = Path(os.path.abspath(path))  # noqa: PTH100 (a link keeps the name that the user knows it by)
        if is_sound(place):
            self.recording_chosen.emit(place)
        else:
            self._reader.read(place, encoding or self._recent.encoding(place), self._consider)

    def save(self) -> None:
        self._save(None)

    def save_as(self) -> None:
        self._save_as(None)

    def accept_drops(self, window: QWidget) -> None:
        """Once the window has all its widgets."""
        self._drops.watch(window)

    def remember(self, position: int) -> None:
        if position != self._position:
            self._position = position
            if self._origin:
                self._recent.remember(self._origin.path, position)
            if self._model.is_modified:
                self._keeper.place_changed()

    def close(self) -> bool:
        """False if unsaved text would be lost. Then it asks, and closes the window again after Save or Discard."""
        if not self._keeper.finish() and self._model.document is not self._may_lose:
            self._dialogs.ask_about_unsaved(self.title, partial(self._save, self._window.close), self._close_anyway)
            return False
        for worker in (self._reader, self._finder, self._keeper):
            worker.close()
        self._settings.flush()
        return True

    def _close_anyway(self) -> None:
        self._may_lose = self._model.document
        self._keeper.begin()
        self._window.close()

    def _draft(self) -> Draft | None:
        document = self._model.document
        is_wanted = self._model.is_modified and document.text and document is not self._may_lose
        return Draft(document, self._origin, self._position) if is_wanted else None

    def _restore_draft(self, opening: Opening | None) -> None:
        if opening:
            self._offer(opening, self._recover)
        elif self._settings.last_file and not self._model.is_modified:
            path = Path(self._settings.last_file)
            self._reader.read(path, self._recent.encoding(path), self._restore_file)
        else:
            self._restore_nothing()
            self._finder.count()

    def _restore_nothing(self) -> None:
        if not self._model.is_modified:
            self.nothing_restored.emit()

    def _restore_file(self, outcome: Opening | Refusal) -> None:
        if isinstance(outcome, Opening):
            # The slider may have been moved since a .tts file was saved.
            self._consider(replace(outcome, document=self._delivery.given_to(outcome.document)))
        else:
            self._restore_nothing()
            self._refuse(outcome, self.warned)

    def _recover(self) -> None:
        def consider(opening: Opening | None) -> None:
            if opening:
                self._offer(opening, self._recover)
            else:
                self._offer_drafts(0)
                self.warned.emit(self.tr("Another window has recovered that text."))

        self._reader.recover(self._finder, consider)

    def _look_again(self, state: Qt.ApplicationState) -> None:
        """Another window may have closed, and left its draft."""
        if state == Qt.ApplicationState.ApplicationActive and self._has_opened and not self.busy:
            self._finder.count()

    def _offer_drafts(self, count: int) -> None:
        self.recover_action.setEnabled(count > 0)
        if count and count != self._waiting:
            self.warned.emit(
                self.tr("There is unsaved text from before: choose Recover Unsaved Text in the File menu.")
            )
        self._waiting = count

    def _open_dropped(self, paths: list[Path]) -> None:
        self.open(paths[0])
        if len(paths) > 1:
            self.warned.emit(self.tr("Only one file can be open at a time, so the first was taken."))

    def _consider(self, outcome: Opening | Refusal) -> None:
        if isinstance(outcome, Refusal):
            self._refuse(outcome, self.failed)
        elif outcome.origin:
            self._offer(outcome, partial(self.open, outcome.origin.path, outcome.origin.encoding))

    def _refuse(self, refusal: Refusal, signal: SignalInstance) -> None:
        if refusal.is_missing:
            self._recent.hide(refusal.path)
            self.recent_menu.refresh()
        self.encoding_menu.offer(Origin(refusal.path) if refusal.is_about_encoding else self._origin)
        signal.emit(refusal.message)
        self._finder.count()

    def _offer(self, opening: Opening, again: Then) -> None:
        """Asks only now, so that a file that cannot be read costs nothing, and nor does typing while it is read."""

        def let_go() -> None:
            if opening.draft:
                opening.draft.release()

        def save_first() -> None:
            let_go()
            self._save(again)  # saving may replace the very file that was read

        if self._draft():
            self._dialogs.ask_about_unsaved(self.title, save_first, partial(self._load, opening), let_go)
        else:
            self._load(opening)

    def _load(self, opening: Opening) -> None:
        origin, document = opening.origin, opening.document
        if not opening.draft and not (origin and origin.is_own_format):
            document = self._delivery.given_to(document)
        document, lost_voice = self._delivery.with_voice_at_hand(document)
        position = self._recent.position(origin.path) if origin and opening.position is None else opening.position
        self._origin = None  # the text's cursor moves as it loads, and that is not where reading stopped
        self._model.load(document, modified=bool(opening.draft))
        position = min(position or 0, len(document.text))
        self._settle(origin, position)
        self._keeper.begin(opening.draft)
        self._has_opened = True
        self.opened.emit(position)
        for message in (*opening.warnings, *lost_voice):
            self.warned.emit(message)
        self._finder.count()

    def _settle(self, origin: Origin | None, position: int) -> None:
        self._origin, self._position = origin, position
        self._settings.last_file = str(origin.path) if origin else None
        if origin:
            self._recent.add(origin)
            self._recent.remember(origin.path, position)
            self.recent_menu.refresh()
        self.encoding_menu.offer(origin)
        self.title_changed.emit(self.title)

    def _save(self, then: Then | None) -> None:
        origin = self._origin
        if not origin or not origin.is_own_format:
            self._save_as(then)
        elif stamp_of(origin.path) in (origin.stamp, ""):
            self._write(then, origin.path)
        else:
            self._dialogs.ask_about_changed_file(origin.path, partial(self._write, then, origin.path))

    def _save_as(self, then: Then | None) -> None:
        stem = self.path.stem if self.path else self.title
        self._dialogs.ask_where_to_save(self._folder(), stem, partial(self._write, then))

    def _write(self, then: Then | None, path: Path) -> None:
        try:
            self._model.document.save(path)
        except TTSError as error:
            self.failed.emit(str(error))
            return
        self._model.mark_saved()
        self._settle(Origin(path, stamp_of(path)), self._position)
        self._keeper.begin()
        self.saved.emit(path)
        if then:
            then()

    def _folder(self) -> Path | None:
        return next((path.parent for path in (self.path, *self._recent.paths()) if path), None)
