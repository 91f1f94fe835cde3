"""Shows how an export is going, and then how it ended."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QPushButton, QSizePolicy, QWidget

_STEPS = 1000


class ExportStatus(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.outcome = _ElidedLabel()
        self.bar = QProgressBar()
        self.bar.setRange(0, _STEPS)
        self.bar.setAccessibleName(self.tr("Export progress"))
        self.cancel_button = QPushButton(self.tr("&Cancel"))
        self.cancel_button.setAccessibleName(self.tr("Cancel the export"))
        self.cancel_button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 0, 0, 0)
        row.addWidget(self.outcome, stretch=1)
        row.addWidget(self.bar, stretch=1)
        row.addWidget(self.cancel_button)
        self.set_running(False)

    def set_running(self, running: bool) -> None:
        if running:
            self.outcome.set_words("")
        self.bar.setValue(0)
        self.bar.setVisible(running)
        self.cancel_button.setVisible(running)
        self.outcome.setVisible(not running)

    def set_share(self, share: float) -> None:
        self.bar.setValue(round(share * _STEPS))

    def show_saved(self, path: Path) -> None:
        self.outcome.set_words(self.tr("Saved {}").format(path))

    def show_cancelled(self) -> None:
        self.outcome.set_words(self.tr("Export cancelled"))


class _ElidedLabel(QLabel):
    """One line of plain text, shortened in the middle to fit."""

    def __init__(self) -> None:
        super().__init__()
        self.words = ""
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def set_words(self, words: str) -> None:
        self.words = words
        self.setAccessibleName(words)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        self.setText(self.fontMetrics().elidedText(self.words, Qt.TextElideMode.ElideMiddle, self.width()))
