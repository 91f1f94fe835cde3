"""The colours and fonts of a drawn Plan."""

from PySide6.QtGui import QFont, QFontInfo, QPalette

from tts_app.gui.plan.strokes import Face, faded
from tts_app.gui.text.fonts import chinese_font, pinyin_font

# On a light palette, and on a dark one. The palette's own accent may be orange, and would then look like an edit.
_MODEL = (0xFF2468C8, 0xFF6CB0FF)
_EDITED = (0xFFC25400, 0xFFFFA94D)
_PLAYHEAD = (0xFFD1283F, 0xFFFF6B7D)
_RIGHT = (0xFF1A7F37, 0xFF5FD07F)
_CHARACTER, _PINYIN, _SMALL = 1.3, 0.95, 0.85  # of the widget's font
_SMALLEST = 10  # pixels
_LINE_HEIGHT = 1.35


class PlanStyle:
    def __init__(self, palette: QPalette, font: QFont, zoom: float) -> None:
        paper, ink = palette.color(QPalette.ColorRole.Base), palette.color(QPalette.ColorRole.Text)
        self.ink = ink.rgba()
        self.quiet, self.faint = faded(self.ink, 0.62), faded(self.ink, 0.09)
        is_dark = paper.lightness() < ink.lightness()
        self.model, self.edited, self.playhead = (each[is_dark] for each in (_MODEL, _EDITED, _PLAYHEAD))
        self.right, self.wrong = _RIGHT[is_dark], self.playhead
        size = QFontInfo(font).pixelSize()
        self.character = _face(chinese_font(font), size * _CHARACTER * zoom)
        self.pinyin = _face(pinyin_font(font), size * _PINYIN * zoom)
        self.small = _face(font, size * _SMALL)
        self.character_height = round(self.character.size * _LINE_HEIGHT)
        self.pinyin_height = round(self.pinyin.size * _LINE_HEIGHT)
        self.small_height = round(self.small.metrics.height())
        self.gutter = round(self.small.metrics.horizontalAdvance("000 Hz")) + 10
        self.stroke = 2.2 * zoom


def _face(font: QFont, size: float) -> Face:
    return Face(font, max(round(size), _SMALLEST))
