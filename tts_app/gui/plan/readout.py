"""A syllable's values in words, and a label that keeps to one line."""

import html
import math

from PySide6 import QtGui
from PySide6.QtCore import QCoreApplication, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from tts_app.gui.plan.columns import Column
from tts_app.text.pinyin import marked

_BETWEEN = " · "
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
        while _BETWEEN in words and metrics.horizontalAdvance(words) > room.width():
            words = words.rpartition(_BETWEEN)[0]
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


def described(column: Column) -> str:
    """Such as "行 háng · 203 Hz (+2 semitones) · 220 ms · -21 dB · pause 200 ms · ends a phrase"."""
    syllable, edit = column.syllable, column.edit
    pitch = QCoreApplication.translate("PlanReadout", "{:.0f} Hz").format(math.exp(syllable.pitch[0]))
    if edit.pitch:
        pitch = QCoreApplication.translate("PlanReadout", "{} ({:+g} semitones)").format(pitch, edit.pitch)
    length = QCoreApplication.translate("PlanReadout", "{:.0f} ms").format(syllable.duration * 1000)
    if edit.length != 1:
        length = QCoreApplication.translate("PlanReadout", "{} (×{:g})").format(length, edit.length)
    parts = (
        f"{syllable.text} {marked(syllable.pinyin)}",
        pitch if column.contour else "",
        length,
        QCoreApplication.translate("PlanReadout", "{:.0f} dB").format(syllable.energy),
        _pause(column),
        _break(syllable.break_type),
    )
    return _BETWEEN.join(filter(None, parts))


def _pause(column: Column) -> str:
    milliseconds = column.syllable.pause * 1000
    if column.edit.pause == 0:
        return QCoreApplication.translate("PlanReadout", "pause removed")
    if column.edit.pause:
        return QCoreApplication.translate("PlanReadout", "pause {:.0f} ms (edited)").format(milliseconds)
    return QCoreApplication.translate("PlanReadout", "pause {:.0f} ms").format(milliseconds) if milliseconds else ""


def _break(name: str) -> str:
    return {
        "B0": QCoreApplication.translate("PlanReadout", "runs into the next"),
        "B1": QCoreApplication.translate("PlanReadout", "joined to the next"),
        "B2-1": QCoreApplication.translate("PlanReadout", "ends a word, and the pitch resets"),
        "B2-2": QCoreApplication.translate("PlanReadout", "ends a word, with a pause"),
        "B2-3": QCoreApplication.translate("PlanReadout", "ends a word, drawn out"),
        "B3": QCoreApplication.translate("PlanReadout", "ends a phrase"),
        "B4": QCoreApplication.translate("PlanReadout", "ends a sentence"),
    }[name]
