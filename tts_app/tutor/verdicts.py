"""What a learner is told about each syllable."""

from dataclasses import dataclass
from enum import Enum

NEUTRAL = 5


class Advice(Enum):
    LEVEL = "tone 1 stays high and level"
    RISE = "tone 2 rises from the middle of your range"
    NO_DIP = "tone 2 rises sooner, with no deep dip"
    DIP = "tone 3 dips lower"
    LOW = "tone 3 goes to the bottom of your range"
    FALL = "tone 4 falls from high to low"
    START_HIGH = "tone 4 starts higher"
    LIGHT = "the neutral tone is short and light"
    THIRD_TONE_SANDHI = "before another third tone, tone 3 rises like tone 2"
    YI_BU_SANDHI = "一 and 不 change their tone with the syllable after them"


_BY_TONE = {1: Advice.LEVEL, 2: Advice.RISE, 3: Advice.LOW, 4: Advice.FALL, NEUTRAL: Advice.LIGHT}
_BY_PAIR = {(2, 3): Advice.NO_DIP, (3, 2): Advice.DIP, (4, 3): Advice.START_HIGH}


@dataclass(frozen=True)
class Verdict:
    text: str
    span: tuple[int, int]
    lexical: str
    pinyin: str
    heard_tone: int | None
    correct: bool | None  # None: not sure

    @property
    def expected_tone(self) -> int:
        """After sandhi."""
        return int(self.pinyin[-1])

    @property
    def advice(self) -> Advice | None:
        if self.correct is not False or self.heard_tone is None:
            return None
        if self.heard_tone == int(self.lexical[-1]) and self.expected_tone != NEUTRAL:
            return Advice.THIRD_TONE_SANDHI if self.heard_tone == 3 else Advice.YI_BU_SANDHI
        return _BY_PAIR.get((self.expected_tone, self.heard_tone), _BY_TONE[self.expected_tone])

    @property
    def message(self) -> str:
        if not self.advice:
            return "right" if self.correct else "not sure"
        heard = "the neutral tone" if self.heard_tone == NEUTRAL else f"tone {self.heard_tone}"
        return f"sounded like {heard}; {self.advice.value}"
