"""Prosody as arrays with a row for each syllable, a speaker's register, and conversions to and from a Plan."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from tts_app.core.arrays import Bools, Floats, Ints
from tts_app.core.npz import stored
from tts_app.core.plan import BREAK_NAMES, PAUSING_BREAKS, Break, Plan, PlannedSyllable
from tts_app.core.utterance import Utterance

STATES = 16  # prosodic states, for each of pitch, duration and energy
IS_PAUSE = np.array([kind in PAUSING_BREAKS for kind in Break])  # indexed by Break
LOUDNESS = -21.0  # dB; every recording's mean syllable energy is set to this, which leaves headroom for the peaks


@dataclass(frozen=True)
class Prosody:
    pitch: Floats  # (syllables, 4) Legendre coefficients of log F0
    duration: Floats  # seconds
    energy: Floats  # dB
    pause: Floats  # seconds after the syllable

    def syllable_features(self) -> tuple[Floats, Floats, Floats]:
        """Pitch, duration and energy, each (syllables, size)."""
        return self.pitch, self.duration[:, None], self.energy[:, None]

    def side_by_side(self) -> Floats:
        """Pitch, duration and energy as one array (syllables, 6)."""
        return np.hstack(self.syllable_features())

    def select(self, rows: Bools) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


@dataclass(frozen=True)
class Measured(Prosody):
    """Prosody measured in a recording. Pitch is NaN where it could not be tracked."""

    dip: Floats  # dB; the lowest energy at the juncture after the syllable, relative to the syllables on both sides
    voiced_through: Bools  # whether F0 continues across that juncture


@dataclass(frozen=True)
class Labels:
    """The paper's prosodic tags."""

    breaks: Ints  # (syllables,) the Break after each
    states: Ints  # (syllables, 3) of pitch, duration and energy


@stored(pitch_mean="pitch_mean", pitch_spread="pitch_spread", energy_spread="energy_spread", tone_pitch="tone_pitch")
@dataclass(frozen=True)
class Register:
    """A speaker's level and range of pitch, and range of energy. A spread is a standard deviation over syllables."""

    pitch_mean: float  # log F0
    pitch_spread: float
    energy_spread: float
    tone_pitch: Floats  # (tones, 4) each tone's mean contour


def normalize_loudness(measured: Measured) -> Measured:
    """Shifts one recording's energies so that their mean is LOUDNESS."""
    return replace(measured, energy=measured.energy - measured.energy.mean() + LOUDNESS)


def as_plans(utterances: Sequence[Utterance], labels: Labels, prosody: Prosody) -> Iterator[Plan]:
    """A Plan for each utterance, from arrays that cover them all."""
    numbers = (each.tolist() for each in (prosody.duration, prosody.pause, prosody.energy, *labels.states.T))
    rows = zip(labels.breaks.tolist(), zip(*prosody.pitch.T.tolist(), strict=True), *numbers, strict=True)
    for utterance in utterances:
        syllables, parts = [], iter(utterance.parts)
        for word in utterance.words:
            span, last = word.span, word.syllables[-1]
            for s in word.syllables:
                kind, pitch, duration, pause, energy, pitch_state, duration_state, energy_state = next(rows)
                syllables.append(PlannedSyllable(
                    s.text, s.span, s.lexical, s.pinyin, BREAK_NAMES[kind], duration, pause, pitch, energy,
                    pitch_state, duration_state, energy_state, s is last, span, next(parts),
                ))  # fmt: skip
        yield Plan.adopting(syllables, utterance.skipped)


def prosody_of(plan: Plan) -> Prosody:
    return Prosody(*(np.array([getattr(s, field.name) for s in plan.syllables]) for field in fields(Prosody)))


def with_prosody(plan: Plan, prosody: Prosody) -> Plan:
    """A copy of the Plan, with these values."""
    rows = zip(plan.syllables, *(getattr(prosody, field.name).tolist() for field in fields(Prosody)), strict=True)
    changed = (replace(s, pitch=tuple(p), duration=d, energy=e, pause=pause) for s, p, d, e, pause in rows)
    return Plan(changed, plan.lead, plan.skipped)


def breaks_of(plan: Plan) -> Ints:
    return np.array([BREAK_NAMES.index(s.break_type) for s in plan.syllables])
