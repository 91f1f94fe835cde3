"""The tutor's verdicts, in the window's language."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import QObject

from tts_app.core.plan import PlannedSyllable
from tts_app.gui.practice.pairs import Pair
from tts_app.text.tone_marks import marked
from tts_app.tutor.verdicts import Advice, Verdict

_BETWEEN = " · "


class Wording(QObject):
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

    def measures(self, pair: Pair) -> str:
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
