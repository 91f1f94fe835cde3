"""The fields of the export dialog: where the sound goes, and how it is timed."""

import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QFileInfo, QObject, QStandardPaths, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QWidget,
)

from tts_app.core.errors import TTSError
from tts_app.core.files import is_same_file
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.core.script import LONGEST_PAUSE
from tts_app.gui.document_model import recording_of
from tts_app.gui.export.exporter import ExportRequest
from tts_app.markup.document import Document

_FORMATS = {".wav": "WAV", ".flac": "FLAC", ".ogg": "Ogg Vorbis", ".mp3": "MP3"}
_SUBTITLES = {".srt": "SRT", ".vtt": "VTT", ".lrc": "LRC", ".TextGrid": "TextGrid"}
_NAME_WIDTH = 46  # characters


PLAIN, FIT, STUDY, DUBBING = "plain", "fit", "study", "dubbing"

_STUDY_RATES, _STUDY_GAP = "0.7x, 1x", 2.0
_DUBBING_RATE = 10.0
_FIELD_WIDTH = 16  # characters


_LENGTH = re.compile(r"(?:(?:([0-9]{1,4}):)?([0-9]{1,5}):)?([0-9]{1,7}(?:[.,][0-9]+)?)")


@dataclass(frozen=True)
class Lengths:
    """The seconds that a text can be fitted to, rounded so that each value can be both typed and reached."""

    shortest: float
    current: float  # at the slider's rate
    longest: float


