"""The options of `say`, `plan`, `stream` and `export`, and their checks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TypedDict

from tts_app.core.errors import TTSError
from tts_app.core.plan import LONGEST_SILENCE, Plan
from tts_app.core.ranges import check_span, clamp, within
from tts_app.core.rate import SLOWEST, SLOWEST_WORDS, Rate, parse_rate
from tts_app.core.script import LONGEST_PAUSE, Span
from tts_app.engine.plan_check import LOG_PITCHES, check_plan
from tts_app.markup.document import MAX_SEMITONES
from tts_app.prosody.words import shipped_word_model

_MAX_PAUSE_FACTOR = 10.0
_DEFAULT_MAX_RATE = 10.0
_MAX_REPEATS = 100
_PLAN_OPTIONS = ("pitch", "pauses")  # the only ones that need no text


class Options(TypedDict, total=False):
    fit: float | None  # seconds that the whole text fills; it chooses the rate
    pitch: float  # semitones
    pauses: float  # a factor
    max_rate: Rate  # the fastest that a subtitle's cue is spoken
    repeat: str | Sequence[Rate] | None  # rates at which each sentence is said in turn
    gap: float | None  # seconds of silence after each sentence
    span: Span | None  # the part of the text to speak, straight through, without cue times
    words: bool  # say each isolated word in citation form, by default at the word model's rate
    variety: int | None  # a seed; it varies each syllable's pitch, length and loudness


@dataclass(frozen=True)
class CheckedOptions:
    """The Options, with defaults filled in and every rate in syllables a second."""

    own_rate: float  # what "1x" means
    fit: float | None
    pitch: float
    pauses: float
    max_rate: float
    repeat: tuple[float, ...]
    gap: float | None
    span: Span | None
    words: bool
    variety: int | None

    @classmethod
    def of(
        cls,
        own_rate: float,
        has_rate: bool,
        *,
        fit: float | None = None,
        pitch: float = 0.0,
        pauses: float = 1.0,
        max_rate: Rate = None,
        repeat: str | Sequence[Rate] | None = None,
        gap: float | None = None,
        span: Span | None = None,
        words: bool = False,
        variety: int | None = None,
    ) -> "CheckedOptions":
        """`has_rate` says whether the caller gave a rate as well."""
        if has_rate + (fit is not None) + (repeat is not None) > 1:
            raise TTSError("rate-options-conflict")
        if fit is not None and span is not None:
            raise TTSError("fit-with-span")
        if not within(pitch, -MAX_SEMITONES, MAX_SEMITONES):
            raise TTSError("pitch-out-of-range", pitch=repr(pitch), limit=MAX_SEMITONES)
        if not within(pauses, 0, _MAX_PAUSE_FACTOR):
            raise TTSError("pause-factor-out-of-range", factor=repr(pauses), limit=_MAX_PAUSE_FACTOR)
        if gap is not None and not within(gap, 0, LONGEST_PAUSE):
            raise TTSError("gap-out-of-range", gap=repr(gap), limit=LONGEST_PAUSE)
        if variety is not None and (isinstance(variety, bool) or not isinstance(variety, Integral) or variety < 0):
            raise TTSError("variety-seed-invalid", seed=repr(variety))
        own_rate = shipped_word_model().rate if words else own_rate
        options = cls(own_rate, fit, float(pitch), float(pauses), 0, (), gap, span, bool(words), variety)
        fastest = options.rate(_DEFAULT_MAX_RATE if max_rate is None else max_rate)
        return replace(options, max_rate=fastest, repeat=tuple(map(options.rate, _repeat_rates(repeat))))

    @property
    def slowest(self) -> float:
        return SLOWEST_WORDS if self.words else SLOWEST

    def rate(self, rate: Rate) -> float:
        return parse_rate(rate, self.own_rate, self.slowest)

    @property
    def keeps_cue_times(self) -> bool:
        return self.fit is None and self.gap is None and self.span is None and not self.repeat

    def characters_of(self, text: str) -> int:
        """How many characters of the text are spoken, counting repeats."""
        start, end = (0, len(text)) if self.span is None else check_span(self.span, text)
        return (end - start) * max(len(self.repeat), 1)


def _repeat_rates(repeat: str | Sequence[Rate] | None) -> Sequence[Rate]:
    if repeat is None:
        return ()
    rates = repeat.replace("，", ",").split(",") if isinstance(repeat, str) else repeat
    if not isinstance(rates, Sequence) or not 0 < len(rates) <= _MAX_REPEATS:
        raise TTSError("repeat-rates-invalid", limit=_MAX_REPEATS)
    return rates


def apply_options(plan: Plan, own_rate: float, options: Options, **others: object) -> Plan:
    """A copy of a checked Plan with `pitch` and `pauses` applied. Any other option, or any of `others`, is refused."""
    for name, value in {**others, **options}.items():
        if name not in _PLAN_OPTIONS and value is not None and value is not False:
            raise TTSError("option-needs-text", option=name)
    checked = CheckedOptions.of(own_rate, False, **options)
    copy, shift = Plan(plan.syllables, plan.lead, plan.skipped), checked.pitch * math.log(2) / 12
    for syllable in copy.syllables:
        mean, *shape = syllable.pitch
        syllable.pitch = (clamp(mean + shift, *LOG_PITCHES), *shape)
    for syllable in copy.syllables[:-1]:  # the last pause lets the sound die away
        syllable.pause = min(syllable.pause * checked.pauses, LONGEST_SILENCE)
    check_plan(copy)
    return copy
