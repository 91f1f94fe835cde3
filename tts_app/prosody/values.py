"""Prosody as arrays, a row for each syllable."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.plan import BREAK_NAMES, PAUSING_BREAKS, Break, Plan

STATES = 16
PAUSES = np.array([kind in PAUSING_BREAKS for kind in Break])  # by Break


@dataclass(frozen=True)
class Prosody:
    pitch: Floats  # (syllables, 4) Legendre coefficients of log F0
    duration: Floats  # seconds
    energy: Floats  # dB
    pause: Floats  # seconds after the syllable

    def syllable_features(self) -> tuple[Floats, Floats, Floats]:
        """Pitch, duration and energy, each (syllables, size), in the order of the columns of states."""
        return self.pitch, self.duration[:, None], self.energy[:, None]

    def side_by_side(self) -> Floats:
        """Those three as (syllables, 6)."""
        return np.hstack(self.syllable_features())

    def select(self, rows: Bools) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


@dataclass(frozen=True)
class Measured(Prosody):
    """What a recording shows."""

    dip: Floats  # dB; the least energy at the juncture after, against the syllables on both sides
    voiced_through: Bools  # whether F0 runs on across that juncture


@dataclass(frozen=True)
class Labels:
    breaks: Ints  # (syllables,) the Break after each
    states: Ints  # (syllables, 3) of pitch, duration and energy

    def select(self, rows: Bools) -> "Labels":
        return Labels(self.breaks[rows], self.states[rows])


def prosody_of(plan: Plan) -> Prosody:
    return Prosody(*(np.array([getattr(s, field.name) for s in plan.syllables]) for field in fields(Prosody)))


def with_prosody(plan: Plan, prosody: Prosody) -> Plan:
    """A copy, with these values."""
    rows = zip(plan.syllables, *(getattr(prosody, field.name).tolist() for field in fields(Prosody)), strict=True)
    changed = (replace(s, pitch=tuple(p), duration=d, energy=e, pause=pause) for s, p, d, e, pause in rows)
    return Plan(changed, plan.lead, plan.skipped)


def breaks_of(plan: Plan) -> Ints:
    return np.array([BREAK_NAMES.index(s.break_type) for s in plan.syllables])
