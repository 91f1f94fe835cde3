"""A button for one of the window's commands."""

import math
import re

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QAction, QIcon, QKeySequence, QPainter, QPainterPath, QPalette, QPixmap, QPolygonF
from PySide6.QtWidgets import QPushButton

# Polygons in a square of side 16.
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
_SHARPNESS = 4  # pixels to a unit, enough for any screen
_PADDING = 20
_LEAST_WIDTH = 104
_MNEMONIC = re.compile(r"\(&.\)|&")  # Chinese menus put the letter in brackets


class CommandButton(QPushButton):
    """Takes its name, its keys and its state from `command`."""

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
        """In the colour of the button's text, because Qt's own media icons vanish on a dark palette."""
        self._shape = shape
        if shape:
            icon = QIcon(self._picture(QPalette.ColorGroup.Active))
            icon.addPixmap(self._picture(QPalette.ColorGroup.Disabled), QIcon.Mode.Disabled)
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

    def _picture(self, group: QPalette.ColorGroup) -> QPixmap:
        picture = QPixmap(_SIDE * _SHARPNESS, _SIDE * _SHARPNESS)
        picture.fill(Qt.GlobalColor.transparent)
        path = QPainterPath()
        for polygon in self._shape:
            path.addPolygon(QPolygonF([QPointF(x, y) for x, y in polygon]))
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(_SHARPNESS, _SHARPNESS)
            painter.fillPath(path, self.palette().brush(group, QPalette.ColorRole.ButtonText))
        return picture
