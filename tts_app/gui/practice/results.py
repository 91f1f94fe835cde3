"""What the tab shows of a target and an attempt: the picture, and the same in words."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QSizePolicy, QVBoxLayout, QWidget

from tts_app.core.plan import PlannedSyllable
from tts_app.gui.plan.columns import Box
from tts_app.gui.plan.drawing import PlanStyle, ShapeBatch
from tts_app.gui.practice.comparison import ComparisonView, Legend, SyllablePair, stroke_verdict
from tts_app.gui.widgets import OneLineLabel, announce, pinyin_font
from tts_app.text.pinyin import marked
from tts_app.tutor.verdicts import Advice, Verdict

# MERGED: The tutor's verdicts, in the window's language.
_BETWEEN = " · "


class VerdictText(QObject):
    def summary(self, verdicts: Sequence[Verdict]) -> str:
        counts = Counter(verdict.correct for verdict in verdicts)
        if counts[True] == len(verdicts):
            return self.tr("Every tone is right")
        kinds = {True: self.tr("{} right"), False: self.tr("{} wrong"), None: self.tr("{} not sure")}
        return _BETWEEN.join(words.format(counts[kind]) for kind, words in kinds.items() if counts[kind])

    def verdict(self, verdict: Verdict) -> str:
        """Such as "好 hǎo, tone 3: wrong; sounded like tone 2; tone 3 dips lower"."""
        parts = [{True: self.tr("right"), False: self.tr("wrong"), None: self.tr("not sure")}[verdict.correct]]
        if verdict.advice and verdict.heard_tone:
            parts += [self.tr("sounded like {}").format(self._tone(verdict.heard_tone)), self.advice(verdict.advice)]
        name = f"{verdict.text} {marked(verdict.pinyin)}"
        return self.tr("{0}, {1}: {2}").format(name, self._tone(verdict.expected_tone), self.tr("; ").join(parts))

    def advice(self, advice: Advice) -> str:
        return {
            Advice.LEVEL: self.tr("tone 1 stays high and level"),
            Advice.RISE: self.tr("tone 2 rises from the middle of your range"),
            Advice.NO_DIP: self.tr("tone 2 rises sooner, with no deep dip"),
            Advice.DIP: self.tr("tone 3 dips lower"),
            Advice.LOW: self.tr("tone 3 goes to the bottom of your range"),
            Advice.FALL: self.tr("tone 4 falls from high to low"),
            Advice.START_HIGH: self.tr("tone 4 starts higher"),
            Advice.LIGHT: self.tr("the neutral tone is short and light"),
            Advice.THIRD_TONE_SANDHI: self.tr("before another third tone, tone 3 rises like tone 2"),
            Advice.YI_BU_SANDHI: self.tr("一 and 不 change their tone with the syllable after them"),
        }[advice]

    def measures(self, pair: SyllablePair) -> str:
        name = f"{pair.target.text} {marked(pair.target.pinyin)}"
        parts = [name, self.tr("target: {}").format(self._measured(pair.target))]
        if pair.said:
            parts.append(self.tr("you: {}").format(self._measured(pair.said.syllable)))
        return _BETWEEN.join(parts)

    def _measured(self, syllable: PlannedSyllable) -> str:
        return self.tr("{0:.0f} ms, {1:.0f} dB").format(syllable.duration * 1000, syllable.energy)

    def _tone(self, tone: int) -> str:
        names = self.tr("tone 1"), self.tr("tone 2"), self.tr("tone 3"), self.tr("tone 4"), self.tr("the neutral tone")
        return names[tone - 1]


_ORDER = (False, None, True)  # what needs work comes first
_ROWS = (1.6, 4.6)  # the least and the most in sight; a part of one shows that there are more
_ROW_HEIGHT = 1.85  # lines, roughly
_ICON_SIDE, _SHARPNESS = 16, 4


class Results(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._wording = VerdictText(self)
        self._listed: list[int] = []  # the syllable of each row
        self.comparison, self.readout, self.legend, self.verdicts = (
            ComparisonView(),
            OneLineLabel(),
            Legend(),
            QListWidget(),
        )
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

    def show_pairs(self, pairs: Sequence[SyllablePair]) -> None:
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
            strokes, box = ShapeBatch(painter), Box(0, 0, _ICON_SIDE, _ICON_SIDE)
            stroke_verdict(strokes, PlanStyle(self.palette(), self.font(), 0.9), box, correct)
            strokes.paint()
        icon = QIcon(picture)
        icon.addPixmap(picture, QIcon.Mode.Selected)
        return icon
