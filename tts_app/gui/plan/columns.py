"""A Plan as it is drawn: a column for each syllable, and the axes that place it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tts_app.core.plan import PITCH_COEFFICIENTS, Plan, PlannedSyllable
from tts_app.core.script import Edit

SEMITONE = math.log(2) / 12  # in log F0

_CONTOUR_POINTS = 17
_CONSONANT_SHARE = 0.3  # roughly: a Plan does not say where a syllable turns to its final
_HEADROOM = 2 * SEMITONE
_NARROWEST_RANGE = 14 * SEMITONE
_USUAL_PITCH = math.log(200)


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


@dataclass(frozen=True)
class Column:
    syllable: PlannedSyllable
    edit: Edit  # what the user has changed, which the syllable already includes
    start: float  # seconds
    onset: float  # when its contour begins
    contour: list[float]  # log F0, evenly spaced up to `end`; empty if it has no pitch

    @property
    def end(self) -> float:
        return self.start + self.syllable.duration

    @property
    def pause_end(self) -> float:
        return self.end + self.syllable.pause

    @property
    def is_edited(self) -> bool:
        return self.edit != Edit(self.edit.span, self.edit.part)

    def time_at(self, progress: float) -> float:
        """`progress` runs from 0 to 1 through the syllable, and on to 2 through its pause."""
        return self.start + min(progress, 1) * self.syllable.duration + max(progress - 1, 0) * self.syllable.pause


@dataclass(frozen=True)
class Axes:
    """Maps time and pitch to the viewport's pixels. The four bands are stacked, and one with no room has no height."""

    ruler: Box
    pitch: Box
    energy: Box
    labels: Box
    origin: float  # the x of time 0
    per_second: float
    lowest: float  # log F0
    highest: float

    @property
    def width(self) -> float:
        return self.pitch.right - self.pitch.left

    @property
    def per_semitone(self) -> float:
        return (self.pitch.bottom - self.pitch.top) * SEMITONE / (self.highest - self.lowest)

    def x(self, seconds: float) -> float:
        return self.origin + seconds * self.per_second

    def seconds(self, x: float) -> float:
        return (x - self.origin) / self.per_second

    def y(self, log_f0: float) -> float:
        return self.pitch.bottom - (log_f0 - self.lowest) / SEMITONE * self.per_semitone

    def cell(self, band: Box, start: float, end: float) -> Box:
        return Box(self.x(start), band.top, self.x(end), band.bottom)


def columns_of(plan: Plan, edits: Sequence[Edit] = ()) -> list[Column]:
    if not plan.syllables:
        return []
    import numpy as np  # slow to import, but loading the voice has done so

    from tts_app.core.inventory import PITCHED_INITIALS, sound_of
    from tts_app.numerics import legendre

    basis = legendre.basis(np.linspace(0, 1, _CONTOUR_POINTS), PITCH_COEFFICIENTS)
    contours = (np.array([each.pitch for each in plan.syllables]) @ basis.T).tolist()
    edits = edits or [Edit(each.span, each.part) for each in plan.syllables]
    columns = []
    for syllable, edit, contour in zip(plan.syllables, edits, contours, strict=True):
        unpitched = 0 if sound_of(syllable.pinyin).initial in PITCHED_INITIALS else _CONSONANT_SHARE
        onset = syllable.start + unpitched * syllable.duration
        columns.append(Column(syllable, edit, syllable.start, onset, contour if math.isfinite(contour[0]) else []))
    return columns


def pitch_range(columns: Sequence[Column]) -> tuple[float, float]:
    """A range of log F0 that holds every contour, with room to drag one."""
    values = [value for column in columns for value in column.contour] or [_USUAL_PITCH]
    lowest, highest = min(values), max(values)
    room = max(_HEADROOM, (_NARROWEST_RANGE - (highest - lowest)) / 2)
    return lowest - room, highest + room
