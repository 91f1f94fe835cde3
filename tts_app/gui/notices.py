"""The window's warnings and errors, stacked above the text."""

import unicodedata

from PySide6.QtWidgets import QVBoxLayout

from tts_app.gui.notice import ERROR, WARNING, Notice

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
