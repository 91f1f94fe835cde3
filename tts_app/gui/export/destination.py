"""The export dialog's rows for the file's name, its format and its subtitles."""

from pathlib import Path

from PySide6.QtCore import QFileInfo, QObject, QStandardPaths, Qt
from PySide6.QtWidgets import QComboBox, QFileDialog, QFormLayout, QHBoxLayout, QLabel, QLineEdit, QPushButton, QWidget

from tts_app.core.errors import TTSError
from tts_app.core.files import is_same_file

_FORMATS = {".wav": "WAV", ".flac": "FLAC", ".ogg": "Ogg Vorbis", ".mp3": "MP3"}
_SUBTITLES = {".srt": "SRT", ".vtt": "VTT", ".lrc": "LRC", ".TextGrid": "TextGrid"}
_NAME_WIDTH = 46  # characters


class ExportDestination(QObject):
    """The name's extension and the format follow each other."""

    def __init__(self, form: QFormLayout, dialog: QWidget) -> None:
        super().__init__(dialog)
        self._dialog = dialog
        self._source: Path | None = None
        self._recording: Path | None = None
        self._folder: Path | None = None  # of the last export
        self.name = QLineEdit()
        self.name.setAccessibleName(self.tr("File name"))
        self.name.setMinimumWidth(_NAME_WIDTH * self.name.fontMetrics().averageCharWidth())
        self.browse_button = QPushButton(self.tr("&Browse…"))
        self.browse_button.setAccessibleName(self.tr("Browse"))
        self.browse_button.setAutoDefault(False)
        self.format = _choice(self.tr("Format"), _FORMATS)
        self.subtitles = _choice(self.tr("Subtitles"), {"": self.tr("None"), **_SUBTITLES})
        self.subtitles.setToolTip(self.tr("Saved beside the sound, under the same name"))
        self._add_rows(form)
        self.name.textChanged.connect(self._follow_name)
        self.format.currentIndexChanged.connect(self._follow_format)
        self.browse_button.clicked.connect(self._browse)
        self.suggest(None)

    def suggest(self, source: Path | None, recording: Path | None = None) -> None:
        self._source, self._recording = source, recording
        speech = self.tr("speech")
        path = self._usual_folder() / f"{source.stem if source else speech}{self.format.currentData()}"
        if recording:
            path = path.with_stem(self.tr("{} retimed").format(recording.stem))
        elif source and source.suffix.lower() in _FORMATS:
            path = path.with_stem(f"{path.stem} {speech}")
        self.name.setText(str(path))

    def restore(self, folder: Path | None, suffix: str) -> None:
        self._folder = folder
        self.format.setCurrentIndex(max(self.format.findData(f".{suffix.lower().lstrip('.')}"), 0))
        self.suggest(self._source, self._recording)

    def remember(self, path: Path) -> None:
        self._folder = path.parent
        self.name.setText(str(path))

    def is_source(self, path: Path) -> bool:
        return is_same_file(path, self._source)

    def select_name(self) -> None:
        """Typing then replaces the name, and keeps the folder and the extension."""
        typed = self.name.text()
        parts = typed.removesuffix(Path(typed).name), _without_extension(typed)
        start, end = (len(part.encode("utf-16-le", "replace")) // 2 for part in parts)
        self.name.setFocus()
        self.name.setSelection(start, end - start)

    def paths(self) -> tuple[Path, Path | None]:
        """Of the sound and of its subtitles."""
        typed = self.name.text().strip()
        if QFileInfo(typed).fileName().lower() in ("", *_FORMATS) or QFileInfo(self._resolved(typed)).isDir():
            self.name.setFocus()
            raise TTSError(self.tr("The file has no name: type one after the folder"))
        path = self._resolved(self._with_extension(typed))
        subtitles = path.with_suffix(suffix) if (suffix := self.subtitles.currentData()) else None
        if taken := next((each for each in (path, subtitles) if is_same_file(each, self._recording)), None):
            self.select_name()
            raise TTSError(self.tr("“{}” is the recording itself: choose another name").format(taken.name))
        return path, subtitles

    def _add_rows(self, form: QFormLayout) -> None:
        label, row = QLabel(self.tr("File &name:")), QHBoxLayout()
        label.setBuddy(self.name)
        row.addWidget(self.name, stretch=1)
        row.addWidget(self.browse_button)
        form.addRow(label, row)
        form.addRow(self.tr("&Format:"), self.format)
        form.addRow(self.tr("&Subtitles:"), self.subtitles)

    def _usual_folder(self) -> Path:
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        folders = (self._folder, *(each.parent for each in (self._recording, self._source) if each), documents)
        return next((Path(each).absolute() for each in folders if each and QFileInfo(each).isDir()), Path.home())

    def _resolved(self, typed: str) -> Path:
        parts = Path(typed).parts
        return Path.home().joinpath(*parts[1:]) if parts[:1] == ("~",) else self._usual_folder() / typed

    def _with_extension(self, typed: str) -> str:
        return typed if _suffix(typed) else f"{typed}{self.format.currentData()}"

    def _follow_name(self) -> None:
        if suffix := _suffix(self.name.text()):
            self.format.setCurrentIndex(self.format.findData(suffix))

    def _follow_format(self) -> None:
        typed, wanted = self.name.text().strip(), self.format.currentData()
        if _suffix(typed) not in ("", wanted):
            self.name.setText(_without_extension(typed) + wanted)

    def _browse(self) -> None:
        kinds = self.tr("Sound files ({})").format(" ".join(f"*{suffix}" for suffix in _FORMATS))
        start = self._resolved(self.name.text().strip())
        browser = QFileDialog(self._dialog, self.tr("Export To"), str(start), kinds)
        browser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        browser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        browser.setOption(QFileDialog.Option.DontConfirmOverwrite)
        browser.setLabelText(QFileDialog.DialogLabel.Accept, self.tr("&Choose"))
        browser.fileSelected.connect(self._take)
        browser.open()

    def _take(self, name: str) -> None:
        self.name.setText(str(Path(self._with_extension(name))))
        self.name.setFocus()


def _choice(name: str, titles: dict[str, str]) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    for suffix, title in titles.items():
        box.addItem(title, suffix)
    return box


def _suffix(typed: str) -> str:
    """Empty unless it is a format's."""
    suffix = Path(typed.strip()).suffix.lower()
    return suffix if suffix in _FORMATS else ""


def _without_extension(typed: str) -> str:
    return typed.rpartition(".")[0] if _suffix(typed) else typed
