"""Shows how an export is going, and then how it ended."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QSizePolicy, QWidget

from tts_app.gui.elided_label import ElidedLabel
from tts_app.gui.export.exporter import Exporter

_STEPS = 1000


class ExportStatus(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.outcome = ElidedLabel()
        self.outcome.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.bar = QProgressBar()
        self.bar.setRange(0, _STEPS)
        self.bar.setAccessibleName(self.tr("Export progress"))
        self.cancel_button = QPushButton(self.tr("Cancel"))
        self.cancel_button.setAccessibleName(self.tr("Cancel the export"))
        self.cancel_button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 0, 0, 0)
        row.addWidget(self.outcome, stretch=1)
        row.addWidget(self.bar, stretch=1)
        row.addWidget(self.cancel_button)
        self._set_running(False)

    def follow(self, exporter: Exporter) -> None:
        exporter.busy_changed.connect(self._set_running)
        exporter.progressed.connect(self._set_share)
        exporter.saved.connect(self._show_saved)
        exporter.cancelled.connect(self._show_cancelled)
        exporter.failed.connect(self._show_failed)
        self.cancel_button.clicked.connect(exporter.cancel)

    def _set_running(self, running: bool) -> None:
        if running:
            self.outcome.set_words("")
        self.bar.setValue(0)
        self.bar.setVisible(running)
        self.cancel_button.setVisible(running)
        self.outcome.setVisible(not running)

    def _set_share(self, share: float) -> None:
        self.bar.setValue(round(share * _STEPS))

    def _show_saved(self, files: list[Path]) -> None:
        if len(files) == 1:
            self.outcome.set_words(self.tr("Saved {}").format(files[0].name), str(files[0]))
        else:
            folder = files[0].parent
            self.outcome.set_words(self.tr("Saved {0} files in {1}").format(len(files), folder.name), str(folder))

    def _show_cancelled(self) -> None:
        self.outcome.set_words(self.tr("Export cancelled"))

    def _show_failed(self) -> None:
        self.outcome.set_words(self.tr("Export failed"))
