"""What a caller may change about a delivery besides its rate: pitch, the length of pauses, the length of it all."""

import math
from dataclasses import dataclass

from tts_app.core.errors import TTSError
from tts_app.core.plan import Plan
from tts_app.engine.plan_check import within

MOST_SEMITONES = 12.0
MOST_PAUSE_FACTOR = 10.0
LAST_PAUSE = 0.05  # seconds; just enough for the last syllable to die away


@dataclass(frozen=True)
class Delivery:
    pitch: float  # semitones
    pauses: float  # a factor
    stretch: float = 1.0  # of syllables and pauses alike

    def __post_init__(self) -> None:
        if not within(self.pitch, -MOST_SEMITONES, MOST_SEMITONES):
            raise TTSError(
                f"the pitch {self.pitch!r} cannot be used: give {-MOST_SEMITONES:g} to {MOST_SEMITONES:g} semitones"
            )
        if not within(self.pauses, 0, MOST_PAUSE_FACTOR):
            raise TTSError(f"the pause factor {self.pauses!r} cannot be used: give 0 to {MOST_PAUSE_FACTOR:g}")

    def apply(self, plan: Plan, *, ends_text: bool) -> None:
        shift = float(self.pitch) * math.log(2) / 12
        for syllable in plan.syllables:
            syllable.pitch = (syllable.pitch[0] + shift, *syllable.pitch[1:])
            syllable.duration *= self.stretch
            syllable.pause *= float(self.pauses) * self.stretch
        if ends_text:
            plan.syllables[-1].pause = LAST_PAUSE
