"""Changes which document the window holds, and never loses unsaved text in doing so."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal, SignalInstance
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from tts_app.audio.suffixes import is_sound
from tts_app.core.files import PathLike
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.files.current import CurrentFile
from tts_app.gui.files.dialogs import FileDialogs, Then
from tts_app.gui.files.draft import Draft
from tts_app.gui.files.draft_keeping import DraftFinder, DraftKeeper
from tts_app.gui.files.drops import FileDrops
from tts_app.gui.files.reader import FileReader, Opening, Refusal
from tts_app.gui.files.restorer import Restorer
from tts_app.gui.files.saver import Saver
from tts_app.gui.settings.delivery import StoredDelivery
from tts_app.gui.settings.settings import Settings
from tts_app.markup.document import Document


class Files(QObject):
    opened = Signal(int)  # where reading stopped in it
    nothing_restored = Signal()
    recording_chosen = Signal(Path)
    title_changed = Signal(str)
    failed = Signal(str)
    warned = Signal(str)
    busy_changed = Signal(bool)

    def __init__(self, model: DocumentModel, settings: Settings, window: QWidget) -> None:
        super().__init__(window)
        self._model, self._settings, self._window = model, settings, window
        self._has_opened = False
        self._may_lose: Document | None = None
        self._delivery = StoredDelivery(model, settings, self)
        self._current, self._dialogs, self._drops = CurrentFile(settings, window), FileDialogs(window), FileDrops(self)
        self._reader, self._finder, self._keeper = FileReader(self), DraftFinder(self), DraftKeeper(self._draft, self)
        self._saver = Saver(model, self._current, self._dialogs, self)
        self._restorer = Restorer(model, settings, self._reader, self._finder, self)
        self.recent_menu, self.encoding_menu = self._current.recent_menu, self._current.encoding_menu
        self.recover_action = self._restorer.recover_action
        self._connect()

    def _connect(self) -> None:
        for part in (self._reader, self._finder, self._keeper, self._saver):
            part.failed.connect(self.failed)
        for teller in (self._reader, self._finder, self._keeper, self._restorer):
            teller.warned.connect(self.warned)
        self._reader.busy_changed.connect(self.busy_changed)
        self._current.title_changed.connect(self.title_changed)
        self._saver.saved.connect(self._keeper.begin)
        self._restorer.found_draft.connect(lambda opening: self._offer(opening, self._restorer.recover))
        self._restorer.found_file.connect(self._restore_file)
        self._restorer.lost_file.connect(lambda refusal: self._refuse(refusal, self.warned))
        self._restorer.found_nothing.connect(self.nothing_restored)
        self._model.changed.connect(self._keeper.text_changed)
        self._drops.dropped.connect(self._open_dropped, Qt.ConnectionType.QueuedConnection)
        self.recent_menu.chosen.connect(self.open)
        self.encoding_menu.chosen.connect(self.open)
        if isinstance(application := QGuiApplication.instance(), QGuiApplication):
            application.applicationStateChanged.connect(self._look_again)

    @property
    def path(self) -> Path | None:
        return self._current.path

    @property
    def title(self) -> str:
        return self._current.title

    @property
    def busy(self) -> bool:
        return self._reader.busy

    def restore(self, path: PathLike | None = None) -> None:
        """At launch: the named file, or else unsaved text, or else the last file, or else `nothing_restored`."""
        if path is None:
            self._restorer.restore()
        else:
            self.open(path)

    def new(self) -> None:
        self.show_text("")

    def show_text(self, text: str) -> None:
        """As a document that has no file, and nothing to save until it is changed."""
        self._reader.abandon()
        self._offer(Opening(Document(text)), partial(self.show_text, text))

    def choose(self) -> None:
        self._dialogs.ask_to_open(self._current.folder, self.open)

    def choose_recording(self) -> None:
        recording = self._model.recording
        folder = recording.path.parent if recording else self._current.folder
        self._dialogs.ask_for_recording(folder, self.recording_chosen.emit)

    def open(self, path: PathLike, encoding: str | None = None) -> None:
        place = Path(os.path.abspath(path))  # noqa: PTH100 (a link keeps the name that the user knows it by)
        if is_sound(place):
            self.recording_chosen.emit(place)
        else:
            self._reader.read(place, encoding or self._current.recent.encoding(place), self._consider)

    def save(self) -> None:
        self._saver.save()

    def save_as(self) -> None:
        self._saver.save_as()

    def accept_drops(self, window: QWidget) -> None:
        """Once the window has all its widgets."""
        self._drops.watch(window)

    def remember(self, position: int) -> None:
        if position != self._current.position:
            self._current.move_to(position)
            if self._model.is_modified:
                self._keeper.place_changed()

    def close(self) -> bool:
        """False if unsaved text would be lost. Then it asks, and closes the window again after Save or Discard."""
        if not self._keeper.finish() and self._model.document is not self._may_lose:
            save = partial(self._saver.save, self._window.close)
            self._dialogs.ask_about_unsaved(self.title, save, self._close_anyway)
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
        return Draft(document, self._current.origin, self._current.position) if is_wanted else None

    def _restore_file(self, opening: Opening) -> None:
        """The slider may have been moved since a .tts file was saved."""
        self._consider(replace(opening, document=self._delivery.given_to(opening.document)))

    def _look_again(self, state: Qt.ApplicationState) -> None:
        """Another window may have closed, and left its draft."""
        if state == Qt.ApplicationState.ApplicationActive and self._has_opened and not self.busy:
            self._finder.count()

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
        self._current.stay_after(refusal)
        signal.emit(refusal.message)
        self._finder.count()

    def _offer(self, opening: Opening, again: Then) -> None:
        """Asks only now, so that a file that cannot be read costs nothing, and nor does typing while it is read."""

        def let_go() -> None:
            if opening.draft:
                opening.draft.release()

        def save_first() -> None:
            let_go()
            self._saver.save(again)  # saving may replace the very file that was read

        if self._draft():
            self._dialogs.ask_about_unsaved(self.title, save_first, partial(self._load, opening), let_go)
        else:
            self._load(opening)

    def _load(self, opening: Opening) -> None:
        origin, document = opening.origin, opening.document
        if not opening.draft and not (origin and origin.is_own_format):
            document = self._delivery.given_to(document)
        document, lost_voice = self._delivery.with_voice_at_hand(document)
        position = opening.position
        if origin and position is None:
            position = self._current.recent.position(origin.path)
        self._current.origin = None  # the text's cursor moves as it loads, and that is not where reading stopped
        self._model.load(document, modified=bool(opening.draft))
        position = min(position or 0, len(document.text))
        self._current.become(origin, position)
        self._keeper.begin(opening.draft)
        self._has_opened = True
        self.opened.emit(position)
        for message in (*opening.warnings, *lost_voice):
            self.warned.emit(message)
        self._finder.count()
