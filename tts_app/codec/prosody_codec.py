"""The prosody codec (section 2.2.2 of the prosody-coding paper): a Plan as syllables, breaks and states.

Pitch, duration and energy are each the sum of the tables' patterns and a state (Eqs 22-24). States are evenly
spaced and have no bound, so the error is the same for any speaker, and only the number of bits varies.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tts_app.codec.levels import LevelModel, silences_in_time, whole
from tts_app.codec.plans import bare_plan, context_of, parts_of
from tts_app.codec.range_coding import Coder, Format
from tts_app.codec.syllables import START, SyllableModel
from tts_app.core.arrays import Floats, Ints
from tts_app.core.npz import rounded, stored
from tts_app.core.plan import Break, Plan
from tts_app.prosody.patterns import FACTORS, Additive, levels_of
from tts_app.prosody.values import Prosody

# Part of the format. Each tuple is for pitch in log Hz, duration in seconds and energy in dB.
_STATE_STEPS = (0.09, 0.031, 2.5)
_MEAN_STEPS, _MEAN_LEAST, _MEAN_SIZE = np.array([0.03, 0.01, 1.0]), np.array([3.6, 0.0, -120.0]), 128
_GAINS = np.geomspace(0.4, 2.2, 12)  # of the pitch patterns, for a narrow or a wide voice
_PAUSE_STEP, _PAUSE_SIZES = 0.06, 32
_PLACEHOLDER = "a1"


@dataclass(frozen=True)
class Symbols:
    """All that is sent."""

    means: Ints  # (3,) the speaker's
    gain: int
    lead: int
    readings: list[str]
    breaks: Ints
    pauses: Ints
    states: Ints  # (syllables, 3)


@stored(syllables="syllables", breaks="breaks", pauses="pauses", patterns="patterns", states="states")
@dataclass(frozen=True)
class ProsodyCodec(Format[Symbols]):
    syllables: SyllableModel
    breaks: Ints  # (the break before, break) counts
    pauses: Ints  # (break, _PAUSE_SIZES) counts
    patterns: tuple[Additive, ...]
    states: tuple[LevelModel, ...]

    def encode(self, plan: Plan) -> bytes:
        return self._write(self._symbols(plan))

    def decode(self, payload: bytes) -> Plan:
        """Its syllables have their pinyin for their text."""
        none = np.zeros(0, int)
        sent = self._read(payload, Symbols(np.zeros(3, int), 0, 0, [], none, none, none))
        pitch, duration, energy = self._expected(sent.readings, sent.breaks, sent.means, _GAINS[sent.gain])
        for values, states, step in zip((pitch, duration, energy), sent.states.T, _STATE_STEPS, strict=True):
            values[:, 0] += step * states
        prosody = Prosody(pitch, duration[:, 0], energy[:, 0], _PAUSE_STEP * sent.pauses)
        return bare_plan(sent.readings, sent.breaks, prosody, _PAUSE_STEP * sent.lead)

    def _symbols(self, plan: Plan) -> Symbols:
        readings, breaks, prosody = parts_of(plan)
        values = prosody.syllable_features()
        means = np.rint((np.array([each[:, 0].mean() for each in values]) - _MEAN_LEAST) / _MEAN_STEPS)
        means = np.clip(means, 0, _MEAN_SIZE - 1).astype(int)
        shapes = self._expected(readings, breaks, means, 1.0)[0][:, 1:]
        gain = int(np.argmin([np.square(prosody.pitch[:, 1:] - each * shapes).sum() for each in _GAINS]))
        expected = self._expected(readings, breaks, means, _GAINS[gain])
        states = [whole((x - y)[:, 0], step) for x, y, step in zip(values, expected, _STATE_STEPS, strict=True)]
        lost = prosody.duration - expected[1][:, 0] - _STATE_STEPS[1] * states[1]
        lead, *pauses = silences_in_time(np.append(plan.lead, prosody.pause), lost, _PAUSE_STEP)
        return Symbols(means, gain, lead, readings, breaks, np.array(pauses), np.column_stack(states))

    def _expected(self, readings: Sequence[str], breaks: Ints, means: Ints, gain: float) -> list[Floats]:
        """Pitch, duration and energy with no states."""
        pairs = zip(self.patterns, _levels(readings, breaks), strict=True)
        pitch, duration, energy = (patterns.predict(levels).astype(float) for patterns, levels in pairs)
        level, pace, loudness = _MEAN_LEAST + _MEAN_STEPS * means
        return [gain * pitch + [level, 0, 0, 0], pace * duration, energy + loudness]

    def _exchange(self, coder: Coder, given: Symbols) -> Symbols:
        """The format. To read, give it empty symbols."""
        means = np.array([coder.uniform(_MEAN_SIZE, int(mean)) for mean in given.means])
        gain, lead = coder.uniform(len(_GAINS), given.gain), coder.number(given.lead)
        rows, before, reading = [], int(Break.B4), _PLACEHOLDER
        for i in range(1 + coder.number(max(len(given.readings) - 1, 0))):
            row = (given.readings[i], given.breaks[i], given.pauses[i]) if given.readings else (_PLACEHOLDER, 0, 0)
            reading = self.syllables.exchange(coder, START if before >= Break.B3 else reading, row[0])
            before = coder.symbol(self.breaks[before], int(row[1]))
            rows.append((reading, before, coder.open_ended(self.pauses[before], int(row[2]))))
        readings, breaks, pauses = (list(column) for column in zip(*rows, strict=True))
        columns = given.states.T if given.readings else np.zeros((len(self.states), len(rows)), int)
        states = [model.exchange(coder, x, _before(breaks)) for model, x in zip(self.states, columns, strict=True)]
        return Symbols(means, gain, lead, readings, np.array(breaks), np.array(pauses), np.column_stack(states))

    @classmethod
    def fit(cls, plans: Sequence[Plan], syllables: SyllableModel) -> "ProsodyCodec":
        """Each Plan is one speaker's."""
        parts = list(map(parts_of, plans))
        levels = [np.vstack(each) for each in zip(*(_levels(*part[:2]) for part in parts), strict=True)]
        values = [np.vstack(each) for each in zip(*(_relative(part[2]) for part in parts), strict=True)]
        patterns = []
        for factors, own_levels, own_values in zip(FACTORS, levels, values, strict=True):
            fitted = Additive.fit(own_levels, (*factors.counts, len(Break)), own_values, (*factors.ridge, 1.0))
            patterns.append(replace(fitted, effects=rounded(fitted.effects)))
        breaks, pauses = (np.ones((len(Break), size), np.int32) for size in (len(Break), _PAUSE_SIZES))
        codec = cls(syllables, breaks, pauses, tuple(patterns), ())
        sent = list(map(codec._symbols, plans))
        states, kinds = np.vstack([s.states for s in sent]), np.concatenate([_before(s.breaks) for s in sent])
        codec = replace(codec, states=tuple(LevelModel.untallied(each, kinds, len(Break)) for each in states.T))
        return codec._tallied(sent)


def _before(breaks: Ints | Sequence[int]) -> Ints:
    return np.append(Break.B4, breaks[:-1]).astype(int)


def _levels(readings: Sequence[str], breaks: Ints) -> list[Ints]:
    """SR-HPM's factors, and the break after, which there shapes a syllable through its state."""
    context = context_of(readings, breaks)
    return [np.column_stack([levels_of(factors, context, breaks), breaks]) for factors in FACTORS]


def _relative(prosody: Prosody) -> list[Floats]:
    """To the speaker's means."""
    pitch, duration, energy = prosody.syllable_features()
    return [pitch - [pitch[:, 0].mean(), 0, 0, 0], duration / duration.mean(), energy - energy.mean()]
