"""Coloured strips that show a warning or an error without interrupting the user."""

import unicodedata

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QAccessible, QAccessibleEvent, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

# These are painted translucently over the window's colour, so they suit both light and dark palettes.
ERROR, WARNING = QColor("#e0483a"), QColor("#e0a020")
_TINT_OPACITY = 0.16
_RADIUS = 4
_MAX_LISTED = 20  # skipped characters


class Notices(QVBoxLayout):
    """A stack with one strip for each kind of problem, so that a new kind never hides another."""

    def __init__(self) -> None:
        super().__init__()
        self.no_font = Notice(WARNING)
        self.no_sound = Notice(WARNING)
        self.skipped = Notice(WARNING)
        self.recording = Notice(WARNING)
        self.warning = Notice(WARNING)
        self.error = Notice(ERROR)
        self.setSpacing(6)
        for notice in (self.no_font, self.no_sound, self.skipped, self.recording, self.warning, self.error):
            self.addWidget(notice)

    def show_no_font(self) -> None:
        self.no_font.show_message(
            self.tr(
                "No Chinese font is installed, so the text shows as boxes: "
                "install one (fonts-wqy-microhei on Debian and Ubuntu). Speech is not affected."
            )
        )

    def show_skipped(self, characters: str) -> None:
        listed = " ".join(self._displayable(character) for character in characters[:_MAX_LISTED])
        if len(characters) > _MAX_LISTED:
            listed = self.tr("{} and {} more").format(listed, len(characters) - _MAX_LISTED)
        self.skipped.show_message(self.tr("These characters cannot be read, and were left out: {}").format(listed))

    def clear_last_attempt(self) -> None:
        self.skipped.hide()
        self.error.hide()

    def _displayable(self, character: str) -> str:
        """The character, or its code point if it is invisible or no font has a glyph for it."""
        is_invisible = unicodedata.category(character)[0] in "CMZ"
        if is_invisible or not self.skipped.fontMetrics().inFontUcs4(ord(character)):
            return f"U+{ord(character):04X}"
        return character


class Notice(QWidget):
    """One strip. It is hidden until it has a message, which is never interpreted as markup."""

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

    def show_message(self, text: str) -> None:
        """Show `text`, with a full stop if it has none."""
        self.label.setText(text + ("" if text.endswith((".", "。")) else self.tr(".")))
        self.setAccessibleName(self.label.text())
        self.show()
        QAccessible.updateAccessibility(QAccessibleEvent(self, QAccessible.Event.Alert))

    def add_button(self, button: QWidget) -> None:
        self._row.insertWidget(1, button)
        self._row.setAlignment(self.dismiss_button, Qt.AlignmentFlag.AlignVCenter)

    def paintEvent(self, event: QPaintEvent) -> None:
        paint_tint(self, self._colour)


def paint_tint(strip: QWidget, colour: QColor) -> None:
    """Paint a strip's background: a translucent rounded box with a solid border."""
    tint = QColor(colour)
    tint.setAlphaF(_TINT_OPACITY)
    with QPainter(strip) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(colour)
        painter.setBrush(tint)
        painter.drawRoundedRect(QRectF(strip.rect()).adjusted(0.5, 0.5, -0.5, -0.5), _RADIUS, _RADIUS)
