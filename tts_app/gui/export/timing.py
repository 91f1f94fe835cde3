"""The export dialog's rows for how the speech is timed, and for a file to each chapter."""

import unicodedata
from dataclasses import replace

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QFormLayout, QHBoxLayout, QLabel, QLineEdit, QWidget

from tts_app.core.errors import TTSError
from tts_app.core.rate import FASTEST, SLOWEST
from tts_app.core.script import LONGEST_PAUSE
from tts_app.gui.document_model import recording_of
from tts_app.gui.export.checks import Lengths
from tts_app.gui.export.length import parse_length, written_length
from tts_app.gui.export.request import ExportRequest
from tts_app.markup.document import Document

PLAIN, FIT, STUDY, DUBBING = "plain", "fit", "study", "dubbing"

_STUDY_RATES, _STUDY_GAP = "0.7x, 1x", 2.0
_DUBBING_RATE = 10.0
_FIELD_WIDTH = 16  # characters


class ExportTiming(QObject):
    """Only the rows of the chosen timing are shown."""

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
        self.gap = _number(0, LONGEST_PAUSE, _STUDY_GAP)
        self.max_rate = _number(SLOWEST, FASTEST, _DUBBING_RATE)
        self.reach = self._add_row(FIT, self.tr("&Length:"), self.length, "")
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
        """The chapters and the lengths come later. A recording is written whole, at the slider's rate."""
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
        self.reach.setText(self.tr("measuring the text…"))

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
            self.reach.setText(self.tr("there is nothing to read"))
            return
        reach = self.tr("from {0} to {1}").format(written_length(lengths.shortest), written_length(lengths.longest))
        self.reach.setText(reach)
        self.length.setAccessibleDescription(reach)
        if not (self.length.isModified() and self.length.text()):
            self.length.setText(written_length(lengths.usual))

    def timed(self, request: ExportRequest) -> ExportRequest:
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
            raise TTSError(self.tr("That is not a length: give minutes and seconds, such as 1:30"))
        return seconds

    def _rates(self) -> str:
        typed = unicodedata.normalize("NFKC", self.rates.text())
        if not (rates := typed.replace(",", " ").replace("、", " ").split()):
            self.rates.setFocus()
            raise TTSError(self.tr("There are no rates to repeat at: give some, such as {}").format(_STUDY_RATES))
        return ",".join(rates)

    def _add_row(self, mode: str, title: str, field: QWidget, hint: str) -> QLabel:
        """Returns the label of the hint."""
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


def _number(least: float, most: float, usual: float) -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setDecimals(1)
    box.setSingleStep(0.5)
    box.setRange(least, most)
    box.setValue(usual)
    box.setCorrectionMode(QDoubleSpinBox.CorrectionMode.CorrectToNearestValue)
    return box
