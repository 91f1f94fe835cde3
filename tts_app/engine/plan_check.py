"""The limits of a Plan that can be spoken: refuses an edited Plan outside them, and clamps a measured one."""

import math
import reprlib
import textwrap
from collections.abc import Iterable

from tts_app.core.errors import Message, TTSError
from tts_app.core.inventory import sound_of
from tts_app.core.plan import BREAK_NAMES, LONGEST_SILENCE, PITCH_COEFFICIENTS, Plan, PlannedSyllable
from tts_app.core.ranges import clamp, within
from tts_app.vocoder import HIGHEST_F0, LOWEST_F0

MAX_TOTAL_SILENCE = 24 * 3600.0  # seconds
DURATIONS = (0.005, 10.0)  # seconds
ENERGIES = (-120.0, 0.0)  # dB
LOG_PITCHES = (math.log(LOWEST_F0), math.log(HIGHEST_F0))
PITCH_SPREADS = (0.01, 1.0)  # of a pitch range, in log F0

_MAX_SHAPE = 2  # of each pitch coefficient after the mean
_MAX_SHOWN = 120  # characters of a value
_LIMITS = {"duration": (*DURATIONS, "s"), "pause": (0.0, LONGEST_SILENCE, "s"), "energy": (*ENERGIES, "dB")}


def check_plan(plan: Plan) -> None:
    if not isinstance(plan, Plan):
        raise TTSError("not-a-plan-object", type=type(plan).__name__)
    if not plan.syllables:
        raise TTSError("plan-empty")
    if not within(plan.lead, 0, LONGEST_SILENCE):
        raise TTSError("plan-lead-out-of-range", value=short_repr(plan.lead), limit=LONGEST_SILENCE)
    for index, syllable in enumerate(plan.syllables):
        if fault := _fault(syllable):
            field, expected = fault
            name, value = syllable_name(index, syllable.text), short_repr(getattr(syllable, field))
            raise TTSError("syllable-value-invalid", syllable=name, field=field, value=value, expected=expected)
    check_silence(plan.lead + sum(s.pause for s in plan.syllables), sum(s.duration for s in plan.syllables))


def check_silence(silence: float, speech: float) -> None:
    """Both are in seconds. A few lines can ask for weeks of silence, which would fill the disk.

    A long book may exceed the limit, if it has more speech than silence.
    """
    if silence > max(MAX_TOTAL_SILENCE, speech):
        raise TTSError("too-much-silence", hours=silence / 3600, limit=MAX_TOTAL_SILENCE / 3600)


def clamp_plan(plan: Plan) -> Plan:
    """Brings each value of a measured or decoded Plan within the limits, in place."""
    for syllable in plan.syllables:
        for name, (least, most, _) in _LIMITS.items():
            setattr(syllable, name, clamp(getattr(syllable, name), least, most))
        level, *shape = syllable.pitch
        syllable.pitch = (clamp(level, *LOG_PITCHES), *(clamp(x, -_MAX_SHAPE, _MAX_SHAPE) for x in shape))
    return plan


def syllable_name(index: int, text: object) -> Message:
    has_text = text and isinstance(text, str)
    return Message("syllable-name" if has_text else "syllable-number", index=index, written=short_repr(text))


def short_repr(value: object) -> str:
    """A value of any size or depth, short enough for a message."""
    return textwrap.shorten(reprlib.repr(value), _MAX_SHOWN)


def _fault(syllable: PlannedSyllable) -> tuple[str, Message] | None:
    """The first field that cannot be spoken, and what it should hold."""
    for name, (least, most, unit) in _LIMITS.items():
        if not within(getattr(syllable, name), least, most):
            return name, Message("expected-range", least=least, most=most, unit=unit)
    if syllable.break_type not in BREAK_NAMES:
        return "break_type", Message("expected-break-type", names=" ".join(BREAK_NAMES))
    try:
        sound_of(syllable.pinyin)
    except (ValueError, TypeError):
        return "pinyin", Message("expected-pinyin")
    pitch = list(syllable.pitch) if isinstance(syllable.pitch, Iterable) else []
    if not (
        len(pitch) == PITCH_COEFFICIENTS
        and within(pitch[0], *LOG_PITCHES)
        and all(within(value, -_MAX_SHAPE, _MAX_SHAPE) for value in pitch[1:])
    ):
        return "pitch", Message("expected-pitch", lowest=LOWEST_F0, highest=HIGHEST_F0, limit=_MAX_SHAPE)
    if syllable.pitch_range is not None and not _is_pitch_range(syllable.pitch_range):
        least, most = PITCH_SPREADS
        expected = Message("expected-pitch-range", lowest=LOWEST_F0, highest=HIGHEST_F0, least=least, most=most)
        return "pitch_range", expected
    return None


def _is_pitch_range(value: object) -> bool:
    match value:
        case [mean, spread]:
            return within(mean, *LOG_PITCHES) and within(spread, *PITCH_SPREADS)
    return False
