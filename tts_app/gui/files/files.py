"""Changes which document the window holds, and never loses unsaved text in doing so."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal, SignalInstance
from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtWidgets import QWidget

from tts_app.audio.suffixes import is_sound
from tts_app.core.errors import TTSError, warnings_to
from tts_app.core.files import PathLike
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.files.dialogs import Callback, FileDialogs, FileDrops
from tts_app.gui.files.drafts import Draft, DraftFile, DraftFinder, DraftWriter
from tts_app.gui.files.recent import EncodingMenu, RecentFiles, RecentMenu, SourceFile, file_stamp
from tts_app.gui.settings.delivery import StoredDelivery
from tts_app.gui.settings.settings import Settings
from tts_app.gui.worker import Job, Worker
from tts_app.markup.document import Document

# MERGED: Reads a file or a draft in the background.
_ENCODING_OPTION = "--encoding"


@dataclass(frozen=True)
class LoadedDocument:
    """A document that is ready to take the open one's place."""

    document: Document
    origin: SourceFile | None = None
    position: int | None = None  # None is wherever reading stopped in the origin
    draft: DraftFile | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class LoadFailure:
    path: Path
    message: str
    is_missing: bool
    is_about_encoding: bool


class FileReader(Worker):
    """The outcome goes to `then`, on the UI thread, unless something else has been asked for meanwhile."""

    _done = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._done.connect(self._pass_on)

    def read(self, path: Path, encoding: str | None, then: Callable[[LoadedDocument | LoadFailure], None]) -> None:
        self._start(lambda job: job.report(self._done, then, self._read(path, encoding)))

    def recover(self, finder: DraftFinder, then: Callable[[LoadedDocument | None], None]) -> None:
        def task(job: Job) -> None:
            opening = None
            if found := finder.claim_latest():
                file, draft = found
                opening = LoadedDocument(draft.document, draft.origin, draft.position, file)
            job.report(self._done, then, opening)

        self._start(task)

    def abandon(self) -> None:
        if self.busy:
            self._start(lambda job: None)

    def _pass_on(self, then: Callable[[object], None], outcome: object) -> None:
        then(outcome)

    def _read(self, path: Path, encoding: str | None) -> LoadedDocument | LoadFailure:
        from tts_app.formats.read.opening import read_document  # slow to import

        origin, warnings = SourceFile(path, file_stamp(path), encoding), []
        if not origin.stamp and _is_missing(path):
            message = self.tr("“{}” is not there: it may have been moved, renamed or deleted.").format(path)
            return LoadFailure(path, message, is_missing=True, is_about_encoding=False)
        try:
            with warnings_to(lambda warning: warnings.append(self._for_window(str(warning)))):
                opening = LoadedDocument(read_document(path, encoding), origin)
        except TTSError as error:
            message = self._for_window(str(error))
            return LoadFailure(path, message, is_missing=False, is_about_encoding=message != str(error))
        return replace(opening, warnings=tuple(warnings))

    def _for_window(self, message: str) -> str:
        """The library's remedy for a wrong encoding is an option of the command line's."""
        cause, _, remedy = message.rpartition(": ")
        if _ENCODING_OPTION not in remedy:
            return message
        return self.tr("{}: try Reopen with Encoding, in the File menu").format(cause)


def _is_missing(path: Path) -> bool:
    try:
        path.stat()
    except (OSError, ValueError) as error:
        return isinstance(error, FileNotFoundError | NotADirectoryError)
    return False


# MERGED: The file that the open document belongs to, and where reading has got to in it.
class CurrentFile(QObject):
    """Keeps the title, the settings and the two menus in step with it."""

    title_changed = Signal(str)

    def __init__(self, settings: Settings, window: QWidget) -> None:
        super().__init__(window)
        self._settings = settings
        self.origin: SourceFile | None = None
        self.position = 0
        self.recent = RecentFiles(settings)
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

    def become(self, origin: SourceFile | None, position: int) -> None:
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

    def stay_after(self, refusal: LoadFailure) -> None:
        """A file that is gone leaves the list, and one in a wrong encoding can be tried in another."""
        if refusal.is_missing:
            self.recent.hide(refusal.path)
            self.recent_menu.refresh()
        self.encoding_menu.offer(SourceFile(refusal.path) if refusal.is_about_encoding else self.origin)


