"""Opens, saves and restores the window's document, and never loses unsaved text in doing so."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal, SignalInstance
from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtWidgets import QWidget

from tts_app.audio.suffixes import is_sound
from tts_app.core.errors import TTSError, TTSWarning
from tts_app.core.files import PathLike
from tts_app.gui.background import LONG_TASKS, TaskRunner
from tts_app.gui.document_model import DocumentModel
from tts_app.gui.files.dialogs import Callback, FileDialogs, FileDrops
from tts_app.gui.files.drafts import Draft, DraftFile, DraftFinder, DraftWriter
from tts_app.gui.files.recent import EncodingMenu, RecentFiles, RecentMenu, SourceFile, file_stamp
from tts_app.gui.messages import as_one_notice, translated
from tts_app.gui.settings.settings import Settings, voice_exists
from tts_app.markup.document import Document

_LARGE_FILE = 500_000  # bytes; a smaller file is parsed in less time than a worker process takes to start


@dataclass(frozen=True)
class _Loaded:
    """A document that is ready to replace the open one."""

    document: Document
    source: SourceFile | None = None
    position: int | None = None  # None means wherever reading last stopped in the source
    draft_file: DraftFile | None = None
    warnings: tuple[TTSWarning, ...] = ()


class Files(QObject):
    opened = Signal(int)  # the position at which reading last stopped
    nothing_restored = Signal()
    recording_chosen = Signal(Path)
    title_changed = Signal(str)
    failed = Signal(str)
    warned = Signal(str)
    busy_changed = Signal(bool)  # whether a file or a draft is being read

    def __init__(self, model: DocumentModel, settings: Settings, window: QWidget) -> None:
        super().__init__(window)
        self._model, self._settings, self._window = model, settings, window
        self._source: SourceFile | None = None
        self._position = 0
        self._has_opened = False
        self._discarded: Document | None = None  # the user chose to quit without saving it
        self._draft_count = 0
        self._recent, self._dialogs, self._drops = RecentFiles(settings), FileDialogs(window), FileDrops(self)
        self._reader = TaskRunner(self)
        self._draft_finder, self._draft_writer = DraftFinder(self), DraftWriter(self._current_draft, self)
        self.recent_menu, self.encoding_menu = RecentMenu(self._recent, window), EncodingMenu(window)
        self.recover_action = QAction(self.tr("Recover &Unsaved Text"), self, enabled=False)
        # A missing voice stays in the settings until the first document opens, and is reported then.
        voice = settings.voice if voice_exists(settings.voice) else None
        model.set_delivery(rate=settings.rate, pitch=settings.pitch, voice=voice)
        self._connect()

    def _connect(self) -> None:
        for failed in (self._reader.failed, self._draft_finder.tasks.failed, self._draft_writer.failed):
            failed.connect(self.failed)
        for warned in (self._reader.warned, self._draft_finder.warned, self._drops.warned):
            warned.connect(self.warned)
        for chosen in (self._drops.dropped, self.recent_menu.chosen, self.encoding_menu.chosen):
            chosen.connect(self.open)
        self._reader.busy_changed.connect(self.busy_changed)
        self._draft_finder.counted.connect(self._offer_drafts)
        self.recover_action.triggered.connect(self._recover)
        self._model.changed.connect(self._draft_writer.text_changed)
        self._model.delivery_changed.connect(self._remember_delivery)
        if isinstance(application := QGuiApplication.instance(), QGuiApplication):
            application.applicationStateChanged.connect(self._recount_drafts)

    @property
    def path(self) -> Path | None:
        return self._source.path if self._source else None

    @property
    def title(self) -> str:
        return self._source.path.name if self._source else self.tr("Untitled")

    @property
    def busy(self) -> bool:
        return self._reader.busy

    def restore(self, path: PathLike | None = None) -> None:
        """At launch, open `path`, or else a draft, or else the last file, or else emit `nothing_restored`."""
        if path is None:
            self._read_draft(self._reopen_last_file)
        else:
            self.open(path)

    def new(self) -> None:
        self.show_text("")

    def show_text(self, text: str) -> None:
        """Open a text as an unmodified document that has no file."""
        self._reader.abandon()
        self._confirm_and_show(_Loaded(Document(text)), partial(self.show_text, text))

    def choose(self) -> None:
        self._dialogs.ask_to_open(self._start_folder(), self.open)

    def choose_recording(self) -> None:
        recording = self._model.recording
        folder = recording.path.parent if recording else self._start_folder()
        self._dialogs.ask_for_recording(folder, self.recording_chosen.emit)

    def open(self, path: PathLike, encoding: str | None = None) -> None:
        path = Path(os.path.abspath(path))  # noqa: PTH100 (a link keeps the name that the user knows it by)
        if is_sound(path):
            self.recording_chosen.emit(path)
        else:
            self._read_file(path, encoding, self._show_file, partial(self._report_unreadable, path, self.failed))

    def save(self) -> None:
        self._save(None)

    def save_as(self) -> None:
        self._save_as(None)

    def accept_drops(self, window: QWidget) -> None:
        """Call this once the window has all its widgets."""
        self._drops.watch(window)

    def remember(self, position: int) -> None:
        """Note how far reading has got."""
        if position != self._position:
            self._set_position(position)
            if self._model.is_modified:
                self._draft_writer.position_changed()

    def close(self) -> bool:
        """Write the draft. If that fails, ask the user and return False; Save or Discard closes the window again."""
        if not self._draft_writer.flush() and self._model.document is not self._discarded:
            self._dialogs.ask_about_unsaved(self.title, partial(self._save, self._window.close), self._close_anyway)
            return False
        for worker in (self._reader, self._draft_finder.tasks, self._draft_writer):
            worker.close()
        self._settings.flush()
        return True

    def _close_anyway(self) -> None:
        self._discarded = self._model.document
        self._draft_writer.restart()
        self._window.close()

    # Opening

    def _read_file(
        self, path: Path, encoding: str | None, on_done: Callable[[_Loaded], None], on_error: Callable[[TTSError], None]
    ) -> None:
        warnings: list[TTSWarning] = []
        self._reader.start(
            _read,
            path,
            encoding or self._recent.encoding(path),
            on_done=lambda loaded: on_done(replace(loaded, warnings=tuple(warnings))),
            on_error=on_error,
            on_warning=warnings.append,
        )

    def _report_unreadable(self, path: Path, signal: SignalInstance, error: TTSError) -> None:
        """A missing file leaves the recent files, and one in the wrong encoding can be reopened in another."""
        if error.code == "file-gone":
            self._recent.hide(path)
            self.recent_menu.refresh()
        self.encoding_menu.set_source(SourceFile(path) if error.code.startswith("encoding-") else self._source)
        signal.emit(translated(error))
        self._draft_finder.count()

    def _show_file(self, loaded: _Loaded) -> None:
        assert loaded.source
        self._confirm_and_show(loaded, partial(self.open, loaded.source.path, loaded.source.encoding))

    def _confirm_and_show(self, loaded: _Loaded, reload: Callback) -> None:
        """Ask about unsaved text only after reading, so that neither a bad file nor typing meanwhile can lose any."""

        def release() -> None:
            if loaded.draft_file:
                loaded.draft_file.release()

        def save_first() -> None:
            release()
            self._save(reload)  # saving may replace the very file that was read

        if self._current_draft():
            self._dialogs.ask_about_unsaved(self.title, save_first, partial(self._show, loaded), release)
        else:
            self._show(loaded)

    def _show(self, loaded: _Loaded) -> None:
        source, document, position = loaded.source, loaded.document, loaded.position
        warnings = [translated(warning) for warning in loaded.warnings]
        if not loaded.draft_file and not (source and source.is_tts_file):
            document = self._settings.with_last_delivery(document)
        if document.voice is not None and not voice_exists(document.voice):
            message = self.tr("The voice “{}” is not there, so the default voice reads: choose another in Preferences.")
            warnings.append(message.format(document.voice))
            document = replace(document, voice=None)
        if source and position is None:
            position = self._recent.position(source.path)
        position = min(position or 0, len(document.text))
        self._source = None  # loading moves the text cursor, which must not overwrite the old file's position
        self._model.load(document, modified=bool(loaded.draft_file))
        self._set_source(source, position)
        self._draft_writer.restart(loaded.draft_file)
        self._has_opened = True
        self.opened.emit(position)
        if warnings:
            self.warned.emit(as_one_notice(warnings))
        self._draft_finder.count()

    # Restoring what an earlier window left

    def _recover(self) -> None:
        self._read_draft(self._report_draft_taken)

    def _read_draft(self, otherwise: Callback) -> None:
        def on_done(found: tuple[DraftFile, Draft] | None) -> None:
            if found:
                file, draft = found
                self._confirm_and_show(_Loaded(draft.document, draft.source, draft.position, file), self._recover)
            else:
                otherwise()

        self._reader.start(self._draft_finder.claim_latest, on_done=on_done)

    def _report_draft_taken(self) -> None:
        self._offer_drafts(0)
        self.warned.emit(self.tr("Another window has recovered that text."))

    def _offer_drafts(self, count: int) -> None:
        self.recover_action.setEnabled(count > 0)
        if count and count != self._draft_count:
            self.warned.emit(
                self.tr("There is unsaved text from before: choose Recover Unsaved Text in the File menu.")
            )
        self._draft_count = count

    def _recount_drafts(self, state: Qt.ApplicationState) -> None:
        """Another window may have closed while this one was inactive, and left its draft."""
        if state == Qt.ApplicationState.ApplicationActive and self._has_opened and not self.busy:
            self._draft_finder.count()

    def _reopen_last_file(self) -> None:
        if not self._settings.last_file or self._model.is_modified:
            self._restore_nothing()
            self._draft_finder.count()
            return
        path = Path(self._settings.last_file)

        def on_done(loaded: _Loaded) -> None:
            # The slider may have been moved since a .tts file was saved.
            self._show_file(replace(loaded, document=self._settings.with_last_delivery(loaded.document)))

        def on_error(error: TTSError) -> None:
            self._restore_nothing()
            self._report_unreadable(path, self.warned, error)

        self._read_file(path, None, on_done, on_error)

    def _restore_nothing(self) -> None:
        if not self._model.is_modified:
            self.nothing_restored.emit()

    # Saving. `then` is called only if the file has been written.

    def _save(self, then: Callback | None) -> None:
        source = self._source
        if not source or not source.is_tts_file:
            self._save_as(then)
        elif file_stamp(source.path) in (source.stamp, ""):
            self._write(then, source.path)
        else:
            self._dialogs.ask_about_changed_file(source.path, partial(self._write, then, source.path))

    def _save_as(self, then: Callback | None) -> None:
        stem = self.path.stem if self.path else self.title
        self._dialogs.ask_where_to_save(self._start_folder(), stem, partial(self._write, then))

    def _write(self, then: Callback | None, path: Path) -> None:
        try:
            self._model.document.save(path)
        except TTSError as error:
            self.failed.emit(translated(error))
            return
        self._model.mark_saved()
        self._set_source(SourceFile(path, file_stamp(path)), self._position)
        self._draft_writer.restart()
        if then:
            then()

    # The open document's state

    def _set_source(self, source: SourceFile | None, position: int) -> None:
        self._source = source
        self._settings.last_file = str(source.path) if source else None
        if source:
            self._recent.add(source)
            self.recent_menu.refresh()
        self._set_position(position)
        self.encoding_menu.set_source(source)
        self.title_changed.emit(self.title)

    def _set_position(self, position: int) -> None:
        self._position = position
        if self._source:
            self._recent.set_position(self._source.path, position)

    def _remember_delivery(self) -> None:
        self._settings.remember_delivery(self._model.document)

    def _current_draft(self) -> Draft | None:
        document = self._model.document
        is_unsaved = self._model.is_modified and document.text and document is not self._discarded
        return Draft(document, self._source, self._position) if is_unsaved else None

    def _start_folder(self) -> Path | None:
        return next((path.parent for path in (self.path, *self._recent.paths()) if path), None)


def _read(path: Path, encoding: str | None) -> _Loaded:
    """A background task. A large file is parsed in a worker process."""
    from tts_app.formats.read.opening import read_document  # slow to import

    source, size = SourceFile(path, file_stamp(path), encoding), 0
    try:
        size = path.stat().st_size
    except (FileNotFoundError, NotADirectoryError) as error:
        raise TTSError("file-gone", path=str(path)) from error
    except (OSError, ValueError):
        pass  # `read_document` explains these
    read = partial(read_document, path, encoding)
    is_slow = size > _LARGE_FILE and path.suffix.lower() != ".txt"  # plain text needs no parsing
    return _Loaded(LONG_TASKS.call(read) if is_slow else read(), source)
