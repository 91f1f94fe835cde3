"""The prosody codec: a Plan as syllables, breaks and states (Chiang's paper on parametric prosody coding, 2.2.2).

The bitstream starts with the speaker's mean pitch, duration and energy, and pitch range. Each syllable then has:
- its reading and tone, coded given the previous syllable;
- its break, given the previous break;
- its pause, given its break;
- states of pitch, duration and energy, given the six previous states and the break between.
A value is the sum of SR-HPM's patterns and a state (Eqs 22-24).

Departures from the paper:
- States are evenly spaced and unbounded, and are not the 16 that `analyze` shows. So the error is the same for any
  speaker, and a very long syllable costs more bits instead of being cut short.
- A pause's length is sent. The paper sends only the break, which cannot preserve a recording's length.
- A range coder replaces Huffman codes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tts_app.codec.entropy_coding import (
    START,
    Bitstream,
    Coder,
    PredictiveModel,
    SyllableBigram,
    quantise,
    quantise_silences,
)
from tts_app.core.arrays import Floats, Ints
from tts_app.core.inventory import sound_of
from tts_app.core.npz import stored
from tts_app.core.plan import BREAK_NAMES, Break, Plan, PlannedSyllable, rate_of
from tts_app.core.utterance import Punctuation, Strength
from tts_app.prosody.features import Context, Feature
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.patterns import FACTORS, Additive, levels_of
from tts_app.prosody.pauses import convert_pauses, scale_silence
from tts_app.prosody.speaking_rate import scale_to_rate
from tts_app.prosody.values import Prosody, breaks_of, prosody_of

# These constants are part of the file format. Each triple is for pitch (log Hz), duration (s) and energy (dB).
_STATE_STEPS = (0.09, 0.031, 2.5)
_MEAN_STEPS, _MEAN_MINIMA, _MEAN_SIZE = np.array([0.03, 0.01, 1.0]), np.array([3.6, 0.0, -120.0]), 128
_GAINS = np.geomspace(0.4, 2.2, 12)  # of the pitch patterns, for a narrow or a wide pitch range
_PAUSE_STEP = 0.06  # seconds
_PLACEHOLDER = "a1"  # the reading that a decoder is given, and ignores


@dataclass(frozen=True)
class ProsodySymbols:
    """The quantised values that the bitstream holds."""

    means: Ints  # (3,) the speaker's
    gain: int
    lead: int
    readings: list[str]
    breaks: Ints
    pauses: Ints
    states: Ints  # (syllables, 3)


@stored(syllables="syllables", breaks="breaks", pauses="pauses", patterns="patterns", states="states")
@dataclass(frozen=True)
class ProsodyCodec(Bitstream[ProsodySymbols]):
    syllables: SyllableBigram
    breaks: Ints  # (previous break, break) counts
    pauses: Ints  # (break, quantised pause) counts
    patterns: tuple[Additive, ...]
    states: tuple[PredictiveModel, ...]

    def encode(self, plan: Plan) -> bytes:
        return self._write(self.to_symbols(plan))

    def decode(self, payload: bytes) -> Plan:
        """The result is a `textless_plan`."""
        none = np.zeros(0, int)
        sent = self._read(payload, ProsodySymbols(np.zeros(3, int), 0, 0, [], none, none, none))
        pitch, duration, energy = self._expected(sent.readings, sent.breaks, sent.means, _GAINS[sent.gain])
        for values, states, step in zip((pitch, duration, energy), sent.states.T, _STATE_STEPS, strict=True):
            values[:, 0] += step * states
        prosody = Prosody(pitch, duration[:, 0], energy[:, 0], _PAUSE_STEP * sent.pauses)
        return textless_plan(sent.readings, sent.breaks, prosody, _PAUSE_STEP * sent.lead)

    def to_symbols(self, plan: Plan) -> ProsodySymbols:
        readings, breaks, prosody = parts_of(plan)
        values = prosody.syllable_features()
        means = np.rint((np.array([each[:, 0].mean() for each in values]) - _MEAN_MINIMA) / _MEAN_STEPS)
        means = np.clip(means, 0, _MEAN_SIZE - 1).astype(int)
        shapes = self._expected(readings, breaks, means, 1.0)[0][:, 1:]
        gain = int(np.argmin([np.square(prosody.pitch[:, 1:] - each * shapes).sum() for each in _GAINS]))
        expected = self._expected(readings, breaks, means, _GAINS[gain])
        states = [quantise((x - y)[:, 0], step) for x, y, step in zip(values, expected, _STATE_STEPS, strict=True)]
        lost = prosody.duration - expected[1][:, 0] - _STATE_STEPS[1] * states[1]
        lead, *pauses = quantise_silences(np.append(plan.lead, prosody.pause), lost, _PAUSE_STEP)
        return ProsodySymbols(means, gain, lead, readings, breaks, np.array(pauses), np.column_stack(states))

    def _expected(self, readings: Sequence[str], breaks: Ints, means: Ints, gain: float) -> list[Floats]:
        """Pitch, duration and energy from the patterns and the speaker's means, before the states are added."""
        pairs = zip(self.patterns, factor_levels(readings, breaks), strict=True)
        pitch, duration, energy = (patterns.predict(levels).astype(float) for patterns, levels in pairs)
        mean_pitch, mean_duration, mean_energy = _MEAN_MINIMA + _MEAN_STEPS * means
        return [gain * pitch + [mean_pitch, 0, 0, 0], mean_duration * duration, energy + mean_energy]

    def code(self, coder: Coder, given: ProsodySymbols) -> ProsodySymbols:
        means = np.array([coder.uniform(_MEAN_SIZE, int(mean)) for mean in given.means])
        gain, lead = coder.uniform(len(_GAINS), given.gain), coder.number(given.lead)
        rows, before, reading = [], int(Break.B4), _PLACEHOLDER
        for i in range(1 + coder.number(max(len(given.readings) - 1, 0))):
            row = (given.readings[i], given.breaks[i], given.pauses[i]) if given.readings else (_PLACEHOLDER, 0, 0)
            reading = self.syllables.code(coder, START if before >= Break.B3 else reading, row[0])
            before = coder.symbol(self.breaks[before], int(row[1]))
            rows.append((reading, before, coder.open_ended(self.pauses[before], int(row[2]))))
        readings, breaks, pauses = (list(column) for column in zip(*rows, strict=True))
        columns = given.states.T if given.readings else np.zeros((len(self.states), len(rows)), int)
        states = [model.code(coder, x, previous_breaks(breaks)) for model, x in zip(self.states, columns, strict=True)]
        return ProsodySymbols(means, gain, lead, readings, np.array(breaks), np.array(pauses), np.column_stack(states))


