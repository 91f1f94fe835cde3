"""The colours and fonts of a drawn Plan."""

from PySide6.QtGui import QColor, QFont, QFontInfo, QFontMetrics, QPalette

from tts_app.gui.text_fonts import chinese_font, pinyin_font

# On a light palette, and on a dark one. The palette's own accent may be orange, and would then look like an edit.
_MODEL = ("#2468c8", "#6cb0ff")
_EDITED = ("#c25400", "#ffa94d")
_PLAYHEAD = ("#d1283f", "#ff6b7d")
_CHARACTER, _PINYIN, _SMALL = 1.3, 0.95, 0.85  # of the widget's font
_SMALLEST = 10  # pixels


class PlanStyle:
    def __init__(self, palette: QPalette, font: QFont, zoom: float) -> None:
        self.paper = palette.color(QPalette.ColorRole.Base)
        self.ink = palette.color(QPalette.ColorRole.Text)
        self.quiet = faded(self.ink, 0.62)
        self.faint = faded(self.ink, 0.09)
        is_dark = self.paper.lightness() < self.ink.lightness()
        self.model, self.edited, self.playhead = (QColor(each[is_dark]) for each in (_MODEL, _EDITED, _PLAYHEAD))
        self.character_font = _scaled(chinese_font(font), _CHARACTER * zoom)
        self.pinyin_font = _scaled(pinyin_font(font), _PINYIN * zoom)
        self.small_font = _scaled(font, _SMALL)
        self.character_height = round(self.character_font.pixelSize() * 1.35)
        self.pinyin_height = round(self.pinyin_font.pixelSize() * 1.35)
        self.small_height = QFontMetrics(self.small_font).height()
        self.gutter = QFontMetrics(self.small_font).horizontalAdvance("000 Hz") + 10
        self.stroke = 2.2 * zoom


def faded(colour: QColor, opacity: float) -> QColor:
    colour = QColor(colour)
    colour.setAlphaF(opacity)
    return colour


def _scaled(font: QFont, factor: float) -> QFont:
    font = QFont(font)
    font.setPixelSize(max(round(QFontInfo(font).pixelSize() * factor), _SMALLEST))
    return font
