"""Prosody as arrays, a row for each syllable."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.inventory import TONES
from tts_app.core.npz import stored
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


# MERGED: A speaker's range of pitch and loudness.
LOUDNESS = -21.0  # dB; every recording's mean syllable is brought to this, which leaves room for the peaks
_MOST_WIDENING = 3.0


def normalize_loudness(measured: Measured) -> Measured:
    """One recording, brought to the usual loudness."""
    return replace(measured, energy=measured.energy - measured.energy.mean() + LOUDNESS)


@stored(pitch_mean="pitch_mean", pitch_spread="pitch_spread", energy_spread="energy_spread", tone_pitch="tone_pitch")
@dataclass(frozen=True)
class Register:
    pitch_mean: float  # of syllables' levels, in log F0
    pitch_spread: float
    energy_spread: float
    tone_pitch: Floats  # (tones, 4) the mean contour of each

    @classmethod
    def fit(cls, measured: Measured, tones: Ints) -> "Register":
        """From one speaker's levelled recordings."""
        tracked = ~np.isnan(measured.pitch[:, 0])
        pitch, tones = measured.pitch[tracked], tones[tracked]
        means = [(pitch[tones == tone] if tone in tones else pitch).mean(axis=0) for tone in range(TONES)]
        return cls(float(pitch[:, 0].mean()), float(pitch[:, 0].std()), float(measured.energy.std()), np.array(means))

    def impose(self, measured: Measured, tones: Ints, speakers: Ints) -> Measured:
        """Give each speaker's levelled recordings this mean and spread. Untracked pitch gets its tone's mean."""
        pitch, energy = measured.pitch.copy(), measured.energy.copy()
        for rows in (speakers == each for each in np.unique(speakers)):
            theirs = self.fit(measured.select(rows), tones[rows])
            pitch[rows, 0] -= theirs.pitch_mean
            pitch[rows] *= _widening(theirs.pitch_spread, self.pitch_spread)
            pitch[rows, 0] += self.pitch_mean
            energy[rows] = LOUDNESS + (energy[rows] - LOUDNESS) * _widening(theirs.energy_spread, self.energy_spread)
        return replace(measured, pitch=np.where(np.isnan(pitch), self.tone_pitch[tones], pitch), energy=energy)


def _widening(spread: float, wanted: float) -> float:
    return wanted / max(spread, wanted / _MOST_WIDENING, 1e-6)
