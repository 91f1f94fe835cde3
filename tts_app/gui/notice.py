"""A coloured strip that tells the user something without interrupting."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QAccessible, QAccessibleEvent, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QToolButton, QWidget

# Drawn as a thin wash over the window's own colour, so they suit light and dark palettes alike.
ERROR, WARNING = QColor("#e0483a"), QColor("#e0a020")
_WASH = 0.16
_RADIUS = 4


class Notice(QWidget):
    """Hidden until it has something to say. Its words are never read as markup."""

    def __init__(self, colour: QColor) -> None:
        super().__init__()
        self._colour = colour
        self.label = QLabel()
        self.label.setTextFormat(Qt.TextFormat.PlainText)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setWordWrap(True)
        self.label.setMinimumWidth(1)  # or a long path would widen the window
        self.dismiss_button = QToolButton()
        self.dismiss_button.setText("×")
        self.dismiss_button.setAutoRaise(True)
        self.dismiss_button.setToolTip(self.tr("Dismiss"))
        self.dismiss_button.setAccessibleName(self.tr("Dismiss"))
        self.dismiss_button.clicked.connect(self.hide)
        self._row = row = QHBoxLayout(self)
        row.setContentsMargins(12, 6, 6, 6)
        row.addWidget(self.label, stretch=1)
        row.addWidget(self.dismiss_button, alignment=Qt.AlignmentFlag.AlignTop)
        self.hide()

    def tell(self, words: str) -> None:
        """Show `words` as a sentence: the library's errors have neither a capital nor a full stop."""
        self.label.setText(words[:1].upper() + words[1:] + ("" if words.endswith((".", "。")) else self.tr(".")))
        self.setAccessibleName(self.label.text())
        self.show()
        QAccessible.updateAccessibility(QAccessibleEvent(self, QAccessible.Event.Alert))

    def offer(self, remedy: QWidget) -> None:
        self._row.insertWidget(1, remedy)
        self._row.setAlignment(self.dismiss_button, Qt.AlignmentFlag.AlignVCenter)

    def paintEvent(self, event: QPaintEvent) -> None:
        wash(self, self._colour)


def wash(strip: QWidget, colour: QColor) -> None:
    thin = QColor(colour)
    thin.setAlphaF(_WASH)
    with QPainter(strip) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(colour)
        painter.setBrush(thin)
        painter.drawRoundedRect(QRectF(strip.rect()).adjusted(0.5, 0.5, -0.5, -0.5), _RADIUS, _RADIUS)
