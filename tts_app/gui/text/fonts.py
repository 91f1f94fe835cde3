"""Fonts for Chinese characters and for pinyin."""

from PySide6.QtGui import QFont

# Left to itself, an English system may draw Chinese with Japanese letter forms.
_CHINESE_FAMILIES = ("PingFang SC", "Microsoft YaHei UI", "Noto Sans CJK SC", "WenQuanYi Micro Hei")
# Each has every toned vowel, as some Chinese fonts do not. Arial is last because Linux puts poorer fonts in its place.
_PINYIN_FAMILIES = ("Segoe UI", "Noto Sans", "DejaVu Sans", "Lucida Grande", "Arial")


def chinese_font(base: QFont) -> QFont:
    return _preferring(_CHINESE_FAMILIES, base)


def pinyin_font(base: QFont) -> QFont:
    return _preferring(_PINYIN_FAMILIES, base)


def _preferring(families: tuple[str, ...], base: QFont) -> QFont:
    font = QFont(base)
    font.setFamilies([*families, *(family for family in base.families() if family not in families)])
    return font
