"""Each syllable as the tab shows it: the target's, and what the learner made of it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from tts_app.core.plan import Plan, PlannedSyllable

if TYPE_CHECKING:
    from tts_app.tutor.exercise import Attempt
    from tts_app.tutor.verdicts import Verdict


@dataclass(frozen=True)
class Said:
    syllable: PlannedSyllable
    contour: list[float]  # log F0, evenly spaced; NaN where there is no pitch
    verdict: "Verdict"


@dataclass(frozen=True)
class Pair:
    target: PlannedSyllable
    said: Said | None = None

    @property
    def syllables(self) -> tuple[PlannedSyllable, ...]:
        return (self.target, self.said.syllable) if self.said else (self.target,)


def pairs_of(target: Plan, attempt: "Attempt | None") -> list[Pair]:
    if not attempt:
        return [Pair(syllable) for syllable in target.syllables]
    parts = zip(attempt.target.syllables, attempt.spoken.syllables, attempt.contours, attempt.verdicts, strict=True)
    return [Pair(wanted, Said(spoken, contour.tolist(), verdict)) for wanted, spoken, contour, verdict in parts]
