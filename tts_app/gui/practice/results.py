"""What the tab shows of a target and an attempt: the picture, and the same in words."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QSizePolicy, QVBoxLayout, QWidget

from tts_app.gui.plan.readout import OneLine, announce
from tts_app.gui.plan.strokes import Box, Strokes
from tts_app.gui.plan.style import PlanStyle
from tts_app.gui.practice.comparison import Comparison, Legend
from tts_app.gui.practice.drawing import stroke_verdict
from tts_app.gui.practice.pairs import Pair
from tts_app.gui.practice.wording import Wording
from tts_app.gui.text.fonts import pinyin_font

_ORDER = (False, None, True)  # what needs work comes first
_ROWS = (1.6, 4.6)  # the least and the most in sight; a part of one shows that there are more
_ROW_HEIGHT = 1.85  # lines, roughly
_ICON_SIDE, _SHARPNESS = 16, 4


class Results(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._wording = Wording(self)
        self._listed: list[int] = []  # the syllable of each row
        self.comparison, self.readout, self.legend, self.verdicts = Comparison(), OneLine(), Legend(), QListWidget()
        self.verdicts.setAccessibleName(self.tr("Verdicts"))
        self.verdicts.setFont(pinyin_font(self.font()))
        self.verdicts.setWordWrap(True)
        self.verdicts.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verdicts.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        row, rows = QHBoxLayout(), QVBoxLayout(self)
        row.addWidget(self.readout, stretch=1)
        row.addWidget(self.legend)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.setSpacing(2)
        rows.addWidget(self.comparison, stretch=7)
        rows.addLayout(row)
        rows.addWidget(self.verdicts, stretch=2)
        self.comparison.choice_changed.connect(self._describe)
        self.verdicts.currentRowChanged.connect(self._choose)
        self.show_pairs([])

    def show_pairs(self, pairs: Sequence[Pair]) -> None:
        said = {index: pair.said for index, pair in enumerate(pairs) if pair.said}
        self._listed = []
        self.verdicts.clear()
        self._listed = sorted(said, key=lambda index: _ORDER.index(said[index].verdict.correct))
        self.verdicts.addItems([self._wording.verdict(said[index].verdict) for index in self._listed])
        self.verdicts.setVisible(bool(said))
        self.legend.setVisible(bool(said))
        self.comparison.show_pairs(pairs)
        self._mark()
        self._fit_list()
        self.comparison.choose(self._listed[0] if said else 0)
        self._describe()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._mark()

    def _choose(self, row: int) -> None:
        if 0 <= row < len(self._listed) and self._listed[row] != self.comparison.chosen:
            self.comparison.choose(self._listed[row])

    def _describe(self) -> None:
        view = self.comparison
        pair = view.pairs[view.chosen] if view.pairs else None
        self.readout.tell(self._wording.measures(pair) if pair else "")
        words = self.readout.text() or view.message
        if pair and pair.said:
            self.verdicts.setCurrentRow(self._listed.index(view.chosen))
            words = f"{self._wording.verdict(pair.said.verdict)}\n{words}"
        announce(view, words, aloud=view.hasFocus())

    def _fit_list(self) -> None:
        row = self.fontMetrics().height() * _ROW_HEIGHT
        least, most = (round(min(rows, len(self._listed) + 0.3) * row) for rows in _ROWS)
        self.verdicts.setMinimumHeight(least)
        self.verdicts.setMaximumHeight(most)

    def _mark(self) -> None:
        icons = {correct: self._icon(correct) for correct in _ORDER}
        for row, index in enumerate(self._listed):
            if said := self.comparison.pairs[index].said:
                self.verdicts.item(row).setIcon(icons[said.verdict.correct])

    def _icon(self, correct: bool | None) -> QIcon:
        """On the list's own ground, so that it keeps its contrast in the chosen row."""
        picture = QPixmap(_ICON_SIDE * _SHARPNESS, _ICON_SIDE * _SHARPNESS)
        picture.fill(self.palette().base().color())
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(_SHARPNESS, _SHARPNESS)
            strokes, box = Strokes(painter), Box(0, 0, _ICON_SIDE, _ICON_SIDE)
            stroke_verdict(strokes, PlanStyle(self.palette(), self.font(), 0.9), box, correct)
            strokes.paint()
        icon = QIcon(picture)
        icon.addPixmap(picture, QIcon.Mode.Selected)
        return icon
