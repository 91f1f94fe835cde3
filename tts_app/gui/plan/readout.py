"""A syllable's values in words, and a label that keeps to one line."""

import html

from PySide6 import QtGui
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

PHRASE_SEPARATOR = " · "
_INDENT = 4  # pixels


class OneLine(QLabel):
    """Leaves out the last phrases where it has no room, and so never widens the window. Its tooltip has them all."""

    def __init__(self, opacity: float = 1.0) -> None:
        super().__init__()
        self._opacity = opacity
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(self.fontMetrics().height() + 4)  # or Chinese in another font would change its height

    def tell(self, words: str, tip: str = "") -> None:
        self.setText(words)
        lines = (tip or words).splitlines()
        self.setToolTip("".join(f"<div style='white-space: pre'>{html.escape(line)}</div>" for line in lines))

    def paintEvent(self, event: QPaintEvent) -> None:
        room, metrics, words = self.rect().adjusted(_INDENT, 0, 0, 0), self.fontMetrics(), self.text()
        while PHRASE_SEPARATOR in words and metrics.horizontalAdvance(words) > room.width():
            words = words.rpartition(PHRASE_SEPARATOR)[0]
        words = metrics.elidedText(words, Qt.TextElideMode.ElideRight, room.width())
        with QPainter(self) as painter:
            painter.setOpacity(self._opacity)
            painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, words)


def announce(widget: QWidget, words: str, *, aloud: bool) -> None:
    """Make `words` its description, for screen readers."""
    if words != widget.accessibleDescription():
        widget.setAccessibleDescription(words)
        # Few of them speak a changed description. Announcements came with Qt 6.8.
        if aloud and words and hasattr(QtGui, "QAccessibleAnnouncementEvent"):
            QtGui.QAccessible.updateAccessibility(QtGui.QAccessibleAnnouncementEvent(widget, words))