def textless_plan(readings: Sequence[str], breaks: Ints, prosody: Prosody, lead: float) -> Plan:
    """A Plan in which each syllable's text is its pinyin, and its span is its index."""
    columns = breaks, prosody.duration, prosody.pause, prosody.pitch, prosody.energy
    rows = enumerate(zip(readings, *(column.tolist() for column in columns), strict=True))
    syllables = (
        PlannedSyllable(x, (i, i + 1), x, x, BREAK_NAMES[kind], length, pause, tuple(pitch), energy, word=(i, i + 1))
        for i, (x, kind, length, pause, pitch, energy) in rows
    )
    return Plan(syllables, lead)


def convert_rate(plan: Plan, rate: float, model: ProsodyModel) -> Plan:
    """Convert durations and pauses to another rate, and keep breaks and pitch (the paper's section 4)."""
    own = rate_of(plan)
    if rate == own:
        return plan
    readings, breaks, prosody = parts_of(plan)
    pauses = convert_pauses(prosody.pause, _context_of(readings, breaks), model.pauses, own, rate)
    prosody = scale_to_rate(replace(prosody, pause=pauses), rate, np.array([len(readings)]))
    return textless_plan(readings, breaks, prosody, scale_silence(plan.lead, own, rate))


def previous_breaks(breaks: Ints | Sequence[int]) -> Ints:
    return np.append(Break.B4, breaks[:-1]).astype(int)


def factor_levels(readings: Sequence[str], breaks: Ints) -> list[Ints]:
    """The levels of SR-HPM's affecting factors, plus the following break, which SR-HPM models through the state."""
    context = _context_of(readings, breaks)
    return [np.column_stack([levels_of(factors, context, breaks), breaks]) for factors in FACTORS]


def _context_of(readings: Sequence[str], breaks: Ints) -> Context:
    """A decoder has no text, so each long break stands in for a punctuation mark."""
    features = np.zeros((len(breaks), len(Feature)), np.int8)
    features[breaks >= Break.B3, Feature.JUNCTURE] = 1 + Punctuation.COMMA
    ends = np.union1d(np.flatnonzero(breaks == Break.B4), len(breaks) - 1)
    sounds, strength = np.array(list(map(sound_of, readings))), np.zeros((len(breaks), len(Strength._fields)))
    return Context(features, sounds, strength, np.diff(ends, prepend=-1))


def parts_of(plan: Plan) -> tuple[list[str], Ints, Prosody]:
    return [s.pinyin for s in plan.syllables], breaks_of(plan), prosody_of(plan)
