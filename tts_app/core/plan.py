"""The Plan: how every syllable will be spoken."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import accumulate
from typing import Any

from tts_app.core.utterance import Skipped


class Break(IntEnum):
    """The boundary after a syllable, weakest first."""

    B0 = 0  # inside a prosodic word, with the pitch running through
    B1 = 1  # inside a prosodic word
    B2_1 = 2  # a prosodic word ends with a pitch reset,
    B2_2 = 3  # with a short pause,
    B2_3 = 4  # or with lengthening
    B3 = 5  # a phrase ends
    B4 = 6  # a breath group ends


BREAK_NAMES = tuple(kind.name.replace("_", "-") for kind in Break)
PAUSING_BREAKS = (Break.B2_2, Break.B3, Break.B4)
PITCH_COEFFICIENTS = 4
LONGEST_SILENCE = 7200.0  # seconds

PitchRange = tuple[float, float]  # a voice's mean log F0, and the standard deviation of its syllables' means


@dataclass
class PlannedSyllable:
    text: str
    span: tuple[int, int]
    lexical: str
    pinyin: str
    break_type: str  # after it, one of BREAK_NAMES
    duration: float  # seconds
    pause: float  # seconds of silence after it
    pitch: tuple[float, ...]  # Legendre coefficients of log F0; the first is its mean
    energy: float  # dB, relative to full scale
    # The prosodic states that pitch, duration and energy came from, 0 (lowest) to 15. Rendering ignores them.
    pitch_state: int = 0
    duration_state: int = 0
    energy_state: int = 0
    ends_word: bool = True
    word: tuple[int, int] = (0, 0)  # the span of its word
    part: int = 0  # how many syllables before it have the same span, as those of a number do
    # The range of the voice that planned `pitch`, from which another voice moves it into its own. None, as in a
    # recording's Plan, keeps the pitch. Each syllable has it, so that it survives any cutting and joining of Plans.
    pitch_range: PitchRange | None = None
    _place: "tuple[Plan, int] | None" = field(default=None, init=False, repr=False, compare=False)

    @property
    def start(self) -> float:
        """Seconds from the start of its Plan."""
        return self._place[0]._times()[self._place[1]] if self._place else 0.0

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("duration", "pause") and self._place:
            self._place[0]._elapsed = None
        object.__setattr__(self, name, value)

    def _copy_at(self, plan: "Plan", index: int) -> "PlannedSyllable":
        """Many times quicker than `replace`, which matters because every stage copies each syllable."""
        copy = object.__new__(PlannedSyllable)
        vars(copy).update(vars(self), _place=(plan, index))
        return copy


class Plan:
    """Syllables in order, after `lead` seconds of silence. Edit their fields, and the start times follow."""

    def __init__(
        self, syllables: Iterable[PlannedSyllable] = (), lead: float = 0.0, skipped: Iterable[Skipped] = ()
    ) -> None:
        self._elapsed: list[float] | None = None
        self.syllables = syllables
        self.lead = lead
        self.skipped = tuple(skipped)

    @property
    def syllables(self) -> tuple[PlannedSyllable, ...]:
        """Assign any sequence to add or remove syllables. The Plan keeps copies of its own."""
        return self._syllables

    @syllables.setter
    def syllables(self, syllables: Iterable[PlannedSyllable]) -> None:
        self._syllables = tuple(syllable._copy_at(self, index) for index, syllable in enumerate(syllables))
        self._elapsed = None

    @property
    def lead(self) -> float:
        return self._lead

    @lead.setter
    def lead(self, seconds: float) -> None:
        self._lead = seconds
        self._elapsed = None

    @property
    def pitch_range(self) -> PitchRange | None:
        """The range that all its syllables have, or None. Assigning sets theirs, and moves no pitch."""
        ranges = [syllable.pitch_range for syllable in self.syllables]
        return ranges[0] if ranges and ranges.count(ranges[0]) == len(ranges) else None

    @pitch_range.setter
    def pitch_range(self, pitch_range: PitchRange | None) -> None:
        for syllable in self.syllables:
            syllable.pitch_range = pitch_range

    @property
    def duration(self) -> float:
        """Seconds from the start of the lead to the end of the last pause."""
        return self._times()[-1]

    def _times(self) -> list[float]:
        if self._elapsed is None:
            self._elapsed = list(accumulate((s.duration + s.pause for s in self.syllables), initial=self.lead))
        return self._elapsed

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Plan):
            return NotImplemented
        return (self.syllables, self.lead, self.skipped) == (other.syllables, other.lead, other.skipped)

    def __repr__(self) -> str:
        return f"<Plan of {len(self.syllables)} syllables, {self.duration:.2f} s>"


def rate_of(plan: Plan) -> float:
    """Syllables a second, pauses excluded."""
    return len(plan.syllables) / sum(syllable.duration for syllable in plan.syllables)


def join_plans(plans: Iterable[Plan]) -> Plan:
    """One Plan from its pieces. A later piece's lead is added to the pause before it."""
    lead = 0.0
    syllables: list[PlannedSyllable] = []
    skipped: list[Skipped] = []
    for piece in plans:
        if not syllables:
            lead += piece.lead
        elif piece.lead:
            syllables[-1] = replace(syllables[-1], pause=syllables[-1].pause + piece.lead)
        syllables += piece.syllables
        skipped += piece.skipped
    return Plan(syllables, lead, skipped)
