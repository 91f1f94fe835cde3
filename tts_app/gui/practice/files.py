"""Opens the learner's recordings, and saves them when asked to."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from tts_app.gui.files.dialogs import FileDialogs
from tts_app.gui.files.drops import FileDrops
from tts_app.gui.worker import Job, Worker

if TYPE_CHECKING:  # it imports numpy, which the window does not wait for
    from tts_app.core.arrays import Floats

_LONGEST_STEM = 20  # characters of the text


class PracticeFiles(Worker):
    chosen = Signal(Path)
    saved = Signal(Path)

    def __init__(self, tab: QWidget) -> None:
        super().__init__(tab)
        self._tab, self._dialogs, self._drops = tab, FileDialogs(tab), FileDrops(self)
        self._folder: Path | None = None
        self._drops.watch(tab)
        self._drops.dropped.connect(self._open_dropped, Qt.ConnectionType.QueuedConnection)

    def take_window_drops(self, is_taken: bool) -> None:
        """Or a file that fell on the menus or the tabs would go to the hidden reader."""
        window = self._tab.window()
        (window.installEventFilter if is_taken else window.removeEventFilter)(self._drops)

    def choose(self) -> None:
        self._dialogs.ask_for_recording(self._folder, self._open)

    def save(self, text: str, kind: str, samples: "Floats") -> None:
        """Asks where, and offers a name made of the `text` and the `kind` of sound."""
        from tts_app.audio.sound_files import SOUND_SUFFIXES  # slow to import, but there are samples by now

        stem = "".join(filter(str.isalnum, text))[:_LONGEST_STEM] + f" {kind}"
        write = partial(self._save, samples)
        self._dialogs.ask_where_to_write(self._folder, stem, self.tr("Sound files"), SOUND_SUFFIXES, write)

    def _open(self, path: Path) -> None:
        self._folder = path.parent
        self.chosen.emit(path)

    def _open_dropped(self, paths: list[Path]) -> None:
        self._open(paths[0])
        if len(paths) > 1:
            self.warned.emit(self.tr("Only one file can be open at a time, so the first was taken."))

    def _save(self, samples: "Floats", path: Path) -> None:
        self._folder = path.parent
        self._start(partial(self._write, samples, path))

    def _write(self, samples: "Floats", path: Path, job: Job) -> None:
        from tts_app.audio.sound_files import write_sound
        from tts_app.core.frames import SAMPLE_RATE

        write_sound(path, [samples], SAMPLE_RATE)
        job.report(self.saved, path)
