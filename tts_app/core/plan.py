"""The Plan: how every syllable will be spoken."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import accumulate
from operator import add
from typing import NamedTuple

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
    _place: "tuple[_Timeline, int] | None" = field(default=None, init=False, repr=False, compare=False)

    @property
    def start(self) -> float:
        """Seconds from the start of its Plan."""
        return self._place[0].starts()[self._place[1]] if self._place else 0.0

    def __copy__(self) -> "PlannedSyllable":
        return Plan([self], self.start).syllables[0]


class _Timeline:
    """A Plan's times. Its syllables refer to this and not to the Plan, since cycles make work for the collector."""

    def __init__(self, lead: float, syllables: Sequence[PlannedSyllable]) -> None:
        self.lead = lead
        self.seconds = {"duration": [s.duration for s in syllables], "pause": [s.pause for s in syllables]}
        self.known: list[float] | None = None

    def starts(self) -> list[float]:
        """Of each syllable, and then the end."""
        if self.known is None:
            self.known = list(accumulate(map(add, *self.seconds.values()), initial=self.lead))
        return self.known


class _TimedField(NamedTuple):
    """A descriptor that tells the timeline of each edit. A `__setattr__` would slow down every other field too."""

    name: str

    def __set__(self, syllable: PlannedSyllable, seconds: float) -> None:
        syllable.__dict__[self.name] = seconds
        if syllable._place:
            timeline, index = syllable._place
            timeline.seconds[self.name][index], timeline.known = seconds, None


for _name in ("duration", "pause"):
    setattr(PlannedSyllable, _name, _TimedField(_name))


class Plan:
    """Syllables in order, after `lead` seconds of silence. Edit their fields, and the start times follow."""

    def __init__(
        self, syllables: Iterable[PlannedSyllable] = (), lead: float = 0.0, skipped: Iterable[Skipped] = ()
    ) -> None:
        self._hold(tuple(map(_copy, syllables)), lead)
        self.skipped = tuple(skipped)

    @property
    def syllables(self) -> tuple[PlannedSyllable, ...]:
        """Assign any sequence to add or remove syllables. The Plan keeps copies of its own."""
        return self._syllables

    @syllables.setter
    def syllables(self, syllables: Iterable[PlannedSyllable]) -> None:
        self._hold(tuple(map(_copy, syllables)), self.lead)

    @property
    def lead(self) -> float:
        return self._timeline.lead

    @lead.setter
    def lead(self, seconds: float) -> None:
        self._timeline.lead, self._timeline.known = seconds, None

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
        return self._timeline.starts()[-1]

    @classmethod
    def adopting(cls, syllables: Iterable[PlannedSyllable], skipped: Iterable[Skipped] = ()) -> "Plan":
        """A Plan that holds these very syllables, and not copies. They must be in no other Plan."""
        plan = cls(skipped=skipped)
        plan._hold(tuple(syllables), 0.0)
        return plan

    def _hold(self, syllables: tuple[PlannedSyllable, ...], lead: float) -> None:
        self._syllables, self._timeline = syllables, _Timeline(lead, syllables)
        for index, syllable in enumerate(syllables):
            syllable._place = self._timeline, index

    def __copy__(self) -> "Plan":
        return Plan(self.syllables, self.lead, self.skipped)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Plan):
            return NotImplemented
        return (self.syllables, self.lead, self.skipped) == (other.syllables, other.lead, other.skipped)

    def __repr__(self) -> str:
        return f"<Plan of {len(self.syllables)} syllables, {self.duration:.2f} s>"


def _copy(syllable: PlannedSyllable) -> PlannedSyllable:
    """Many times quicker than `replace`, which matters because every stage copies each syllable."""
    copy = object.__new__(PlannedSyllable)
    copy.__dict__ = syllable.__dict__.copy()
    return copy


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
