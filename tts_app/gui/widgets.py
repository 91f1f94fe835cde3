"""Small widgets, icons and fonts that several parts of the window use."""

import html
import math
import re

from PySide6 import QtGui
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import (
    QAction,
    QFont,
    QIcon,
    QKeySequence,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPalette,
    QPixmap,
    QPolygonF,
    QResizeEvent,
)
from PySide6.QtWidgets import QDialogButtonBox, QLabel, QPushButton, QSizePolicy, QWidget

# An icon is a set of polygons in a square of side 16.
Shape = tuple[tuple[tuple[float, float], ...], ...]
PLAY: Shape = (((3, 2), (14, 8), (3, 14)),)
PAUSE: Shape = (((3, 2.5), (6.5, 2.5), (6.5, 13.5), (3, 13.5)), ((9.5, 2.5), (13, 2.5), (13, 13.5), (9.5, 13.5)))
STOP: Shape = (((3, 3), (13, 3), (13, 13), (3, 13)),)
RECORD: Shape = (tuple((8 + 6 * math.cos(n * math.tau / 24), 8 + 6 * math.sin(n * math.tau / 24)) for n in range(24)),)
NEXT: Shape = (((3, 3), (11, 8), (3, 13)), ((11, 3), (13, 3), (13, 13), (11, 13)))
PREVIOUS: Shape = tuple(tuple((16 - x, y) for x, y in polygon) for polygon in NEXT)
_HALF_LOOP = ((1, 8.5), (1, 3), (11, 3), (11, 0.5), (15, 4), (11, 7.5), (11, 5), (3, 5), (3, 8.5))
REPEAT: Shape = (_HALF_LOOP, tuple((16 - x, 16 - y) for x, y in _HALF_LOOP))

_SIDE = 16
_PIXELS_PER_UNIT = 4  # enough for any screen
_PADDING = 20
_LEAST_WIDTH = 104
_MNEMONIC = re.compile(r"\(&.\)|&")  # Chinese menus put the letter in brackets


# Left to itself, an English system may draw Chinese with Japanese letter forms.
_CHINESE_FAMILIES = ("PingFang SC", "Microsoft YaHei UI", "Noto Sans CJK SC", "WenQuanYi Micro Hei")
# Each has every toned vowel, as some Chinese fonts do not. Arial is last because Linux puts poorer fonts in its place.
_PINYIN_FAMILIES = ("Segoe UI", "Noto Sans", "DejaVu Sans", "Lucida Grande", "Arial")


PHRASE_SEPARATOR = " · "
_INDENT = 4  # pixels


class CommandButton(QPushButton):
    """A button that takes its name, its shortcut and its state from `command`."""

    def __init__(self, command: QAction, shape: Shape = (), *, named: bool = True) -> None:
        super().__init__()
        self._command, self._named = command, named
        self.setCheckable(command.isCheckable())
        self.clicked.connect(command.trigger)
        command.changed.connect(self._follow)
        self._follow()
        self.set_shape(shape)

    def enlarge(self) -> "CommandButton":
        height = self.fontMetrics().height() + _PADDING
        self.setMinimumSize(max(self.sizeHint().width() + _PADDING, _LEAST_WIDTH) if self._named else height, height)
        return self

    def set_shape(self, shape: Shape) -> None:
        """Draw the icon in the colour of the button's text, because Qt's own media icons vanish on a dark palette."""
        self._shape = shape
        if shape:
            icon = QIcon(self._pixmap(QPalette.ColorGroup.Active))
            icon.addPixmap(self._pixmap(QPalette.ColorGroup.Disabled), QIcon.Mode.Disabled)
            self.setIcon(icon)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.set_shape(self._shape)

    def _follow(self) -> None:
        words = _MNEMONIC.sub("", self._command.text())
        name, keys = words.rstrip("…"), self._command.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        self.setText(words if self._named else "")
        self.setAccessibleName(name)
        self.setToolTip(f"{name} ({keys})" if keys else name)
        self.setEnabled(self._command.isEnabled())
        self.setChecked(self._command.isChecked())

    def _pixmap(self, group: QPalette.ColorGroup) -> QPixmap:
        pixmap = QPixmap(_SIDE * _PIXELS_PER_UNIT, _SIDE * _PIXELS_PER_UNIT)
        pixmap.fill(Qt.GlobalColor.transparent)
        path = QPainterPath()
        for polygon in self._shape:
            path.addPolygon(QPolygonF([QPointF(x, y) for x, y in polygon]))
        with QPainter(pixmap) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(_PIXELS_PER_UNIT, _PIXELS_PER_UNIT)
            painter.fillPath(path, self.palette().brush(group, QPalette.ColorRole.ButtonText))
        return pixmap


class ElidedLabel(QLabel):
    """One line of plain text, shortened in the middle to fit."""

    def __init__(self) -> None:
        super().__init__()
        self.words = ""
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def set_words(self, words: str, tip: str = "") -> None:
        self.words = words
        self.setAccessibleName(words)
        self.setToolTip(tip and f"<nobr>{html.escape(tip)}</nobr>")
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        self.setText(self.fontMetrics().elidedText(self.words, Qt.TextElideMode.ElideMiddle, self.width()))


def dialog_buttons(kinds: QDialogButtonBox.StandardButton) -> QDialogButtonBox:
    """Qt's standard buttons without their icons, which are hard to see on a dark background."""
    box = QDialogButtonBox(kinds)
    for button in box.buttons():
        button.setIcon(QIcon())
    return box


def chinese_font(base: QFont) -> QFont:
    return _with_families(_CHINESE_FAMILIES, base)


def pinyin_font(base: QFont) -> QFont:
    return _with_families(_PINYIN_FAMILIES, base)


def _with_families(families: tuple[str, ...], base: QFont) -> QFont:
    font = QFont(base)
    font.setFamilies([*families, *(family for family in base.families() if family not in families)])
    return font


class OneLineLabel(QLabel):
    """Drops its last phrases when it has no room, and so never widens the window. Its tooltip has them all."""

    def __init__(self, opacity: float = 1.0) -> None:
        super().__init__()
        self._opacity = opacity
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(self.fontMetrics().height() + 4)  # or Chinese in another font would change its height

    def show_message(self, words: str, tip: str = "") -> None:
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
    """Make `words` the widget's description for screen readers, and with `aloud` have them spoken."""
    if words != widget.accessibleDescription():
        widget.setAccessibleDescription(words)
        # Few screen readers speak a changed description. Announcements came with Qt 6.8.
        if aloud and words and hasattr(QtGui, "QAccessibleAnnouncementEvent"):
            QtGui.QAccessible.updateAccessibility(QtGui.QAccessibleAnnouncementEvent(widget, words))
