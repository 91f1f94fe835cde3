"""The box that holds the text to speak."""

from PySide6.QtWidgets import QPlainTextEdit

EXAMPLE = (
    "清晨的小镇刚刚醒来，河边的茶馆已经坐满了早起的老人。"
    "有人慢慢地讲着从前的故事，讲到要紧的地方总要停一停；"
    "有人急着去赶八点钟的火车，一口气就把话说完了。\n\n"
    "同样一句话，说得快和说得慢有什么不一样呢？请拖动下面的滑块，再听一遍吧。"
)

# Left to itself, an English system may draw Chinese with Japanese letter forms.
_CHINESE_FAMILIES = ("PingFang SC", "Microsoft YaHei UI", "Noto Sans CJK SC", "WenQuanYi Micro Hei")
_TEXT_SCALE = 1.6
_MARGIN = 14


class TextBox(QPlainTextEdit):
    def __init__(self, text: str | None) -> None:
        super().__init__()
        font = self.font()
        font.setFamilies([*_CHINESE_FAMILIES, font.family()])
        font.setPointSizeF(self.fontInfo().pointSizeF() * _TEXT_SCALE)
        self.setFont(font)
        self.document().setDocumentMargin(_MARGIN)
        self.setTabChangesFocus(True)
        self.setAccessibleName(self.tr("Text to speak"))
        self.setPlaceholderText(self.tr("Type or paste Chinese text here."))
        self.setPlainText(EXAMPLE if text is None else text)

    def can_show_chinese(self) -> bool:
        return self.fontMetrics().inFontUcs4(ord("语"))