# MERGED: Saves the window's document as a .tts file.
class Saver(QObject):
    """`then` is called only once the file has been written."""

    saved = Signal()
    failed = Signal(str)

    def __init__(self, model: DocumentModel, current: CurrentFile, dialogs: FileDialogs, parent: QObject) -> None:
        super().__init__(parent)
        self._model, self._current, self._dialogs = model, current, dialogs

    def save(self, then: Callback | None = None) -> None:
        origin = self._current.origin
        if not origin or not origin.is_own_format:
            self.save_as(then)
        elif file_stamp(origin.path) in (origin.stamp, ""):
            self._write(then, origin.path)
        else:
            self._dialogs.ask_about_changed_file(origin.path, partial(self._write, then, origin.path))

    def save_as(self, then: Callback | None = None) -> None:
        current = self._current
        stem = current.path.stem if current.path else current.title
        self._dialogs.ask_where_to_save(current.folder, stem, partial(self._write, then))

    def _write(self, then: Callback | None, path: Path) -> None:
        try:
            self._model.document.save(path)
        except TTSError as error:
            self.failed.emit(str(error))
            return
        self._model.mark_saved()
        self._current.become(SourceFile(path, file_stamp(path)), self._current.position)
        self.saved.emit()
        if then:
            then()


# MERGED: Brings back what earlier windows left: unsaved text, or the file that was open.
class Restorer(QObject):
    found_draft = Signal(LoadedDocument)
    found_file = Signal(LoadedDocument)
    lost_file = Signal(LoadFailure)
    found_nothing = Signal()
    warned = Signal(str)

    def __init__(
        self, model: DocumentModel, settings: Settings, reader: FileReader, finder: DraftFinder, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._model, self._settings, self._reader, self._finder = model, settings, reader, finder
        self._waiting = 0
        self.recover_action = QAction(self.tr("Recover &Unsaved Text"), self, enabled=False)
        self.recover_action.triggered.connect(self.recover)
        finder.counted.connect(self._offer_drafts)

    def restore(self) -> None:
        self._recover_or(self._read_last_file)

    def recover(self) -> None:
        self._recover_or(self._tell_it_is_taken)

    def _recover_or(self, otherwise: Callable[[], None]) -> None:
        def consider(opening: LoadedDocument | None) -> None:
            if opening:
                self.found_draft.emit(opening)
            else:
                otherwise()

        self._reader.recover(self._finder, consider)

    def _read_last_file(self) -> None:
        if self._settings.last_file and not self._model.is_modified:
            path = Path(self._settings.last_file)
            self._reader.read(path, RecentFiles(self._settings).encoding(path), self._consider_file)
        else:
            self._give_up()
            self._finder.count()

    def _consider_file(self, outcome: LoadedDocument | LoadFailure) -> None:
        if isinstance(outcome, LoadedDocument):
            self.found_file.emit(outcome)
        else:
            self._give_up()
            self.lost_file.emit(outcome)

    def _give_up(self) -> None:
        if not self._model.is_modified:
            self.found_nothing.emit()

    def _tell_it_is_taken(self) -> None:
        self._offer_drafts(0)
        self.warned.emit(self.tr("Another window has recovered that text."))

    def _offer_drafts(self, count: int) -> None:
        self.recover_action.setEnabled(count > 0)
        if count and count != self._waiting:
            self.warned.emit(
                self.tr("There is unsaved text from before: choose Recover Unsaved Text in the File menu.")
            )
        self._waiting = count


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
        self._reader, self._finder, self._keeper = FileReader(self), DraftFinder(self), DraftWriter(self._draft, self)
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
        self._offer(LoadedDocument(Document(text)), partial(self.show_text, text))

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

    def _restore_file(self, opening: LoadedDocument) -> None:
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

    def _consider(self, outcome: LoadedDocument | LoadFailure) -> None:
        if isinstance(outcome, LoadFailure):
            self._refuse(outcome, self.failed)
        elif outcome.origin:
            self._offer(outcome, partial(self.open, outcome.origin.path, outcome.origin.encoding))

    def _refuse(self, refusal: LoadFailure, signal: SignalInstance) -> None:
        self._current.stay_after(refusal)
        signal.emit(refusal.message)
        self._finder.count()

    def _offer(self, opening: LoadedDocument, again: Callback) -> None:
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

    def _load(self, opening: LoadedDocument) -> None:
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
