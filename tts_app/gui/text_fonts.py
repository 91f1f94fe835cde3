"""Fonts for Chinese characters and for pinyin."""

from PySide6.QtGui import QFont

# Left to itself, an English system may draw Chinese with Japanese letter forms.
_CHINESE_FAMILIES = ("PingFang SC", "Microsoft YaHei UI", "Noto Sans CJK SC", "WenQuanYi Micro Hei")
# Each has every toned vowel. Some Chinese fonts lack ǎ and ǐ, which would then stand out in a fallback.
_PINYIN_FAMILIES = ("Segoe UI", "Helvetica Neue", "Noto Sans", "Arial", "Liberation Sans", "Nimbus Sans", "DejaVu Sans")


def chinese_font(base: QFont) -> QFont:
    return _preferring(_CHINESE_FAMILIES, base)


def pinyin_font(base: QFont) -> QFont:
    return _preferring(_PINYIN_FAMILIES, base)


def _preferring(families: tuple[str, ...], base: QFont) -> QFont:
    font = QFont(base)
    font.setFamilies([*families, *(family for family in base.families() if family not in families)])
    return font
