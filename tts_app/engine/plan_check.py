"""Refuses an edited Plan that cannot be spoken, and says which value is at fault."""

import math
import reprlib
import textwrap
from collections.abc import Iterable

from tts_app.core.errors import TTSError
from tts_app.core.inventory import sound_of
from tts_app.core.plan import BREAK_NAMES, LONGEST_SILENCE, PITCH_COEFFICIENTS, Plan, PlannedSyllable
from tts_app.core.ranges import within
from tts_app.vocoder import HIGHEST_F0, LOWEST_F0

MOST_SILENCE = 24 * 3600.0  # seconds, in all
DURATIONS = (0.005, 10.0)  # seconds
LOG_PITCHES = (math.log(LOWEST_F0), math.log(HIGHEST_F0))

_MOST_SHOWN = 120  # characters of a value
_LIMITS = {"duration": (*DURATIONS, "s"), "pause": (0.0, LONGEST_SILENCE, "s"), "energy": (-120.0, 0.0, "dB")}


def check_plan(plan: Plan) -> None:
    if not isinstance(plan, Plan):
        raise TTSError(f"cannot render a {type(plan).__name__}: give the result of plan()")
    if not plan.syllables:
        raise TTSError("the plan has no syllables: plan some text first")
    if not within(plan.lead, 0, LONGEST_SILENCE):
        raise TTSError(f"the plan's lead is {short_repr(plan.lead)}: give 0 to {LONGEST_SILENCE:g} s")
    for index, syllable in enumerate(plan.syllables):
        if fault := _fault(syllable):
            name, remedy = fault
            value = short_repr(getattr(syllable, name))
            raise TTSError(f"{syllable_name(index, syllable.text)} has the {name} {value}: give {remedy}")
    check_silence(plan.lead + sum(s.pause for s in plan.syllables), sum(s.duration for s in plan.syllables))


def check_silence(silence: float, speech: float) -> None:
    """In seconds. A few lines can ask for weeks of silence, which would fill the disk. A long book may have more."""
    if silence > max(MOST_SILENCE, speech):
        raise TTSError(
            f"this asks for {silence / 3600:,.0f} hours of silence (the limit is {MOST_SILENCE / 3600:g} hours): "
            "shorten the pauses, or speak it in parts"
        )


def syllable_name(index: int, text: object) -> str:
    return f"syllable {index} ({short_repr(text)})" if text and isinstance(text, str) else f"syllable {index}"


def short_repr(value: object) -> str:
    """A value of any size or depth, as a short part of a line."""
    return textwrap.shorten(reprlib.repr(value), _MOST_SHOWN)


def _fault(syllable: PlannedSyllable) -> tuple[str, str] | None:
    for name, (least, most, unit) in _LIMITS.items():
        if not within(getattr(syllable, name), least, most):
            return name, f"{least:g} to {most:g} {unit}"
    if syllable.break_type not in BREAK_NAMES:
        return "break_type", f"one of {' '.join(BREAK_NAMES)}"
    try:
        sound_of(syllable.pinyin)
    except (ValueError, TypeError):
        return "pinyin", "a Mandarin syllable with its tone, such as ni3"
    pitch = list(syllable.pitch) if isinstance(syllable.pitch, Iterable) else []
    if not (
        len(pitch) == PITCH_COEFFICIENTS
        and within(pitch[0], *LOG_PITCHES)
        and all(within(value, -2, 2) for value in pitch[1:])
    ):
        return ("pitch", f"the natural log of {LOWEST_F0:g} to {HIGHEST_F0:g} Hz, then three numbers from -2 to 2")
    return None


def clamp_plan(plan: Plan) -> Plan:
    """A measured or decoded Plan, with any wild value brought within what can be spoken."""

    def held(value: float, least: float, most: float) -> float:
        return min(max(value, least), most)

    for syllable in plan.syllables:
        for name, (least, most, _) in _LIMITS.items():
            setattr(syllable, name, held(getattr(syllable, name), least, most))
        level, *shape = syllable.pitch
        syllable.pitch = (held(level, *LOG_PITCHES), *(held(x, -2, 2) for x in shape))
    return plan
