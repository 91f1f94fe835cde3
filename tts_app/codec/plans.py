"""Plans that have sounds and breaks, but no text: what a decoder has."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tts_app.core.arrays import Ints
from tts_app.core.inventory import sound_of
from tts_app.core.plan import BREAK_NAMES, Break, Plan, PlannedSyllable, rate_of
from tts_app.core.utterance import Punctuation, Strength
from tts_app.prosody.features import Context, Feature
from tts_app.prosody.model import ProsodyModel
from tts_app.prosody.rate_conversion import convert_pauses, scale_silence
from tts_app.prosody.speaking_rate import scale_to_rate
from tts_app.prosody.values import Prosody, breaks_of, prosody_of


def context_of(readings: Sequence[str], breaks: Ints) -> Context:
    """A long break stands for a punctuation mark."""
    features = np.zeros((len(breaks), len(Feature)), np.int8)
    features[breaks >= Break.B3, Feature.JUNCTURE] = 1 + Punctuation.COMMA
    ends = np.union1d(np.flatnonzero(breaks == Break.B4), len(breaks) - 1)
    sounds, strength = np.array(list(map(sound_of, readings))), np.zeros((len(breaks), len(Strength._fields)))
    return Context(features, sounds, strength, np.diff(ends, prepend=-1))


def parts_of(plan: Plan) -> tuple[list[str], Ints, Prosody]:
    return [s.pinyin for s in plan.syllables], breaks_of(plan), prosody_of(plan)


def bare_plan(readings: Sequence[str], breaks: Ints, prosody: Prosody, lead: float) -> Plan:
    """Each syllable has its pinyin for its text, and its number for its span."""
    columns = breaks, prosody.duration, prosody.pause, prosody.pitch, prosody.energy
    rows = enumerate(zip(readings, *(column.tolist() for column in columns), strict=True))
    syllables = (
        PlannedSyllable(x, (i, i + 1), x, x, BREAK_NAMES[kind], length, pause, tuple(pitch), energy, word=(i, i + 1))
        for i, (x, kind, length, pause, pitch, energy) in rows
    )
    return Plan(syllables, lead)


def at_rate(plan: Plan, rate: float, model: ProsodyModel) -> Plan:
    """Section 4 of the prosody-coding paper: the same breaks and tune, with another rate's syllables and pauses."""
    own = rate_of(plan)
    if rate == own:
        return plan
    readings, breaks, prosody = parts_of(plan)
    pauses = convert_pauses(prosody.pause, context_of(readings, breaks), model, own, rate)
    prosody = scale_to_rate(replace(prosody, pause=pauses), rate, np.array([len(readings)]))
    return bare_plan(readings, breaks, prosody, scale_silence(plan.lead, own, rate))
