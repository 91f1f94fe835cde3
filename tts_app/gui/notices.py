"""The window's warnings and errors, stacked above the text."""

import unicodedata

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QAccessible, QAccessibleEvent, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

_MOST_LISTED = 20


class Notices(QVBoxLayout):
    """One strip for each kind of trouble, so that a new kind never hides another."""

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

    def tell_no_font(self) -> None:
        self.no_font.tell(
            self.tr(
                "No Chinese font is installed, so the text shows as boxes: "
                "install one (fonts-wqy-microhei on Debian and Ubuntu). Speech is not affected."
            )
        )

    def tell_skipped(self, characters: str) -> None:
        listed = " ".join(self._visible(character) for character in characters[:_MOST_LISTED])
        if len(characters) > _MOST_LISTED:
            listed = self.tr("{} and {} more").format(listed, len(characters) - _MOST_LISTED)
        self.skipped.tell(self.tr("These characters cannot be read, and were left out: {}").format(listed))

    def clear_last_attempt(self) -> None:
        self.skipped.hide()
        self.error.hide()

    def _visible(self, character: str) -> str:
        """The character, or its number if it has no shape of its own or no font has one for it."""
        shapeless = unicodedata.category(character)[0] in "CMZ"
        if shapeless or not self.skipped.fontMetrics().inFontUcs4(ord(character)):
            return f"U+{ord(character):04X}"
        return character


# MERGED: A coloured strip that tells the user something without interrupting.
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
        paint_tint(self, self._colour)


def paint_tint(strip: QWidget, colour: QColor) -> None:
    thin = QColor(colour)
    thin.setAlphaF(_WASH)
    with QPainter(strip) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(colour)
        painter.setBrush(thin)
        painter.drawRoundedRect(QRectF(strip.rect()).adjusted(0.5, 0.5, -0.5, -0.5), _RADIUS, _RADIUS)
