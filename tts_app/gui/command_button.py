"""A push button for one of the window's commands."""

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QAction, QIcon, QKeySequence, QPainter, QPalette, QPixmap
from PySide6.QtWidgets import QPushButton

# Polygons in a square of side 16.
Shape = tuple[tuple[float, float], ...]
PLAY: Shape = ((2, 2), (13, 8), (2, 14))
STOP: Shape = ((2, 3), (12, 3), (12, 13), (2, 13))
_SIDE = 16
_SHARPNESS = 4  # pixels to a unit, enough for any screen


class CommandButton(QPushButton):
    """Takes its name, its keys and whether it is enabled from `command`."""

    def __init__(self, command: QAction, shape: Shape = ()) -> None:
        super().__init__(command.text())
        self._shape = shape
        keys = command.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        self.setAccessibleName(command.iconText())
        self.setToolTip(f"{command.iconText()} ({keys})")
        self.setMinimumHeight(self.fontMetrics().height() + 20)
        self.setMinimumWidth(max(self.sizeHint().width() + 24, 104))
        self.setEnabled(command.isEnabled())
        command.enabledChanged.connect(self.setEnabled)
        self.clicked.connect(command.trigger)
        self._draw_icon()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._draw_icon()

    def _draw_icon(self) -> None:
        """In the colour of the button's text, because Qt's own media icons vanish on a dark palette."""
        if self._shape:
            icon = QIcon(self._picture(QPalette.ColorGroup.Active))
            icon.addPixmap(self._picture(QPalette.ColorGroup.Disabled), QIcon.Mode.Disabled)
            self.setIcon(icon)

    def _picture(self, group: QPalette.ColorGroup) -> QPixmap:
        picture = QPixmap(_SIDE * _SHARPNESS, _SIDE * _SHARPNESS)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(_SHARPNESS, _SHARPNESS)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(self.palette().brush(group, QPalette.ColorRole.ButtonText))
            painter.drawPolygon([QPointF(x, y) for x, y in self._shape])
        return picture