class ExportDestination(QObject):
    """The rows for the file's name, format and subtitles. The name's extension and the format are kept in step."""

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
        self.format = _combo_box(self.tr("Format"), _FORMATS)
        self.subtitles = _combo_box(self.tr("Subtitles"), {"": self.tr("None"), **_SUBTITLES})
        self.subtitles.setToolTip(self.tr("Saved beside the sound, under the same name"))
        self._add_rows(form)
        self.name.textChanged.connect(self._follow_name)
        self.format.currentIndexChanged.connect(self._follow_format)
        self.browse_button.clicked.connect(self._browse)
        self.suggest(None)

    def suggest(self, source: Path | None, recording: Path | None = None) -> None:
        self._source, self._recording = source, recording
        speech = self.tr("speech")
        path = self._default_folder() / f"{source.stem if source else speech}{self.format.currentData()}"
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
        """Select the name alone, so that typing keeps the folder and the extension."""
        typed = self.name.text()
        parts = typed.removesuffix(Path(typed).name), _without_extension(typed)
        start, end = (len(part.encode("utf-16-le", "replace")) // 2 for part in parts)
        self.name.setFocus()
        self.name.setSelection(start, end - start)

    def paths(self) -> tuple[Path, Path | None]:
        """The paths of the sound file and its subtitles. Raises TTSError if the name cannot be used."""
        typed = self.name.text().strip()
        if QFileInfo(typed).fileName().lower() in ("", *_FORMATS) or QFileInfo(self._resolved(typed)).isDir():
            self.name.setFocus()
            raise TTSError("export-name-missing")
        path = self._resolved(self._with_extension(typed))
        subtitles = path.with_suffix(suffix) if (suffix := self.subtitles.currentData()) else None
        if taken := next((each for each in (path, subtitles) if is_same_file(each, self._recording)), None):
            self.select_name()
            raise TTSError("export-name-is-recording", name=taken.name)
        return path, subtitles

    def _add_rows(self, form: QFormLayout) -> None:
        label, row = QLabel(self.tr("File &name:")), QHBoxLayout()
        label.setBuddy(self.name)
        row.addWidget(self.name, stretch=1)
        row.addWidget(self.browse_button)
        form.addRow(label, row)
        form.addRow(self.tr("&Format:"), self.format)
        form.addRow(self.tr("&Subtitles:"), self.subtitles)

    def _default_folder(self) -> Path:
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        folders = (self._folder, *(each.parent for each in (self._recording, self._source) if each), documents)
        return next((Path(each).absolute() for each in folders if each and QFileInfo(each).isDir()), Path.home())

    def _resolved(self, typed: str) -> Path:
        parts = Path(typed).parts
        return Path.home().joinpath(*parts[1:]) if parts[:1] == ("~",) else self._default_folder() / typed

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
        browser.fileSelected.connect(self._set_chosen_name)
        browser.open()

    def _set_chosen_name(self, name: str) -> None:
        self.name.setText(str(Path(self._with_extension(name))))
        self.name.setFocus()


def _combo_box(name: str, titles: dict[str, str]) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    for suffix, title in titles.items():
        box.addItem(title, suffix)
    return box


def _suffix(typed: str) -> str:
    """The name's extension if it is a sound format's, or else empty."""
    suffix = Path(typed.strip()).suffix.lower()
    return suffix if suffix in _FORMATS else ""


def _without_extension(typed: str) -> str:
    return typed.rpartition(".")[0] if _suffix(typed) else typed


class ExportTiming(QObject):
    """The rows for how the speech is timed, and for splitting by chapter. Only the chosen mode's rows are shown."""

    def __init__(self, form: QFormLayout, dialog: QWidget) -> None:
        super().__init__(dialog)
        self._form = form
        self._has_cues = False
        self.lengths: Lengths | None = None
        self._rows: list[tuple[str, QWidget]] = []
        self.mode = QComboBox()
        self.mode.setAccessibleName(self.tr("Timing"))
        self.mode.addItem(self.tr("At the slider’s rate"), PLAIN)
        self.mode.addItem(self.tr("Fit to a length"), FIT)
        self.mode.addItem(self.tr("Repeat each sentence, for study"), STUDY)
        form.addRow(self.tr("&Timing:"), self.mode)
        self.length, self.rates = QLineEdit(), QLineEdit(_STUDY_RATES)
        self.length.setPlaceholderText("1:30")
        self.gap = _spin_box(0, LONGEST_PAUSE, _STUDY_GAP)
        self.max_rate = _spin_box(SLOWEST, FASTEST, _DUBBING_RATE)
        self.range_label = self._add_row(FIT, self.tr("&Length:"), self.length, "")
        self._add_row(STUDY, self.tr("&Rates:"), self.rates, self.tr("each sentence is said at these in turn"))
        self._add_row(STUDY, self.tr("&Gap:"), self.gap, self.tr("seconds of silence after each"))
        self._add_row(DUBBING, self.tr("F&astest:"), self.max_rate, self.tr("syllables a second, to fit a short cue"))
        self.split = QCheckBox()
        form.addRow("", self.split)
        self.mode.currentIndexChanged.connect(self._show_rows)
        self.offer_chapters(0)
        self._show_rows()

    @property
    def needs_lengths(self) -> bool:
        return self.mode.currentData() == FIT and self.lengths is None

    def prepare(self, document: Document) -> None:
        """Offer the modes that suit the document. A recording is only ever written whole, at the slider's rate."""
        is_voice = recording_of(document) is None
        has_cues = is_voice and document.has_cues
        self.mode.setEnabled(is_voice)
        if has_cues and not self._has_cues:
            self.mode.addItem(self.tr("Dub: start each cue at its time"), DUBBING)
            self.mode.setCurrentIndex(self.mode.findData(DUBBING))
        elif self._has_cues and not has_cues:
            self.mode.setCurrentIndex(0)
            self.mode.removeItem(self.mode.findData(DUBBING))
        self._has_cues = has_cues
        self.lengths = None
        self.range_label.setText(self.tr("measuring the text…"))

    def forget_document(self) -> None:
        self.prepare(Document())
        self.mode.setCurrentIndex(0)
        self.length.clear()
        self.offer_chapters(0)

    def offer_chapters(self, count: int) -> None:
        is_offered = count > 1 and not self._has_cues
        self.split.setText(self.tr("A file for each of the {} &chapters").format(count))
        self.split.setAccessibleName(self.tr("A file for each chapter"))
        self.split.setChecked(is_offered and self.split.isChecked())
        self._form.setRowVisible(self.split, is_offered)

    def show_lengths(self, lengths: Lengths | None) -> None:
        self.lengths = lengths
        if lengths is None:
            self.range_label.setText(self.tr("there is nothing to read"))
            return
        words = self.tr("from {0} to {1}").format(format_length(lengths.shortest), format_length(lengths.longest))
        self.range_label.setText(words)
        self.length.setAccessibleDescription(words)
        if not (self.length.isModified() and self.length.text()):
            self.length.setText(format_length(lengths.current))

    def apply_to(self, request: ExportRequest) -> ExportRequest:
        """The request with this timing. Raises TTSError if a field cannot be used."""
        request, mode = replace(request, split=self.split.isChecked()), self.mode.currentData()
        if mode == FIT:
            return replace(request, fit=self._seconds())
        if mode == STUDY:
            return replace(request, repeat=self._rates(), gap=self.gap.value())
        if mode == DUBBING:
            return replace(request, max_rate=self.max_rate.value())
        return replace(request, ignores_cues=self._has_cues)

    def _seconds(self) -> float:
        if (seconds := parse_length(self.length.text())) is None:
            self.length.setFocus()
            raise TTSError("export-length-invalid")
        return seconds

    def _rates(self) -> str:
        typed = unicodedata.normalize("NFKC", self.rates.text())
        if not (rates := typed.replace(",", " ").replace("、", " ").split()):
            self.rates.setFocus()
            raise TTSError("export-rates-missing", example=_STUDY_RATES)
        return ",".join(rates)

    def _add_row(self, mode: str, title: str, field: QWidget, hint: str) -> QLabel:
        """Add a row that is shown only in `mode`, and return its hint's label."""
        label, beside, holder = QLabel(title), QLabel(hint), QWidget()
        label.setBuddy(field)
        field.setAccessibleName(title.replace("&", "").rstrip(":："))
        field.setAccessibleDescription(hint)
        field.setFixedWidth(_FIELD_WIDTH * field.fontMetrics().averageCharWidth())
        row = QHBoxLayout(holder)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(field)
        row.addWidget(beside, stretch=1)
        self._form.addRow(label, holder)
        self._rows.append((mode, holder))
        return beside

    def _show_rows(self) -> None:
        for mode, holder in self._rows:
            self._form.setRowVisible(holder, mode == self.mode.currentData())
        can_split = self.mode.currentData() != FIT
        self.split.setEnabled(can_split)
        self.split.setChecked(can_split and self.split.isChecked())
        self.split.setToolTip("" if can_split else self.tr("A length to fit is for one file"))


def _spin_box(minimum: float, maximum: float, default: float) -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setDecimals(1)
    box.setSingleStep(0.5)
    box.setRange(minimum, maximum)
    box.setValue(default)
    box.setCorrectionMode(QDoubleSpinBox.CorrectionMode.CorrectToNearestValue)
    return box


def parse_length(typed: str) -> float | None:
    """The seconds in a time such as 90, 1:30 or 1:02:03.5, or None. Full-width digits and colons are accepted."""
    match = _LENGTH.fullmatch(unicodedata.normalize("NFKC", typed).strip())
    if not match:
        return None
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in match.groups("0"))
    return round(3600 * hours + 60 * minutes + seconds, 3)


def format_length(seconds: float) -> str:
    minutes, milliseconds = divmod(round(seconds * 1000), 60_000)
    rest = f"{milliseconds / 1000:06.3f}".rstrip("0").rstrip(".")
    return f"{minutes // 60}:{minutes % 60:02}:{rest}" if minutes >= 60 else f"{minutes}:{rest}"
