"""The results of an attempt: the comparison picture, with the verdicts and measurements in words."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QSizePolicy, QVBoxLayout, QWidget

from tts_app.core.plan import PlannedSyllable
from tts_app.gui.plan.columns import Box
from tts_app.gui.plan.drawing import PlanStyle, ShapeBatch
from tts_app.gui.practice.comparison import ComparisonView, Legend, SyllablePair, draw_verdict
from tts_app.gui.widgets import OneLineLabel, announce, pinyin_font
from tts_app.text.pinyin import marked
from tts_app.tutor.verdicts import Advice, Verdict

_SEPARATOR = " · "
_ORDER = (False, None, True)  # of the verdicts in the list: wrong, not sure, right
_VISIBLE_ROWS = (1.6, 4.6)  # the fewest and the most rows visible; a partial row shows that the list scrolls
_ROW_HEIGHT = 1.85  # lines, roughly
_ICON_SIDE, _ICON_SCALE = 16, 4


class Results(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._text = VerdictText(self)
        self._row_syllables: list[int] = []  # the index of each row's syllable
        self.comparison, self.legend = ComparisonView(), Legend()
        self.readout, self.verdicts = OneLineLabel(), QListWidget()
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
        self.comparison.choice_changed.connect(self._describe_selection)
        self.verdicts.currentRowChanged.connect(self._on_row_changed)
        self.show_pairs([])

    def show_pairs(self, pairs: Sequence[SyllablePair]) -> None:
        learner = {index: pair.learner for index, pair in enumerate(pairs) if pair.learner}
        self._row_syllables = []
        self.verdicts.clear()
        self._row_syllables = sorted(learner, key=lambda index: _ORDER.index(learner[index].verdict.correct))
        self.verdicts.addItems([self._text.verdict(learner[index].verdict) for index in self._row_syllables])
        self.verdicts.setVisible(bool(learner))
        self.legend.setVisible(bool(learner))
        self.comparison.show_pairs(pairs)
        self._set_icons()
        self._fit_list()
        self.comparison.choose(self._row_syllables[0] if learner else 0)
        self._describe_selection()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._set_icons()

    def _on_row_changed(self, row: int) -> None:
        if 0 <= row < len(self._row_syllables) and self._row_syllables[row] != self.comparison.chosen:
            self.comparison.choose(self._row_syllables[row])

    def _describe_selection(self) -> None:
        view = self.comparison
        pair = view.pairs[view.chosen] if view.pairs else None
        self.readout.show_message(self._text.measurements(pair) if pair else "")
        words = self.readout.text() or view.message
        if pair and pair.learner:
            self.verdicts.setCurrentRow(self._row_syllables.index(view.chosen))
            words = f"{self._text.verdict(pair.learner.verdict)}\n{words}"
        announce(view, words, aloud=view.hasFocus())

    def _fit_list(self) -> None:
        row = self.fontMetrics().height() * _ROW_HEIGHT
        least, most = (round(min(rows, len(self._row_syllables) + 0.3) * row) for rows in _VISIBLE_ROWS)
        self.verdicts.setMinimumHeight(least)
        self.verdicts.setMaximumHeight(most)

    def _set_icons(self) -> None:
        icons = {correct: self._icon(correct) for correct in _ORDER}
        for row, index in enumerate(self._row_syllables):
            if learner := self.comparison.pairs[index].learner:
                self.verdicts.item(row).setIcon(icons[learner.verdict.correct])

    def _icon(self, correct: bool | None) -> QIcon:
        """A verdict's mark on an opaque background, so that it keeps its contrast in the selected row."""
        picture = QPixmap(_ICON_SIDE * _ICON_SCALE, _ICON_SIDE * _ICON_SCALE)
        picture.fill(self.palette().base().color())
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(_ICON_SCALE, _ICON_SCALE)
            strokes, box = ShapeBatch(painter), Box(0, 0, _ICON_SIDE, _ICON_SIDE)
            draw_verdict(strokes, PlanStyle(self.palette(), self.font(), 0.9), box, correct)
            strokes.paint()
        icon = QIcon(picture)
        icon.addPixmap(picture, QIcon.Mode.Selected)
        return icon


class VerdictText(QObject):
    """The tutor's verdicts as text in the window's language."""

    def summary(self, verdicts: Sequence[Verdict]) -> str:
        counts = Counter(verdict.correct for verdict in verdicts)
        if counts[True] == len(verdicts):
            return self.tr("Every tone is right")
        kinds = {True: self.tr("{} right"), False: self.tr("{} wrong"), None: self.tr("{} not sure")}
        return _SEPARATOR.join(words.format(counts[kind]) for kind, words in kinds.items() if counts[kind])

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

    def measurements(self, pair: SyllablePair) -> str:
        name = f"{pair.target.text} {marked(pair.target.pinyin)}"
        parts = [name, self.tr("target: {}").format(self._measured(pair.target))]
        if pair.learner:
            parts.append(self.tr("you: {}").format(self._measured(pair.learner.syllable)))
        return _SEPARATOR.join(parts)

    def _measured(self, syllable: PlannedSyllable) -> str:
        return self.tr("{0:.0f} ms, {1:.0f} dB").format(syllable.duration * 1000, syllable.energy)

    def _tone(self, tone: int) -> str:
        names = self.tr("tone 1"), self.tr("tone 2"), self.tr("tone 3"), self.tr("tone 4"), self.tr("the neutral tone")
        return names[tone - 1]
